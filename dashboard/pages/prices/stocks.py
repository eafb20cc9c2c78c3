"""The three stocks of the production economy, through the cycle."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import engine
from dashboard.live.controls import Control, Presets, Settings
from dashboard.live.page import Picture, Progress
from dashboard.pages.prices import economy
from dashboard.plots import stocks
from dashboard.plots.axes import number
from engine.toolkit.accuracy import percent
from engine.toolkit.prices import LongRun


def controls(settings: Settings) -> Iterator[Control | Presets]:
    yield from economy.controls(settings)
    yield economy.WAGE


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    solution, per_year = (yield from economy.solved(settings)), economy.per_year(settings)
    wage = economy.wage(solution.model, settings)
    run, premia = LongRun(solution), {}
    for name in economy.DIVIDENDS:
        if isinstance(found := economy.premium_of(run, name, wage), economy.Missing):
            raise ValueError(found.reason)
        premia[name] = found
    cycles = {name: engine.stock_cycle(solution, name, wage) for name in economy.DIVIDENDS}
    cards = [
        stocks.volatility_plot(cycles, per_year),
        stocks.premium_table(premia, per_year),
        stocks.stock_price_plot(cycles),
        stocks.dividend_plot(cycles),
    ]
    levered = premia["fixed_wage"]
    yearly = {name: percent(per_year * each.premium) for name, each in premia.items() if each.premium > 0}
    dividends = {
        "consumption": "all of consumption",
        "capital": "capital's income less investment",
        "fixed_wage": f"consumption less a fixed wage of {number(wage, 3)}",
    }
    parts = [f"{premium} for {dividends[name]}" for name, premium in yearly.items()]
    headline = f"Yearly premium, by what a stock pays: {'; '.join(parts)}." * bool(parts)
    code = [
        f"for dividend in {economy.DIVIDENDS}:",
        f"    print(dividend, engine.equity_premium(solution, dividend, {wage}))",
        f"    print(engine.stock_cycle(solution, dividend, {wage}))",
    ]
    warning = levered.note and f"That wage is too high. {levered.note}"
    yield economy.picture(solution, headline, cards, code, warning, derived=partial(economy.premia, wage))
