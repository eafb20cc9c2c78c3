"""Den Haan–Marcet statistics over the density that they would have under an exact solution."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from dashboard.plots.axes import Axis
from dashboard.plots.cards import Plot
from dashboard.plots.marks import Bars, Line, Mark
from dashboard.plots.palette import style
from engine.toolkit.accuracy import DenHaanMarcet

TITLE, BINS = "Den Haan–Marcet test", 24


def statistics_plot(tests: Mapping[str, DenHaanMarcet]) -> Plot:
    """One or two labelled results of `engine.den_haan_marcet`, with the same degrees of freedom."""
    first = next(iter(tests.values()))
    freedom = first.degrees_of_freedom
    edges = np.linspace(0, freedom + 7 * np.sqrt(2 * freedom), BINS + 1)
    width = edges[1] / len(tests)
    marks: list[Mark] = []
    for n, (label, test) in enumerate(tests.items()):
        heights = np.histogram(np.minimum(test.statistics, edges[-1]), edges, density=True)[0]
        marks.append(Bars(edges[:-1] + (n + 0.5) * width, heights, width, label=label, style=style(label, n)))
    x = np.linspace(edges[1] / 4, edges[-1], 150)
    marks.append(
        Line(x, first.density(x), label=f"χ² with {freedom} degrees of freedom", style=style("exact"))
    )
    hint = "Bars to the right of the χ² curve mean that mistakes can be predicted."
    return Plot(
        TITLE, Axis("statistic (the last bar holds all beyond it)"), Axis("density"), marks, hint=hint
    )
