"""The view of the zero lower bound: a crisis and the spending multiplier, against the size of the shock."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd
from cachetools import LRUCache

import engine
from dashboard.live.controls import Settings
from dashboard.live.page import Picture, Progress
from dashboard.pages.classics.classic import Classic
from dashboard.plots import Note, Table
from dashboard.plots import classics as plots
from dashboard.plots.axes import number
from dashboard.plots.cards import Card
from engine.studies import classics
from engine.toolkit.classics import LARGEST, CrisisCurve, tracing

TABLE = "Normal times and crisis"
ROWS = {
    "output": "output, % from steady state",
    "inflation": "inflation, % a year",
    "interest": "interest, % a year",
}
REDRAW = 12  # solves between pictures of a curve that is filling in

#: Finished curves, by the model at no shock. The shock's slider only moves a dot along them.
_curves: LRUCache[engine.Model, CrisisCurve] = LRUCache(200)
_lock = threading.Lock()


def _scenes(solution: engine.Solution, settings: Settings) -> Iterator[Picture | Progress]:
    model, shock = solution.model, settings["shock"]
    assert isinstance(model, engine.NewKeynesian)
    output = multiplier = None
    headline, code = "", ["print(classics.crisis_curve(model))"]
    table: Card = Note(TABLE, "No equilibrium was found at this shock.", blank=True)
    if solution.converged or solution.status is engine.Status.RUNNING:
        states = classics.crisis_table(solution)
        table, output = _table(states), (shock, states["output"]["crisis"])
        interest = states["interest"]["crisis"]
        side = "below" if output[1] < 0 else "above"
        rate = f"{number(interest, 2)}%" if interest else "at zero"
        headline = (
            f"In a crisis output is {abs(output[1]):.1f}% {side} its steady state, "
            f"and the interest rate is {rate}."
        )
        code.append("print(classics.crisis_table(solution))")
    if solution.converged and math.isfinite(found := classics.spending_multiplier(solution)):
        multiplier = shock, found
        headline += f" The spending multiplier is {found:.2f}."
        code.append("print(classics.spending_multiplier(solution))")

    def scene(curve: CrisisCurve, progress: Progress | None = None) -> Picture:
        drawn = plots.crisis_output_plot(curve, output), plots.multiplier_plot(curve, multiplier)
        cards = [*(replace(plot, picks=(ZERO_BOUND.named("shock"), "")) for plot in drawn), table]
        ended = f"The equilibrium ends at a shock of {curve.end:.4f}." * (shock > curve.end and not output)
        return Picture(headline or ended, cards, script="\n".join(code), progress=progress)

    calm = replace(model, shock=0.0)
    with _lock:
        curve = _curves.get(calm)
    if curve is None:
        progress = Progress("Solving at other shocks")
        for n, curve in enumerate(tracing(calm)):
            yield progress if n % REDRAW else scene(curve, progress)
        assert curve is not None
        with _lock:
            _curves[calm] = curve
    yield scene(curve)


def _table(states: pd.DataFrame) -> Table:
    frame = states.round(2).rename(columns=ROWS).T.rename_axis("variable")
    return Table(TABLE, frame, hint="The target for inflation is 2%. Is it met even in normal times?")


ZERO_BOUND = Classic("bound", "Zero bound", engine.NewKeynesian(), _scenes, ends={"shock": (0, LARGEST)})
