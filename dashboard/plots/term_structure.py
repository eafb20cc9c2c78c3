"""Yield curves."""

from __future__ import annotations

import pandas as pd

from dashboard.plots.axes import Axis
from dashboard.plots.cards import Plot
from dashboard.plots.marks import Line
from dashboard.plots.palette import style

TITLE = "Term structure"
MATURITY, YIELD = Axis("maturity, years", include=(0,)), Axis("real yield, % a year")
GROWTH_HINT = "Rates are high over horizons in which consumption is expected to grow."


def term_structure_plot(yields: pd.DataFrame, per_year: float = 1) -> Plot:
    """A curve for each column of yields per period, indexed by maturity in periods."""
    years = yields.index.to_numpy() / per_year
    marks = [
        Line(years, curve, label=str(name), style=style(name, n))
        for n, (name, curve) in enumerate(zip(yields, 100 * per_year * yields.to_numpy().T, strict=True))
    ]
    doubt = yields.attrs.get("doubt", "")
    return Plot(TITLE, MATURITY, YIELD, marks, hint=doubt or GROWTH_HINT, tag="approximate" * bool(doubt))
