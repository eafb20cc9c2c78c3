"""Job search, default, the life cycle, entry and exit, a credit crunch and HANK."""

from __future__ import annotations

import numpy as np
import pandas as pd
from bokeh.palettes import RdBu, interp_palette
from numpy.typing import ArrayLike

import engine
from dashboard.plots.axes import Axis, round_up
from dashboard.plots.cards import Plot
from dashboard.plots.marks import Heatmap, Level, Line, Mark
from dashboard.plots.palette import BLUE, GREEN, GUIDE, INK, RED, Style, nth
from dashboard.plots.parts import lines

__all__ = [
    "assets_plot",
    "bond_price_plot",
    "channels_plot",
    "default_set_plot",
    "inequality_plot",
    "jacobian_plot",
    "offer_value_plot",
    "profiles_plot",
    "wages_plot",
    "windfall_plot",
]

OTHER = Style(RED, "dashed")
AGE, QUARTER = Axis("age", whole=True), Axis("quarter", whole=True)
DEBT = "debt, % of a usual quarter's income"


def _density(x: ArrayLike, shares: ArrayLike) -> np.ndarray:
    return np.asarray(shares) / np.gradient(np.asarray(x))


def offer_value_plot(worker: engine.Solution) -> Plot:
    """From a solution of `engine.McCall`."""
    people, reservation = worker.distribution, worker.statistics["reservation_wage"]
    w, refusing = people["w"], people["value_refuse"]
    marks = [
        Level(x=reservation, label="reservation wage", style=GUIDE),
        Line(w, people["value_work"], label="taking it"),
        Line(w, refusing, label="refusing it", style=OTHER),
    ]
    hint = "The worker takes any offer to the right of the crossing."
    return Plot("What an offer is worth", Axis("wage offered"), Axis("lifetime utility"), marks, hint=hint)


def wages_plot(worker: engine.Solution) -> Plot:
    """From a solution of `engine.McCall`."""
    people = worker.distribution
    w, working = people["w"], people.mass_of("work")
    marks = [
        Level(x=worker.statistics["reservation_wage"], label="reservation wage", style=GUIDE),
        Line(w[1:-1], _density(w, working / (working.sum() or 1))[1:-1], label="wages paid"),
        Line(w[1:-1], _density(w, people.newcomers)[1:-1], label="offers", style=OTHER),
    ]
    hint = "Only the upper part of the offers is ever seen as wages."
    return Plot("Offers and wages", Axis("wage"), Axis("density", include=(0,)), marks, hint=hint)


def bond_price_plot(country: engine.Solution) -> Plot:
    """From a solution of `engine.Arellano`."""
    prices = country.model.bond_prices(country.distribution).loc[:, :0]  # type: ignore[attr-defined]
    marks: list[Mark] = []
    for n, (name, share) in enumerate({"low": 1 / 3, "usual": 1 / 2, "high": 2 / 3}.items()):
        row = prices.iloc[round(share * (len(prices) - 1))]
        marks.append(Line(-100 * row.index, row, label=f"{name} income", style=nth((1, 0, 2)[n])))
    hint = "The more it borrows, the less lenders pay for each promise."
    return Plot(
        "The price of a bond", Axis(f"new {DEBT}"), Axis("price q", limits=(0, 1.02)), marks, hint=hint
    )


def default_set_plot(country: engine.Solution) -> Plot:
    """From a solution of `engine.Arellano`."""
    people = country.distribution
    owing = people.states["b_lag"] <= 0
    debt, income = -100 * people.states["b_lag"][owing][::-1], 100 * np.log(people.states["y"])
    defaults = people["chose_default"].round()[:, owing][:, ::-1]
    held = -100 * people.mean_by("y", "b_lag", among="repay")
    marks = [
        Heatmap(
            debt, income, defaults, name="choice", categories={"repays": "#cfe5f3", "defaults": "#f2b48c"}
        ),
        Line(held, income, label="mean debt when it repays", style=Style(BLUE)),
    ]
    hint = "It defaults when income falls under a debt from better times."
    return Plot("When it defaults", Axis(DEBT), Axis("income, % above usual"), marks, hint=hint)


def profiles_plot(profiles: pd.DataFrame) -> Plot:
    """From `engine.LifeCycle.profiles`."""
    marks = [
        Line(profiles.index, profiles["consumption"], label="consumption"),
        Line(profiles.index, profiles["income"], label="income", style=Style(GREEN, "dashdot")),
    ]
    hint = "Consumption follows income only where people cannot borrow."
    return Plot(
        "Income and consumption", AGE, Axis("mean, in starting wages", include=(0,)), marks, hint=hint
    )


def assets_plot(profiles: pd.DataFrame) -> Plot:
    """From `engine.LifeCycle.profiles`."""
    marks = [Level(y=0), Line(profiles.index, profiles["assets"], name="assets", style=Style(RED))]
    return Plot("Assets", AGE, Axis("mean, in starting wages"), marks, hint="Nothing is left after 84.")


def inequality_plot(profiles: pd.DataFrame) -> Plot:
    """From `engine.LifeCycle.profiles`."""
    spread = 100 * profiles["sd_consumption"] / profiles["consumption"]
    marks = [Line(profiles.index, spread.round(6), name="spread of consumption")]
    axis = Axis("standard deviation, % of the mean", include=(0,))
    hint = "After 64 there is no more luck, good or bad."
    return Plot("Unequal consumption", AGE, axis, marks, hint=hint)


def at_limit_plot(profiles: pd.DataFrame) -> Plot:
    marks = [Line(profiles.index[:-1], 100 * profiles["share_at_limit"].iloc[:-1], name="at the limit")]
    hint = "They would borrow more against later income, if they could."
    return Plot("At the borrowing limit", AGE, Axis("% of the age group", limits=(-2, 102)), marks, hint=hint)


def staying_plot(industry: engine.Solution) -> Plot:
    """From a solution of `engine.Hopenhayn`."""
    firms, threshold = industry.distribution, industry.statistics["exit_threshold"]
    near = firms["z"] < 1.6 * np.nan_to_num(threshold, nan=np.median(firms["z"]))
    marks = [
        Level(y=0),
        Level(x=threshold, label="exit below this", style=GUIDE),
        Line(firms["z"][near], firms["value_stay"][near], label="value of staying"),
    ]
    hint = "A firm exits when it expects losses, even with the chance of better luck."
    return Plot("Stay or exit", Axis("productivity z"), Axis("expected value, in wages"), marks, hint=hint)


def sizes_plot(industry: engine.Solution) -> Plot:
    """From a solution of `engine.Hopenhayn`."""
    firms = industry.distribution
    n = firms["n"][1:-1]
    groups = {"all firms": firms.mass, "entrants": firms.newcomers, "firms that exit": firms.mass_of("exit")}
    marks = [
        Line(n, _density(np.log10(n), mass[1:-1]), label=name, style=nth(place))
        for place, (name, mass) in enumerate(groups.items())
    ]
    hint = "Small firms exit, so the survivors are larger than entrants."
    axes = Axis("workers in a firm", log=True), Axis("density, per tenfold size", include=(0,))
    return Plot("The size of firms", *axes, marks, hint=hint)


def crunch_plot(path: pd.DataFrame, per_year: int, years: int = 10) -> Plot:
    """From `engine.transition` of `engine.Huggett`."""
    rates = (
        100 * np.r_[[path.attrs["before"]["annual_rate"]] * per_year, path["annual_rate"][: years * per_year]]
    )
    marks = [
        Level(y=100 * path.attrs["after"]["annual_rate"], label="in the long run", style=GUIDE),
        Line((np.arange(len(rates)) - per_year) / per_year, rates, label="interest rate"),
    ]
    hint = "At each date the rate makes savers lend just what borrowers may take."
    return Plot(
        "The interest rate", Axis("years since the news"), Axis("% a year", include=(0,)), marks, hint=hint
    )


def bonds_plot(before: engine.Solution, after: engine.Solution) -> Plot:
    """From two solutions of `engine.Huggett`."""
    held = {}
    for name, economy in {"before": before, "after": after}.items():
        shares = economy.distribution.histogram("room_lag").cumsum()
        shares = shares[shares < 0.9995]
        held[name] = 100 * shares.set_axis(shares.index - economy.model.numbers["limit"])
    hint = "Every debt is someone's saving, so a tighter limit squeezes both ends."
    axes = Axis("bonds held (high income is 1)"), Axis("% of households at or below", limits=(0, 102))
    return Plot("Debtors and savers", *axes, lines(held), hint=hint)


def channels_plot(channels: pd.DataFrame, quarters: int = 13) -> Plot:
    """From `engine.Hank.channels`."""
    shown = 100 * channels[:quarters]
    marks = [
        Level(y=0),
        Line(shown.index, shown["total"], label="total", width=3),
        Line(shown.index, shown["direct"], label="direct", style=OTHER),
        Line(shown.index, shown["indirect"], label="indirect", style=Style(GREEN, "dashdot")),
        Line(shown.index, shown["one_agent"], label="one agent", style=Style(INK, "dotted")),
    ]
    hint = "Direct: the response to real rates. Indirect: to wages, dividends and taxes."
    return Plot("Consumption after a rate cut", QUARTER, Axis("% above steady state"), marks, hint=hint)


def rates_plot(responses: pd.DataFrame, quarters: int = 13) -> Plot:
    """From `engine.impulse_response` of `engine.Hank`, in levels."""
    names = {"rstar": "the cut", "pi": "inflation", "r": "real return"}
    marks = lines({label: 400 * responses[x][:quarters] for x, label in names.items()})
    hint = "In quarter 0 the inflation is a surprise, and savers bear it."
    return Plot("Rates and inflation", QUARTER, Axis("points a year"), [Level(y=0), *marks], hint=hint)


def windfall_plot(spending: pd.DataFrame, quarters: int = 25) -> Plot:
    """From `engine.jacobian` of consumption in a transfer."""
    marks = lines({f"paid in {date}": 100 * spending[date][:quarters] for date in (0, 8, 16)})
    hint = "Each line is a column of the Jacobian. One agent's would be flat, and near zero."
    return Plot("Spending a windfall", QUARTER, Axis("% of it spent", include=(0,)), marks, hint=hint)


def jacobian_plot(jacobian: pd.DataFrame, of: str = "the transfer", quarters: int = 25) -> Plot:
    """From `engine.jacobian` of consumption."""
    values, dates = 100 * jacobian.to_numpy()[:quarters, :quarters], np.arange(quarters) + 0.0
    reach = round_up(np.quantile(np.abs(values), 0.9))
    colours = interp_palette(RdBu[11], 101)
    mark = Heatmap(dates, dates, values, (-reach, reach), colours, label="consumption, per 100 units")
    axes = Axis(f"quarter of {of}", whole=True), Axis("quarter of the spending", whole=True)
    hint = "Below the diagonal they act on news. The darkest are off the scale."
    return Plot("The Jacobian", *axes, [mark], hint=hint)
