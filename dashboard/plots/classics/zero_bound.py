"""A crisis in `NewKeynesian` against the size of its shock, from `crisis_curve`."""

from __future__ import annotations

import math

from dashboard.plots.axes import Axis
from dashboard.plots.cards import Plot
from dashboard.plots.marks import Dots, Level, Line, Mark, Shade
from dashboard.plots.palette import GREY, INK, PURPLE, RED, Style, style
from engine.toolkit.classics import LARGEST, CrisisCurve

SHOCK = Axis("shock: rise of patience in a crisis", (0, LARGEST))


def crisis_output_plot(curve: CrisisCurve, here: tuple[float, float] | None = None) -> Plot:
    """`here` is a shock and its output, to be marked by a dot."""
    marks = _marks(curve, "output", style("y"), here)
    hint = "Once the rate is at zero nothing cushions the shock, and output falls faster."
    return Plot("Output in a crisis", SHOCK, Axis("% from steady state", include=(0, -10)), marks, hint=hint)


def multiplier_plot(curve: CrisisCurve, here: tuple[float, float] | None = None) -> Plot:
    """`here` is a shock and its multiplier, to be marked by a dot."""
    marks = [Level(y=1), *_marks(curve, "multiplier", Style(PURPLE), here)]
    hint = "Above 1, public spending raises private consumption too."
    y = Axis("dy/dg in a crisis", include=(0.75, 1.5))
    return Plot("The spending multiplier", SHOCK, y, marks, hint=hint)


def _marks(curve: CrisisCurve, column: str, look: Style, here: tuple[float, float] | None) -> list[Mark]:
    marks: list[Mark] = [Line(curve.table.index, curve.table[column], label=column, style=look)]
    if math.isfinite(curve.kink):
        marks.append(Level(x=curve.kink, label="rate reaches zero", style=Style(GREY, "dashed")))
    if math.isfinite(curve.end):
        marks.append(Shade([(curve.end, LARGEST)], label="no equilibrium", style=Style(RED)))
    if here:
        marks.append(Dots([here[0]], [here[1]], label="this economy", style=Style(INK), size=10))
    return marks
