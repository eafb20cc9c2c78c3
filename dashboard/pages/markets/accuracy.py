"""Is the price right? The market's errors at each degree, and the solve behind the chosen one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

import engine
from dashboard.live.controls import Settings
from dashboard.live.page import Pace, Picture, Progress
from dashboard.live.solves import is_solved, timed_solving
from dashboard.pages.markets import traders
from dashboard.plots import information as plots
from dashboard.plots.cards import Card, Note, Table
from dashboard.plots.marks import Level

DEGREES = (1, 2, 3, 4)
HINT = "Means over 200 draws that the solver never saw: the first relative to the price, the rest in shares."
LINEAR = "This equilibrium is linear, so only the Gamma-Gaussian one gains from the degree."


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    market, pace = traders.market_of(settings), Pace()
    solutions: dict[int, engine.Solution] = {}
    errors = pd.DataFrame(np.nan, pd.Index(DEGREES, name="degree"), list(plots.KINDS))
    for degree in sorted(DEGREES, key=lambda degree: degree != settings["order"]):
        method = engine.HermiteProjection(degree=degree)
        if solutions and not is_solved(market, method) and pace.due():
            progress = Progress(f"Degree {degree}", len(solutions) / len(DEGREES))
            yield replace(_picture(settings, solutions, errors), progress=progress)
        solution = solutions[degree] = yield from timed_solving(market, method, f"Degree {degree}")
        if solution.converged:
            errors.loc[degree] = traders.errors_of(solution).mean()
    yield _picture(settings, solutions, errors)


def _picture(settings: Settings, solutions: Mapping[int, engine.Solution], errors: pd.DataFrame) -> Picture:
    chosen = solutions[settings["order"]]
    cards: list[Card] = [Note(title, chosen.cause, blank=True) for title in (plots.ERRORS, plots.NEWTON)]
    if errors.notna().any(axis=None):
        cards[0] = plots.errors_plot(errors.copy()).plus(Level(x=settings["order"]))
    if len(chosen.history):
        cards[1] = plots.newton_plot(chosen.history, chosen.method.limits[0])
    outcomes = [solutions[n].cause if n in solutions else "Still to come." for n in DEGREES]
    table = errors.rename(columns=plots.KINDS).assign(outcome=outcomes)
    cards.append(Table("Each degree", table, 2, hint=HINT, wide=True))
    tone = "good" if chosen.converged else "failed"
    linear = chosen.converged and settings["market"] == "grossman"
    return Picture(
        f"{traders.outcome(chosen)} {LINEAR * linear}".strip(),
        cards,
        tone=tone,
        script=traders.script(chosen),
        solution=chosen,
        names=traders.NAMES,
    )
