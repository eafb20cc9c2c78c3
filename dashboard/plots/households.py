"""Many households: their market for capital, their distribution, and the law that they believe."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from dashboard.plots.axes import Axis
from dashboard.plots.cards import Plot
from dashboard.plots.convergence import distance_plot
from dashboard.plots.marks import Dots, Level, Line, Mark, Shade
from dashboard.plots.palette import BLUE, GREEN, GUIDE, INK, PURPLE, RED, Style
from dashboard.plots.parts import lines, spells
from engine.toolkit.economies import PATIENCE, Distribution, Stationary

__all__ = [
    "density_plot",
    "forecast_error_plot",
    "law_alone_plot",
    "law_distance_plot",
    "law_plot",
    "lorenz_plot",
    "market_plot",
    "mpc_plot",
    "one_agent_plot",
    "recession_plot",
    "saving_plot",
]

MARKET, RULES = "The market for capital", "Households' rules"
DENSITY, LORENZ = "Who owns how much", "Lorenz curve"
LAW, ALONE, RECESSION, ONE_AGENT = "The believed law", "The law alone", "A recession", "Beside one agent"
WEALTH, QUARTER, CAPITAL = "own wealth k", Axis("quarter", whole=True), Axis("mean capital K")
QUARTERS, MOST_DOTS = 240, 120  # shown of a history; in each state of the times
HOUSEHOLDS, ONE = Style(BLUE), Style(INK, "dotted")
BY_PATIENCE = dict(zip(PATIENCE, (RED, BLUE, GREEN), strict=True))


def market_plot(still: Stationary) -> Plot:
    """From `engine.aiyagari`."""
    market = still.capital_market()
    rate, insured = 400 * market.index, 400 * (1 / still.model.delta - 1)
    rates = np.linspace(rate.min(), insured + (insured - rate.min()) / 8, 20)
    marks = [
        Level(y=insured, label="if insured", style=GUIDE),
        Line(market["supply"], rate, label="households' supply", style=HOUSEHOLDS),
        Line(still.model.demand(rates / 400), rates, label="firms' demand", style=Style(RED, "dashed")),
        Dots([still.K], [400 * still.r], name="equilibrium", style=Style(INK), size=9),
    ]
    hint = "Saving for bad luck pushes the rate below what insured people would need."
    if still.model.spread:
        patient = 400 * (1 / max(still.model.discount_factors) - 1)
        hint = "Saving for bad luck, and the saving of the patient, both push the rate down."
        if patient - 400 * still.r < (insured - patient) / 4:
            hint = "The most patient save most, and push the rate towards what they need."
    return Plot(MARKET, CAPITAL, Axis("interest rate, % a year"), marks, hint=hint)


def _by_group(table: pd.DataFrame) -> list[Mark]:
    """One colour for each degree of patience, dashed for the unemployed."""
    marks: list[Mark] = []
    for group in table:
        if not group.startswith(PATIENCE[1]):  # they lie between the other two, and would crowd the legend
            colour = BY_PATIENCE.get(group.split(",")[0], BLUE)
            look = Style(colour, "dashed" if "unemployed" in group else "solid")
            marks.append(Line(table.index, table[group], label=group, style=look))
    return marks


def saving_plot(held: Distribution) -> Plot:
    """From the `distribution` of `engine.aiyagari`, or from `engine.wealth_distribution`."""
    table = held.table(held.saving - held.wealth).loc[: 3 * held.mean]
    hint = "Mean wealth is enough only where these lines are straight and parallel."
    return Plot(RULES, Axis(WEALTH), Axis("saving in a quarter"), [Level(y=0), *_by_group(table)], hint=hint)


def mpc_plot(held: Distribution) -> Plot:
    """The marginal propensity to consume, by wealth."""
    table = 100 * held.table(held.mpc).loc[: 3 * held.mean]
    mean = Level(y=100 * held.mean_mpc, label="mean", style=GUIDE)
    y = Axis("% of a windfall spent at once", log=True)
    hint = "The marginal propensity to consume is highest near the borrowing limit."
    return Plot(RULES, Axis(WEALTH), y, [*_by_group(table), mean], hint=hint)


def density_plot(held: Distribution) -> Plot:
    """The distribution of wealth, up to three times its mean. Those with nothing at all are left out."""
    table = 100 * held.density().iloc[1:].loc[: 3 * held.mean]
    marks: list[Mark] = [Line(table.index, table.sum(axis=1), label="all", style=Style(INK))]
    for kind, colour in BY_PATIENCE.items() if len(held.groups) > 2 else ():
        own = table[[group for group in table if group.startswith(kind)]].sum(axis=1)
        marks.append(Line(table.index, own, label=kind, style=Style(colour, "dashed")))
    marks.append(Level(x=held.mean, label="mean", style=GUIDE))
    beyond = held.mass[:, held.wealth > table.index[-1]].sum()
    hint = "Patience and luck at work spread" if len(held.groups) > 2 else "Luck in finding work spreads"
    hint += " people out." + f" {beyond:.1%} own more than is shown." * bool(beyond >= 0.0005)
    return Plot(DENSITY, Axis(WEALTH), Axis("% of households per unit of k", include=(0,)), marks, hint=hint)


def lorenz_plot(held: Distribution) -> Plot:
    """The share of wealth that the poorest own."""
    poorest = np.linspace(0, 100, 101)
    owned = 100 * held.lorenz(poorest / 100)
    marks = [
        Line([0, 100], [0, 100], label="equality", style=GUIDE, width=1.5),
        Line(poorest, owned, label=f"households: Gini {held.gini:.2f}", name="households", style=HOUSEHOLDS),
    ]
    x, y = Axis("poorest % of households", limits=(0, 100)), Axis("% of all wealth", limits=(0, 100))
    hint = "The Gini is twice the area between the lines. For US wealth it is about 0.8."
    return Plot(LORENZ, x, y, marks, hint=hint)


def law_plot(paths: pd.DataFrame) -> Plot:
    """From `engine.capital_paths`: the believed growth of capital, and its growth in the simulation."""
    marks: list[Mark] = []
    for good, times, look in ((False, "bad", Style(RED)), (True, "good", Style(BLUE))):
        rows = paths[paths["good"] == good].sort_values("K_lag")
        rows = rows.iloc[np.unique(np.linspace(0, len(rows) - 1, MOST_DOTS).astype(int))]
        K = rows["K_lag"]
        actual, believed = (100 * np.log(rows[name] / K) for name in ("K", "forecast"))
        marks += [
            Line(K, believed, 1.5, label=f"{times} times", name=f"believed, {times} times", style=look),
            Dots(K, actual, name=f"actual, {times} times", style=look, size=5, alpha=0.35),
        ]
    hint = "Lines are believed, and dots are what then happens. Play the iterations."
    return Plot(LAW, CAPITAL, Axis("growth of K, %"), [Level(y=0), *marks], hint=hint)


def law_distance_plot(history: pd.DataFrame, tolerance: float | None = None, at: int | None = None) -> Plot:
    """From `Solution.history`: the gap between the believed law and its refit, at each iteration."""
    plot = distance_plot(history, tolerance, at)
    marks = [replace(plot.marks[0], label="gap between the law and its refit"), *plot.marks[1:]]
    return replace(plot, title=LAW, y=Axis("gap in log K′", log=True), marks=marks)


def _opening(paths: pd.DataFrame) -> pd.DataFrame:
    """The first quarters, each dated by its end."""
    return paths.head(QUARTERS).rename(index=lambda quarter: quarter + 1)


def _bad_times(paths: pd.DataFrame) -> Shade:
    """A quarter runs up to its date, and the first is dated 1."""
    return spells(~paths["good"], "bad times", start=paths.index[0] - 1, alpha=0.12)


def law_alone_plot(paths: pd.DataFrame) -> Plot:
    """From `engine.capital_paths`: den Haan's test."""
    rows = _opening(paths)
    marks = [
        _bad_times(rows),
        Line(rows.index, rows["K"], label="households", style=HOUSEHOLDS),
        Line(rows.index, rows["law_alone"], label="the law alone", style=Style(RED, "dashed")),
    ]
    hint = "The law forecasts from its own forecasts, so its errors can pile up."
    return Plot(ALONE, QUARTER, CAPITAL, marks, hint=hint)


def forecast_error_plot(paths: pd.DataFrame) -> Plot:
    """From `engine.capital_paths`: the errors that R² sees, and those of the law alone."""
    rows = _opening(paths)
    one_step, alone = (100 * np.log(rows[name] / rows["K"]) for name in ("forecast", "law_alone"))
    marks = [
        Level(y=0),
        Line(rows.index, one_step, label="one quarter ahead", style=Style(PURPLE)),
        Line(rows.index, alone, label="the law alone", style=Style(RED, "dashed")),
    ]
    hint = "R² sees only the errors one quarter ahead. Keeping one sign, they add up."
    return Plot(ALONE, QUARTER, Axis("error in K, %"), marks, hint=hint)


def one_agent_plot(paths: pd.DataFrame) -> Plot:
    """From `engine.capital_paths`: capital beside that of one fully insured household."""
    rows = _opening(paths)
    marks = [
        _bad_times(rows),
        Line(rows.index, rows["K"], label="households", style=HOUSEHOLDS),
        Line(rows.index, rows["one_agent"], label="one insured agent", style=ONE),
    ]
    hint = "Does uninsured risk change the level of capital? Does it change the cycle?"
    return Plot(ONE_AGENT, QUARTER, CAPITAL, marks, hint=hint)


def recession_plot(table: pd.DataFrame, quantity: str = "wealth") -> Plot:
    """From `engine.recession`. The quantity is "wealth" or "consumption"."""
    rows = table[quantity]
    marks = [
        Shade([(0.5, table.attrs["length"] + 0.5)], name="bad times", alpha=0.12),
        Level(y=0),
        *lines({group: rows[group] for group in ("middle tenth", "poorest tenth", "richest tenth")}),
        Line(rows.index, rows["one agent"], label="one agent", style=ONE),
    ]
    hint = "Bad times are shaded. Each line is the loss against unbroken good times."
    return Plot(RECESSION, QUARTER, Axis(f"{quantity}, % change"), marks, hint=hint)
