"""Who is where, and what each does: the distribution of a program's agents."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.arrays import Array
from engine.programs.layout import CHOOSES
from engine.programs.problem import DOOMED, Decisions
from engine.programs.space import Space


class Mean(float):
    """A mean over agents. Its error is measured against `spread` if that is the larger, as near zero."""

    spread: float = 0.0


def mean_of(values: Array, mass: Array) -> Mean:
    """With the standard deviation as its `spread`. Cells with nobody in them may hold anything."""
    total, values = mass.sum(), np.where(mass > 0, values, 0.0)
    mean = Mean(np.vdot(mass, values) / total if total > 0 else np.nan)
    mean.spread = float(np.sqrt(np.vdot(mass, (values - mean) ** 2) / total)) if total > 0 else np.nan
    return mean


def gini_of(shares: Array, values: Array) -> float:
    """From the share of agents who have each of some rising values."""
    owned = np.r_[0, (shares * values).cumsum()]
    return float(1 - shares @ (owned[1:] + owned[:-1]) / owned[-1]) if owned[-1] else np.nan


class CrossSection:
    """The agents of a program in the long run, or all ages of a finite life.

    `people["c"]` is a state or a variable in every cell: an array with an axis for each state, in the
    order of `model.states`. Where a method takes `x`, give such a name or an array made from them.
    `among` is an option of `v.best`, or an array of true and false.

    >>> import engine
    >>> people = engine.solve(engine.McCall()).distribution
    >>> round(people.share("refuse"), 3), round(people.mean("w", among="work"), 2)
    (0.075, 1.37)
    """

    def __init__(self, space: Space, decisions: Sequence[Decisions], mass: Array) -> None:
        self._space, self._problem, self._decisions, self._by_status = space, space.problem, decisions, mass
        #: The values that each state takes.
        self.states: dict[str, Array] = dict(space.states)
        self._shape = tuple(map(len, self.states.values()))
        #: The share of all agents in each cell.
        self.mass: Array = mass.sum(axis=1).reshape(self._shape)
        self._known: dict[str, Array] = {}

    def __repr__(self) -> str:
        return f"<CrossSection over {', '.join(f'{len(x)} of {name}' for name, x in self.states.items())}>"

    def __getitem__(self, name: str) -> Array:
        if name in self.states:
            shape = [-1 if state == name else 1 for state in self.states]
            return np.broadcast_to(self.states[name].reshape(shape), self._shape)
        if name not in self._known:
            self._known[name] = variable(self._space, self._decisions, name).reshape(self._shape)
            self._known[name].flags.writeable = False
        return self._known[name]

    def _chance_of(self, option: str) -> Array:
        """An array (ages, statuses, chains, grid)."""
        chance = np.zeros(self._by_status.shape)
        for n, route in enumerate(self._problem.routes):
            if option in route.options:
                chance[:, route.status] += [each.chances[n] for each in self._decisions]
        return chance

    def _taking(self, option: str) -> Array:
        return np.asarray((self._by_status * self._chance_of(option)).sum(axis=1)).reshape(self._shape)

    def mass_of(self, among: str | ArrayLike | None) -> Array:
        """The share of all agents who are in each cell and in this group."""
        if not isinstance(among, str):
            return self.mass if among is None else self.mass * np.asarray(among)
        if among not in (*self._problem.options, CHOOSES):
            options = ", ".join(self._problem.options) or "none"
            raise ValueError(f"{among!r} is not an option of v.best. The options are: {options}.")
        return self._taking(among)

    def _weighted(self, x: str | ArrayLike, among: str | ArrayLike | None) -> tuple[Array, Array]:
        """Values and their weights. What goes with a choice on the grid is counted among those who choose."""
        mass = self.mass_of(among)
        if not isinstance(x, str):
            return np.broadcast_to(np.asarray(x, float), self._shape), mass
        if x in self._problem.of_choosers and self._problem.options and not isinstance(among, str):
            mass = self._taking(CHOOSES) * np.asarray(1 if among is None else among)
        return self[x], mass

    def share(self, among: str | ArrayLike) -> float:
        """The share of all agents who are in this group."""
        share = Mean(self.mass_of(among).sum())
        share.spread = max(share * (1 - share), 0) ** 0.5
        return share

    def mean(self, x: str | ArrayLike, among: str | ArrayLike | None = None) -> float:
        return mean_of(*self._weighted(x, among))

    def sd(self, x: str | ArrayLike, among: str | ArrayLike | None = None) -> float:
        """The standard deviation over agents."""
        return mean_of(*self._weighted(x, among)).spread

    def gini(self, x: str | ArrayLike, among: str | ArrayLike | None = None) -> float:
        """0 if all have the same, and near 1 if a few have everything."""
        shares = self.histogram(x, among)
        return gini_of(shares.to_numpy(), shares.index.to_numpy())

    def histogram(self, x: str | ArrayLike, among: str | ArrayLike | None = None) -> pd.Series:
        """The share of the group that has each value of x, from the lowest."""
        values, mass = self._weighted(x, among)
        distinct, place = np.unique(values[mass > 0], return_inverse=True)
        return pd.Series(np.bincount(place, mass[mass > 0]) / (mass.sum() or 1), distinct, name="share")

    def mean_by(self, state: str, x: str | ArrayLike, among: str | ArrayLike | None = None) -> pd.Series:
        """The mean of x at each value of a state, such as the age."""
        if state not in self.states:
            raise ValueError(f"{state!r} is not a state. The states are {', '.join(self.states)}.")
        values, mass = self._weighted(x, among)
        others = tuple(axis for axis, name in enumerate(self.states) if name != state)
        with np.errstate(invalid="ignore"):
            means = (mass * np.where(mass > 0, values, 0.0)).sum(axis=others) / mass.sum(axis=others)
        return pd.Series(means, pd.Index(self.states[state], name=state))

    def expected(self, x: str | ArrayLike) -> Array:
        """The mean of x tomorrow, by today's chains and tomorrow's point of the grid."""
        if self._problem.ages:
            raise ValueError("expected() needs agents who live for ever, but this program has v.ages.")
        values = self._weighted(x, None)[0].reshape(self._space.shape)
        return self._space.expect(values, 0).reshape(self._shape)

    @property
    def newcomers(self) -> Array:
        """The share of newcomers who begin in each cell."""
        mass = np.zeros((self._space.lives, *self._space.shape))
        mass[0] = self._space.newcomers
        return mass.reshape(self._shape)

    def at_entry(self, x: str | ArrayLike) -> float:
        """The mean over newcomers."""
        return mean_of(self._weighted(x, None)[0], self.newcomers)

    @cached_property
    def on_top(self) -> float:
        """The share of all assets that is held by agents who are constrained by the top of the grid."""
        grid, declared = self._space.grid, self._problem.grid
        held = self._held_back(1, bool(declared and declared.approximate))
        total = self._by_status.sum(axis=(0, 1, 2)) @ (grid - grid[0])
        return float(min(held * np.ptp(grid) / total, 1.0)) if held and total else 0.0

    @property
    def on_bottom(self) -> float:
        """The share of agents who are pinned below the grid, or choose a lowest point that is no limit."""
        return self._held_back(-1, bool(self._problem.grid and not self._problem.grid.limit))

    def _held_back(self, side: int, by_choice: bool) -> float:
        """The share who go beyond the top (`side` 1) or the bottom (−1), or if `by_choice` also choose it."""
        grid, problem, held = side * self._space.grid, self._problem, 0.0
        end, beyond = grid.max(), grid.max() + 1e-9 * np.ptp(grid)
        for mass, each in zip(self._by_status, self._decisions, strict=True) if problem.grid else ():
            for route, chance, target in zip(problem.routes, each.chances, each.targets, strict=True):
                stuck = side * target >= (end if by_choice and CHOOSES in route.options else beyond)
                held += float((mass[route.status] * chance)[stuck].sum()) * bool(route.forecast)
        return held

    def table(self) -> pd.DataFrame:
        """A row for each cell: its states, its `mass` and every variable."""
        columns = {name: self[name].ravel() for name in (*self.states, *self._problem.variables)}
        return pd.DataFrame({**columns, "mass": self.mass.ravel()})


def variable(space: Space, decisions: Sequence[Decisions], name: str) -> Array:
    """An array (ages, chains, grid). It is NaN where no plan is feasible, and a value is then −∞."""
    problem = space.problem
    if name not in problem.variables:
        known = ", ".join([*problem.states, *problem.variables])
        raise ValueError(f"{name!r} is not a state or a variable of the program. It has {known}.")
    values = np.array([each.variables[problem.variables.index(name)] for each in decisions])
    if name in problem.of_choosers:
        values[np.array([each.stuck for each in decisions])] = np.nan
    values[values < -DOOMED] = -np.inf
    return values
