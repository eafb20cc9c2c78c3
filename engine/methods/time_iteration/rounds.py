"""The rounds of a solve by time iteration: coarse grids find the box, and a fine one gives the answer."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from engine.approximation.table import Grid
from engine.arrays import Array
from engine.core.method import Iterate
from engine.core.model import Model
from engine.core.rule import Rule
from engine.core.shocks import Quadrature
from engine.core.status import Failure
from engine.methods.search.box import Ends, has_free_states
from engine.methods.search.first_rules import GuessedRule, has_guess, linear_rule, name_of
from engine.methods.search.grid_method import continuous_states
from engine.methods.search.region import Region
from engine.methods.search.starts import Starts, Try
from engine.methods.time_iteration.algorithm import steps
from engine.methods.time_iteration.breakdown import Breakdown, Watch
from engine.methods.time_iteration.knots import grid_on, visits
from engine.methods.time_iteration.rule import TableRule
from engine.methods.time_iteration.today import Today, logged_choices
from engine.numerics.polynomials import transform

ROUGHLY = 1e-6  # the distance at which a round that only looks for the box ends
MOST_WIDENINGS = 10
MOST_RETREATS = 8  # from an end of the box at which nodes have no solution
NARROWER = (0.7, 0.45)  # shares of the automatic width to try, when the corners of the box have no solution
SMALL = 500  # nodes of a grid on which it is cheap to try a second start
SETBACK = 1000  # a distance this many times the smallest so far starts a new round
WARM_HORIZON = 100  # iterations that the first leap covers, from a solution on another grid


@dataclass(eq=False)
class Rounds:
    """One solve. The fields that `TimeIteration` also has mean the same here."""

    quadrature: Quadrature
    knots: int
    order: int
    box: Ends
    width: float
    tolerance: float
    accelerate: bool
    _region: Region = field(init=False)

    def iterates(self, start: Rule | None) -> Iterator[Iterate]:
        """Solve on a coarse grid, widen its box until it holds the economy, and solve on the fine grid."""
        starts, model = Starts(), self.quadrature.model
        earlier = start if isinstance(start, TableRule) and start.model == model else None
        if earlier and (grid := self._fine_at_once(earlier)):
            with suppress(Breakdown):
                yield from starts.run(self._round(grid, earlier, last=True))
        rule = _table((yield from starts.until_one_works(self._tries(start, earlier))))
        visited = visits(rule, briefly=not self._region.free.any())
        for _ in range(MOST_WIDENINGS):
            if (wider := self._region.widened(visited)) is None:
                break
            try:
                rule = yield from self._widen(starts, wider, rule, visited)
            except Breakdown as failure:
                starts.note = f"The economy leaves the box, but a wider one fails. {failure.cause}"
                break
            visited = visits(rule)
        grid = grid_on(self._region, self.knots, self.order, rule, visited)
        yield from starts.run(self._round(grid, rule, last=True))

    def _fine_at_once(self, earlier: TableRule) -> Grid | None:
        """The fine grid, if the box of an earlier solution of this model needs no widening.

        With one continuous state a coarse round is cheap, and places the knots better near a jump.
        """
        if len(earlier.box) <= 1:
            return None
        region = Region.first(_first_rules(earlier.model)[0], self.box, self.width)
        region = region.covering(earlier.box, earlier.grid.axes.walls)
        visited = visits(earlier, briefly=not region.free.any())
        return None if region.widened(visited) else grid_on(region, self.knots, self.order, earlier, visited)

    def _coarse(self, region: Region, last: TableRule | None = None, visited: Array | None = None) -> Grid:
        """The grid with which the box is found."""
        knots = max(4, self.knots // 2 if self.knots < 100 else self.knots // 5)
        return grid_on(region, knots, self.order, last, visited)

    def _tries(self, start: Rule | None, earlier: TableRule | None) -> Iterator[Try]:
        """The caller's start and the model's own; then the first of its own on ever smaller boxes.

        If the start is an `earlier` solution of this model, the first box covers that one's.
        """
        model = self.quadrature.model
        firsts = _first_rules(model)
        for share in (1.0, *(NARROWER if has_free_states(model, self.box) else ())):
            region, usual = Region.first(firsts[0], self.box, share * self.width), share == 1
            if earlier and usual:
                region = region.covering(earlier.box, earlier.grid.axes.walls)
                grid = self._coarse(region, earlier, visits(earlier))
            else:
                grid = self._coarse(region)
            if start and usual:
                yield Try("the start", self._first_round(region, grid, start))
            rules = [prudent, *firsts] if (prudent := region.prudent) else firsts
            where = "" if usual else f" on a box of {share * self.width:g} standard deviations"
            for rule in rules if usual and len(grid) < SMALL else rules[:1]:
                yield Try(name_of(rule) + where, self._first_round(region, grid, rule))

    def _first_round(self, region: Region, grid: Grid, first: Rule) -> Iterator[Iterate]:
        """Solve on a coarse grid, drawing back from an end of the box at which nodes have no solution."""
        model, starts = self.quadrature.model, Starts()
        for retreats in range(MOST_RETREATS + 1):
            self._region = region
            try:
                yield from starts.run(self._round(grid, first, last=not continuous_states(model)))
                return
            except Breakdown as failure:
                smaller = region.without(transform(grid.nodes, grid.logs), failure.lost)
                if smaller is None or retreats == MOST_RETREATS:
                    raise
                region, grid = smaller, self._coarse(smaller)

    def _widen(
        self, starts: Starts, wider: Region, rule: TableRule, visited: Array
    ) -> Generator[Iterate, None, TableRule]:
        """Solve on the wider region or, if its edge has no solution, on one that is less wide."""
        faults = []
        for trial in self._region.steps_towards(wider):
            try:
                if trial.prudent and not self._region.prudent:
                    found = yield from starts.run(self._round(self._coarse(trial), trial.prudent))
                else:
                    found = yield from starts.run(self._round(self._coarse(trial, rule, visited), rule))
            except Breakdown as failure:
                faults.append(failure)
            else:
                self._region = trial
                return _table(found)
        raise faults[-1]

    def _round(self, grid: Grid, first: Rule, last: bool = False) -> Iterator[Iterate]:
        """Iterate on one grid. The `last` round goes on for as long as `solve` asks."""
        model, today = self.quadrature.model, Today(self.quadrature, grid.nodes)
        start, horizon = _indices(first, model, grid), WARM_HORIZON if isinstance(first, TableRule) else 1
        watch, number, least = Watch(today, start, self.accelerate), 1, np.inf
        for step in steps(today, grid, start, horizon if self.accelerate else 0):
            watch.check(step)
            if step.distance > SETBACK * (least := min(least, step.distance)):
                least, number = step.distance, number + 1  # go on, to see where it leads
            if step.today.solved.all():
                rule = TableRule(model, self.quadrature, grid, step.today.choices, step.today.psi)
                yield Iterate(rule, step.distance, number, provisional=not last)
                if not last and step.distance <= max(ROUGHLY, 30 * self.tolerance):
                    return


def _table(step: Iterate) -> TableRule:
    assert isinstance(step.rule, TableRule)
    return step.rule


def _first_rules(model: Model) -> list[Rule]:
    """What to start from, in order. A linear solution knows nothing of a chain's risk, as a guess may."""
    with suppress(Failure):
        if not (model.chains and has_guess(model)):
            return [linear_rule(model), GuessedRule(model)]
    return [GuessedRule(model)]


def _indices(rule: Rule, model: Model, grid: Grid) -> Array:
    """A rule's choices, in logs where they must be positive. The steady state stands in for any undefined."""
    logs, count, system = logged_choices(model), len(model.states), model.system
    if isinstance(rule, TableRule) and np.array_equal(logged_choices(rule.model), logs):
        indices = rule.indices(grid.nodes)
    else:
        rows = [rule.model.system.row.get(name, -1) for name in system.names[count:]]
        indices = transform(rule.frames(grid.nodes)[rows], logs)
        indices[np.array(rows) < 0] = np.nan
    return np.where(np.isfinite(indices), indices, transform(model.steady_frame[count:, None], logs))
