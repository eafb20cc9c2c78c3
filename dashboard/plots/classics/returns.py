"""The equity premium in `MehraPrescott` and `EpsteinZin`. Returns are given as shares, and drawn in %."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from dashboard.plots.axes import Axis
from dashboard.plots.cards import Plot
from dashboard.plots.marks import Dots, Level, Line, Mark, Words
from dashboard.plots.palette import INK, PURPLE, RED, Style, nth, style
from engine.studies.classics import US_1889_1978
from engine.toolkit.classics import Returns

PREMIUM = Axis("premium, % a year", include=(0,))
GAMMA = Axis("risk aversion γ", include=(0, 40))
NAMED_GAMMAS = (1, 4, 7, 10)


def puzzle_plot(curves: Mapping[str, pd.DataFrame], here: Returns | None = None) -> Plot:
    """Each labelled `puzzle_curve`, with the US record, and a dot for the returns `here`."""
    marks: list[Mark] = []
    for n, (label, curve) in enumerate(curves.items()):
        rate, premium, look = 100 * curve["risk_free"], 100 * curve["premium"], nth(2 * n)
        named = curve.index.isin(NAMED_GAMMAS) & rate.notna()
        marks.append(Line(rate, premium, label=label, style=look))
        marks.append(Dots(rate[named], premium[named], style=look, size=5))
        if n == 0:
            named &= (curve.index > 1) | (len(curves) == 1)  # where two lines start, one would cross it
            words = [f"γ = {x:g}" for x in curve.index[named]]
            marks.append(Words(rate[named], premium[named], words, label=label))
    us = [100 * US_1889_1978.risk_free], [100 * US_1889_1978.premium]
    marks.append(Dots(*us, label="US, 1889–1978", style=Style(RED), marker="star", size=16))
    if here:
        dot = [100 * here.risk_free], [100 * here.premium]
        marks.append(Dots(*dot, label="this economy", style=Style(INK), size=10))
    x, y = Axis("risk-free rate, % a year", include=(0,)), Axis(PREMIUM.label, include=(0, 7.5))
    return Plot(
        "The puzzle", x, y, marks, hint="Along a line only γ changes. Does any line pass near the star?"
    )


def returns_by_risk_aversion_plot(curve: pd.DataFrame, gamma: float | None = None) -> Plot:
    """Both columns of a `puzzle_curve` beside their US values, with a line at `gamma`."""
    marks: list[Mark] = [] if gamma is None else [Level(x=gamma)]
    for name, label, colour in (("risk_free", "risk-free rate", PURPLE), ("premium", "premium", RED)):
        marks.append(Line(curve.index, 100 * curve[name], label=label, style=Style(colour)))
        marks.append(
            Level(y=100 * getattr(US_1889_1978, name), label=f"US {label}", style=Style(colour, "dotted"))
        )
    hint = "The puzzle is to meet both dotted lines at the same γ."
    return Plot("Returns and risk aversion", Axis(GAMMA.label), Axis("% a year"), marks, hint=hint)


def premium_by_risk_aversion_plot(
    premia: Mapping[float, float], gamma: float | None = None, here: float | None = None
) -> Plot:
    """The premium in `EpsteinZin` at each risk aversion. The dot at `gamma` is on the line, or at `here`."""
    marks = _by_risk_aversion(premia, gamma, here, "premium on capital", Style(RED))
    hint = "The premium grows in step with γ, yet stays far below the US figure of 6%."
    return Plot("Prices move", GAMMA, PREMIUM, marks, hint=hint)


def consumption_by_risk_aversion_plot(
    gaps: Mapping[float, float], gamma: float | None = None, here: float | None = None
) -> Plot:
    """By what share consumption at the steady state exceeds that without risk. The dot is as above."""
    marks = [Level(y=0), *_by_risk_aversion(gaps, gamma, here, "consumption at the steady state", style("c"))]
    y = Axis("% due to risk", include=(-0.5, 0.5))
    hint = "How does this compare with what a single shock does to consumption?"
    return Plot("Quantities hardly do", GAMMA, y, marks, hint=hint)


def _by_risk_aversion(
    shares: Mapping[float, float], gamma: float | None, here: float | None, label: str, look: Style
) -> list[Mark]:
    gammas = sorted(shares)
    marks: list[Mark] = [Line(gammas, [100 * shares[x] for x in gammas], label=label, style=look)]
    if gamma is not None:
        here = shares[gamma] if here is None else here
        marks.append(Dots([gamma], [100 * here], label="this economy", style=Style(INK), size=10))
    return marks
