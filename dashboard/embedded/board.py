"""Cards side by side. Each place is built once, and later cards are written to it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

import holoviews as hv
import panel as pn
from bokeh.model import Model
from bokeh.models import Column, Div

from dashboard.live.bokeh_adapter import apply
from dashboard.live.canvas import Canvas
from dashboard.plots import legend
from dashboard.plots.axes import number
from dashboard.plots.cards import Card, Note, Plot, Table
from dashboard.plots.figure import new_figure
from dashboard.plots.layers import Look

WIDTH, HEIGHT = 390, 250  # of each of two plots side by side
PAPER = {"background": "#fff", "color": "#1c2430", "border-radius": "6px", "padding": "4px"}
WIDE = {"sizing_mode": "stretch_width", "margin": 0}
CSS = """
table { border-collapse: collapse; margin: 4px 0 }
th, td { padding: 3px 10px 3px 0; text-align: left; vertical-align: top; border-bottom: 1px solid #e8ebf0 }
.scrolls { max-height: 420px; overflow: auto }
"""


def words() -> Div:
    """Bokeh's own text: a Panel pane whose text changes would fetch its styles from the web."""
    return Div(disable_math=True, stylesheets=[CSS], **WIDE)


def keep_quiet(figure: Model) -> None:
    """Stop the browser from reporting a figure's size and ranges.

    Such a report shares a message with a slider's value. If the figure has been replaced meanwhile, Python
    cannot read the message, and the value is lost with it.
    """
    if figure.syncable:
        for model in figure.references():
            model.syncable = False


class Place:
    """For one card. Its plot is the page's figure, which follows a slider in a few milliseconds."""

    def __init__(self) -> None:
        self._canvas, self._figure = Canvas(), new_figure()
        self._figure.update(height=HEIGHT, **WIDE)
        keep_quiet(self._figure)
        self._head, self._hint = words(), words()
        self._pane = pn.pane.Bokeh(Column(children=[self._head, self._figure, self._hint], **WIDE))
        self.layout = pn.Column(self._pane, styles=PAPER, margin=2)

    def draw(self, card: Card) -> None:
        self._head.text, self._hint.text = _html(card), f"<i>{escape(card.hint)}</i>"
        self._figure.visible = isinstance(card, Plot)
        if isinstance(card, Plot):
            apply(self._canvas.changes(card, Look()), self._figure)


class HoloViewsPlace:
    """For one card. Its plot is `plot.holoviews()`, with Bokeh's tools to zoom, read and save it."""

    def __init__(self) -> None:
        self._head, self._hint = (pn.pane.Bokeh(words(), **WIDE) for _ in range(2))
        self._pane = pn.pane.HoloViews(backend="bokeh", linked_axes=False, margin=0)
        self.layout = pn.Column(self._head, self._pane, self._hint, styles=PAPER, margin=2)
        self._shape: Any = None
        self._pipe = hv.streams.Pipe()

    def draw(self, card: Card) -> None:
        self._head.object.text, self._hint.object.text = _html(card), f"<i>{escape(card.hint)}</i>"
        self._pane.visible = isinstance(card, Plot)
        if isinstance(card, Plot):
            look = {"title": "", "show_legend": False, "width": self.layout.width - 10, "height": HEIGHT + 20}
            overlay = card.holoviews().opts(backend="bokeh", toolbar="right", autohide_toolbar=True, **look)
            overlay.opts(backend="bokeh", hooks=[_quiet_on_canvas])
            for heatmap in overlay.traverse(specs=[hv.Image, hv.QuadMesh]):
                heatmap.opts(backend="bokeh", colorbar=False)  # the legend above has the scale
            if self._shape == (shape := (_shape(card), look)):
                self._pipe.send(overlay)  # new data for the old figure, in a fraction of the time
            else:
                self._shape, self._pipe = shape, hv.streams.Pipe(data=overlay)
                self._pane.object = hv.DynamicMap(lambda data: data, streams=[self._pipe])


class Board(pn.FlexBox):
    """A row of cards that wraps."""

    def __init__(self, *objects: Any, place: type[Place | HoloViewsPlace] = Place, **options: Any) -> None:
        super().__init__(*objects, **{"sizing_mode": "stretch_width", **options})
        self._new_place, self._places = place, list[Place | HoloViewsPlace]()
        self.cards: Sequence[Card] = ()

    def draw(self, cards: Sequence[Card]) -> None:
        self._places += [self._new_place() for _ in cards[len(self._places) :]]
        for n, (place, card) in enumerate(zip(self._places, cards, strict=False)):
            place.layout.width = int(WIDTH * (1.7 if len(cards) == 1 or card.wide else 1))
            if card not in self.cards[n : n + 1]:
                place.draw(card)
        self.cards = tuple(cards)
        if len(self) != len(cards):
            self.objects = [place.layout for place in self._places[: len(cards)]]

    def save(self, filename: Any, *arguments: Any, **options: Any) -> Any:
        """To .pdf, .svg or .png, the plots as one figure. To .html, all of it, as Panel saves it."""
        return save_cards(self.cards, super().save, filename, *arguments, **options)


def save_cards(cards: Sequence[Card], as_html: Any, filename: Any, *arguments: Any, **options: Any) -> Any:
    """Panel's own `save`, `as_html`, would add ".html" to any ending that it does not know."""
    if not isinstance(filename, str | os.PathLike) or Path(filename).suffix in ("", ".html"):
        return as_html(filename, *arguments, **options)
    from dashboard.plots.exporting import save  # Matplotlib takes a second to load

    if not (plots := [card for card in cards if isinstance(card, Plot)]):
        raise ValueError(f"There is no plot to save as {filename}. For a table, use table().to_csv(...).")
    return save(plots, filename)


def _quiet_on_canvas(drawn: Any, _: Any) -> None:
    keep_quiet(drawn.state)
    drawn.state.output_backend = "canvas"  # as on the page: WebGL paints three times slower without a GPU


def _shape(plot: Plot) -> Any:
    """All that HoloViews fixes when it first draws a plot."""
    fixed = ("label", "name", "style", "alpha", "colours", "width", "size", "marker")
    marks = [(type(mark), *(getattr(mark, name, None) for name in fixed)) for mark in plot.marks]
    return [(axis.label, axis.log, axis.names) for axis in (plot.x, plot.y)], marks


def _html(card: Card) -> str:
    head = f"<b>{escape(card.title)}</b> <i>{escape(card.tag)}</i>"
    if isinstance(card, Plot):
        keys = [
            f'<span style="white-space:nowrap;margin-right:1em"><svg width="{entry["width"]}" height="12">'
            f"{entry['swatch']}</svg> {escape(entry['label'])}</span>"
            for entry in legend.entries(card)
        ]
        return f"{head}<div>{' '.join(keys)}</div>"
    if isinstance(card, Table):
        options = {"index": False, "border": 0, "na_rep": "–"}
        table = card.table().to_html(float_format=lambda x: number(x, card.digits), **options)
        return f'{head}<div class="scrolls">{table}</div>'
    assert isinstance(card, Note)
    return f'{head}<p style="white-space:pre-line">{escape(card.text)}</p>'
