"""Aiyagari: households who insure themselves against unemployment, with no aggregate shocks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import engine
from dashboard.live.controls import Buttons, Control, Presets, Settings
from dashboard.live.page import SHARPENING, Picture, Progress, failed_picture
from dashboard.live.verdicts import TONES, in_words
from dashboard.pages.economies import source
from dashboard.pages.markets import households
from dashboard.pages.scripts import script
from dashboard.plots import households as plots
from dashboard.plots.cards import attempt
from engine.toolkit.economies import Stationary

#: Points in the rule and in the histogram: for the first picture, and for the last.
QUICK, SHARP = (60, 170), (200, 600)
RULES = {"saving": plots.saving_plot, "mpc": plots.mpc_plot}
TITLES = (plots.MARKET, plots.RULES, plots.DENSITY, plots.LORENZ)


def controls(settings: Settings) -> Iterator[Control | Presets]:
    yield Presets(households.PRESETS)
    yield from households.controls(settings)
    yield households.top_slider()
    yield Buttons("rules", "Rule", {"saving": "Saving", "mpc": "Propensity to consume"}, place=1)


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    model, top = households.model_of(settings), settings["top"]
    code = script(
        f"still = engine.aiyagari({source(model)}, top={top:.10g})",
        *(
            f"print(still{part})"
            for part in ("", ".verdict()", ".capital_market()", ".distribution.mean_mpc")
        ),
    )
    try:
        quick = _picture(settings, engine.aiyagari(model, *QUICK, top))
        yield replace(quick, script=code, progress=SHARPENING)
        still = engine.aiyagari(model, *SHARP, top)
        yield SHARPENING
        verdict = still.verdict()
    except engine.Failure as failure:
        yield failed_picture(str(failure), TITLES, script=code)
        return
    yield SHARPENING
    picture = _picture(settings, still)
    headline = " ".join(
        [in_words(verdict, model=model), *(advice.text for advice in verdict.advice), picture.headline]
    )
    yield replace(picture, headline=headline, tone=TONES[verdict.grade], script=code)


def _picture(settings: Settings, still: Stationary) -> Picture:
    held = still.distribution
    extra = still.K / still.model.insured_capital - 1
    headline = (
        f"The interest rate is {400 * still.r:.2f}% a year, against {400 * (1 / still.model.delta - 1):.2f}% "
        f"for one insured agent, and K = {still.K:.2f} is {extra:.1%} higher. The richest tenth own "
        f"{1 - held.lorenz(0.9):.0%}. Of a windfall, {held.mean_mpc:.1%} is spent at once."
    )
    cards = [
        attempt(plots.MARKET, lambda: plots.market_plot(still)),
        RULES[settings["rules"]](held),
        plots.density_plot(held),
        plots.lorenz_plot(held),
    ]
    return Picture(headline, cards)
