"""What a page or a lesson shows: plots, tables and notes. They are values, and draw nothing themselves."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace

import pandas as pd

from dashboard.plots.axes import Axis
from dashboard.plots.marks import Mark


@dataclass(frozen=True, eq=False)
class Card:
    title: str
    _: KW_ONLY
    #: A sentence on what to look for. About 80 characters fit on one line.
    hint: str = ""
    #: A few words beside the title that a reader must not miss, such as whose result this is.
    tag: str = ""
    #: Take both columns of the page.
    wide: bool = False


@dataclass(frozen=True, eq=False)
class Plot(Card):
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    #: The two settings that a click or a drag on the plot sets to the pointer's x and y. "" sets none.
    picks: tuple[str, str] | None = None

    def plus(self, *marks: Mark) -> Plot:
        return replace(self, marks=[*self.marks, *marks])

    def table(self) -> pd.DataFrame:
        """All that is drawn, a row a point."""
        parts = [pd.DataFrame(rows) for mark in self.marks for rows in mark.rows()]
        table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=["series", "x", "y"])
        return table.rename(columns={"x": self.x.label, "y": self.y.label})


@dataclass(frozen=True, eq=False)
class Table(Card):
    """The index is shown if it has a name."""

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
