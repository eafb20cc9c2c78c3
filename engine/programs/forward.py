"""The forward step, which moves agents from one period to the next, and the distribution that it leaves.

A distribution is an array (ages, statuses, chains, grid) that sums to 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import numpy as np
from scipy.sparse.csgraph import connected_components

from engine.arrays import Array
from engine.core.status import Failure, Status
from engine.programs.kernels import gather, scatter, stationary_histogram
from engine.programs.layout import Forecast
from engine.programs.lines import brackets
from engine.programs.problem import Decisions
from engine.programs.space import Space, limit_of

MOST_JOINT_VALUES = 40  # of the chains, for which the histogram's own solver is the quicker


class Motion:
    """Where agents of one age go, given their decisions. Those who leave are replaced by newcomers."""

    def __init__(self, space: Space, decisions: Decisions, age: int) -> None:
        self.space, self.age, problem = space, age, space.problem
        self.chances: dict[Forecast | None, Array] = {}
        self.ends, self.sure = {}, len(problem.routes) == 1
        for route, chance, target in zip(problem.routes, decisions.chances, decisions.targets, strict=True):
            if route.forecast not in self.chances:
                self.chances[route.forecast] = np.zeros((problem.statuses, *chance.shape))
                if route.forecast:
                    self.ends[route.forecast] = route.next_status, *brackets(space.grid, target)
            self.chances[route.forecast][route.status] += chance

    def __call__(self, mass: Array) -> Array:
        """Tomorrow's agents (statuses, chains, grid), from today's."""
        after = np.zeros(mass.shape)
        for forecast, (status, lower, upper) in self.ends.items():
            leaving = mass[0] if self.sure else (self.chances[forecast] * mass).sum(axis=0)
            saved = scatter(leaving, lower, upper, len(self.space.grid))
            after[status] += self.space.deal(saved, self.age, forecast.pins)
        if None in self.chances and not self.space.problem.ages:  # else they are born at the first age
            after[0] += np.vdot(self.chances[None], mass) * self.space.newcomers
        return after

    def expect(self, later: Array) -> Array:
        """The transpose: what today's agents can expect of a quantity that is 0 for those who leave."""
        now = np.zeros(later.shape)
        for forecast, (status, lower, upper) in self.ends.items():
            mean = self.space.expect(later[status], self.age, forecast.pins)
            now += self.chances[forecast] * gather(mean, lower, upper)
        return now


def advance(space: Space, decisions: Sequence[Decisions], mass: Array) -> Array:
    """Tomorrow's distribution."""
    if not space.problem.ages:
        return Motion(space, decisions[0], 0)(mass[0])[None]
    after = np.zeros(mass.shape)
    for age, alive in enumerate(space.survival):
        after[age + 1] = Motion(space, decisions[age], age)(mass[age]) * alive
    after[0, 0] = (1 - after.sum()) * space.newcomers
    return after


def long_run(space: Space, decisions: Sequence[Decisions], start: Array | None = None) -> Array:
    """The distribution that newcomers settle into. `start` is a near one, which may save time."""
    cohorts, problem = [np.zeros((space.problem.statuses, *space.shape))], space.problem
    cohorts[0][0] = space.newcomers
    if problem.ages:
        for age, alive in enumerate(space.survival):
            cohorts.append(Motion(space, decisions[age], age)(cohorts[-1]) * alive)
        return np.array(cohorts) / np.sum(cohorts)
    if problem.grid and problem.grid.kind == "asset" and space.shape[0] <= MOST_JOINT_VALUES:
        moves = reduce(np.kron, [chain.transition for chain in space.chains.values()] or [np.ones((1, 1))])
        if len(moves) > 1 and connected_components(moves, connection="strong")[0] == 1:
            saving = decisions[0].targets[0].clip(space.grid[0], space.grid[-1])
            first = np.ones(space.shape) if start is None else start[0, 0]
            mass, settled = stationary_savers(first, saving, space.grid, moves, 1e-8)
            if settled:
                return mass[None, None]
    return limit_of(Motion(space, decisions[0], 0), cohorts[0])[None]


def stationary_savers(
    start: Array, saving: Array, grid: Array, moves: Array, tolerance: float
) -> tuple[Array, bool]:
    """The histogram of savers that repeats itself, and whether it was found."""
    # Points are merged so that the largest move of wealth in a period spans about six blocks.
    largest = np.abs(saving - grid).max(axis=0)[:-1]
    steps = np.minimum(1, 6 * np.diff(grid) / np.maximum(largest, 1e-300))
    blocks = np.concatenate([[0], np.floor(steps.cumsum() + 1e-9)]).astype(np.int64)
    return stationary_histogram(start, *brackets(grid, saving), grid, moves, blocks, tolerance)


def require_feasible(decisions: Sequence[Decisions], mass: Array, when: str = "") -> None:
    """Refuse a distribution with agents for whom no plan is feasible."""
    pairs = zip(decisions, mass, strict=True)
    share = sum(float(cohort[each.doomed].sum()) for each, cohort in pairs if each.doomed.any())
    if share > 1e-9:
        raise Failure(
            Status.INFEASIBLE,
            f"{when or 'In the long run'}, {share:.2g} of all agents have no feasible plan: "
            "whatever they do, consumption cannot be kept positive.",
            "Allow less debt, change the limit more slowly, or raise the lowest income.",
        )
