"""An exhibit of a paper: our results drawn with the published ones."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from dashboard.plots.axes import Axis
from dashboard.plots.cards import Plot, Table
from dashboard.plots.marks import Dots, Line, Mark
from dashboard.plots.palette import BLUE, GREY, INK, ORANGE, RED, Style, nth
from engine.toolkit.papers import Curve, Exhibit, Result, Verdict

LOOKS = {
    Verdict.MATCHES: ("✓", BLUE, "circle"),
    Verdict.DIFFERS: ("≠", ORANGE, "triangle"),
    Verdict.FAILS: ("✗", RED, "x"),
}
TITLE = "Recomputed and published"


def exhibit_plot(exhibit: Exhibit, results: Sequence[Result], curves: Sequence[Curve]) -> Plot:
    x, y = map(Axis, exhibit.axes)
    if not curves:
        return Plot(
            TITLE,
            x,
            y,
            list(_agreement(results)),
            hint="Each mark is a number in the paper. On the line, we agree.",
        )
    if all(np.asarray(curve.x).dtype.kind == "i" for curve in curves):
        x = Axis(x.label, whole=True)
    ours = [curve for curve in curves if not curve.published]
    marks: list[Mark] = [Line(c.x, c.y, label=c.name, style=nth(n)) for n, c in enumerate(ours)]
    if not (theirs := [curve for curve in curves if curve.published]):
        return Plot("Recomputed", x, y, marks, hint="The table sets these against the paper's words.")
    styles = {mark.label: mark.style for mark in marks}
    for c in theirs:
        look = styles.get(c.name, Style(INK))
        marks.append(Dots(c.x, c.y, label=f"{c.name}, published", style=look, marker="diamond", size=11))
    return Plot(TITLE, x, y, marks, hint="Lines are ours, and diamonds are the paper's.")


def _agreement(results: Sequence[Result]) -> Iterator[Mark]:
    published = [result.numbers[0] for result in results if np.isfinite(result.numbers[0])]
    ends = [min(published, default=0), max(published, default=1)]
    yield Line(ends, ends, name="45° line", style=Style(GREY), width=1)
    for verdict, (_, colour, marker) in LOOKS.items():
        if pairs := [result.numbers[:2] for result in results if result.verdict is verdict]:
            x, y = np.transpose(pairs)
            yield Dots(x, y, label=verdict.value, style=Style(colour), marker=marker)


def verdict_table(results: Sequence[Result]) -> Table:
    """What does not match comes first, so that nobody has to scroll for it."""
    ordered = sorted(results, key=lambda result: -list(Verdict).index(result.verdict))
    rows = [
        (
            r.item,
            r.published,
            r.computed,
            f"{LOOKS[r.verdict][0]}\N{NO-BREAK SPACE}{r.verdict.value}",
            r.reason,
        )
        for r in ordered
    ]
    frame = pd.DataFrame(rows, columns=["result", "published", "recomputed", "verdict", "why"])
    frame.loc[(frame["why"] == frame["why"].shift()) & (frame["why"].str.len() > 80), "why"] = "As above."
    return Table("Verdicts", frame if frame["why"].any() else frame.drop(columns="why"), wide=True)
