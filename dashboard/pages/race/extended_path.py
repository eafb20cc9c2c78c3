"""What limits the extended path: its horizon, its neglect of risk, and the noise of its draws."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

import engine
from dashboard.live.controls import Control, Settings, Slider
from dashboard.live.page import Picture, Progress
from dashboard.pages.economies import source
from dashboard.pages.race import models
from dashboard.pages.scripts import script
from dashboard.plots import race
from dashboard.plots.cards import Card, Note
from dashboard.plots.words import error_in_words, variable
from engine.toolkit.race import SEEDS, STATES, JudgedStates, benchmark_solution, draw_errors, horizon_errors

ABOUT = [
    Note(
        "Fair and Taylor's method",
        "At each state, solve for the whole future as if no shock will come again, and keep the first "
        "period. A longer horizon removes the error of the guess at its end. No horizon removes the error "
        "of treating the future as certain.",
    ),
    Note(
        "Gagnon and Taylor's repair",
        "Draw many futures, and average the expectations over them. That is valid where they enter "
        "linearly, as in a Lucas tree. The bias goes, and sampling noise takes its place. Each dot is the "
        f"root mean square over {SEEDS} seeds and only {STATES} states, so the level for no draws "
        "can differ a little from the end of the first plot.",
    ),
]


def controls(settings: Settings) -> Iterator[Control]:
    yield models.model_menu("levels")
    yield from models.sliders(settings["model"])
    yield Slider("horizon", "horizon of the draws", 100, 5, 400, log=True, whole=True, symbol="k")


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    model = models.model_of(settings)
    yield Progress("Finding the true solution")
    course = JudgedStates(model)
    best, name = benchmark_solution(course), course.variable
    draws: Card = Note(race.DRAWS, "Waiting for the horizons.", blank=True)
    for horizons in horizon_errors(course, best):
        first = race.horizon_plot(horizons, name)
        headline = _bias(horizons, variable(name, model.labels))
        yield Picture(headline, [first, draws, *ABOUT], progress=Progress("Looking further ahead"))
    code = [
        "from engine.toolkit import race",
        f"course = race.JudgedStates({source(model)})",
        "best = race.benchmark_solution(course)",
        "print(list(race.horizon_errors(course, best))[-1])",
    ]
    try:
        shown, progress = 0, Progress("Drawing")
        for table in draw_errors(course, best, settings["horizon"]):
            if len(table) == shown:
                yield progress
            else:
                shown, draws = len(table), race.draws_plot(table, name)
                yield Picture(headline, [first, draws, *ABOUT], progress=progress)
        headline += f" With {table.index[-1]:,} draws it is {error_in_words(table['stochastic'].iloc[-1])}."
        code.append(f"print(list(race.draw_errors(course, best, {settings['horizon']}))[-1])")
    except ValueError as error:
        reason = error.cause if isinstance(error, engine.Failure) else str(error)
        draws = Note(race.DRAWS, f"{reason}\n\nChoose a Lucas tree to see the draws at work.", blank=True)
    truth = type(best.method).__name__.replace("ClosedForm", "the closed form")
    headline += f" The truth is taken from {truth}."
    yield Picture(headline, [first, draws, *ABOUT], script=script(*code), model=model)


def _bias(horizons: pd.DataFrame, name: str) -> str:
    gap = horizons["linear"].iloc[-1]
    if pd.isna(gap):
        return f"At a horizon of {horizons.index[-1]} no path is found."
    error = f"the error in {name} is {error_in_words(gap)}"
    return f"With no draws and a horizon of {horizons.index[-1]}, {error}."
