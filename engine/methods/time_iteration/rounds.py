"""The rounds of a solve by time iteration: coarse grids find the box, and a fine one gives the answer."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from engine.approximation.table import Grid
from engine.arrays import Array, Flags
from engine.core.method import Iterate
from engine.core.model import Model
from engine.core.rule import Rule
from engine.core.shocks import Quadrature
from engine.core.status import Failure, Status
from engine.methods.search.box import Ends, has_free_states
from engine.methods.search.first_rules import GuessedRule, has_guess, linear_rule, name_of
from engine.methods.search.region import Region
from engine.methods.search.starts import Starts, Try
from engine.methods.time_iteration.algorithm import Step, steps
from engine.methods.time_iteration.knots import grid_on, visits
from engine.methods.time_iteration.rule import TableRule
from engine.methods.time_iteration.today import Today, logged_choices
from engine.numerics.polynomials import transform

ROUGHLY = 1e-6  # the distance at which a round that only looks for the box ends
MOST_WIDENINGS = 10
MOST_RETREATS = 8  # from an end of the box at which nodes have no solution
NARROWER = (0.7, 0.45)  # shares of the automatic width to try, when the corners of the box have no solution
UNSOLVED = 12  # iterations in a row in which the same node has no solution
ROVING = 40  # iterations in a row in which some node has none
MANY_UNSOLVED = 0.05  # the share of such nodes at which an iteration counts as three
SMALL = 500  # nodes of a grid on which it is cheap to try a second start
SETBACK = 1000  # a distance this many times the smallest so far starts a new round
PATIENCE = 200  # iterations within which the distance must fall by a tenth
RUNAWAY = 40.0  # a change in a log that no equilibrium needs
ADRIFT = np.log(20)  # a change in a log, by which a node is known to be running away once a round has failed


class Breakdown(Failure):
    """A round has failed. `lost` marks the nodes of its grid that have no solution, or that run away."""

    lost: Flags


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
        starts = Starts()
        if (grid := self._grid_within(start)) is not None:
            with suppress(Breakdown):
                yield from starts.run(self._round(grid, cast(Rule, start), last=True))
        rule = _table((yield from starts.until_one_works(self._tries(start))))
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

    def _grid_within(self, start: Rule | None) -> Grid | None:
        """The last grid at once, if the start is a solution of this model whose box needs no widening.

        With one continuous state a coarse round is cheap, and places the knots better near a jump.
        """
        model = self.quadrature.model
        if not (isinstance(start, TableRule) and start.model == model and len(start.box) > 1):
            return None
        region = Region.first(_first_rules(model)[0], self.box, self.width).covering(
            start.box, start.grid.axes.walls
        )
        visited = visits(start, briefly=not region.free.any())
        return None if region.widened(visited) else grid_on(region, self.knots, self.order, start, visited)

    def _coarse(self, region: Region, last: TableRule | None = None, visited: Array | None = None) -> Grid:
        """The grid with which the box is found."""
        knots = max(4, self.knots // 2 if self.knots < 100 else self.knots // 5)
        return grid_on(region, knots, self.order, last, visited)

    def _tries(self, start: Rule | None) -> Iterator[Try]:
        """The caller's start and the model's own; then the first of those on ever smaller boxes."""
        model = self.quadrature.model
        firsts = _first_rules(model)
        for share in (1.0, *(NARROWER if has_free_states(model, self.box) else ())):
            region = Region.first(firsts[0], self.box, share * self.width)
            grid = self._coarse(region)
            if isinstance(start, TableRule) and start.model == model and share == 1:
                region = region.covering(start.box, start.grid.axes.walls)
                grid = self._coarse(region, start, visits(start))
            if start is not None and share == 1:
                yield Try("the start", self._first_round(region, grid, start))
            where = f" on a box of {share * self.width:g} standard deviations" * (share < 1)
            for first in [*filter(None, [region.prudent]), *firsts][
                : None if share == 1 and len(grid) < SMALL else 1
            ]:
                yield Try(name_of(first) + where, self._first_round(region, grid, first))

    def _first_round(self, region: Region, grid: Grid, first: Rule) -> Iterator[Iterate]:
        """Solve on a coarse grid, drawing back from an end of the box at which nodes have no solution."""
        model, starts = self.quadrature.model, Starts()
        for retreats in range(MOST_RETREATS + 1):
            self._region = region
            try:
                yield from starts.run(self._round(grid, first, last=len(model.chains) == len(model.states)))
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
        start, warm = _indices(first, model, grid), isinstance(first, TableRule)
        number, unsolved, mark, marked, least = 1, 0, np.inf, 0, np.inf
        streaks = np.zeros(today.count, int)
        for count, step in enumerate(steps(today, grid, start, self.accelerate * (100 if warm else 1.0))):
            solved = bool(step.today.solved.all())
            weight = 1 if 1 - step.today.solved.mean() < MANY_UNSOLVED else 3
            streaks, unsolved = (
                np.where(step.today.solved, 0, streaks + weight),
                0 if solved else unsolved + 1,
            )
            if step.distance < 0.9 * mark:
                mark, marked = step.distance, count
            if step.distance > SETBACK * (least := min(least, step.distance)):
                least, number = step.distance, number + 1  # go on, to see where it leads
            ran_away = np.abs(step.today.choices - start)[today.logs].max(initial=0) > RUNAWAY
            stuck = streaks.max() >= UNSOLVED or unsolved >= ROVING or (unsolved and step.distance == 0)
            if stuck or ran_away or count - marked > PATIENCE:
                raise _breakdown(today, start, step, count)
            if solved:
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


def _breakdown(today: Today, start: Array, step: Step, count: int) -> Breakdown:
    """Say where the iteration broke down, and whether a choice was running away.

    A node that fails may only be a state that no economy reaches. It is evidence against an equilibrium
    if every finite horizon has one, and those run away at every state as the horizon grows.
    """
    model, answers, forecast = today.model, step.today, today.equations.forecast

    def at(node: int) -> str:
        values = zip(model.states, today.states[:, node], strict=True)
        return " at " * bool(model.states) + ", ".join(f"{name} = {x:.4g}" for name, x in values)

    moves = ((answers.choices - start) * today.logs[:, None])[forecast]
    adrift = np.abs(moves).max(axis=0, initial=0) > ADRIFT
    if adrift.all() or (adrift.any() and (answers.solved.all() or len(model.chains) == len(model.states))):
        row, node = np.unravel_index(np.abs(moves).argmax(), moves.shape)
        name, level = model.system.choices[forecast[row]], np.exp(answers.choices[forecast[row], node])
        way = "falls towards zero" if moves[row, node] < 0 else "rises without bound"
        everywhere = adrift.all() or len(model.chains) == len(model.states)
        opening = "There may be no equilibrium" if everywhere else "No solution was found on this box"
        cause = (
            f"{opening}: with each step back in time {name} {way}. It has reached {level:.3g}{at(int(node))}."
        )
        failure = Breakdown(Status.DIVERGED, cause)
    elif not answers.solved.all():
        where = f"{at(int(answers.solved.argmin()))} ({(~answers.solved).sum():,} of {today.count:,} nodes)"
        failure = Breakdown(Status.INFEASIBLE, f"No solution of today's equations was found{where}.")
    else:
        cause = f"Did not settle: after {count:,} iterations the distance stays near {step.distance:.1e}."
        failure = Breakdown(Status.STALLED, cause)
    failure.lost = adrift if answers.solved.all() else ~answers.solved
    return failure
