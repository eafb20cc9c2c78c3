"""A plot's data as named series. The readout, the CSV file and the exported script all come from these."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.plots.marks import Arrows, Band, Level, Mark, Words
from engine.toolkit.solving import Array


@dataclass(frozen=True, eq=False)
class NamedSeries:
    """The numbers behind one mark, in the units of the axes' labels."""

    #: "x" and "y", and whatever else the kind of mark has, such as a band's "low" and "high".
    columns: Mapping[str, Array]
    mark: Mark

    @property
    def x(self) -> Array:
        return self.columns["x"]

    @property
    def y(self) -> Array:
        return self.columns["y"]

    def lists(self) -> dict[str, list[float]]:
        return {name: column.tolist() for name, column in self.columns.items()}


def owner(mark: Mark, marks: Sequence[Mark]) -> Mark:
    """The mark whose legend entry covers this one. A line's entry covers the dots and band in its style."""
    if mark.label or isinstance(mark, Level | Words | Arrows):
        return mark
    here = marks.index(mark)
    alike = [n for n, other in enumerate(marks) if other.label and other.style == mark.style]
    return marks[min(alike, key=lambda n: abs(n - here))] if alike else mark


def named_series(marks: Sequence[Mark], unnamed: str) -> dict[str, NamedSeries]:
    """Each mark that holds data, under a name of its own. `unnamed` is the name for a mark without any."""
    found: dict[str, NamedSeries] = {}
    for mark in marks:
        if isinstance(mark, Words):  # its label only ties it to a line
            continue
        if stem := mark.name or mark.label or _implied_name(mark, owner(mark, marks), unnamed):
            name, copies = stem, 1
            while name in found:
                name = f"{stem} ({(copies := copies + 1)})"
            found[name] = NamedSeries(mark.data(), mark)
    return found


def _implied_name(mark: Mark, line: Mark, unnamed: str) -> str:
    """Empty for a guide to the eye, and for dots that only repeat the points of their line."""
    if isinstance(mark, Level | Arrows) or not mark.alpha:
        return ""
    if line is mark:
        return unnamed
    if isinstance(mark, Band):
        return f"{line.name or line.label}, band"
    ours, theirs = (each.data()["x"] + 1j * each.data()["y"] for each in (mark, line))
    return "" if np.isin(ours[np.isfinite(ours)], theirs).all() else f"{line.name or line.label}, points"
