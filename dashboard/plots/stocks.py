"""Stocks: their risk through the cycle, and their premium beside the US record."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from dashboard.plots.axes import Axis
from dashboard.plots.cards import Plot, Table
from dashboard.plots.marks import Level, Line, Mark
from dashboard.plots.palette import BLUE, GREEN, INK, ORANGE, PURPLE, RED, Style, nth
from dashboard.plots.parts import line_with_dots
from dashboard.plots.rates import after_shock, with_band
from engine import US_STOCKS
from engine.toolkit.prices import EquityPremium

__all__ = ["bound_plot", "premium_table", "riskless_plot", "volatility_plot"]

#: For each dividend and each economy: its label and its look.
STOCKS = {
    "consumption": ("consumption", Style(BLUE)),
    "capital": ("capital", Style(RED, "dashed")),
    "fixed_wage": ("fixed wage", Style(GREEN, "dashdot")),
    "production": ("production", Style(BLUE)),
    "lucas": ("Lucas tree", Style(ORANGE, "dashed")),
    "habit": ("habit tree", Style(PURPLE, "dotted")),
}
OUTPUT = Axis("output, s.d. from its mean: recession ← → boom", limits=(-3, 3))
US, DATA = "US 1927–2017", Style(INK, "dashed")

#: For each stock, its long-run figures at each value of a parameter. None is where they cannot be found.
Premia = Mapping[str, Mapping[float, EquityPremium | None]]


def _look(name: str, position: int) -> tuple[str, Style]:
    return STOCKS.get(name, (name, nth(position)))


def _lines(series: Mapping[str, pd.Series]) -> list[Mark]:
    looks = [_look(name, n) for n, name in enumerate(series)]
    return [
        Line(values.index, values, label=label, style=look)
        for values, (label, look) in zip(series.values(), looks, strict=True)
        if values.notna().any()
    ]


def volatility_plot(cycles: Mapping[str, pd.DataFrame], per_year: int = 1) -> Plot:
    """For each stock, its `engine.stock_cycle`. A line ends where the stock is worth nothing."""
    series = {name: 100 * per_year**0.5 * cycle["volatility"] for name, cycle in cycles.items()}
    wild = any(values.max() > 100 for values in series.values())  # as it is near a price of zero
    y = Axis("conditional s.d., % a year", limits=(0, 100) if wild else None, include=(0,))
    hint = "A fixed wage is a debt, and it weighs most when the firm is worth least."
    hint = hint if "fixed_wage" in cycles else "Is the return more volatile in a recession?"
    return Plot("Volatility of returns", OUTPUT, y, _lines(series), hint=hint)


def stock_price_plot(cycles: Mapping[str, pd.DataFrame]) -> Plot:
    marks = _lines({name: cycle["price"].where(cycle["price"] > 0) for name, cycle in cycles.items()})
    hint = "“Consumption” less “fixed wage” is the value of all future wages."
    return Plot("Stock price", OUTPUT, Axis("units of consumption", include=(0,)), marks, hint=hint)


def dividend_plot(cycles: Mapping[str, pd.DataFrame]) -> Plot:
    marks = [Level(y=0), *_lines({name: cycle["dividend"] for name, cycle in cycles.items()})]
    hint = "Does any dividend fall in a boom? Below zero, owners would have to pay in."
    return Plot("Dividend", OUTPUT, Axis("units of consumption"), marks, hint=hint)


def stock_response_plot(responses: Mapping[str, pd.DataFrame], per_year: int = 1) -> Plot:
    """For each dividend, its `engine.asset_response`."""
    marks: list[Mark] = [Level(y=0)]
    for n, (name, response) in enumerate(responses.items()):
        marks += with_band(response, "stock", *_look(name, n))
    hint = "Each stock is named for what it pays. Which prices jump, and which build up?"
    return Plot("Stock prices", after_shock(per_year), Axis("price, % change"), marks, hint=hint)


def premium_table(premia: Mapping[str, EquityPremium | None], per_year: int = 1) -> Table:
    """Long-run figures for each stock, per year, above the US record."""
    root, rows = per_year**0.5, {}
    for n, (name, at) in enumerate(premia.items()):
        figures = (
            [np.nan] * 3
            if at is None
            else [100 * per_year * at.premium, 100 * root * at.excess_sd, root * at.sharpe]
        )
        rows[_look(name, n)[0]] = figures
    rows[US] = [100 * US_STOCKS.premium, 100 * US_STOCKS.sd, US_STOCKS.sharpe]
    frame = pd.DataFrame.from_dict(rows, "index", columns=["premium, %", "s.d., %", "Sharpe ratio"])
    return Table(
        "Returns over the riskless rate, per year",
        frame.rename_axis("stock"),
        3,
        hint=f"Last row: {US_STOCKS.source}.",
    )


def _against_gamma(premia: Premia, figure: str, scale: float) -> list[Mark]:
    marks = []
    for n, (name, points) in enumerate(premia.items()):
        gammas = sorted(points)
        values = scale * np.array([getattr(points[x], figure, np.nan) for x in gammas], float)
        if not np.isnan(values).all():
            marks += line_with_dots(gammas, values, *_look(name, n), 4)
    return marks


GAMMA = Axis("risk aversion γ", limits=(0.22, 11), log=True)


def premium_plot(premia: Premia, per_year: int = 1) -> Plot:
    """The equity premium against risk aversion."""
    us = Level(y=100 * US_STOCKS.premium, label=US, style=DATA)
    marks = [*_against_gamma(premia, "premium", 100 * per_year), us]
    hint = "The scale is in powers of ten. What comes near the US line, and at what γ?"
    return Plot("Equity premium", GAMMA, Axis("% a year", log=True), marks, hint=hint)


def bound_plot(premia: Premia, per_year: int = 1) -> Plot:
    """Each economy's Hansen–Jagannathan bound against risk aversion."""
    us = Level(y=US_STOCKS.sharpe, label=f"Sharpe ratio, {US}", style=DATA)
    marks = [*_against_gamma(premia, "bound", per_year**0.5), us]
    hint = "It is s.d. ÷ mean of the stochastic discount factor. No leverage can beat it."
    return Plot("Hansen–Jagannathan bound", GAMMA, Axis("highest Sharpe ratio", log=True), marks, hint=hint)


def riskless_plot(premia: Premia, per_year: int = 1) -> Plot:
    """How much each economy's riskless rate moves, against risk aversion."""
    marks = _against_gamma(premia, "risk_free_sd", 100 * per_year)
    hint = "Habit buys its premium with a riskless rate that swings wildly."
    return Plot("Volatility of the riskless rate", GAMMA, Axis("s.d., % a year", log=True), marks, hint=hint)
