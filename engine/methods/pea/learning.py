"""Agents who update their beliefs after each period, by recursive least squares."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.arrays import Array, Flags, Integers, kernel, plain
from engine.core.method import Iterate, Method, Start
from engine.core.model import Model
from engine.core.settings import choice, parameter, whole
from engine.core.simulation import MOST_PERIODS, Stream, apply_rule, draw_shocks
from engine.core.status import Failure, Status
from engine.equations.kernel import Program, registers, run
from engine.methods.pea.beliefs import HIGHEST_DEGREE
from engine.methods.pea.diagnosis import nearby_stability, repelled
from engine.methods.pea.method import PEA
from engine.methods.pea.search import Search
from engine.numerics.polynomials import Packed, fill_terms, standardise
from engine.numerics.updates import spectrum

REPORTS = 200
FORGETTING = 4  # the gain falls like this many times 1/t: plain 1/t is slow when S has roots near 1


@dataclass(frozen=True, kw_only=True)
class Learning(Method):
    """One long simulation, with beta <- beta + gain R⁻¹ ∇psi (phi - psi) after each period.

    It can reach PEA's fixed point only if every eigenvalue of S has a real part below 1.
    Each iteration of the solution is 1/200 of the periods.

    >>> import engine
    >>> engine.solve(engine.Growth(), engine.Learning(periods=50_000)).converged
    True
    """

    degree: int = whole(1, 1, HIGHEST_DEGREE)
    periods: int = whole(400_000, 1000, MOST_PERIODS)
    seed: int = whole(0, 0, 2**32 - 1)
    #: The weight on the newest observation.
    gain: float = parameter(0.001, "gain", above=0, at_most=0.5)
    #: The share of the periods for which the gain is constant. After them it falls like 1/t.
    tracking: float = parameter(0.25, at_least=0, at_most=1)
    beliefs: str = choice("linear", "rule_of_thumb")
    #: On the final gap between psi and its refit by quadrature, as in `PEA`.
    tolerance: float = parameter(0.01, above=0, below=1)

    @property
    def limits(self) -> tuple[float, int]:
        return self.tolerance, REPORTS + 1

    def iterates(self, model: Model, start: Start) -> Iterator[Iterate]:
        model.require_stationary("Learning")
        search = Search(PEA(degree=self.degree, seed=self.seed, beliefs=self.beliefs, update="damped"), model)
        s, guess, _, note = search.begin(start)
        family, system = s.family, model.system
        rule = search.beliefs(s, guess.point)
        yield Iterate(rule, guess.distance, provisional=True, note=note)

        terms, sizes = len(family.basis), np.array([len(span) for span in family.spans], np.int64)
        spans, beta = np.zeros((len(sizes), terms, terms)), np.zeros((len(sizes), terms))
        for e, span in enumerate(family.spans):
            spans[e, : sizes[e]], beta[e, : sizes[e]] = span, guess.point[family.blocks[e]]
        inverses = np.tile(np.eye(terms), (len(sizes), 1, 1))
        scales = np.where(family.exponential, model.steady_psi, family.units)
        state = plain(model.steady_frame[: len(model.states)]).copy()
        shocks = draw_shocks(model, self.periods + 1, self.seed, Stream.SOLVER)[:, :, 0]
        elapsed = np.maximum(np.arange(self.periods + 1) - self.tracking * self.periods, 0)
        gains = 1 / (1 / self.gain + elapsed / FORGETTING)

        for first, last in pairwise(np.linspace(0, self.periods, REPORTS + 1).astype(int)):
            fault = _learn(
                rule.closure.period.program,
                system.integrand.program,
                model.constants,
                family.basis.packed,
                family.exponential,
                (plain(family.units), plain(scales)),
                (spans, sizes, beta, inverses),
                state,
                plain(shocks[:, first : last + 1]),
                gains[first : last + 1],
            )
            if fault >= 0:
                raise Failure(
                    Status.DIVERGED, f"Beliefs made the economy undefined in period {first + fault:,}."
                )
            guess = s(np.concatenate([row[:size] for row, size in zip(beta, sizes, strict=True)]))
            rule = search.beliefs(s, guess.point)
            unstable = last == self.periods and spectrum(guess)[0].real.max(initial=0) > 1.005
            yield Iterate(rule, guess.distance, provisional=last < self.periods or unstable)
        if unstable:
            raise Failure(Status.DIVERGED, "Beliefs do not settle.")
        raise Failure(
            Status.ITERATION_LIMIT,
            f"After {self.periods:,} periods beliefs are still {guess.distance:.1%} from their refit. "
            "Use more periods or another gain.",
        )

    def diagnose(self, status: Status, closest: Iterate | None) -> str:
        found = nearby_stability(closest)
        if found and found[0] > 1:
            return (
                f"{repelled(found[0])}: the equilibrium cannot be learnt. PEA with Newton updates finds it."
            )
        return "Try a smaller gain." if status in (Status.DIVERGED, Status.INFEASIBLE) and closest else ""


@kernel
def _learn(
    period: Program,
    integrand: Program,
    constants: Array,
    basis: Packed,
    exponential: Flags,
    sizes_of_psi: tuple[Array, Array],
    estimator: tuple[Array, Integers, Array, Array],
    state: Array,
    shocks: Array,
    gains: Array,
) -> int:
    """Live through some periods, updating the estimator and `state` in place.

    The last period is only looked at, and is lived again by the next call.
    Returns the period in which the economy became undefined, or -1.
    """
    logs, center, scale, parents, factors = basis
    (spans, sizes, beta, inverses), (units, scales) = estimator, sizes_of_psi
    states, count, width = len(state), len(beta), beta.shape[1]
    results, rows = period[5], len(period[5]) - len(state)
    r, q = registers(period, constants, 1), registers(integrand, constants, 1)
    z, terms, weights = np.empty((states, 1)), np.empty((width, 1)), np.empty((count, width))
    gradient, psi, direction = np.zeros((count, width)), np.zeros(count), np.empty(width)
    for t in range(len(gains)):
        for e in range(count):
            for j in range(width):
                weights[e, j] = 0.0
                for i in range(sizes[e]):
                    weights[e, j] += units[e] * beta[e, i] * spans[e, i, j]
        for i in range(states):
            r[i, 0] = state[i]
        standardise(logs, center, scale, r, z, 1)
        fill_terms(parents, factors, z, terms, 1)
        apply_rule(weights, exponential, terms, r, states, 1)
        for i in range(len(shocks)):
            r[states + count + i, 0] = shocks[i, t]
        run(period[1], period[2], r, 1)
        for i in range(rows):  # what was tomorrow's frame is now yesterday's
            q[i, 0], q[rows + i, 0] = q[rows + i, 0], r[results[i], 0]
            if not np.isfinite(q[rows + i, 0]):
                return t
        run(integrand[1], integrand[2], q, 1)
        for e in range(count):
            if t > 0:  # yesterday's forecast can now be judged
                error = (q[integrand[5][e], 0] - psi[e]) / scales[e]
                _update(beta, inverses, gradient, direction, e, sizes[e], error, gains[t])
            psi[e] = r[states + e, 0]
            for i in range(sizes[e]):
                gradient[e, i] = 0.0
                for j in range(width):
                    gradient[e, i] += spans[e, i, j] * terms[j, 0]
                if exponential[e]:
                    gradient[e, i] *= psi[e] / scales[e]
        if t + 1 < len(gains):
            for i in range(states):
                state[i] = r[results[rows + i], 0]
    return -1


@kernel
def _update(
    beta: Array,
    inverses: Array,
    gradient: Array,
    direction: Array,
    e: int,
    size: int,
    error: float,
    gain: float,
) -> None:
    """R <- (1 - gain) R + gain g g', kept as its inverse, and then beta <- beta + gain R⁻¹ g error."""
    total = 1 - gain
    for i in range(size):
        direction[i] = 0.0
        for j in range(size):
            direction[i] += inverses[e, i, j] * gradient[e, j]
        total += gain * gradient[e, i] * direction[i]
    for i in range(size):
        beta[e, i] += gain * direction[i] * error / total
        for j in range(size):
            inverses[e, i, j] = (inverses[e, i, j] - direction[i] * direction[j] * (gain / total)) / (
                1 - gain
            )
