"""A box around the states that an economy visits, and a solution's errors and choices over it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.analysis.accuracy.constraints import binding
from engine.analysis.accuracy.euler import euler_errors
from engine.arrays import Array, Flags
from engine.core.model import Model
from engine.core.solution import Solution, analysis

WIDTHS = np.outer(10.0 ** np.arange(-6, 7), [1, 1.5, 2, 3, 5, 7]).ravel()  # round, so the box seldom moves
SHOWN = 250  # visited states


class Region:
    """The range of the first two states that a solution visits, for the axes of plots.

    A state is measured as a ratio to its steady state if `is_ratio` says so, and otherwise in levels.
    """

    def __init__(self, solution: Solution) -> None:
        if not solution.model.states:
            raise ValueError("The model has no state to plot against: every period is like the last.")
        self.model, states = solution.model, solution.visited()
        self.names = self.model.states[:2]
        self._seen = dict(zip(self.names, states, strict=False))
        self.visited = {
            name: row[:: len(row) // SHOWN] / divisor(self.model, name) for name, row in self._seen.items()
        }

    def grid(self, name: str, points: int) -> Array:
        """Evenly spaced values of a state, in logs if it is a ratio. One that never moves gets ±1%."""
        model, ratio = self.model, is_ratio(self.model, name)
        if chain := model.chains.get(name):  # each value is in the middle of a band
            margin = np.ptp(chain.values) / max(2 * len(chain.values) - 2, 1) or 0.01
            return np.linspace(chain.values.min() - margin, chain.values.max() + margin, points)
        steady = model.steady_frame[model.system.row[name]]
        gaps = np.log(self._seen[name] / steady) if ratio else self._seen[name] - steady
        reach = np.abs(gaps).max() if np.abs(gaps).max() > 1e-11 else 0.01
        width = WIDTHS[min(int(np.searchsorted(WIDTHS, reach)), len(WIDTHS) - 1)]
        at_a_floor = abs(gaps.min()) < 1e-12 and gaps.max() > 1e-9
        ends = np.array([0 if at_a_floor else -width, width])
        ends = steady * np.exp(ends) if ratio else steady + ends
        if model.positive[model.system.row[name]] and ends[0] <= 0:
            ends[0] = self._seen[name].min()
        low, high = ends.clip(*model.limits.get(name.removesuffix("_lag"), (-np.inf, np.inf)))
        return np.geomspace(low / steady, high / steady, points) if ratio else np.linspace(low, high, points)


def is_ratio(model: Model, name: str) -> bool:
    """Whether a variable is shown as a ratio to its steady state: it is positive, and has no stated unit."""
    in_levels = name in model.chains or name.removesuffix("_lag") in model.measured_in
    return bool(model.positive[model.system.row[name]]) and not in_levels


def divisor(model: Model, name: str) -> float:
    """What a variable's level is divided by when it is shown."""
    return float(model.steady_frame[model.system.row[name]]) if is_ratio(model, name) else 1.0


def level(model: Model, name: str, values: Array) -> Array:
    """The levels of a state at points of its grid. A chain takes its nearest value."""
    levels = values * divisor(model, name)
    return chain.values[chain.index(levels)] if (chain := model.chains.get(name)) else levels


@dataclass(frozen=True, eq=False)
class ErrorMap:
    """Euler errors on a grid: columns follow the first state, and rows the second.

    Any other states are at their steady values.
    """

    grids: dict[str, Array]
    ratios: dict[str, bool]
    values: Array
    binding: Flags
    visited: dict[str, Array]
    #: The model's `captions`.
    captions: dict[str, dict[str, str]]


@analysis
def error_map(solution: Solution, region: Region | None = None) -> ErrorMap:
    """Euler errors on a grid, by default over the solution's own region.

    >>> import engine
    >>> error_map(engine.solve(engine.Growth(), engine.PEA())).values.shape
    (31, 45)
    """
    region, model = region or Region(solution), solution.model
    counts = (45, 31) if len(region.names) > 1 else (241,)
    grids = {name: region.grid(name, count) for name, count in zip(region.names, counts, strict=True)}
    states = {
        name: level(model, name, x) for name, x in zip(grids, np.meshgrid(*grids.values()), strict=True)
    }
    errors = euler_errors(solution, **states)
    binds = binding(solution, **states) if model.system.kinks.results else np.zeros(errors.shape, bool)
    ratios = {name: is_ratio(model, name) for name in grids}
    return ErrorMap(grids, ratios, errors, binds, region.visited, model.captions)


def policy_slice(solution: Solution, names: Sequence[str], region: Region | None = None) -> pd.DataFrame:
    """Some variables against the first state. `attrs["ratios"]` says which of them are ratios.

    They are ratios only if all can be, since they share an axis, and a 45° line with the state.
    """
    region, model = region or Region(solution), solution.model
    state = region.names[0]
    grid = region.grid(state, 61)
    policy = solution.policy(**{state: level(model, state, grid)})
    table = pd.DataFrame({name: policy[name] for name in names}, pd.Index(grid, name=state))
    if ratio := all(is_ratio(model, name) for name in (state, *names)):
        table /= [divisor(model, name) for name in names]
    else:
        table.index *= divisor(model, state)
    table.attrs = {"ratios": dict.fromkeys((state, *names), ratio), **model.captions}
    return table
