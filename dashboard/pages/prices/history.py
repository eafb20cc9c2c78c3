"""A simulated history that plays as a moving yield curve."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import engine
from dashboard.live.controls import Control, Player, Presets, Settings
from dashboard.live.page import Picture, Progress
from dashboard.pages.prices import curves, economy
from dashboard.plots import rates
from dashboard.plots.marks import Level, Line
from dashboard.plots.palette import INK, Style

PERIODS, TRAIL = 300, 12


def controls(settings: Settings) -> Iterator[Control | Presets]:
    yield from economy.controls(settings)
    yield Player("date", "date", seconds=40, place=0)


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    solution, per_year = (yield from economy.solved(settings)), economy.per_year(settings)
    seed = settings["seed"]
    history = solution.remember(
        ("history", per_year), lambda: engine.yield_history(solution, per_year, PERIODS, seed)
    )
    date = Player.position(settings["date"], PERIODS - 1)
    state = {name: float(history[name].iloc[date]) for name in solution.model.states}
    today, found = curves.Curve(solution, state, per_year), curves.shapes(solution, per_year)
    now, ends = Level(x=date, style=Style(INK)), 100 * per_year * history[["short", "long"]].to_numpy()
    curve = rates.curve_plot(today.structure, per_year)
    across, up = found.locate(history.iloc[max(0, date - TRAIL) : date + 1])
    cards = [
        replace(
            rates.cycle_plot(history, solution.model.steady_state, per_year).plus(now), picks=("date", "")
        ),
        replace(curve, y=replace(curve.y, include=(ends.min(), ends.max()))),
        replace(rates.rate_history_plot(history, per_year).plus(now), picks=("date", "")),
        rates.shape_plot(found, state).plus(Line(across, up, label="its trail", style=Style(INK), width=1.2)),
    ]
    when = f"{settings['period'].capitalize()} {date}{', in a recession' * bool(history['recession'][date])}."
    code = f"print(engine.yield_history(solution, {per_year}, {PERIODS}, seed={seed}))"
    yield today.picture(when, cards, code, lengths={"date": PERIODS - 1})
