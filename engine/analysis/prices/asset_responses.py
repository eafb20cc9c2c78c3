"""How yields and stock prices respond to one shock."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from engine.analysis.dynamics.impulse import Experiment
from engine.analysis.dynamics.series import Measured
from engine.analysis.prices.bonds import fitted_yields, read_maturities
from engine.analysis.prices.claims import Stock
from engine.arrays import Array
from engine.core.solution import Solution, analysis


@analysis
def asset_response(
    solution: Solution,
    maturities: Iterable[int] = (1,),
    dividend: str | None = "consumption",
    wage: float = 0.0,
    *,
    periods: int = 40,
    shock: str | None = None,
    size: float = 1.0,
    kind: str = "path",
    units: str = "percent",
    draws: int | None = None,
    seed: int = 0,
    **state: float,
) -> pd.DataFrame:
    """`impulse_response` for yields ("yield_1", ...) and, unless `dividend` is None, the "stock" price.

    With `units="percent"`, yields are in percentage points per period.

    >>> import engine
    >>> solution = engine.solve(engine.Growth(), engine.PEA(degree=3))
    >>> engine.asset_response(solution, [1, 30]).round(2).loc[0].to_dict()
    {'yield_1': 1.15, 'yield_30': -0.05, 'stock': 5.81}
    """
    lengths = np.array(list(dict.fromkeys(read_maturities(maturities))))
    stock = None if dividend is None else Stock(solution, dividend, wage)
    scale, unit = (100, "percentage points") if units == "percent" else (1, "level")

    def measure(frames: Array) -> Measured:
        names, values = [f"yield_{j}" for j in lengths], scale * fitted_yields(solution, lengths, frames)
        typical, labels = np.zeros(len(names)), [unit] * len(names)
        if stock is None:
            return Measured(names, values, typical, labels)
        steady = stock.prices(solution.rule.frames(solution.model.states_at_rest))
        values = np.vstack([values, stock.prices(frames)])
        return Measured([*names, "stock"], values, np.r_[typical, steady.clip(0)], [*labels, "level"])

    return Experiment(solution, periods, shock, size, kind, draws, seed, state).table(measure, units)
