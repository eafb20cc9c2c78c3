"""How each card of a picture goes on the screen: under a tour's focus, the visitor's zoom and the pin."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from dashboard.live.controls import quoted
from dashboard.live.job import Report
from dashboard.plots import lens
from dashboard.plots.cards import Card, Note, Plot

COVERED = "This holds the answer. Make your guess, then press Reveal."


@dataclass(frozen=True, eq=False)
class Staged:
    #: The card, with only the lines that a tour chose. Its legend lists the hidden lines too.
    card: Card
    #: A tour has put other cards in focus, so this one is not shown.
    aside: bool = False
    #: What the figure draws, and the pinned plot behind it if that has the same axes.
    plot: Plot | None = None
    ghost: Plot | None = None
    #: The labels that the visitor has switched off in the legend.
    hidden: tuple[str, ...] = ()

    def table(self) -> pd.DataFrame:
        """The data of the plot as drawn, and after them the pinned ones. A `note` holds the plot's tag."""
        assert self.plot is not None
        table = self.plot.table()
        notes = [self.plot.tag] * len(table)
        if self.ghost is not None:
            pinned = self.ghost.table()
            pinned.iloc[:, 0] += " (pinned)"
            table = pd.concat([table, pinned], ignore_index=True)
            notes += [self.ghost.tag] * len(pinned)
        if any(notes):
            table.insert(len(table.columns), "note", notes, allow_duplicates=True)
        return table


def staged(report: Report) -> list[Staged]:
    """One for each card of the report's picture."""
    cards = report.picture.cards if report.picture else ()
    pinned = report.pinned and report.pinned.picture
    ghosts = dict(enumerate(pinned.cards if pinned else ()))
    focus = _focus(report)
    return [
        _stage(card, ghosts.get(n), focus.get(n, {}), report.request.lenses.get(card.title))
        if n in focus or not focus
        else Staged(card, aside=True)
        for n, card in enumerate(cards)
    ]


def focus_notices(report: Report) -> list[str]:
    """What a tour's step asks for that the finished picture does not have."""
    if not (report.done and report.picture and report.picture.plots and report.request.focus):
        return []
    cards, focus = report.picture.cards, _focus(report)
    notices = [
        f"The tour asks for {quoted(entry['plot'])}, but here are {', '.join(card.title for card in cards)}."
        for entry in report.request.focus
        if entry not in focus.values()
    ]
    for n, entry in focus.items():
        if isinstance(plot := cards[n], Plot) and entry.get("lines"):
            names = dict.fromkeys(name for mark in plot.marks for name in (mark.label, mark.name) if name)
            if names.keys().isdisjoint(entry["lines"]):
                notices.append(f"{plot.title} has none of the tour's lines. It has {'; '.join(names)}.")
    return notices


def _focus(report: Report) -> dict[int, Mapping[str, Any]]:
    """For the position of each card in focus, what the tour says of it. A tour counts cards from 1."""
    cards = report.picture.cards if report.picture else ()
    return {
        n: entry
        for entry in report.request.focus
        for n, card in enumerate(cards)
        if entry["plot"] in (card.title, n + 1)
    }


def _stage(card: Card, pinned: Card | None, focus: Mapping[str, Any], look: Any) -> Staged:
    if focus.get("answer") is True:
        return Staged(Note(card.title, COVERED, blank=True))
    if not isinstance(card, Plot):
        return Staged(card)
    look = look if isinstance(look, Mapping) else {}  # a link can hold anything
    hidden = tuple(map(str, look["hidden"])) if isinstance(look.get("hidden"), list) else ()

    def chosen(plot: Plot) -> Plot:
        plot = lens.only(plot, focus["lines"]) if focus.get("lines") else plot
        return lens.without(plot, focus.get("answer") or ())

    card = chosen(card)
    if focus.get("answer") or focus.get("lines"):  # a hint may speak of lines that are left out
        card = replace(card, hint="", tag="" if focus.get("answer") else card.tag)
    ranges = (lens.read_range(look.get(side)) or lens.read_range(focus.get(side)) for side in "xy")
    plot, ghost = lens.zoomed(lens.without(card, hidden), *ranges), None
    if isinstance(pinned, Plot) and (pinned.x.label, pinned.y.label) == (card.x.label, card.y.label):
        ghost = lens.without(chosen(pinned), hidden)
    return Staged(card, plot=plot, ghost=ghost, hidden=hidden)
