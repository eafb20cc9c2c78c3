"""Many agents: types who differ in risk aversion and in wealth."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache

import numpy as np

import engine
from dashboard.live.controls import Control, Presets, Settings, Slider
from dashboard.live.page import Picture, Progress, failed_picture
from dashboard.live.solves import timed_solving
from dashboard.live.verdicts import convergence_in_words
from dashboard.pages import economies
from dashboard.pages.common_controls import (
    SEED,
    degree_slider,
)
from dashboard.pages.scripts import solve_script
from dashboard.plots import agents as plots
from dashboard.plots.cards import Note, attempt
from dashboard.plots.words import typical_error
from engine.toolkit.accuracy import Accuracy
from engine.toolkit.papers import box_errors

BASE = engine.ManyAgents()
#: By the number of types. The grid has (degree + 1) ** (types + 1) points.
HIGHEST_DEGREE = {1: 8, 2: 8, 3: 6, 4: 5, 5: 4}
PRESETS: dict[str, Settings] = {
    "Bold and cautious": {"types": 2, "gamma_first": 0.5, "gamma_last": 4, "tilt": 0},
    "Same tastes, unequal wealth": {"types": 2, "gamma_first": 2, "gamma_last": 2, "tilt": 0.25},
    "Judd's two agents": {"types": 2, "gamma_first": 1.1, "gamma_last": 2, "tilt": 0},
    "Five types": {"types": 5, "gamma_first": 0.5, "gamma_last": 4, "degree": 3},
}
TITLES = (plots.CONSUMPTION, plots.SAVING, plots.SHARES, plots.GAP)


def controls(settings: Settings) -> Iterator[Control | Presets]:
    yield Presets(PRESETS)
    about = "Their γ are spread between the first and the last."
    yield Slider("types", "types of agent", 2, 1, 5, whole=True, help=about, resets=("degree",))
    yield Slider("gamma_first", "first risk aversion", 0.5, 0.5, 8, symbol="γ₁", log=True)
    if settings["types"] > 1:
        yield Slider("gamma_last", "last risk aversion", 4, 0.5, 8, symbol="γₙ", log=True)
        about = "At 0.25 the first type starts with 25% more than the mean, and the last with 25% less."
        yield Slider("tilt", "first type's extra wealth", 0, -0.4, 0.4, 0.01, help=about)
    yield from economies.parameter_sliders(BASE)
    types = settings["types"]
    yield degree_slider(4 if types < 5 else 3, HIGHEST_DEGREE[types])
    yield SEED


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    types, degree, tilt = settings["types"], settings["degree"], settings.get("tilt", 0.0)
    spread = np.geomspace(settings["gamma_first"], settings.get("gamma_last", 1), types)
    gammas = tuple(float(f"{gamma:.4g}") for gamma in spread)
    model = economies.with_settings(engine.ManyAgents(gammas=gammas), settings)
    # On a large grid one Newton step takes seconds, in which the solve could not be stopped.
    update = "anderson" if (degree + 1) ** (types + 1) > 1500 else "newton"
    method = engine.Projection(
        degree=degree, basis="complete", logs=False, nodes=4, update=update, tolerance=1e-9
    )
    solution = yield from timed_solving(model, method)
    if not solution.converged:
        yield failed_picture(
            solution.cause, TITLES, script=solve_script(solution), model=model, failed=solution
        )
        return

    yield Progress("Checking the errors")
    error = solution.remember("box errors", lambda: Accuracy.of(box_errors(solution)))
    sentences = [f"{convergence_in_words(solution)} Euler error: {typical_error(error)}."]
    warnings = list(solution.notes)
    responses = cache(lambda: engine.type_responses(solution, tilt))

    def shares() -> plots.Plot:
        table = engine.wealth_shares(solution, tilt, seed=settings["seed"])
        warnings.extend(filter(None, [table.attrs["excursion"]]))
        return plots.shares_plot(table, gammas)

    def gap() -> plots.Plot:
        gaps = engine.aggregation_gap(solution)
        if types > 1:
            caveat = "; with equal γ, that is nearly all error" * (len(set(gammas)) == 1)
            most = np.ptp(gaps, axis=0).max()
            sentences.insert(0, f"Redistributing wealth moves consumption by up to {most:.2f}%{caveat}.")
        return plots.gap_plot(gaps)

    makers = (
        lambda: plots.consumption_plot(responses(), gammas),
        lambda: plots.saving_plot(responses(), gammas),
        shares,
        gap,
    )
    cards = [attempt(title, make) for title, make in zip(TITLES, makers, strict=True)]
    warnings += dict.fromkeys(card.text for card in cards if isinstance(card, Note))
    code = f"print(engine.type_responses(solution, tilt={tilt}))", "print(engine.aggregation_gap(solution))"
    tone = "warning" if warnings else "good"
    headline = re.sub(r"\bk(\d+)_lag\b", r"type \1's capital", " ".join(sentences + warnings))
    yield Picture(
        headline, cards, tone=tone, script=solve_script(solution, *code), model=model, solution=solution
    )
