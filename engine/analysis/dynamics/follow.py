"""The path of a solved economy under shocks of one's own choosing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.core.simulation import MOST_PERIODS
from engine.core.solution import Solution, analysis, require_feasible
from engine.methods.perturbation import TaylorRule


@analysis
def follow(solution: Solution, shocks: Mapping[str, Sequence[float]]) -> pd.DataFrame:
    """Each variable's level in periods 1, 2, …, under shocks given in standard deviations.

    The economy is at its deterministic steady state in period 0, and every shock is a surprise.
    A shock that is left out, or whose list ends early, is zero. Perturbation's paths are pruned.

    >>> import engine
    >>> solution = engine.solve(engine.Growth(), engine.Perturbation(order=3))
    >>> engine.follow(solution, {"eps": [1, 0, -1]})["theta"].round(3).tolist()
    [1.105, 1.1, 0.99]
    """
    rule, model = solution.rule, solution.model
    model.refuse_chains("follow")
    model.require_steady_state()
    names = [str(shock) for shock in model.system.shocks]
    rows = dated_values("shocks", shocks, names, MOST_PERIODS)
    periods = max(map(len, rows.values()), default=0)
    if not periods:
        raise ValueError("shocks must give at least one period. For a path with no shock, give zeros.")
    innovations = np.zeros((len(names), periods + 1, 1))
    for name, row in rows.items():
        innovations[names.index(name), : len(row), 0] = row
    with np.errstate(all="ignore"):
        if isinstance(rule, TaylorRule):
            frames = rule.path_from_rest(innovations)
        else:
            frames = rule.path(
                rule.advance(model.steady_frame[:, None], innovations[:, 0]), innovations[:, 1:]
            )
    require_feasible(model, frames)
    levels = model.named(frames[:, :, 0])
    table = pd.DataFrame(
        {name: levels[name] for name in model.variables}, pd.RangeIndex(1, periods + 1, name="period")
    )
    table.attrs["excursion"] = rule.excursion(frames[:, :, 0])
    return table


def dated_values(
    argument: str, given: Mapping[str, Sequence[float]], names: Sequence[str], periods: int
) -> dict[str, Array]:
    """Lists of numbers by name, checked. `argument` is what the caller calls them."""
    if not isinstance(given, Mapping):
        raise ValueError(
            f"{argument} must be lists by name, such as {{'e': [1, 0, 0]}}, but it is {given!r}."
        )
    rows = {}
    for name, values in given.items():
        if name not in names:
            raise ValueError(
                f"{argument} names {name!r}, but it can name {', '.join(names) or 'nothing here'}."
            )
        try:
            rows[name] = row = np.atleast_1d(np.asarray(values, float))
        except (TypeError, ValueError):
            row = np.array([np.nan])
        if row.ndim > 1 or not np.isfinite(row).all():
            raise ValueError(
                f"{argument} must give {name} a list of finite numbers, but it gives {values!r}."
            )
        if len(row) > periods:
            raise ValueError(
                f"{argument} gives {name} {len(row):,} values, but there are {periods:,} periods."
            )
    return rows
