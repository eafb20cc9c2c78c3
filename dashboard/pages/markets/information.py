"""What a price knows: the equilibrium at these settings, and how it changes along one of them."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached

import engine
from dashboard.live.controls import Buttons, Control, Presets, Settings, Slider
from dashboard.live.page import Picture, Progress, failed_picture
from dashboard.live.solves import timed_solving
from dashboard.pages.markets import traders
from dashboard.plots import information as plots
from dashboard.plots.axes import Axis
from dashboard.plots.cards import Card
from engine.toolkit.economies import Market, signal_slice

ALONG = {"supply_noise": "Supply", "aversion": "γ", "noise1": "Signal 1"}
POINTS = 11
#: A curve takes many solves, and what it shows hardly depends on the degree.
ROUGH = engine.HermiteProjection(degree=1, nodes=5)
COLUMNS = [*plots.VIEWS, "volume"]

_summaries: LRUCache[Market, tuple[float, ...]] = LRUCache(2000)
_lock = threading.Lock()


def controls(settings: Settings) -> Iterator[Control | Presets]:
    yield from traders.controls(settings)
    yield Buttons("against", "Price against", {"forecast": "All signals", "signals": "Each signal"}, place=0)
    yield Buttons(
        "along", "Curves along", ALONG, place=2, help="The setting that moves along both lower plots."
    )


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    market = traders.market_of(settings)
    solution = yield from timed_solving(market, engine.HermiteProjection(degree=settings["order"]))
    headline, script = traders.outcome(solution), traders.script(solution)
    if not solution.converged:
        titles = (plots.PRICE, plots.HOLDINGS, plots.REVEALED, plots.VOLUME)
        yield failed_picture(headline, titles, script=script, failed=solution, names=traders.NAMES)
        return

    here = summary(solution)
    headline = f"The price reveals {here['p']:.1%} of what the signals tell. {headline}"
    if settings["against"] == "forecast":
        price = plots.meetings_plot(engine.trades(solution, 300))
    else:
        price = plots.price_plot([signal_slice(solution, name) for name in market.states[: market.traders]])
    holdings = plots.holdings_plot(signal_slice(solution), market.gammas)
    name = settings["along"]
    slider = next(c for c in traders.controls(settings) if isinstance(c, Slider) and c.name == name)
    x = Axis(f"{slider.label} {slider.symbol}".strip(), log=slider.log, include=(slider.low, slider.high))
    curve = pd.DataFrame(np.nan, _positions(slider), COLUMNS)

    def cards(tag: str = "") -> list[Card]:
        lower = (
            plot(curve.copy(), x, settings[name], here) for plot in (plots.revelation_plot, plots.volume_plot)
        )
        return [price, holdings, *(replace(card, tag=tag) for card in lower)]

    markets = [traders.market_of({**settings, name: value}) for value in curve.index]
    if not all(map(_is_summarised, markets)):  # as they are after a move along the curves
        yield Picture(headline, cards(), progress=Progress("Tracing the curves", 0), script=script)
    for n, (value, market) in enumerate(zip(curve.index, markets, strict=True)):
        yield Progress("Tracing the curves", n / POINTS)
        curve.loc[value] = _rough_summary(market)
    yield Picture(
        headline,
        cards("gaps: no solution" * bool(curve["p"].isna().any())),
        script=script,
        solution=solution,
        names=traders.NAMES,
    )


def _positions(slider: Slider) -> np.ndarray:
    if slider.log:
        return np.geomspace(slider.low, slider.high, POINTS)
    power = 3 if slider.name == "supply_noise" else 1  # a little noise already hides a lot
    return slider.low + (slider.high - slider.low) * np.linspace(0, 1, POINTS) ** power


def summary(solution: engine.Solution[Any]) -> pd.Series:
    def compute() -> pd.Series:
        volume = engine.trades(solution)["volume"].mean()
        return pd.Series({**engine.revelation(solution), "volume": volume})[COLUMNS]

    return solution.remember("summary", compute)


def _is_summarised(market: Market) -> bool:
    with _lock:
        return market in _summaries


@cached(_summaries, key=lambda market: market, lock=_lock)
def _rough_summary(market: Market) -> tuple[float, ...]:
    solution = engine.solve(market, ROUGH)
    return tuple(summary(solution)) if solution.converged else (np.nan,) * len(COLUMNS)
