"""Whether a foreseen path has settled by its last period, and the search for a length at which it has."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Array, Flags
from engine.core.pausing import Pausing
from engine.core.status import Failure, Status
from engine.methods.paths.piecewise import piecewise_path
from engine.methods.paths.scenario import Scenario
from engine.methods.paths.stacked import foreseen_path

FIRST_LENGTH = 200
LONGEST = 25_600  # periods, after seven doublings
#: The share of a variable's whole movement that may remain at the end, of a path whose length is searched
#: for and of one whose length was given.
CLOSELY, ROUGHLY = 1e-4, 1e-2
EXPLOSION = 1e3  # times a variable's movement in the shortest path


class Explosion(Failure):
    """Some variable moves further and further as the path is lengthened."""


@dataclass(frozen=True, eq=False)
class Path:
    scenario: Scenario
    #: The unknowns: an array (unknowns, periods).
    values: Array
    #: The periods in which a constraint of a piecewise-linear path is not as in the steady state.
    binding: Flags
    unique: bool = True
    #: If the path was given a length at which it has not settled, a sentence that says so.
    unsettled: str = ""

    @property
    def target(self) -> Array:
        """The final values that the scenario gives the unknowns."""
        return self.scenario.after[: len(self.values)]

    @property
    def final(self) -> Array:
        """Where the unknowns come to rest. After a unit root, that is not where the scenario says."""
        if self.unsettled:
            return self.target
        moved = (self._gaps > ROUGHLY * self.movement) & (self._unrest <= ROUGHLY * self.movement)
        return np.where(moved, self.values[:, -1], self.target)

    @property
    def movement(self) -> Array:
        """The range of each unknown, with a floor at the rounding error."""
        return np.ptp(np.column_stack([self.values, self.target]), axis=1) + 1e-6 * np.abs(self.target) + 1e-8

    @property
    def _gaps(self) -> Array:
        return np.abs(self.values[:, -1] - self.target)

    @property
    def _unrest(self) -> Array:
        """The range of each unknown in the last quarter of the path."""
        periods = self.values.shape[1]
        if periods == 1:
            return self._gaps
        return np.asarray(np.ptp(self.values[:, -2 - periods // 4 :], axis=1))

    def remaining(self, forced: Flags | bool) -> Array:
        """The share of each unknown's movement that is still to come.

        One that is `forced` to its final value must have reached it. Any other may come to rest elsewhere.
        """
        return np.where(forced, self._gaps, np.minimum(self._gaps, self._unrest)) / self.movement

    def runaway(self) -> str:
        """An unknown that has not settled, and is further from its final value than ever. It may explode."""
        furthest = np.abs(self.values - self.target[:, None]).argmax(axis=1) == self.values.shape[1] - 1
        shares = self.remaining(False) * furthest
        return self.scenario.dynamics.unknowns[int(shares.argmax())] if shares.max() > ROUGHLY else ""

    def first(self, periods: int) -> Path:
        return replace(self, values=self.values[:, :periods], binding=self.binding[:periods])


def find_path(scenario: Scenario, most_periods: int) -> Pausing[Path]:
    """The path at the scenario's own length or, if that is open, at one that lets it settle.

    A length that is given is part of the problem, as in Dynare. The path then says if it has not settled,
    and is refused if it explodes in a way that distorts agents' choices.
    """
    path = yield from _solved(scenario)
    if scenario.open_ended:
        return (yield from _lengthened(path, most_periods, CLOSELY))
    forced, names = _forced(scenario), scenario.dynamics.unknowns
    remaining = path.remaining(forced)
    if scenario.kind != "nonlinear" or remaining.max() <= ROUGHLY:  # a linear path has no end to force
        return path
    opening = f"In period {scenario.periods:,}, the last, {names[int(remaining.argmax())]} has not settled"
    if not forced.any():
        return replace(path, unsettled=f"{opening}. Give more periods to see where it goes.")
    if imbalance := scenario.imbalance():
        return replace(path, unsettled=f"{opening}, and the end of the path is forced. {imbalance}")
    if path.runaway():
        try:
            longer = yield from _solved(scenario.lasting(max(2 * scenario.periods, FIRST_LENGTH)))
            yield from _lengthened(longer, most_periods, ROUGHLY)
        except Explosion as explosion:
            if (yield from _choices_are_distorted(scenario)):
                raise
            return replace(path, unsettled=f"{explosion.cause} Agents' choices are hardly affected.")
        except Failure:
            pass  # the sentence below is all that is known
    return replace(
        path,
        unsettled=f"{opening}: {min(remaining.max(), 1):.0%} of its movement remains. So the end of the path "
        "is forced, which distorts the periods before it. Give more periods.",
    )


def _solved(scenario: Scenario) -> Pausing[Path]:
    if scenario.kind != "nonlinear":
        return Path(scenario, *(yield from piecewise_path(scenario)))
    values, unique = yield from foreseen_path(scenario)
    return Path(scenario, values, np.zeros(scenario.periods, bool), unique)


def _forced(scenario: Scenario) -> Flags:
    """The unknowns that agents expect to be at their final values after the last period."""
    dynamics, dated = scenario.dynamics, scenario.dynamics.residuals
    forecast = np.isin(np.arange(len(dynamics.unknowns)), dated.rows[dated.shifts > 0])
    return forecast & ~np.isin(dynamics.unknowns, dynamics.flat_ended) & (scenario.kind == "nonlinear")


def _choices_are_distorted(scenario: Scenario) -> Pausing[bool]:
    """Whether the linear path, which has no final values, leaves some forecast variable away from them."""
    try:
        linear = yield from _solved(
            replace(scenario, kind="linear").lasting(scenario.periods + 4 * FIRST_LENGTH)
        )
    except Failure:
        return True
    return bool((linear.remaining(True) > ROUGHLY)[_forced(scenario)].any())


def _lengthened(path: Path, most_periods: int, tolerance: float) -> Pausing[Path]:
    """Double the length until the path has settled.

    A forecast variable with a unit root, such as a price level, is forced back at the end of a path of any
    length. The first half is then the answer, once it is at rest and no longer depends on the length.
    """
    scenario, forced, shortest = path.scenario, _forced(path.scenario), path.movement
    while (remaining := path.remaining(forced)).max() > tolerance:
        periods, shorter = path.scenario.periods, path
        try:
            if 2 * periods > min(most_periods, LONGEST):
                raise Failure(Status.ITERATION_LIMIT, "That is the longest path that fits the limits.")
            path = yield from _solved(scenario.lasting(2 * periods))
        except Failure as failure:
            if failure.status is not Status.ITERATION_LIMIT and shorter.runaway():
                raise _explosion(shorter, shorter.runaway()) from None
            name = scenario.dynamics.unknowns[int(remaining.argmax())]
            raise Failure(
                failure.status,
                f"The path does not settle: {name} is still moving after {periods:,} periods.",
                failure.cause,
                scenario.imbalance() or "To see how it begins, give a number of periods.",
            ) from None
        half = path.first(periods)
        changes = np.abs(half.values - shorter.values)[:, : periods // 2].max(axis=1) / half.movement
        if path.remaining(forced).max() > tolerance >= max(half.remaining(False).max(), changes.max()):
            return half
        if (growth := path.movement / shortest).max() > EXPLOSION and path.runaway():
            raise _explosion(path, scenario.dynamics.unknowns[int(growth.argmax())])
    return path


def _explosion(path: Path, name: str) -> Explosion:
    last = path.values[path.scenario.dynamics.unknowns.index(name), -1]
    return Explosion(
        Status.DIVERGED,
        f"The path explodes: {name} does not settle, and reaches {last:.3g} if the path runs to period "
        f"{path.values.shape[1]:,}.",
        f"If {name} has a unit root, as assets do at a fixed interest rate, the shock moves the steady state "
        "for good, so the economy cannot end at the final values that it is given. Make the model "
        "stationary, or take the linear path, which needs no final values: transition(model, kind='linear').",
    )
