"""How a solve went, from `Solution.history`."""

from __future__ import annotations

import numpy as np
import pandas as pd

from dashboard.plots.axes import Axis
from dashboard.plots.cards import Plot
from dashboard.plots.marks import Dots, Level, Line, Mark
from dashboard.plots.palette import INK, LIMIT, Style, nth
from dashboard.plots.parts import ROUNDING, lines
from dashboard.plots.words import term
from engine.toolkit.solving import Array

TITLE = "Fixed-point iteration"
ITERATION = Axis("iteration", include=(0, 5), whole=True)
MOST_COEFFICIENTS = 6
OTHER_GAPS = {
    "TimeIteration": "gap between today's rule and tomorrow's",
    "Projection": "residual of the equations on the grid",
    "ErgodicProjection": "step that the choices have still to take",
    "ValueIteration": "gap in Bellman's equation",
}


def distance_plot(
    history: pd.DataFrame, tolerance: float | None = None, at: int | None = None, method: object = None
) -> Plot:
    """The distance from a fixed point at each iteration, with a dot at iteration `at`.

    It takes `Solution.history`, or just `Solution.convergence`. Its words are PEA's, unless the `method`
    is another.
    """
    iterations, distance = history.index.to_numpy(), np.maximum(history["distance"].to_numpy(), ROUNDING)
    gap = OTHER_GAPS.get(type(method).__name__)
    marks: list[Mark] = [
        Line(iterations, distance, label=gap or "gap between beliefs β and their refit S(β)")
    ]
    hint = "A straight fall is steady convergence. " + (
        "One that bends down is Newton's." if gap else "A rise means that λ is too large."
    )
    if "round" in history and (restarts := 1 + np.flatnonzero(np.diff(history["round"]))).size:
        at_restarts = iterations[restarts], distance[restarts]
        marks.append(Dots(*at_restarts, 11, "diamond", name="a fresh fit", style=nth(1)))
        hint = "At ◆ the fit starts again, on " + (
            "a new grid." if gap else "the states that the economy now visits."
        )
        if getattr(method, "basis", None) == "network":
            hint = "At ◆ the hidden units are trained, and the fit starts again."
    if tolerance:
        marks.append(Level(y=tolerance, label="tolerance", style=LIMIT))
    if at is not None:
        marks.append(Dots([at], [distance[at]], 8, name="the iteration shown", style=Style(INK)))
    return Plot(
        TITLE, ITERATION, Axis("relative gap" if gap else "relative gap in ψ", log=True), marks, hint=hint
    )


def coefficient_plot(history: pd.DataFrame, at: int | None = None) -> Plot:
    """How far the first few coefficients of ψ have moved from where they began."""
    gaps = coefficient_gaps(history, history.iloc[0], MOST_COEFFICIENTS)
    marks = lines({label: pd.Series(gap, history.index) for label, gap in gaps.items()})
    if at is not None:
        marks.append(Level(x=at))
    hint = "Beliefs are rational once no coefficient moves any more."
    return Plot(TITLE, ITERATION, Axis("change since the start", include=(0,)), marks, hint=hint)


def coefficient_gaps(history: pd.DataFrame, base: pd.Series, most: int, prefix: str = "") -> dict[str, Array]:
    """The first few coefficients whose names have this prefix, less their `base` values, by label.

    The scale multiplies ψ, so its gap is in logs.
    """
    gaps = {}
    for name in [x for x in history if x not in ("distance", "round") and x.startswith(prefix)][:most]:
        values = np.append(history[name].to_numpy(), base[name])
        values = np.log(values.clip(min=1e-300)) if name.endswith("scale") else values
        gaps[term(name.removeprefix(prefix)).replace("scale", "log scale")] = values[:-1] - values[-1]
    return gaps
