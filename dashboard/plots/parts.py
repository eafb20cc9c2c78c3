"""Marks that many plots draw in the same way."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dashboard.plots.marks import Band, Dots, Line, Mark, Shade
from dashboard.plots.palette import Style, nth
from engine.toolkit.solving import Array

ROUNDING = 1e-16  # the floor under an error on a log axis


def columns_of(table: pd.DataFrame) -> dict[str, Array]:
    """The columns as arrays. pandas would copy `attrs` for each, which costs more than drawing it."""
    return dict(zip(table.columns.tolist(), np.transpose(table.to_numpy(float)), strict=True))


def lines(series: Mapping[Any, pd.Series], width: float = 2.0) -> list[Mark]:
    """A line for each labelled series, against its index, each in the next style."""
    return [
        Line(values.index, values, width, label=label, style=nth(n))
        for n, (label, values) in enumerate(series.items())
    ]


def line_with_dots(x: ArrayLike, y: ArrayLike, label: str, look: Style, size: float = 7.0) -> list[Mark]:
    """For a few computed points. One that stands alone between two gaps still shows."""
    return [Line(x, y, label=label, style=look), Dots(x, y, size, style=look)]


def line_with_band(x: ArrayLike, y: ArrayLike, se: ArrayLike | None, label: str, look: Style) -> list[Mark]:
    """An estimate, between two standard errors `se` if it has them."""
    line = Line(x, y, label=label, style=look)
    if se is None:
        return [line]
    margin = 2 * np.asarray(se)
    return [Band(x, np.subtract(y, margin), np.add(y, margin), name=f"{label}, ±2 s.e.", style=look), line]


def spells(holds: ArrayLike, label: str, start: float = -0.5, alpha: float = 0.2) -> Shade:
    """Shading for each run of true periods. The first period begins at `start`, and so centres on 0."""
    edges = start + np.flatnonzero(np.diff(np.asarray(holds, int), prepend=0, append=0))
    return Shade(list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True)), label=label, alpha=alpha)
