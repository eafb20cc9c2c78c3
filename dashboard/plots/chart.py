"""What a card and a plot consist of. The code that draws needs no more, and `cards.Plot` calls it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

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
class Chart(Card):
    """The marks and the axes of a `Plot`."""

    x: Axis
    y: Axis
    marks: Sequence[Mark]
    #: The two settings that a click or a drag on the plot sets to the pointer's x and y. "" sets none.
    picks: tuple[str, str] | None = None
