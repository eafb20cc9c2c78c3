"""The two views of the equity premium: Mehra and Prescott's, and one with Epstein–Zin preferences."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import engine
from dashboard.live.controls import Settings
from dashboard.live.page import Picture, Progress
from dashboard.live.solves import is_solved, solving
from dashboard.pages.classics.classic import Classic
from dashboard.plots import Table, response_plot
from dashboard.plots import classics as plots
from dashboard.plots.axes import number
from dashboard.plots.cards import attempt
from engine.studies import classics
from engine.toolkit.accuracy import percent
from engine.toolkit.classics import Returns

PUZZLE_GAMMAS = np.linspace(1, 10, 19)
RECURSIVE_GAMMAS = (2.0, 40.0, 20.0, 10.0, 30.0)  # the ends first, so that the line has its length at once


def _in_words(returns: Returns) -> str:
    rate, premium = (number(100 * x, 3 if abs(x) >= 0.01 else 2) for x in returns)
    return f"The premium is {premium}% a year, at a risk-free rate of {rate}%."


def _premium(solution: engine.Solution, settings: Settings) -> Iterator[Picture]:
    model, here = solution.model, classics.mean_returns(solution)
    assert isinstance(model, engine.MehraPrescott)
    economies = {"no disasters": replace(model, disaster=0.0)}
    if model.disaster:
        economies["with disasters"] = model
    curves = {label: classics.puzzle_curve(each, PUZZLE_GAMMAS) for label, each in economies.items()}
    chain, us = model.chains["g"], classics.US_1889_1978
    prices = solution.policy(g=chain.values)
    states = {
        "% of years": (100 * chain.stationary).round(10),
        "growth, %": 100 * (chain.values - 1),
        "price ÷ dividend": prices["pd"],
        "risk-free, %": 100 * (prices["rf"] - 1),
        "equity, %": 100 * (prices["re"] - 1),
    }
    by_gamma = plots.returns_by_risk_aversion_plot(list(curves.values())[-1], model.gamma)
    yield Picture(
        f"{_in_words(here)} US: {us.premium:.2%} at {us.risk_free:.2%}.",
        [
            plots.puzzle_plot(curves, here),
            replace(by_gamma, picks=(PREMIUM.named("gamma"), "")),
            Table(
                "In each state",
                pd.DataFrame(states, pd.Index(["boom", "slump", "disaster"], name="state")),
                3,
                hint="The returns are those expected over the coming year.",
            ),
        ],
        script="print(classics.mean_returns(solution))",
    )


def _effects_of_risk(solution: engine.Solution) -> dict[str, float]:
    rate, premium = classics.capital_returns(solution)
    return {
        "the premium": premium,
        "the risk-free rate": rate,
        "the effect of risk on consumption": classics.consumption_gap(solution),
    }


def _recursive(solution: engine.Solution, settings: Settings) -> Iterator[Picture | Progress]:
    gamma, here = settings["gamma"], classics.capital_returns(solution)
    gap = classics.consumption_gap(solution)
    # The lines are of finished solves alone. An earlier iteration is only a dot beside them.
    premia, gaps = ({gamma: here.premium}, {gamma: gap}) if solution.converged else ({}, {})
    response = attempt(
        "Impulse response",
        lambda: response_plot(engine.impulse_response(solution), ["y", "c", "i"], "quarter"),
    )
    response = replace(response, hint="It changes with ψ and ξ, but hardly at all with γ.")
    side, size = "raises" if gap > 0 else "lowers", percent(abs(gap))
    headline = f"{_in_words(here)} Risk {side} consumption by {size}."
    code = "print(classics.capital_returns(solution), classics.consumption_gap(solution))"

    def scene(progress: Progress | None = None) -> Picture:
        premium, consumption = (
            replace(plot, picks=(RECURSIVE.named("gamma"), ""))
            for plot in (
                plots.premium_by_risk_aversion_plot(premia, gamma, here.premium),
                plots.consumption_by_risk_aversion_plot(gaps, gamma, gap),
            )
        )
        cards = [premium, consumption, response]
        return Picture(headline, cards, script=code, progress=progress, derived=_effects_of_risk)

    for n, other in enumerate([x for x in dict.fromkeys([*RECURSIVE_GAMMAS, gamma]) if x not in gaps]):
        model = solution.model.with_values({"gamma": other})
        if not is_solved(model, solution.method):
            yield scene(Progress("Solving at other values of γ", n / len(RECURSIVE_GAMMAS)))
        solved = yield from solving(model, solution.method, f"Solving at γ = {other:g}")
        premia[other] = classics.capital_returns(solved).premium if solved.converged else np.nan
        gaps[other] = classics.consumption_gap(solved) if solved.converged else np.nan
    yield scene()


PREMIUM = Classic(
    "premium",
    "Mehra–Prescott",
    engine.MehraPrescott(),
    _premium,
    presets={"No disasters": {}, "Rare disasters": {"gamma": 10, "delta": 0.96, "disaster": 0.01}},
)
RECURSIVE = Classic("recursive", "Epstein–Zin", engine.EpsteinZin(), _recursive, knots=(14, 40))
