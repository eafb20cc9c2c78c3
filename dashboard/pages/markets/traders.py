"""The controls of the information market, and what both of its views say about a solve."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd

import engine
from dashboard.live.controls import Buttons, Control, Presets, Settings, Slider
from dashboard.live.verdicts import convergence_in_words, why_failed
from dashboard.pages.common_controls import (
    degree_slider,
)
from dashboard.pages.scripts import solve_script
from dashboard.plots.words import typical_error
from engine.toolkit.accuracy import Accuracy, percent
from engine.toolkit.economies import Market

#: Judd's traders could be ruined by much more noise than this.
MOST_NOISE = {"grossman": 1.0, "gamma": 0.06}
#: The controls of the method's settings.
NAMES = {"degree": "order"}
PRESETS: dict[str, Settings] = {
    "A noisy supply": {"market": "grossman", "supply_noise": 0.1},
    "Grossman: nothing hidden": {"market": "grossman", "supply_noise": 0},
    "An insider": {"market": "grossman", "supply_noise": 0.3, "noise1": 0, "noise": 0.5},
    "Judd's Gamma-Gaussian": {"market": "gamma", "supply_noise": 0},
}


def controls(settings: Settings) -> Iterator[Control | Presets]:
    yield Presets(PRESETS)
    yield Buttons(
        "market",
        "Market",
        {"grossman": "Grossman", "gamma": "Gamma-Gaussian"},
        help="Normal payoffs and constant absolute risk aversion; or Judd's lognormal payoffs, of "
        "unknown variance, and constant relative risk aversion.",
        resets=("supply_noise", "order"),
    )
    linear = settings["market"] == "grossman"
    about = "The traders' γ are this, 1.5 times it and 2.5 times it."
    yield Slider("aversion", "risk aversion", 2, 0.5 if linear else 1, 8, symbol="γ", log=True, help=about)
    yield Slider("noise1", "noise in signal 1", 0.1, 0, 0.5, 0.01, help="A standard deviation.")
    yield Slider("noise", "noise in signals 2 and 3", 0.1, 0, 0.5, 0.01, help="A standard deviation.")
    most, about = MOST_NOISE[settings["market"]], "The standard deviation of the supply, whose mean is 1."
    usual, step = (0.1, 0.01) if linear else (0, 0.001)
    yield Slider("supply_noise", "noise in the supply", usual, 0, most, step, help=about)
    if not linear:
        yield Slider("wealth", "each trader's cash", 1, 0.5, 5, log=True)
    yield degree_slider(1 if linear else 3, 4, "order")


def market_of(settings: Settings) -> Market:
    gamma, noise = settings["aversion"], settings["noise"]
    common = {
        "gammas": tuple(round(gamma * times, 10) for times in (1, 1.5, 2.5)),
        "signal_noise": (settings["noise1"], noise, noise),
        "supply_noise": round(settings["supply_noise"], 6),
    }
    if settings["market"] == "grossman":
        return engine.GrossmanMarket(**common)
    return engine.GammaGaussianMarket(wealth=settings["wealth"], **common)


def errors_of(solution: engine.Solution[Any]) -> pd.DataFrame:
    return solution.remember("market errors", lambda: engine.market_errors(solution))


def outcome(solution: engine.Solution[Any]) -> str:
    if not solution.converged:
        return why_failed(solution)
    errors = errors_of(solution)
    clearing = errors["clearing"].mean()
    return (
        f"{convergence_in_words(solution)} "
        f"Traders' own error: {typical_error(Accuracy.of(errors['optimality'].to_numpy()))}; "
        + ("the market clears." if clearing < 1e-9 else f"holdings miss the supply by {percent(clearing)}.")
    )


def script(solution: engine.Solution[Any]) -> str:
    if not solution.converged:
        return solve_script(solution)
    return solve_script(
        solution,
        "print(engine.revelation(solution))",
        'print(engine.trades(solution)["volume"].mean())',
        "print(engine.market_errors(solution).mean())",
    )
