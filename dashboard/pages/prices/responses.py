"""How rates, stock prices and consumption respond to a shock."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import engine
from dashboard.live.controls import Buttons, Control, Presets, Settings, Slider
from dashboard.live.page import Picture, Progress
from dashboard.pages.common_controls import (
    RESPONSE,
)
from dashboard.pages.economies import horizons
from dashboard.pages.prices import economy
from dashboard.pages.scripts import call
from dashboard.plots import rates, stocks
from dashboard.plots.cards import Card, Note
from dashboard.plots.responses import response_plot
from engine.toolkit.dynamics import cycle_states
from engine.toolkit.prices import doubt_about_yields
from engine.toolkit.solving import one_state


def controls(settings: Settings) -> Iterator[Control | Presets]:
    yield from economy.controls(settings)
    yield economy.WAGE
    yield Slider("size", "this shock, in σ", 1, -3, 3, 0.1, help="Negative for a bad shock.")
    yield replace(RESPONSE, place=0)
    if settings["response"] != "projection":  # which averages over all states
        labels = {"recession": "From a recession", "rest": "From rest", "boom": "From a boom"}
        yield Buttons("start", "Starting state", labels, "rest", place=1)


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    solution, per_year = (yield from economy.solved(settings)), economy.per_year(settings)
    (periods, longest), wage = horizons(economy.per_year(settings)), economy.wage(solution.model, settings)
    start = settings.get("start", "rest")
    state = {} if start == "rest" else cycle_states(solution)[start]
    shock: dict[str, Any] = {
        "size": settings["size"],
        "kind": settings["response"],
        "seed": settings["seed"],
        **state,
    }
    respond: Callable[..., pd.DataFrame] = partial(engine.asset_response, solution, **shock)

    maturities = [1, 10 * per_year, longest]
    yields = respond(maturities, None, periods=periods)
    whole = respond([1, *range(per_year, longest + 1, per_year)], None, periods=1)
    real = response_plot(engine.impulse_response(solution, periods, **shock), ["c", "k", "y"])
    real = replace(real, y=replace(real.y, include=(0, 0.01)))  # or a shock of 0 would set the axis at ±1
    hint = "A yield rises if consumption is up by more at its maturity than it is today."
    yield Progress("Pricing stocks")
    stock, warning = _stocks(partial(respond, periods=periods), wage, per_year)
    cards = [
        rates.rate_response_plot(yields, per_year),
        stock,
        replace(real, title="The real economy", x=rates.after_shock(per_year), hint=hint),
        rates.impact_plot(whole, per_year),
    ]
    short, long = (100 * per_year * yields[f"yield_{j}"].iloc[0] for j in (1, longest))
    headline = (
        f"A shock of {settings['size']:+g}σ moves the one-{settings['period']} rate by {short:+.1f} "
        f"basis points a year on impact, and the {longest // per_year}-year rate by {long:+.1f}."
    ).replace(" -", " −")
    if settings["response"] == "projection":
        headline += " The bands are two standard errors."
    stock_code = ["None"] if warning else ["'fixed_wage'", wage]
    code = call("engine.asset_response", "solution", maturities, *stock_code, periods=periods, **shock)
    doubt = doubt_about_yields(solution, np.array([longest]), one_state(solution.model, state))

    def derived(other: engine.Solution) -> dict[str, pd.Series]:
        table = (
            yields
            if other is solution
            else engine.asset_response(other, maturities, None, periods=periods, **shock)
        )
        return {
            "the short rate's response": table["yield_1"],
            "the long rate's response": table[f"yield_{longest}"],
        }

    yield economy.picture(solution, headline, cards, [f"print({code})"], doubt or warning, derived=derived)


def _stocks(respond: Callable[..., pd.DataFrame], wage: float, per_year: int) -> tuple[Card, str]:
    """A stock whose price falls to zero on the way has no response in percent, and is left out."""
    try:
        found = {dividend: respond([1], dividend, wage) for dividend in economy.DIVIDENDS}
    except ValueError as error:
        return Note("Stock prices", str(error), blank=True), "Stocks cannot be priced here."
    priced = {name: table for name, table in found.items() if table.attrs["units"]["stock"] == "percent"}
    lost = " and ".join(stocks.STOCKS[name][0] for name in found if name not in priced)
    warning = lost and f"The {lost} stock loses all its value, and is not drawn."
    return stocks.stock_response_plot(priced, per_year), warning
