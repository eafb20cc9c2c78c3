"""How the economy responds to one shock."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.core.model import Model
from engine.core.rule import Rule
from engine.core.settings import Choice, Range
from engine.core.solution import Solution, one_state, require_feasible
from engine.numerics.polynomials import restore, transform

MOST_PERIODS = 10_000


@np.errstate(all="ignore")
def impulse_response(
    solution: Solution,
    periods: int = 40,
    shock: str | None = None,
    size: float = 1.0,
    kind: str = "path",
    units: str = "percent",
    **state: float,
) -> pd.DataFrame:
    """The shocked path less the unshocked one, by period. The shock hits in period 0.

    Both start from `state`, by default the deterministic steady state. `shock` defaults to the
    first, and `size` is in standard deviations. "percent" is 100 times the log difference and
    "level" the plain difference. A variable that is not positive throughout has no percent
    response, and is given in levels: `attrs["units"]` names the unit of each column.

    >>> import engine
    >>> solution = engine.solve(engine.Growth(), engine.PEA(degree=3))
    >>> int(engine.impulse_response(solution)["c"].idxmax())
    7
    """
    rule, model = solution.rule, solution.model
    periods = int(Range(1, MOST_PERIODS, whole=True).check("periods", periods))
    Choice(("path",)).check("kind", kind)
    Choice(("percent", "level")).check("units", units)
    start = starts(rule, impulse(model, shock, size), state)
    paths = rule.path(start, np.zeros((len(model.system.shocks), periods, 2)))
    require_feasible(model, paths)

    rows = [model.system.row[name] for name in model.variables]
    values = paths[rows]
    logs = model.positive[rows] & (values > 0).all(axis=(1, 2)) & (units == "percent")
    values = transform(values, logs)
    response = (values[:, :, 1] - values[:, :, 0]) * np.where(logs, 100, 1)[:, None]
    table = pd.DataFrame(response.T, pd.RangeIndex(periods, name="period"), list(model.variables))
    table.attrs["units"] = {
        name: "percent" if log else "level" for name, log in zip(model.variables, logs, strict=True)
    }
    return table


def impulse(model: Model, shock: str | None, size: float) -> Array:
    """The innovations of period 0, as a column."""
    names = tuple(str(symbol) for symbol in model.system.shocks)
    if not names:
        raise ValueError("The model has no shock to respond to.")
    chosen = Choice(names).check("shock", names[0] if shock is None else shock)
    return Range().check("size", size) * np.array([[name == chosen] for name in names], float)


def starts(rule: Rule, innovations: Array, state: Mapping[str, float]) -> Array:
    """The states of period 0 without the shock and with it, in two columns."""
    model = rule.model
    steady = np.repeat(model.steady_frame[:, None], 2, axis=1)
    both = rule.advance(steady, np.hstack([0 * innovations, innovations]))
    if not state:
        return both
    both = transform(both, model.logs)
    return restore(transform(one_state(model, state), model.logs) + both - both[:, :1], model.logs)
