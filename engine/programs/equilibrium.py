"""The stationary equilibrium of a model that holds populations, with any calibration.

There is one unknown for each equation that holds a population's mean. The other equations give the rest
from those, at no cost beside that of solving the agents' problem.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import compress

import numpy as np
import sympy
from scipy.optimize import linear_sum_assignment

from engine.arrays import Array
from engine.core.status import Failure, Status
from engine.equations.function import Function
from engine.equations.ordering import Unsolvable, incidence, solve_in_order
from engine.equations.symbols import Expr, Parameter, Shock, Variable, steady
from engine.numerics.updates import Guess, OutOfDomain, Stalled, newton
from engine.programs.aggregates import Aggregates, labels_in, reporting
from engine.programs.notation import Input
from engine.programs.plans import Plans, settled
from engine.programs.problem import SETTLED
from engine.programs.space import Fineness, shape_of, space_of

CLEARED = 1e-6  # the relative gap at which a market counts as cleared
NEGLIGIBLE = 1e-4  # a variable counts as zero if this relative change in what gives it would outweigh it
ROUGHLY_CLEARED = 3e-3  # on the first grid
NEARLY_CLEARED = 0.01  # the most that choices which jump may leave uncleared
PATIENCE = 5  # trials that come no closer to clearing, after which the gap is put down to those jumps
MOST_STEPS = 40
FIRST_POINTS = 50  # of the grid on which the search begins
PILED_UP = 0.5  # with this share of all wealth on the top of the grid, agents would save without bound
NUDGE, WIDE_NUDGE = 2e-5, 0.02  # of an unknown, for a finite difference; the second where choices jump
#: If agents' problem has no solution at the guess, each unknown in turn is scaled by these.
OTHER_STARTS = (0.99, 1.01, 0.95, 1.05, 0.8, 1.25, 0.5, 2, 0.2, 5, 0.04, 25, -1)


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """One iterate of the search."""

    aggregates: Aggregates
    #: The parameters, as calibrated, and each variable and mean.
    numbers: Mapping[str, float]
    values: Mapping[str, float]
    plans: Sequence[Plans]
    distance: float
    #: The variables that are zero but for the tolerance of the search, as the residual of Walras's law is.
    zero: frozenset[str]
    #: The slopes of the markets' gaps in the unknowns, which a search on another grid can begin with.
    slopes: tuple[Unknowns, Array] | None = None
    #: The relative gap that is left where choices jump, so that no price clears. `distance` is then 0.
    uncleared: float = 0.0


class Unknowns:
    """The steady equations, arranged around the few unknowns that must be searched for."""

    def __init__(
        self, aggregates: Aggregates, free: Sequence[str], fixed: Sequence[str], guessed: Sequence[str]
    ):
        at_rest = {x: self._at_rest(x, free, fixed) for x in aggregates.symbols}
        equations = [each.replaced(at_rest) for each in aggregates.equations]
        feeds = [x.xreplace(at_rest) for *_, x in aggregates.feeds]
        #: A free parameter is an unknown, under its name with a mark.
        self.names = [*(x for x in aggregates.variables if x not in fixed), *(f"#{x}" for x in free)]
        reports = reporting([each.residual for each in equations], feeds, self.names)
        # A guess for what is reported of the other unknowns, such as a yearly rate, can start the search.
        needed = {*self.names} - {*reports.values()}
        reports = {
            n: x
            for n, x in reports.items()
            if x not in guessed or labels_in(equations[n].residual) - needed != {x}
        }
        core = [each for n, each in enumerate(equations) if n not in reports]
        self.markets = [each for each in core if labels_in(each.residual) & set(aggregates.means)]
        plain = [each for each in core if each not in self.markets]
        unknowns = [Variable.at(x) for x in self.names if x not in reports.values()]

        # The plain equations take the unknowns that have no guess, and leave the rest to the search.
        cost = np.array([4.0 if x.label[0] == "#" else 2.0 if x.label in guessed else 1.0 for x in unknowns])
        costs = np.where(incidence(plain, unknowns), cost, 1e6)
        costs -= 0.5 * np.array([[each.left == x for x in unknowns] for each in plain]).reshape(costs.shape)
        given = set(linear_sum_assignment(costs)[1].tolist())
        self.searched = [x.label for n, x in enumerate(unknowns) if n not in given]
        try:
            steps = solve_in_order(plain, [x for n, x in enumerate(unknowns) if n in given])
            steps += solve_in_order([equations[n] for n in reports], [*map(Variable.at, reports.values())])
        except Unsolvable as error:
            raise Failure(Status.NO_STEADY_STATE, f"In the steady state, {error}.".replace("#", "")) from None
        self.parameters = sorted({x.label for x in aggregates.symbols if isinstance(x, Input)} - set(free))
        constants = [
            *map(Input.at, self.parameters),
            *(Parameter(f"#{x}") for x in fixed),
            *map(steady, self.names),
        ]
        groups = [[*map(Variable.at, self.searched)], [*map(Variable.at, aggregates.means)]]
        sides = [side for each in self.markets for side in (each.left, each.right)]
        self.feeds = Function(groups[:1], constants, steps, feeds)
        self.rest = Function(groups, constants, steps, [*map(Variable.at, self.names), *sides])

    @staticmethod
    def _at_rest(symbol: Expr, free: Sequence[str], fixed: Sequence[str]) -> Expr:
        """What a dated symbol is in the steady state. Free parameters and fixed variables swap roles."""
        if isinstance(symbol, Shock):
            return sympy.S.Zero
        if isinstance(symbol, Input):
            return Variable.at(f"#{symbol.label}") if symbol.label in free else Input.at(symbol.label)
        return Parameter(f"#{symbol.label}") if symbol.label in fixed else Variable.at(symbol.label)


_unknowns = lru_cache(maxsize=64)(Unknowns)


@dataclass(frozen=True, eq=False)
class Task:
    """An equilibrium to find: the `free` parameters are to give the `fixed` variables their values."""

    aggregates: Aggregates
    numbers: Mapping[str, float]
    guess: Mapping[str, float]
    free: tuple[str, ...]
    fixed: Mapping[str, float]

    def iterates(self, fineness: Fineness, start: Equilibrium | None) -> Iterator[tuple[Equilibrium, bool]]:
        """Ever closer equilibria, the last of which clears the markets.

        The first ones may be on a coarse grid. With each comes whether it is on the grid that was asked for.
        """
        problems = [each.program.problem for each in self.aggregates.populations]
        points = max(shape_of(problem, fineness)[-1] for problem in problems)
        if start is not None and start.aggregates is not self.aggregates:
            start = None
        if start is None and points > 2 * FIRST_POINTS and not self.aggregates.jumps:
            coarse = MarketClearing(self, fineness._replace(grid=fineness.grid * FIRST_POINTS / points), None)
            with suppress(Failure):
                for found in coarse.iterates(ROUGHLY_CLEARED):
                    yield found, False
                start = found
        for found in MarketClearing(self, fineness, start).iterates(CLEARED):
            yield found, True


class MarketClearing:
    """Newton's method, with slopes by finite differences at first and by Broyden's update afterwards."""

    def __init__(self, task: Task, fineness: Fineness, start: Equilibrium | None) -> None:
        self.task, self.fineness, self.latest = task, fineness, start
        self.unknowns = ours = _unknowns(task.aggregates, task.free, tuple(task.fixed), tuple(task.guess))
        guess = {**task.guess, **{f"#{x}": task.numbers[x] for x in task.free}}
        if start is not None:
            guess |= {**start.values, **{f"#{x}": start.numbers[x] for x in task.free}}
        known = [*(task.numbers[x] for x in ours.parameters), *task.fixed.values()]
        self.constants = np.array([*known, *(guess.get(x, 1.0) for x in ours.names)], float)
        self.first = np.array([guess.get(x, 1.0) for x in ours.searched], float)
        self.slopes = start.slopes[1] if start and start.slopes and start.slopes[0] is ours else None
        self.last: Guess | None = None
        self.closest: Equilibrium | None = None
        #: The number of trials since one came much closer to clearing.
        self.trials = 0
        #: For each market, the size that its gap is measured against; 0 if its sides are compared in logs.
        self.sizes: Array | None = None

    def iterates(self, tolerance: float) -> Iterator[Equilibrium]:
        self.settled = max(SETTLED, 1e-4 * tolerance)  # how closely agents' plans are solved
        guess, obstacle = self._usable_start(), ""
        for attempt in range(2):
            try:
                for step, guess in enumerate(newton(self._trial, guess)):  # noqa: B020
                    assert self.latest is not None
                    found = self.latest
                    yield replace(found, slopes=None if self.slopes is None else (self.unknowns, self.slopes))
                    if guess.distance <= tolerance:
                        return
                    if step >= MOST_STEPS:
                        break
            except (OutOfDomain, Stalled) as error:
                obstacle = f" Beyond that, {error}." if str(error) else ""
            if self._nearly_cleared():
                assert self.closest is not None
                yield replace(self.closest, distance=0.0, uncleared=self.closest.distance)
                return
            if not attempt and self.sizes is not None:  # once more, with fresh slopes and no logs
                self.slopes, self.last, self.sizes = None, None, np.where(self.sizes, self.sizes, self.sides)
                guess = self(guess.point)
        market = self.unknowns.markets[int(np.abs(guess.residual).argmax())].label
        raise Failure(
            Status.NO_STEADY_STATE,
            f"No stationary equilibrium was found: at {self._at(guess.point)}, {market} still misses by "
            f"{guess.distance:.2g} of its size.{obstacle}",
            "Give a closer steady_guess."
            + " Choices that jump may need a finer grid, or taste shocks." * self.task.aggregates.jumps,
        )

    def _nearly_cleared(self) -> bool:
        return (
            self.task.aggregates.jumps
            and self.closest is not None
            and self.closest.distance <= NEARLY_CLEARED
        )

    def _trial(self, point: Array) -> Guess:
        if self.trials >= PATIENCE and self._nearly_cleared():
            raise Stalled
        self.trials += 1
        return self(point)

    def _at(self, point: Array) -> str:
        pairs = zip(self.unknowns.searched, point, strict=True)
        return ", ".join(f"{name.lstrip('#')} = {x:.6g}" for name, x in pairs) or "these parameters"

    def _usable_start(self) -> Guess:
        try:
            return self(self.first)
        except OutOfDomain as error:
            obstacle = error
        for factor in OTHER_STARTS:
            for moved in np.eye(len(self.first), dtype=bool):
                with suppress(OutOfDomain):
                    return self(np.where(moved, factor * self.first + (factor - 1) * 0.01, self.first))
        raise Failure(
            Status.NO_STEADY_STATE,
            f"No stationary equilibrium was found: at {self._at(self.first)}, and near it, {obstacle}.",
            "Give a closer steady_guess.",
        )

    def __call__(self, point: Array) -> Guess:
        """Solve the agents' problems at these values of the unknowns, and measure the markets' gaps."""
        task, ours, column = self.task, self.unknowns, point.reshape(-1, 1)
        fed = ours.feeds(self.constants, column)[:, 0].tolist()
        plans = [self._plans(n, fed) for n in range(len(task.aggregates.populations))]
        pairs = zip(task.aggregates.populations, plans, strict=True)
        means = [moment.over(own.people) for each, own in pairs for moment in each.moments]
        inputs = np.r_[point, means]
        nudges = NEGLIGIBLE * np.array([max(abs(x), getattr(x, "spread", 0.0)) for x in (*point, *means)])
        trials = np.c_[inputs, inputs[:, None] + np.diag(nudges)]
        rest, *nudged = ours.rest(self.constants, trials[: len(point)], trials[len(point) :]).T
        zero = frozenset(compress(ours.names, np.abs(rest) < sum(np.abs(x - rest) for x in nudged)))
        left, right = rest[len(ours.names) :].reshape(-1, 2).T
        self.sides = np.maximum(np.abs(left), np.abs(right)).clip(1e-2)
        if self.sizes is None:
            self.sizes = np.where(left * right > 1e-6 * self.sides**2, 0.0, self.sides.clip(1))
        gaps = np.where(self.sizes, np.arcsinh((left - right) / self.sizes), np.log(left / right))
        if not np.isfinite([*gaps, *rest]).all():
            raise OutOfDomain("the model's equations are undefined")
        values = dict(zip(ours.names, rest.tolist(), strict=False))
        numbers = {**task.numbers, **{x: values.pop(f"#{x}") for x in task.free}}
        values |= {**task.fixed, **dict(zip(task.aggregates.means, means, strict=True))}
        distance = float(np.linalg.norm(gaps))
        self.latest = Equilibrium(task.aggregates, numbers, values, plans, distance, zero)
        if self.closest is None or distance < self.closest.distance:
            if self.closest is None or distance <= 0.7 * self.closest.distance:
                self.trials = 0
            self.closest = self.latest
        guess: Guess = Guess(point, gaps, distance, lambda: self._slopes_at(guess))
        return guess

    def _plans(self, n: int, fed: Sequence[float]) -> Plans:
        aggregates = self.task.aggregates
        values = {name: x for (place, name, _), x in zip(aggregates.feeds, fed, strict=True) if place == n}
        program = aggregates.populations[n].program
        try:
            numbers = program.with_values(values).numbers
        except ValueError as error:
            raise OutOfDomain(f"in {program.title}, {str(error)[:-1]}") from None
        start = self.latest.plans[n] if self.latest else None
        space_of(program.problem, numbers, self.fineness)  # its refusals are final
        try:
            plans = settled(program.problem, numbers, self.fineness, start, self.settled)
            piled_up = plans.people.on_top > PILED_UP
        except Failure as failure:
            raise OutOfDomain(failure.cause[0].lower() + failure.cause[1:-1]) from None
        except Stalled:
            raise OutOfDomain("agents' plans do not settle") from None
        if piled_up:
            raise OutOfDomain("agents pile up on the top of their grid")
        return plans

    def _slopes_at(self, guess: Guess) -> Array:
        """By finite differences at first and after a step that gained little, else by Broyden's update."""
        last, self.last = self.last, guess
        if self.slopes is None or (last and guess.distance > 0.7 * last.distance):
            share = WIDE_NUDGE if self.task.aggregates.jumps else NUDGE
            nudges = share * np.maximum(np.abs(guess.point), 0.1)
            columns = [self._difference(guess, nudge) for nudge in np.diag(nudges)]
            self.slopes = np.transpose(columns) / nudges
        elif last:
            move, change = guess.point - last.point, guess.residual - last.residual
            weights = move * (self.slopes**2).sum(axis=0)  # so that the unknowns' units do not matter
            self.slopes = self.slopes + np.outer(change - self.slopes @ move, weights) / (weights @ move)
        return self.slopes

    def _difference(self, guess: Guess, nudge: Array) -> Array:
        try:
            return self(guess.point + nudge).residual - guess.residual
        except OutOfDomain:
            return guess.residual - self(guess.point - nudge).residual
