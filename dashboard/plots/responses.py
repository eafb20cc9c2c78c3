"""Paths over time: impulse responses and simulated histories."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dashboard.plots.axes import Axis, number
from dashboard.plots.cards import Plot
from dashboard.plots.marks import Level, Line, Mark
from dashboard.plots.palette import variable_styles
from dashboard.plots.parts import columns_of, line_with_band
from dashboard.plots.words import captions, variable

TITLE, HISTORY = "Impulse response", "A simulated history"


def response_plot(
    response: pd.DataFrame, names: Sequence[str], period: str = "period", among: Sequence[str] = ()
) -> Plot:
    """Some columns of `engine.impulse_response`, for a shock of one standard deviation.

    Each has the colour that it would have in a plot of the variables `among`.
    """
    factors, columns, periods = _factors(response, names), columns_of(response), response.index.to_numpy()
    marks: list[Mark] = [Level(y=0)]
    hint = "Which variable moves most on impact, and which lingers longest?"
    labels, units = captions(response)
    for name, style in zip(names, variable_styles(names, labels, among), strict=True):
        label = variable(name, labels)
        if response.attrs["units"][name] == "level":
            scale = [units.get(name, "level"), "× 100"] if factors[name] != 1 else [units.get(name, "")]
            label = variable(name, labels, {name: " ".join(scale)})
        se = factors[name] * columns[f"se({name})"] if f"se({name})" in columns else None
        marks += line_with_band(periods, factors[name] * columns[name], se, label, style)
        if se is not None:
            hint = "Estimated from one simulated history. The bands are two standard errors."
    paths = [np.asarray(mark.y, float) for mark in marks if isinstance(mark, Line)]
    if len(paths) > 1 and np.allclose(np.array(paths), paths[0], rtol=1e-6):
        hint = "These variables all move alike, so their lines lie on one another."
    percent = any(response.attrs["units"][name] != "level" for name in names)
    shock = "a shock of +1σ"
    if move := response.attrs.get("move"):
        before, after = (number(x, 3) for x in move)
        shock = f"{variable(response.attrs['chain'], labels)} moves from {before} to {after}"
    x = Axis(f"{period}s after {shock}", whole=True)
    y = Axis("% above the unshocked path" if percent else "change in level")
    return Plot(TITLE, x, y, marks, hint=hint)


def as_drawn(response: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """These columns of a response, scaled as `response_plot` scales them."""
    factors, columns = _factors(response, names), columns_of(response)
    return pd.DataFrame({name: columns[name] * factors[name] for name in names}, response.index)


def distinct(response: pd.DataFrame, names: Sequence[str]) -> list[str]:
    """The names, less any whose response equals an earlier one's, as the dividend's equals c's in a tree."""
    columns = columns_of(response)
    return list({columns[name].tobytes(): name for name in reversed(names)}.values())[::-1]


def _factors(response: pd.DataFrame, names: Sequence[str]) -> dict[str, int]:
    """A response in levels is multiplied by 100 where it shares its axis with ones in percent."""
    levels = {name: response.attrs["units"][name] == "level" for name in names}
    return {name: 100 if level and not all(levels.values()) else 1 for name, level in levels.items()}


def history_plot(history: pd.DataFrame, names: Sequence[str], period: str = "period") -> Plot:
    """Some columns of `Solution.simulate`."""
    labels, units = captions(history)
    marks = [
        Line(history.index, history[name], label=variable(name, labels, units), style=style, width=1.5)
        for name, style in zip(names, variable_styles(names, labels), strict=True)
    ]
    hint = "The shocks stay the same as the settings move."
    return Plot(HISTORY, Axis(period, whole=True), Axis("level"), marks, hint=hint)
