"""The equity premium against risk aversion: the production economy beside two trees."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

import engine
from dashboard.live.controls import Control, Presets, Settings, Slider
from dashboard.live.page import CHECKING, Pace, Picture, Progress, awaiting_verdict
from dashboard.live.solves import is_solved, solving
from dashboard.pages.economies import source
from dashboard.pages.prices import economy
from dashboard.plots import stocks
from dashboard.plots.axes import number
from dashboard.plots.cards import Table
from dashboard.plots.marks import Level
from engine import Method
from engine.toolkit.accuracy import judging, percent
from engine.toolkit.prices import EquityPremium, LongRun
from engine.toolkit.solving import Pausing, repeating

GAMMAS = (0.5, 1.0, 2.0, 4.0, 7.0, 10.0)
TOO_FAR_OFF = 0.1  # a premium with a larger error is not drawn. The Lucas tree's has none.
BELOW_ZERO = "The premium is not above zero, and the axis is in logs."
#: For each stock and γ that has no premium to draw, why not.
Gaps = dict[tuple[str, float], str]
Stock = tuple[engine.Model, Method, str, float]


def controls(settings: Settings) -> Iterator[Control | Presets]:
    yield from economy.controls(settings)
    yield economy.WAGE
    help = "In the habit tree, utility depends on consumption less this share of last period's."
    yield Slider("habit", "strength of habit", 0.5, 0, 0.7, symbol="h", help=help)


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    solution = yield from economy.solved(settings)
    listed, gammas = _stocks(solution, settings), list(dict.fromkeys([settings["gamma"], *GAMMAS]))
    economies = dict.fromkeys((model, method) for model, method, _, _ in listed.values())
    at_gamma = {(model, x): model.with_values({"gamma": x}) for model, _ in economies for x in gammas}
    # After a move of γ alone the other dots are known, and the lines should not blink.
    known = all(is_solved(at_gamma[model, x], method) for model, method in economies for x in gammas[1:])
    premia: dict[str, dict[float, EquityPremium | None]] = {name: {} for name in listed}
    gaps: Gaps = {}
    pace = Pace()
    for n, gamma in enumerate(gammas, start=1):
        runs = {}
        for model, method in economies:
            label = f"Solving at γ = {gamma:g}"
            runs[model] = LongRun((yield from solving(at_gamma[model, gamma], method, label)))
        for name, (model, _, dividend, wage) in listed.items():
            found = economy.premium_of(runs[model], dividend, wage)
            premia[name][gamma] = None if isinstance(found, str) else found
            if why := _why_missing(found):
                gaps[name, gamma] = why
        progress = Progress("Pricing stocks at other values of γ", n / len(gammas))
        due = not known and n < len(gammas) and pace.due()
        yield replace(_picture(solution, settings, premia, gaps), progress=progress) if due else progress
    yield awaiting_verdict(_picture(solution, settings, premia, gaps))
    for (name, (model, method, dividend, wage)), gamma in product(listed.items(), gammas):
        judged_anyway = name == "lucas" or (model is solution.model and gamma == settings["gamma"])
        if not judged_anyway and (name, gamma) not in gaps:
            solved = yield from solving(at_gamma[model, gamma], method)
            error = yield from repeating(CHECKING, _error(solved, dividend, wage))
            if not error < TOO_FAR_OFF:
                premia[name][gamma] = None
                gaps[name, gamma] = (
                    f"At this degree it is off by about {percent(error)}."
                    if error > 0
                    else "It cannot be checked."
                )
    yield _picture(solution, settings, premia, gaps)


def _picture(solution: engine.Solution, settings: Settings, premia: stocks.Premia, gaps: Gaps) -> Picture:
    gamma, per_year = settings["gamma"], economy.per_year(settings)
    here = {name: points[gamma] for name, points in premia.items()}
    economies = {"production": premia["consumption"], "lucas": premia["lucas"], "habit": premia["habit"]}
    plots = (
        stocks.premium_plot(premia, per_year),
        stocks.bound_plot(economies, per_year),
        stocks.riskless_plot(economies, per_year),
    )
    premium, bound, riskless = (replace(plot.plus(Level(x=gamma)), picks=("gamma", "")) for plot in plots)
    cards = [premium, bound, replace(stocks.premium_table(here, per_year), tag=f"γ = {gamma:g}"), riskless]
    code = [
        f"print(engine.equity_premium(engine.solve({source(model)}, {source(method)}), {dividend!r}, {wage}))"
        for name, (model, method, dividend, wage) in _stocks(solution, settings).items()
        if here[name]
    ]
    headline, levered = _headline(here, per_year), here["fixed_wage"]
    notes = {"fixed_wage": levered.note} if levered and levered.note else {}
    notes |= {name: why for (name, at), why in gaps.items() if at == gamma and why != BELOW_ZERO}
    by_reason: dict[str, list[str]] = {}
    for name, why in notes.items():
        by_reason.setdefault(why, []).append(stocks.STOCKS[name][0])
    warning = " ".join(f"For {' and '.join(names)}: {why}" for why, names in by_reason.items())
    headline += " Missing dots are explained below." * bool(gaps)
    derived = partial(economy.premia, economy.wage(solution.model, settings))
    picture = economy.picture(solution, headline, cards, code, derived, warning)
    return replace(picture, cards=[*cards, _missing_dots(gaps)]) if gaps else picture


def _missing_dots(gaps: Gaps) -> Table:
    """A row for each reason, which several stocks often share at several γ."""
    reasons: dict[tuple[str, str], dict[str, str]] = {}
    for (name, gamma), why in sorted(gaps.items()):
        reasons.setdefault((name, re.sub(r"[\d.]+%", "", why)), {})[f"{gamma:g}"] = why
    names: dict[tuple[str, str], list[str]] = {}
    for (name, _), at in reasons.items():
        first, why = next(iter(at.items()))
        why = f"At γ = {first}: {why}" if len(set(at.values())) > 1 else why  # only its figures differ
        names.setdefault((", ".join(at), why), []).append(stocks.STOCKS[name][0])
    rows = [(", ".join(each), *key) for key, each in names.items()]
    frame = pd.DataFrame(rows, columns=["stock", "γ", "reason"]).set_index("stock")
    return Table("Why a dot is missing", frame, wide=True)


def _stocks(solution: engine.Solution, settings: Settings) -> dict[str, Stock]:
    """A tree's fruit follows the law of productivity: it is the same economy, with nothing to invest in."""
    model, wage = solution.model, economy.wage(solution.model, settings)
    shared = {name: settings[name] for name in ("gamma", "delta", "rho", "sigma")}
    return {
        **{name: (model, solution.method, name, wage * (name == "fixed_wage")) for name in economy.DIVIDENDS},
        # Prices need only consumption, which is exactly log-linear in the Lucas tree.
        "lucas": (engine.LucasTree(**shared), engine.Perturbation(), "consumption", 0.0),
        "habit": (
            engine.HabitTree(**shared, habit=settings["habit"]),
            engine.PEA(degree=3),
            "consumption",
            0.0,
        ),
    }


def _error(solution: engine.Solution, dividend: str, wage: float) -> Pausing[float]:
    verdict = yield from judging(solution, of=partial(economy.premia, wage, dividends=[dividend]))
    return verdict.error


def _why_missing(found: EquityPremium | str) -> str:
    if isinstance(found, str):
        return found
    return "" if found.premium > 0 else BELOW_ZERO if np.isfinite(found.premium) else found.note


def _headline(here: dict[str, EquityPremium | None], per_year: int) -> str:
    parts = [
        f"{number(100 * per_year * at.premium, 2)}% {where}"
        for name, where in (
            ("consumption", "with production"),
            ("lucas", "in a tree"),
            ("habit", "with habit"),
        )
        if (at := here[name]) and np.isfinite(at.premium)
    ]
    sentence = f"Yearly premium on a claim to consumption: {', '.join(parts)}. " * bool(parts)
    return f"{sentence}US: {engine.US_STOCKS.premium:.1%}."
