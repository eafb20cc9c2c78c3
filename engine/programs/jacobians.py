"""How a population's means respond, date by date, to news of its parameters.

This is the fake-news algorithm of Auclert, Bardóczy, Rognlie and Straub (2021).
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import sparse

from engine.arrays import Array
from engine.core.status import Failure, Status
from engine.equations.symbols import Expr
from engine.programs.aggregates import Moment
from engine.programs.cross_section import CrossSection
from engine.programs.euler import EulerProblem
from engine.programs.forward import Motion, advance
from engine.programs.kernels import gather
from engine.programs.newton.settling import NUDGE, nudged_slopes
from engine.programs.plans import Plans
from engine.programs.problem import Problem

WIDE_NUDGE = 0.05  # relative, where choices jump
QUIET = 5  # dates in a row at which news moves nobody, after which it is taken to move nobody again
SINGLE: Any = np.float32  # for the largest products, since finite differences leave only six digits
MOST_DATED_STATES = 20_000_000  # states times dates


def require_dynamics(plans: Plans, moments: Sequence[Moment], dates: int) -> None:
    """Refuse a population whose path over so many dates cannot be found."""
    if any(moment.kind == "at_entry" for moment in moments):
        raise Failure(
            Status.UNSUPPORTED,
            "Under free entry the number of entrants changes from date to date, but a population keeps a "
            "unit mass. So for a model that holds at_entry only the stationary equilibrium is solved.",
        )
    require_room(plans.mass.size * dates)


def require_slopes(problem: Problem) -> None:
    if problem.jumps:
        raise Failure(
            Status.UNSUPPORTED,
            "Choices on a grid, and options with no taste shocks, jump. So they have no linear response.",
            "Use engine.transition, with a shock or a change that is not small.",
        )


def require_room(size: int) -> None:
    if size > MOST_DATED_STATES:
        raise Failure(
            Status.UNSUPPORTED,
            f"Too large: the states times the dates are {size:,}, and the limit is {MOST_DATED_STATES:,}.",
            "Use fewer points or a shorter horizon.",
        )


class Jacobians(ABC):
    """The Jacobians of some means of one population, around its long run."""

    def __init__(
        self, plans: Plans, moments: Sequence[Moment], horizon: int, reach: int | None = None
    ) -> None:
        self.plans, self.space, self.moments, self.horizon = plans, plans.space, moments, horizon
        #: The number of dates over which news has any effect.
        self.reach = min(horizon, reach or horizon)
        require_dynamics(plans, moments, self.reach)
        self.ages, self.mass = range(self.space.lives), plans.mass.ravel()
        moving = self.ages[: len(self.space.survival) or 1]
        self.motions = [Motion(self.space, plans.decisions[age], age) for age in moving]

    @abstractmethod
    def _backward(self, symbol: Expr) -> tuple[Array, Array] | None:
        """The effects today of news that this parameter will change 0, 1, 2, … dates from now.

        They are the change in each mean, and the change in where agents go. None if there is no effect.
        """

    @abstractmethod
    def _later(self, moment: int) -> Array:
        """For each later date, the slope of a mean in where agents go today."""

    def _next_age(self, values: Array, age: int) -> Array:
        """Of values by age, those that await an agent of this age tomorrow. The dead have 0."""
        return np.asarray(values[age + 1] * self.space.survival[age] if self.space.lives > 1 else values[0])

    def of(self, moments: Sequence[int], parameters: Sequence[str]) -> Array:
        """An array (means, parameters, date of the response, date of the change)."""
        horizon, reach, problem = self.horizon, self.reach, self.plans.problem
        found = np.zeros((len(moments), len(parameters), horizon, horizon))
        worth = [self._later(moment) for moment in moments]
        for column, name in enumerate(parameters):
            for symbol in (x for x in problem.inputs if x.label == name and x in problem.used):
                if (news := self._backward(symbol)) is None:
                    continue
                for row, moment in enumerate(moments):
                    matrix = np.zeros((horizon, horizon))
                    matrix[0, :reach], matrix[1:reach, :reach] = news[0][moment], worth[row] @ news[1].T
                    for date in range(1, horizon):
                        matrix[date, 1:] += matrix[date - 1, :-1]
                    first, last = max(symbol.shift, 0), horizon + min(symbol.shift, 0)
                    found[row, column, :, first:last] += matrix[:, first - symbol.shift : last - symbol.shift]
        return found


class EulerJacobians(Jacobians):
    """For savers. The backward step is linearised once, so that a further date costs one sparse product."""

    def __init__(self, plans: Plans, moments: Sequence[Moment], horizon: int) -> None:
        super().__init__(plans, moments, horizon, plans.space.lives if plans.problem.ages else None)
        self.carried = len(plans.problem.carried)
        carried = [each.carried for each in plans.decisions]
        self.expected = self._expected(np.stack(carried, axis=1))
        self.base = self._outcomes(plans.constants, self.expected)

    def _expected(self, carried: Array) -> Array:
        """Forecasts (forecasts, ages, chains, grid), from tomorrow's carried quantities."""
        problem, space = self.plans.problem, self.space
        if not problem.ages:
            return problem.expected(space, carried[:, 0], 0)[:, None]
        found = [problem.expected(space, carried[:, age + 1], age) for age in self.ages[:-1]]
        return np.stack([*found, np.ones((len(problem.forecasts), *space.shape))], axis=1)

    def _outcomes(self, constants: Array, expected: Array) -> Array:
        """Rows over all states: what is carried, the saving, and what each mean is taken of."""
        problem, space, rows = self.plans.problem, self.space, []
        for age in self.ages:
            last = problem.ages and age == self.ages[-1]
            found = problem.decide(space, constants, None if last else expected[:, age], age)
            means = [moment.at_each_state(space, found, age) for moment in self.moments]
            rows.append([*found.carried, np.where(found.stuck, 0.0, found.targets[0]), *means])
        return np.swapaxes(rows, 0, 1).reshape(len(rows[0]), -1)

    @cached_property
    def _slopes(self) -> tuple[sparse.csr_array, Array]:
        """The slopes in the forecasts: first of what is carried and of the saving, and then of the means."""
        step, cells = partial(self._outcomes, self.plans.constants), self.mass.size
        slopes, reads = nudged_slopes(
            step, self.expected, self.base, self.space.grid, self.base[self.carried]
        )
        data, indices = slopes.transpose(1, 2, 0), np.tile(reads.T, (len(self.base), 1))
        starts, shape = np.arange(0, data.size + 1, len(slopes)), (self.base.size, self.expected.size)
        whole = sparse.csr_array((data.ravel(), indices.ravel(), starts), shape)
        parts = [whole[n * cells : (n + 1) * cells] for n in range(self.carried + 1, len(self.base))]
        return whole[: (self.carried + 1) * cells], np.array([self.mass @ part for part in parts])

    def _backward(self, symbol: Expr) -> tuple[Array, Array] | None:
        constants, place = self.plans.constants.copy(), self.plans.problem.inputs.index(symbol)
        nudge = NUDGE * max(abs(constants[place]), 0.1)
        constants[place] += nudge
        change = (self._outcomes(constants, self.expected) - self.base) / nudge
        if not change.any():
            return None
        means = np.empty((len(self.moments), self.reach))
        savings = np.empty((self.reach, self.mass.size), SINGLE)
        means[:, 0], savings[0] = change[self.carried + 1 :] @ self.mass, change[self.carried]
        (of_choices, of_means), shape = self._slopes, (self.carried, *self.expected.shape[1:])
        for ahead in range(1, self.reach):
            forecasts = self._expected(change[: self.carried].reshape(shape)).ravel()
            change = (of_choices @ forecasts).reshape(self.carried + 1, -1)
            means[:, ahead], savings[ahead] = of_means @ forecasts, change[self.carried]
        return means, savings

    def _later(self, moment: int) -> Array:
        """For each later date, how much one more unit saved today at each state adds to a mean."""
        space, grid = self.space, self.space.grid
        later = self.base[self.carried + 1 + moment].reshape(space.lives, *space.shape).copy()
        worth, slopes = np.zeros((self.reach - 1, *later.shape), SINGLE), np.zeros(space.shape)
        on_the_point, per_width = np.zeros(space.shape), 1 / np.diff(grid)
        for date in worth:
            for age, motion in enumerate(self.motions):
                ((_, lower, upper),) = motion.ends.values()
                mean = space.expect(self._next_age(later, age), age)
                slopes[:, :-1] = (mean[:, 1:] - mean[:, :-1]) * per_width
                date[age], later[age] = gather(slopes, lower, on_the_point), gather(mean, lower, upper)
            if space.lives > 1:
                later[-1] = 0.0
        moving = (self.base[self.carried] < grid[-1]) & (self.mass > 1e-16)
        return worth.reshape(len(worth), self.mass.size) * (self.mass * moving).astype(SINGLE)


class BellmanJacobians(Jacobians):
    """For agents who solve a Bellman equation, by central differences of the whole backward step.

    Where choices jump, the nudge must be wide enough to move many. Such slopes only guide a search.
    """

    def _backward(self, symbol: Expr) -> tuple[Array, Array] | None:
        plans, space, problem = self.plans, self.space, self.plans.problem
        means, moved = np.zeros((len(self.moments), self.reach)), np.zeros((self.reach, plans.mass.size))
        nudge = np.array([x == symbol for x in problem.inputs]) * np.abs(plans.constants).clip(0.1)
        nudge *= WIDE_NUDGE if problem.jumps else 100 * NUDGE
        day_before = partial(problem.day_before, space, checked=plans.needs_checks)
        sides = [day_before(plans.constants + x, plans.decisions) for x in (nudge, -nudge)]
        for ahead in range(self.reach):
            for sign, decisions in zip((1, -1), sides, strict=True):
                people = CrossSection(space, decisions, plans.mass)
                means[:, ahead] += [sign * moment.over(people) for moment in self.moments]
                moved[ahead] += sign * advance(space, decisions, plans.mass).ravel()
            if ahead >= QUIET and not moved[ahead - QUIET :].any() and not means[:, ahead].any():
                break
            sides = [day_before(plans.constants, decisions) for decisions in sides]
        return means / (2 * nudge.sum()), moved / (2 * nudge.sum())

    def _later(self, moment: int) -> Array:
        space, later = self.space, self.moments[moment].influence(self.plans.people)
        worth = np.zeros((self.reach - 1, *later.shape))
        for date in worth:
            date[:] = later - np.vdot(space.newcomers, later[0, 0])  # who replace those who leave
            later = np.zeros(later.shape)
            for age, motion in enumerate(self.motions):
                later[age] = motion.expect(self._next_age(date, age))
        return worth.reshape(len(worth), self.mass.size)


def jacobians_of(plans: Plans, moments: Sequence[Moment], horizon: int) -> Jacobians:
    kind = EulerJacobians if isinstance(plans.problem, EulerProblem) else BellmanJacobians
    return kind(plans, moments, horizon)
