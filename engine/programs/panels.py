"""The lives of simulated agents."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.arrays import Array, Flags, Integers
from engine.core.settings import Range
from engine.core.shocks import Stream
from engine.core.solution import SEEDS, Solution, analysis
from engine.programs.cross_section import variable
from engine.programs.layout import CHOOSES
from engine.programs.lines import brackets
from engine.programs.plans import Plans, plans_of
from engine.programs.space import Space

MOST_ROWS = 5_000_000


@analysis
def panel(solution: Solution, agents: int = 1000, periods: int | None = None, seed: int = 0) -> pd.DataFrame:
    """Simulated agents of a program, or of a model's population: a row for each agent and period.

    Agents who live for ever are drawn from the long-run distribution, and followed for 100 `periods`.
    Finite lives are followed from birth to the last age. Whoever leaves or dies is replaced by a
    newcomer, which the column `new` marks. `chose_…` is 1 for each option that was taken.

    >>> import engine
    >>> lives = engine.panel(engine.solve(engine.LifeCycle()), agents=2000)
    >>> int(lives.groupby("age")["a"].mean().idxmax())
    64
    """
    plans = plans_of(solution, "A panel")
    agents = int(Range(1, MOST_ROWS, whole=True).check("agents", agents))
    periods = (plans.space.lives if plans.problem.ages else 100) if periods is None else periods
    periods = int(Range(1, MOST_ROWS // agents, whole=True).check("periods", periods))
    return simulated(plans, agents, periods, int(SEEDS.check("seed", seed)), {})


def simulated(plans: Plans, agents: int, periods: int, seed: int, start: Mapping[str, float]) -> pd.DataFrame:
    """`start` gives the first value of some states. The others are a newcomer's."""
    crowd = Crowd(plans, agents, np.random.default_rng([seed, Stream.USER]))
    if start:
        crowd.place(start)
    elif not plans.problem.ages:
        crowd.draw(plans.mass[0], np.ones(agents, bool))
        crowd.new[:] = False
    rows = np.stack([crowd.live() for _ in range(periods)], axis=2)
    index = pd.MultiIndex.from_product([range(agents), range(periods)], names=["agent", "period"])
    names = [*plans.problem.states, *plans.problem.variables, "new"]
    return pd.DataFrame(rows.reshape(len(names), -1).T, index, names).astype({"new": bool})


class Crowd:
    """Agents who draw their own luck. A saver's wealth is any number, and other states keep to the grid."""

    def __init__(self, plans: Plans, agents: int, random: np.random.Generator) -> None:
        self.space: Space = plans.space
        self.problem, self.random, decisions = plans.problem, random, plans.decisions
        self.saves = bool(self.problem.grid and self.problem.grid.kind == "asset")
        self.variables = np.array([variable(self.space, decisions, x) for x in self.problem.variables])
        self.targets = np.stack([each.targets for each in decisions], axis=1)
        self.chances = np.broadcast_to(np.stack([x.chances for x in decisions], axis=1), self.targets.shape)
        #: For each agent: its age from 0, its status, its place among the chains' joint values, and the
        #: state that it holds on the grid.
        self.age, self.status, self.kind = np.zeros((3, agents), np.int64)
        self.held: Array = np.zeros(agents)
        self.new: Flags = np.ones(agents, bool)
        self.replace(self.new)

    def draw(self, mass: Array, who: Flags) -> None:
        """Put these agents at states that are drawn from a distribution (statuses, chains, grid)."""
        cells = self.random.choice(mass.size, who.sum(), p=mass.ravel() / mass.sum())
        self.status[who], self.kind[who], points = np.unravel_index(cells, mass.shape)
        self.held[who] = self.space.grid[points]

    def replace(self, who: Flags) -> None:
        """Put newcomers in the place of these agents."""
        self.new = who
        if who.any():
            self.draw(self.space.newcomers[None], who)
            self.age[who] = 0
            if self.saves and self.problem.grid:
                start = self.space.numbers[self.problem.grid.start]
                self.held[who] = np.clip(start, *self.space.grid[[0, -1]])

    def place(self, start: Mapping[str, float]) -> None:
        places = self._places()
        for n, (name, chain) in enumerate(self.space.chains.items()):
            places[n][:] = chain.index(np.array(start[name])) if name in start else places[n]
        self.kind[:] = np.ravel_multi_index(places, self.space.full_shape[1:-1]) if places else 0
        self.age[:] = round(start.get(self.problem.age_name, self.space.ages[0]) - self.space.ages[0])
        self.held[:] = start.get(f"{self.problem.grid_name}_lag", self.held)

    def _places(self) -> list[Integers]:
        """Each agent's place in each chain."""
        return list(np.unravel_index(self.kind, self.space.full_shape[1:-1])) if self.space.chains else []

    def _pick(self, chances: Array) -> Integers:
        """One draw for each row of probabilities."""
        totals = chances.cumsum(axis=1)
        return np.asarray((totals <= self.random.random((len(totals), 1)) * totals[:, -1:]).sum(axis=1))

    def live(self) -> Array:
        """This period's rows. The agents then move on to the next."""
        space, problem, count = self.space, self.problem, len(self.held)
        lower, upper = brackets(space.grid, self.held)
        if not self.saves:
            lower, upper = lower + (self.random.random(count) < upper), np.zeros(count)
            self.held = space.grid[lower]

        def read(values: Array) -> Array:
            below, above = (values[:, self.age, self.kind, j] for j in (lower, lower + (upper > 0)))
            return np.asarray(below + upper * (above - below) if self.saves else below)

        own = np.array([route.status for route in problem.routes])[:, None] == self.status
        taken, variables = self._pick((read(self.chances) * own).T), read(self.variables)
        for row, name in zip(variables, problem.variables, strict=True):
            if name.startswith("chose_") and name[6:] in problem.options:
                row[:] = np.array([name[6:] in route.options for route in problem.routes])[taken]
            elif name in problem.of_choosers and not self.saves:
                row[~np.array([CHOOSES in route.options for route in problem.routes])[taken]] = np.nan
        places = self._places()
        states = [chain.values[place] for chain, place in zip(space.chains.values(), places, strict=True)]
        age = [space.ages[self.age]] if problem.ages else []
        held = [self.held] if problem.grid else []
        rows = np.vstack([*age, *states, *held, variables, self.new])

        self.held = read(self.targets)[taken, np.arange(count)].clip(*space.grid[[0, -1]])
        self._move(taken, places)
        return rows

    def _move(self, taken: Integers, places: list[Integers]) -> None:
        space, routes = self.space, self.problem.routes
        gone, groups = np.zeros(len(taken), bool), self.age * len(routes) + taken
        for group in np.unique(groups).tolist():
            who, age, route = groups == group, group // len(routes), routes[group % len(routes)]
            self.status[who], gone[who] = route.next_status, route.forecast is None
            for n, matrix in space.moves(age, route.forecast.pins) if route.forecast else ():
                places[n][who] = self._pick(matrix[places[n][who]])
        if places:
            self.kind = np.asarray(np.ravel_multi_index(places, space.full_shape[1:-1]))
        if self.problem.ages:
            gone |= self.random.random(len(taken)) >= np.r_[space.survival, 0][self.age]
            self.age += 1
        self.replace(gone)
