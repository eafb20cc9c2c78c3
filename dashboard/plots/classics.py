"""The usual picture of each classic model, from the tables of `engine.studies.classics`.

A `policy` is from `policy_table`, `paths` are from `through_wars`, and a `history` is from `simulate`.
Returns are given as shares, and drawn in percent.
"""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from dashboard.plots.axes import Axis, Span
from dashboard.plots.cards import Plot
from dashboard.plots.marks import Band, Bars, Dots, Level, Line, Mark, Shade, Words
from dashboard.plots.palette import BLUE, GUIDE, INK, LIMIT, PURPLE, RED, Style, nth, style
from dashboard.plots.parts import spells
from engine.studies.classics import US_1889_1978
from engine.toolkit.classics import LARGEST, CrisisCurve, Returns
from engine.toolkit.solving import Array

__all__ = [
    "assets_plot",
    "bond_plot",
    "consumption_by_risk_aversion_plot",
    "consumption_plot",
    "crisis_output_plot",
    "debt_plot",
    "life_plot",
    "multiplier_plot",
    "premium_by_risk_aversion_plot",
    "price_history_plot",
    "price_plot",
    "public_debt_plot",
    "puzzle_plot",
    "returns_by_risk_aversion_plot",
    "tax_plot",
]

YEAR = Axis("year", whole=True)
SHARE = Axis("% of years", include=(0,))
ECONOMIES = {"market": Style(RED), "planner": Style(BLUE, "dashed")}
BINS = 40
PREMIUM = Axis("premium, % a year", include=(0,))
GAMMA = Axis("risk aversion γ", include=(0, 40))
NAMED_GAMMAS = (1, 4, 7, 10)
SHOCK = Axis("shock: rise of patience in a crisis", (0, LARGEST))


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
    x = Axis("cash on hand x: assets with interest, plus income y")
    y = Axis("consumption c", include=(1.07 * diagonal[1],))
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


def _this_economy(x: float, y: float) -> Dots:
    return Dots([x], [y], 10, label="this economy", style=Style(INK))


def puzzle_plot(curves: Mapping[str, pd.DataFrame], here: Returns | None = None) -> Plot:
    """Each labelled `puzzle_curve`, with the US record, and a dot for the returns `here`."""
    marks: list[Mark] = []
    for n, (label, curve) in enumerate(curves.items()):
        rate, premium, look = 100 * curve["risk_free"], 100 * curve["premium"], nth(2 * n)
        named = curve.index.isin(NAMED_GAMMAS) & rate.notna()
        marks.append(Line(rate, premium, label=label, style=look))
        marks.append(Dots(rate[named], premium[named], style=look, size=5))
        if n == 0:
            named &= (curve.index > 1) | (len(curves) == 1)  # where two lines start, one would cross it
            words = [f"γ = {x:g}" for x in curve.index[named]]
            marks.append(Words(rate[named], premium[named], words, label=label))
    us = [100 * US_1889_1978.risk_free], [100 * US_1889_1978.premium]
    marks.append(Dots(*us, label="US, 1889–1978", style=Style(RED), marker="star", size=16))
    if here:
        marks.append(_this_economy(100 * here.risk_free, 100 * here.premium))
    x, y = Axis("risk-free rate, % a year", include=(0,)), Axis(PREMIUM.label, include=(0, 7.5))
    return Plot(
        "The puzzle", x, y, marks, hint="Along a line only γ changes. Does any line pass near the star?"
    )


def returns_by_risk_aversion_plot(curve: pd.DataFrame, gamma: float | None = None) -> Plot:
    """Both columns of a `puzzle_curve` beside their US values, with a line at `gamma`."""
    marks: list[Mark] = [] if gamma is None else [Level(x=gamma)]
    for name, label, colour in (("risk_free", "risk-free rate", PURPLE), ("premium", "premium", RED)):
        marks.append(Line(curve.index, 100 * curve[name], label=label, style=Style(colour)))
        marks.append(
            Level(y=100 * getattr(US_1889_1978, name), label=f"US {label}", style=Style(colour, "dotted"))
        )
    hint = "The puzzle is to meet both dotted lines at the same γ."
    return Plot("Returns and risk aversion", Axis(GAMMA.label), Axis("% a year"), marks, hint=hint)


def premium_by_risk_aversion_plot(
    premia: Mapping[float, float], gamma: float | None = None, here: float | None = None
) -> Plot:
    """The premium in `EpsteinZin` at each risk aversion. The dot at `gamma` is on the line, or at `here`."""
    marks = _by_risk_aversion(premia, gamma, here, "premium on capital", Style(RED))
    hint = "The premium grows in step with γ, yet stays far below the US figure of 6%."
    return Plot("Prices move", GAMMA, PREMIUM, marks, hint=hint)


def consumption_by_risk_aversion_plot(
    gaps: Mapping[float, float], gamma: float | None = None, here: float | None = None
) -> Plot:
    """By what share consumption at the steady state exceeds that without risk. The dot is at `gamma`."""
    marks = [Level(y=0), *_by_risk_aversion(gaps, gamma, here, "consumption at the steady state", style("c"))]
    y = Axis("% due to risk", include=(-0.5, 0.5))
    hint = "How does this compare with what a single shock does to consumption?"
    return Plot("Quantities hardly do", GAMMA, y, marks, hint=hint)


def _by_risk_aversion(
    shares: Mapping[float, float], gamma: float | None, here: float | None, label: str, look: Style
) -> list[Mark]:
    gammas = sorted(shares)
    marks: list[Mark] = [Line(gammas, [100 * shares[x] for x in gammas], label=label, style=look)]
    if gamma is not None:
        here = shares[gamma] if here is None else here
        marks.append(_this_economy(gamma, 100 * here))
    return marks


def tax_plot(paths: pd.DataFrame) -> Plot:
    """The tax rate with risk-free debt, and with complete markets."""
    hint = "Insured, the tax never moves. With risk-free debt it remembers every war."
    return Plot("The tax rate", YEAR, Axis("% of wages"), _both_governments(paths, "tax", 100), hint=hint)


def public_debt_plot(paths: pd.DataFrame) -> Plot:
    """The debt that falls due each year, with risk-free debt and with complete markets."""
    hint = "Risk-free debt climbs through a war. Insured debt drops as the war begins."
    marks = [Level(y=0), *_both_governments(paths, "debt", 1)]
    return Plot("Debt due", YEAR, Axis("goods"), marks, hint=hint)


def _both_governments(paths: pd.DataFrame, name: str, factor: int) -> list[Mark]:
    insured = factor * paths[f"insured_{name}"]
    return [
        spells(paths["war"], "war"),
        Line(paths.index, factor * paths[name], label="risk-free debt", style=Style(RED)),
        Line(paths.index, insured, label="complete markets", style=Style(BLUE, "dashed")),
    ]


def crisis_output_plot(curve: CrisisCurve, here: tuple[float, float] | None = None) -> Plot:
    """Output in a crisis against the shock. `here` is a shock and its output, to be marked by a dot."""
    marks = _against_the_shock(curve, "output", style("y"), here)
    hint = "Once the rate is at zero nothing cushions the shock, and output falls faster."
    return Plot("Output in a crisis", SHOCK, Axis("% from steady state", include=(0, -10)), marks, hint=hint)


def multiplier_plot(curve: CrisisCurve, here: tuple[float, float] | None = None) -> Plot:
    """The spending multiplier against the shock. `here` is a shock and its multiplier, for a dot."""
    marks = [Level(y=1), *_against_the_shock(curve, "multiplier", Style(PURPLE), here)]
    hint = "Above 1, public spending raises private consumption too."
    y = Axis("dy/dg in a crisis", include=(0.75, 1.5))
    return Plot("The spending multiplier", SHOCK, y, marks, hint=hint)


def _against_the_shock(
    curve: CrisisCurve, column: str, look: Style, here: tuple[float, float] | None
) -> list[Mark]:
    marks: list[Mark] = [Line(curve.table.index, curve.table[column], label=column, style=look)]
    if math.isfinite(curve.kink):
        marks.append(Level(x=curve.kink, label="rate reaches zero", style=LIMIT))
    if math.isfinite(curve.end):
        marks.append(Shade([(curve.end, LARGEST)], label="no equilibrium", style=Style(RED)))
    if here:
        marks.append(_this_economy(*here))
    return marks
