"""What a page or a lesson shows: plots, tables and notes. They are values, and draw nothing themselves."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from dashboard.plots.chart import Card, Chart
from dashboard.plots.marks import Heatmap, Mark
from dashboard.plots.series import NamedSeries, named_series


@dataclass(frozen=True, eq=False)
class Plot(Chart):
    """Marks, such as lines and dots, on two axes."""

    def plus(self, *marks: Mark) -> Plot:
        return replace(self, marks=[*self.marks, *marks])

    def series(self) -> dict[str, NamedSeries]:
        """The data that are drawn, by name. Guides to the eye, such as a line at zero, are left out.

        >>> from dashboard.plots import Axis, Level, Line
        >>> plot = Plot("Rule", Axis("k"), Axis("c"), [Level(y=0), Line([1, 2], [3, 5], label="PEA")])
        >>> {name: series.y.tolist() for name, series in plot.series().items()}
        {'PEA': [3.0, 5.0]}
        """
        return named_series(self.marks, self.y.label)

    def table(self) -> pd.DataFrame:
        """Every series, a row a point: its name, x and y under the axes' labels, and any other columns."""
        parts = []
        for name, series in self.series().items():
            parts.append(rows := pd.DataFrame({"series": name, **series.columns}))
            if isinstance(series.mark, Heatmap) and series.mark.categories:
                rows["category"] = rows["value"].map(dict(enumerate(series.mark.categories)))
        table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=["series", "x", "y"])
        return table.rename(columns={"x": self.x.label, "y": self.y.label})

    def holoviews(self) -> Any:
        """The plot as a HoloViews overlay, styled for Bokeh and Matplotlib: an element for each mark."""
        from dashboard.plots.elements import overlay  # Matplotlib takes a second to load

        return overlay(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it with its title, units and legend, as .pdf, .svg, .png or .html. No browser is needed."""
        from dashboard.plots.exporting import save

        save([self], path)


@dataclass(frozen=True, eq=False)
class Table(Card):
    """A DataFrame as a card. Its index is shown if it has a name."""

    frame: pd.DataFrame
    digits: int = 4

    def table(self) -> pd.DataFrame:
        return self.frame.reset_index() if any(self.frame.index.names) else self.frame


@dataclass(frozen=True, eq=False)
class Note(Card):
    """Plain text, in paragraphs that blank lines divide."""

    text: str
    #: It stands where a plot could not be drawn, and says why.
    blank: bool = False


def attempt(title: str, make: Callable[[], Card]) -> Card:
    """The card, or a blank one with the engine's reason for refusing."""
    try:
        return make()
    except ValueError as error:
        return Note(title, str(error), blank=True)


def tagged(card: Card, tag: str) -> Card:
    """The card with this tag before any that it has."""
    return replace(card, tag=", ".join(filter(None, (tag, card.tag))))
