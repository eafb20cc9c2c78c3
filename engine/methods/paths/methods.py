"""The extended path and plain simulation, and the search for a horizon that is long enough."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from engine.arrays import Array
from engine.core.method import Iterate, Method, Start
from engine.core.model import Model
from engine.core.rule import Rule
from engine.core.settings import choice, parameter, whole
from engine.core.shocks import Stream, draw_shocks
from engine.core.status import Advice, Failure, Status
from engine.methods.endowment import nearby_states, require_endowment
from engine.methods.linearisation import all_logs, linearise, natural_units
from engine.methods.paths.foresight import ForesightRule, carrying
from engine.methods.paths.sampled import SampledRule
from engine.methods.perturbation import TaylorRule

#: The horizons that are tried in turn, each half as long again as the last.
HORIZONS = [round(8 * 1.5**n) for n in range(18)]
MOST_DRAWN = 5_000_000  # draws times horizon
PROBES, PROBE_GAP = 12, 40  # simulated states at which horizons are compared, and the periods between them


@dataclass(frozen=True, kw_only=True)
class LookAhead(Method):
    """At each state, follow the future up to a horizon: along one foreseen path, or along many drawn ones."""

    #: Whether the drawn paths all hold the same expectation at each date, as in `SampledRule`.
    averaged: ClassVar[bool]

    #: The periods looked ahead. By default it grows until today's answer settles.
    horizon: int | None = whole(None, 1, 10_000)
    #: What is expected beyond the horizon. "zero" needs `draws`.
    terminal: str = choice("linear", "steady_state", "zero")
    #: On the relative change in today's variables when the horizon grows by half.
    tolerance: float = parameter(1e-6, above=0, below=1)
    seed: int = whole(0, 0, 2**32 - 1)
    #: The number of futures that are drawn. With none, agents expect no further shocks.
    draws: int | None = whole(None, 2, 100_000)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.terminal == "zero" and self.draws is None:
            raise ValueError("terminal='zero' needs draws. Without them use 'linear' or 'steady_state'.")

    @property
    def approximation(self) -> str:
        if self.draws:
            return "A mean over drawn futures carries their sampling noise."
        return "Agents treat the future as certain, so every effect of risk is missed."

    @property
    def limits(self) -> tuple[float, int]:
        return (0.0, 0) if self.horizon else (self.tolerance, len(HORIZONS) - 2)

    def size(self, model: Model) -> int:
        return len(model.system.frame) * (self.horizon or HORIZONS[8]) * (self.draws or 1)

    def finer_settings(self, model: Model) -> Mapping[str, Mapping[str, Any]]:
        """A horizon that is not given finds its own length."""
        settings: dict[str, dict[str, int]] = {}
        if self.horizon:
            settings["approximation"] = {"horizon": 2 * self.horizon} if self.horizon <= 5000 else {}
        if self.draws:
            settings["quadrature"] = {"draws": 4 * self.draws} if self.draws <= 25_000 else {}
        return settings

    def iterates(self, model: Model, start: Start) -> Iterator[Iterate]:
        """Fair and Taylor's Type III iteration, at a few of the states that the economy visits."""
        if self.draws:
            name = "The stochastic extended path" if self.averaged else "MonteCarlo"
            require_endowment(model, name, constant_slope=self.averaged)
        model.refuse_chains(type(self).__name__)
        first = TaylorRule.of(model, linearise(model, all_logs(model) & ~carrying(model, ~model.logs)))
        if self.horizon:
            rule = self._rule(first, self.horizon)
            _decisions(rule, nearby_states(model, 2))
            yield Iterate(rule)
            return
        shocks = draw_shocks(model, PROBES * PROBE_GAP, self.seed, Stream.REGION)
        visited = first.path(nearby_states(model, 1), shocks)[: len(model.states), ::PROBE_GAP, 0]
        units = natural_units(model, first.linear.logs)[: len(model.system.frame), None]
        before = _decisions(self._rule(first, HORIZONS[0]), visited)
        shortest = _memory(first) if model.system.kinked else 0
        for horizon in HORIZONS[1:]:
            rule = self._rule(first, horizon)
            after = _decisions(rule, visited)
            changes = np.abs(after - before) / np.maximum(units, np.abs(after))
            distance = float(np.nanmax(changes[:, np.isfinite(after).all(axis=0)], initial=0))
            yield Iterate(rule, distance, provisional=horizon < shortest)
            before = after

    def _rule(self, first: TaylorRule, horizon: int) -> Rule:
        model, draws = first.model, self.draws
        if not draws:
            return ForesightRule(
                model, first.linear, first.linear.slopes * (self.terminal == "linear"), horizon
            )
        if draws * horizon > MOST_DRAWN:
            raise Failure(
                Status.UNSUPPORTED,
                f"{draws:,} draws of {horizon:,} periods make {draws * horizon:,} for every state, and the "
                f"limit is {MOST_DRAWN:,}.",
                "Use fewer draws, a shorter horizon, or Tauchen.",
            )
        ending = first if self.terminal == "linear" else model.steady_psi * (self.terminal != "zero")
        shocks = draw_shocks(model, horizon, self.seed, Stream.SOLVER, draws)
        return SampledRule(model, shocks, ending, self.averaged)

    def cures(self, status: Status, closest: Iterate | None) -> Sequence[Advice]:
        if status not in (Status.ITERATION_LIMIT, Status.DIVERGED):
            return []
        return [Advice("The answer depends on the horizon. Give one, or use PEA.", {"method": "PEA"})]


def _memory(first: TaylorRule) -> float:
    """The periods in which a shock fades to a twentieth. In a rare slump a constraint may bind that long."""
    root = np.abs(np.linalg.eigvals(first.linear.transition)).max(initial=0)
    return float(np.log(0.05) / np.log(np.clip(root, 0.1, 0.985)))


def _decisions(rule: Rule, states: Array) -> Array:
    frames = rule.frames(states)
    if not np.isfinite(frames).all(axis=0).any():
        raise Failure(
            Status.INFEASIBLE,
            "No path was found along which the economy is defined.",
            "Try smaller shocks or another horizon.",
        )
    return frames


@dataclass(frozen=True, kw_only=True)
class ExtendedPath(LookAhead):
    """At each state, solve for the whole future path, and keep its first period.

    Without `draws`, agents expect no further shocks (Fair and Taylor, 1983): this serves any
    model, and keeps its constraints, but misses every effect of risk. With `draws`, they average
    over that many futures (Gagnon and Taylor, 1990), which is valid for a Lucas tree.

    >>> import engine
    >>> tree = engine.LucasTree(gamma=1.5, intercept=0.8, rho=0.9, sigma=1)
    >>> methods = engine.ExtendedPath(), engine.ExtendedPath(draws=2000, horizon=200), engine.ClosedForm()
    >>> [round(float(engine.solve(tree, method).policy(d=8)["p"])) for method in methods]
    [152, 157, 157]
    """

    averaged = True


@dataclass(frozen=True, kw_only=True)
class MonteCarlo(LookAhead):
    """Price an endowment economy's assets by plain simulation: the mean of their discounted payoffs.

    >>> import engine
    >>> round(float(engine.solve(engine.LucasTree(), engine.MonteCarlo(draws=500)).policy(d=1)["p"]), 1)
    19.0
    """

    averaged = False

    draws: int = whole(50, 2, 100_000)
