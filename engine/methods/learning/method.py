"""Agents who update their beliefs after each period, by recursive least squares."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import cast

import numpy as np

from engine.arrays import plain
from engine.core.method import Iterate, Method, Start
from engine.core.model import Model
from engine.core.settings import choice, parameter, whole
from engine.core.shocks import Stream, draw_shocks
from engine.core.simulation import MOST_PERIODS
from engine.core.status import Advice, Failure, Status
from engine.kernels.polynomials import Packed
from engine.methods.learning.kernels import Estimator, learn
from engine.methods.pea.algorithm import refit, search
from engine.methods.pea.beliefs import HIGHEST_DEGREE
from engine.methods.pea.diagnosis import repelled, stability_at_fixed_point
from engine.methods.pea.method import PEA, set_up
from engine.methods.pea.rounds import Beliefs
from engine.numerics.updates import spectrum

REPORTS = 200
FORGETTING = 4  # the gain falls like this many times 1/t: plain 1/t is slow when S has roots near 1


@dataclass(frozen=True, kw_only=True)
class Learning(Method):
    """Agents learn their forecast rule psi by recursive least squares, in one long simulation.

    After each period, beta <- beta + gain R⁻¹ ∇psi (phi - psi), where phi is the outcome that was forecast.
    It can reach PEA's fixed point only if every eigenvalue of S has a real part below 1.
    Each iteration of the solution is 1/200 of the periods.

    >>> import engine
    >>> engine.solve(engine.Growth(), engine.Learning(periods=50_000)).converged
    True
    """

    needs_long_run = True

    degree: int = whole(1, 1, HIGHEST_DEGREE)
    periods: int = whole(400_000, 1000, MOST_PERIODS)
    seed: int = whole(0, 0, 2**32 - 1)
    #: The weight on the newest observation.
    gain: float = parameter(0.001, "gain", above=0, at_most=0.5)
    #: The share of the periods for which the gain is constant. Afterwards it falls in proportion to 1/t.
    tracking: float = parameter(0.25, at_least=0, at_most=1)
    beliefs: str = choice("linear", "rule_of_thumb")
    #: On the final gap between psi and its refit by quadrature, as in `PEA`.
    tolerance: float = parameter(0.01, above=0, below=1)

    @property
    def limits(self) -> tuple[float, int]:
        return self.tolerance, REPORTS + 1

    @property
    def label(self) -> str:
        return f"Learning of degree {self.degree}"

    @property
    def approximation(self) -> str:
        return "Agents who learn from one history carry its noise, and their rule has few terms."

    def period_at(self, iteration: int) -> int:
        """How many periods agents have lived through by this iteration of the solution."""
        return iteration * self.periods // REPORTS

    def moment(self, iteration: int) -> str:
        return f"period {self.period_at(iteration):,}"

    def iterates(self, model: Model, start: Start) -> Iterator[Iterate]:
        model.require_stationary("Learning")
        pea = PEA(degree=self.degree, seed=self.seed, beliefs=self.beliefs, update="damped")
        first = next(search(replace(set_up(pea, model), tails=False), start))  # agents see only what happens
        rule = cast(Beliefs, first.rule)
        s, family, system = rule.map, rule.map.family, model.system
        yield replace(first, provisional=True)

        estimator = Estimator(rule.beta.copy(), family.ends, np.eye(family.size))
        sizes = np.where(family.exponential, model.steady_psi, family.units)
        packed = cast(Packed, family.basis.as_polynomial), family.scaled, family.exponential, sizes
        state = model.states_at_rest.flatten()
        shocks = draw_shocks(model, self.periods + 1, self.seed, Stream.SOLVER)[:, :, 0]
        elapsed = np.maximum(np.arange(self.periods + 1) - self.tracking * self.periods, 0)
        gains = 1 / (1 / self.gain + elapsed / FORGETTING)

        for first, last in pairwise(np.linspace(0, self.periods, REPORTS + 1).astype(int)):
            fault = learn(
                rule.closure.period.bytecode,
                system.integrand.bytecode,
                model.constants,
                packed,
                estimator,
                state,
                plain(shocks[:, first : last + 1]),
                gains[first : last + 1],
            )
            if fault >= 0:
                raise Failure(
                    Status.DIVERGED, f"Beliefs made the economy undefined in period {first + fault:,}."
                )
            guess = refit(s, estimator.beta.copy())
            rule = Beliefs(s, guess.point, rule.drifted)
            unstable = last == self.periods and spectrum(guess)[0].real.max(initial=0) > 1.005
            yield Iterate(rule, guess.distance, provisional=last < self.periods or unstable)
        if unstable:
            raise Failure(Status.DIVERGED, "Beliefs do not settle.")
        raise Failure(
            Status.ITERATION_LIMIT,
            f"After {self.periods:,} periods beliefs are still {guess.distance:.1%} from their refit.",
            Advice("Use more periods or another gain.", {"periods": min(10 * self.periods, MOST_PERIODS)}),
        )

    def improvements(self, model: Model) -> Sequence[Advice]:
        degree, periods = min(self.degree + 1, HIGHEST_DEGREE), min(10 * self.periods, MOST_PERIODS)
        return [
            Advice("Let agents learn for longer.", {"periods": periods}),
            Advice(
                f"Raise the degree to {degree}, and learn for longer.", {"degree": degree, "periods": periods}
            ),
        ]

    def cures(self, status: Status, closest: Iterate | None) -> Sequence[Advice]:
        found = stability_at_fixed_point(closest, PEA(degree=self.degree, seed=self.seed))
        if found and found[0] > 1:
            return [
                Advice(f"{repelled(found[0])}: the equilibrium cannot be learnt."),
                Advice("PEA with Newton updates finds it.", {"method": "PEA"}),
            ]
        wild = status in (Status.DIVERGED, Status.INFEASIBLE) and closest
        return [Advice("Try a smaller gain.", {"gain": float(f"{self.gain / 5:.2g}")})] if wild else []
