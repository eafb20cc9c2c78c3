"""The dashboard's plots and views in a notebook: `setup` once, then `show`, `interact` and `embed`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import panel as pn

from dashboard.embedded.app import App
from dashboard.embedded.board import Board, HoloViewsPlace
from dashboard.live.controls import Control, Menu, Settings, Slider, Switch
from dashboard.live.page import Picture, View
from dashboard.plots.cards import Card, Note
from dashboard.progress import prepare_solvers

__all__ = ["Menu", "Slider", "Switch", "embed", "interact", "setup", "show"]

NOTHING = "Nothing to show"


def setup() -> None:
    """Load the plotting code into the page, with no need of the internet, and warm the solvers."""
    pn.extension(inline=True)
    prepare_solvers()


def show(*cards: Card) -> pn.viewable.Viewable:
    """Plots and tables side by side. Make it the last line of a cell, or `.save("figure.pdf")` it."""
    board = Board()
    board.draw(cards)
    return board


def interact(make: Callable[..., Card | Sequence[Card]], *controls: Control) -> pn.viewable.Viewable:
    """Controls above the cards that `make` returns. It gets each control's value by its name.

    An error, such as the engine's for a failed solve, is shown in the place of the cards.
    """
    return App(view_of(make, controls), {}, Board())


def embed(page: str = "explore", view: str | None = None, **settings: Any) -> pn.viewable.Viewable:
    """A view of the dashboard as Panel widgets and HoloViews plots, for a notebook or for `panel serve`.

    `page`, `view` and the settings are named as in the dashboard's links. The result is a Panel
    column: its `widgets` are by name, and its `picture` holds the `headline` and the `plots` on show.

    >>> app = embed("prices", "stocks", gamma=2)
    >>> app.widgets["gamma"].value
    2.0
    """
    from dashboard.pages import find_view  # the lessons need none of the pages

    _, chosen = find_view(page, view)
    chosen.form(settings).require_valid(settings)
    return App(chosen, settings, Board(place=HoloViewsPlace))


def view_of(make: Callable[..., Card | Sequence[Card]], controls: Sequence[Control]) -> View:
    """The arguments of `interact` as a view like those of the dashboard."""
    for control in controls:
        if not isinstance(control, Control):
            raise ValueError(f"A notebook takes a Slider, a Menu or a Switch, but this is {control!r}.")

    def compute(settings: Settings) -> Iterator[Picture]:
        try:
            cards = make(**settings)
        except Exception as error:  # Jupyter would only log it, and leave the old plot on view
            said = str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
            cards = Note(NOTHING, said, blank=True)
        yield _Cards("", [cards] if isinstance(cards, Card) else list(cards))

    return View("sliders", "", lambda _: controls, compute)


class _Cards(Picture):
    def __post_init__(self) -> None:
        """Unlike the page, a notebook has room for any number of plots."""
