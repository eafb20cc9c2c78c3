"""Saving, storage and sudden stops. A `policy` is from `policy_table`, and a `history` from `simulate`."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from dashboard.plots.axes import Axis, Span
from dashboard.plots.cards import Plot
from dashboard.plots.classics.spells import spells
from dashboard.plots.marks import Band, Bars, Line, Mark, Words
from dashboard.plots.palette import BLUE, GREY, RED, Style, nth, style
from engine.toolkit.solving import Array

YEAR = Axis("year", whole=True)
SHARE = Axis("% of years", include=(0,))
GUIDE = Style(GREY, "dotted")
ECONOMIES = {"market": Style(RED), "planner": Style(BLUE, "dashed")}
BINS = 40


def _by_shock(policy: pd.DataFrame, shock: str, *names: str) -> list[Array]:
    """Each named column, with a row for each value of the shock."""
    return [policy[name].to_numpy().reshape(policy[shock].nunique(), -1) for name in names]


def consumption_plot(policy: pd.DataFrame) -> Plot:
    """Consumption against cash on hand in `BufferStock`, at up to five incomes."""
    income, cash, consumption = _by_shock(policy, "y", "y", "x", "c")
    diagonal = [cash.min(), consumption.max()]
    marks: list[Mark] = [
        Line(diagonal, diagonal, name="45°", style=GUIDE),
        Words(diagonal[1:], diagonal[1:], ["45°"]),
    ]
    for n, row in enumerate(np.unique(np.linspace(0, len(income) - 1, 5).round().astype(int))):
        marks.append(Line(cash[row], consumption[row], label=f"y = {income[row, 0]:.2f}", style=nth(n)))
    x, y = (
        Axis("cash on hand x: assets with interest, plus income y"),
        Axis("consumption c", include=(1.07 * diagonal[1],)),
    )
    hint = "On the 45° line all cash is spent. Beyond the kink, some is saved."
    return Plot("Consumption and cash", x, y, marks, hint=hint)


def life_plot(history: pd.DataFrame) -> Plot:
    """Income and consumption in `BufferStock`."""
    marks = [
        spells(history["a"] <= 1e-12, "at the limit"),
        Line(history.index, history["y"], label="income y", style=style("y"), width=1.5),
        Line(history.index, history["c"], label="consumption c", style=style("c")),
    ]
    hint = "Consumption is smoother than income, until a long bad spell empties the buffer."
    return Plot("One household's years", YEAR, Axis("level"), marks, hint=hint)


def assets_plot(history: pd.DataFrame) -> Plot:
    """The distribution of assets in `BufferStock`, with the years at the limit in a bar of their own."""
    assets = history["a"].to_numpy()
    saved, top = assets[assets > 1e-12], max(float(np.quantile(assets, 0.999)), 0.01)
    counts, edges = np.histogram(saved, BINS, (0, top))
    width = top / BINS
    marks = [
        Bars([-width / 2], [100 - 100 * len(saved) / len(assets)], width, label="at the limit", style=nth(1)),
        Bars(edges[:-1] + width / 2, 100 * counts / len(assets), width, label="with savings"),
    ]
    hint = "Patience and risk fill the buffer, and impatience drains it."
    return Plot("The buffer", Axis("assets a, in years of usual income"), SHARE, marks, hint=hint)


def price_plot(policy: pd.DataFrame, elasticity: float) -> Plot:
    """The price against what is available in `Storage`, at every harvest, over the demand curve."""
    available, price = (
        np.pad(rows, ((0, 0), (0, 1)), constant_values=np.nan) for rows in _by_shock(policy, "h", "x", "p")
    )
    eaten = np.linspace(policy["x"].min(), policy["x"].max(), 100)
    marks = [
        Line(available.ravel(), price.ravel(), label="price, at each harvest", style=style("p"), width=3),
        Line(eaten, eaten ** (-1 / elasticity), label="demand curve", style=style("exact")),
    ]
    x, y = Axis("available x: harvest plus stocks"), Axis("price p", include=(0,))
    hint = "Storage holds the price up in a glut. In a shortage it can do nothing."
    return Plot("Price and supply", x, y, marks, hint=hint)


def price_history_plot(history: pd.DataFrame) -> Plot:
    """The price over time in `Storage`."""
    marks = [
        spells(history["s"] <= 1e-12, "no stocks left"),
        Line(history.index, history["p"], label="price p", style=style("p")),
    ]
    hint = "Long calms, and a spike when a poor harvest meets empty warehouses."
    return Plot("A history of prices", YEAR, Axis("price p", include=(0,)), marks, hint=hint)


def bond_plot(policies: Mapping[str, pd.DataFrame]) -> Plot:
    """Bonds chosen against bonds inherited in `SuddenStop`, for the "market" and the "planner".

    It is drawn at the value of income just below the middle one.
    """
    marks: list[Mark] = []
    for name, policy in policies.items():
        rows = _by_shock(policy, "yT", "yT", "b_lag", "b")
        income, inherited, chosen = (each[len(each) // 2 - 1] for each in rows)
        marks.append(Line(inherited, chosen, label=name, style=ECONOMIES[name]))
    ends = float(inherited[0]), float(inherited[-1])
    marks.append(Line(ends, ends, label="45°", style=GUIDE))
    x, y = Axis("bonds inherited (debt is negative)", ends), Axis("bonds chosen")
    hint = "Left of the V the limit binds: more old debt forces less new debt."
    return Plot("Borrowing", x, y, marks, hint=hint, tag=f"at an income of {income[0]:.2f}")


def debt_plot(histories: Mapping[str, pd.DataFrame], ends: Span) -> Plot:
    """The distribution of bonds in `SuddenStop`, for the "market" and the "planner"."""
    marks: list[Mark] = []
    for name, history in histories.items():
        counts, edges = np.histogram(history["b"], BINS, ends)
        bonds, share = np.repeat(edges, 2)[1:-1], np.repeat(100 * counts / len(history), 2)
        look = ECONOMIES[name]
        marks += [Band(bonds, 0, share, style=look), Line(bonds, share, label=name, style=look)]
    hint = "The planner keeps away from the largest debts, where crises begin."
    return Plot("How much debt", Axis("bonds held (debt is negative)", ends), SHARE, marks, hint=hint)
