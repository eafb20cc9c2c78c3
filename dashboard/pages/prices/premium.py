"""The equity premium against risk aversion: the production economy beside two trees."""

from __future__ import annotations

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
from dashboard.pages.prices.economy import Missing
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
BELOW_ZERO = Missing("below zero", "The premium is not above zero, and the axis is in logs.")
#: For each stock and γ that has no premium to draw, why not.
Gaps = dict[tuple[str, float], Missing]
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
            premia[name][gamma] = None if isinstance(found, Missing) else found
            if why := _why_missing(found):
                gaps[name, gamma] = why
        progress = Progress("Pricing stocks at other values of γ", n / len(gammas))
        due = not known and n < len(gammas) and pace.due()
        yield replace(_picture(solution, settings, premia, gaps), progress=progress) if due else progress
    picture = _picture(solution, settings, premia, gaps)
    yield awaiting_verdict(picture)
    too_far_off: Gaps = {}
    for (name, (model, method, dividend, wage)), gamma in product(listed.items(), gammas):
        judged_anyway = name == "lucas" or (model is solution.model and gamma == settings["gamma"])
        if not judged_anyway and (name, gamma) not in gaps:
            solved = yield from solving(at_gamma[model, gamma], method)
            if why := (yield from repeating(CHECKING, _why_distrusted(solved, dividend, wage))):
                premia[name][gamma], too_far_off[name, gamma] = None, why
    yield _picture(solution, settings, premia, gaps | too_far_off) if too_far_off else picture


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
    notes |= {name: why.reason for (name, at), why in gaps.items() if at == gamma and why != BELOW_ZERO}
    by_reason: dict[str, list[str]] = {}
    for name, why in notes.items():
        by_reason.setdefault(why, []).append(stocks.STOCKS[name][0])
    warning = " ".join(f"For {' and '.join(names)}: {why}" for why, names in by_reason.items())
    headline += " Missing dots are explained below." * bool(gaps)
    derived = partial(economy.premia, economy.wage(solution.model, settings))
    picture = economy.picture(solution, headline, cards, code, warning, derived=derived)
    return replace(picture, cards=[*cards, _missing_dots(gaps)]) if gaps else picture


def _missing_dots(gaps: Gaps) -> Table:
    """A row for each kind of reason, which several stocks often share at several γ."""
    reasons: dict[tuple[str, str], dict[str, str]] = {}
    for (name, gamma), why in sorted(gaps.items()):
        reasons.setdefault((name, why.kind), {})[f"{gamma:g}"] = why.reason
    names: dict[tuple[str, str], list[str]] = {}
    for (name, _), at in reasons.items():
        first, reason = next(iter(at.items()))
        reason = f"At γ = {first}: {reason}" if len(set(at.values())) > 1 else reason
        names.setdefault((", ".join(at), reason), []).append(stocks.STOCKS[name][0])
    rows = [(", ".join(each), *key) for key, each in names.items()]
    frame = pd.DataFrame(rows, columns=["stock", "γ", "reason"]).set_index("stock")
    return Table("Why a dot is missing", frame, wide=True)


def _stocks(solution: engine.Solution, settings: Settings) -> dict[str, Stock]:
    """A tree's fruit follows the law of productivity: it is the same economy, with nothing to invest in."""
    model, wage = solution.model, economy.wage(solution.model, settings)
    shared = {name: settings[name] for name in ("gamma", "delta", "rho", "sigma")}
    habit = engine.HabitTree(**shared, habit=settings["habit"])
    return {
        **{name: (model, solution.method, name, wage * (name == "fixed_wage")) for name in economy.DIVIDENDS},
        # Prices need only consumption, which is exactly log-linear in the Lucas tree.
        "lucas": (engine.LucasTree(**shared), engine.Perturbation(), "consumption", 0.0),
        "habit": (habit, engine.PEA(degree=3), "consumption", 0.0),
    }


def _why_distrusted(solution: engine.Solution, dividend: str, wage: float) -> Pausing[Missing | None]:
    """The error is kept with the solution, since a move of γ leaves the other dots as they are."""
    key = "error of the premium", dividend, wage
    if (error := solution.recall(key)) is None:
        verdict = yield from judging(solution, of=partial(economy.premia, wage, dividends=[dividend]))
        error = solution.remember(key, lambda: verdict.error)
    if np.isnan(error):
        return Missing("unchecked", "It cannot be checked.")
    if error >= TOO_FAR_OFF:
        return Missing("inaccurate", f"At this degree it is off by about {percent(error)}.")
    return None


def _why_missing(found: EquityPremium | Missing) -> Missing | None:
    if isinstance(found, Missing):
        return found
    if not np.isfinite(found.premium):
        return Missing("worthless", found.note)
    return None if found.premium > 0 else BELOW_ZERO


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
