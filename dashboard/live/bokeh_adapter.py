"""All that the live page takes from Bokeh's insides. Its twin in the browser is static/bokeh.js.

The figure itself is declared in plots/figure.py, through the public interfaces of HoloViews and Bokeh.
"""

from __future__ import annotations

import json
from functools import cache
from typing import Any

from bokeh.core.properties import String
from bokeh.core.property.vectorization import Value
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.model import DataModel, Model
from bokeh.server.views.ws import WSHandler

from dashboard.plots.figure import new_figure

#: The name of a part of the figure (see plots/figure.py), one of its properties, and the new value.
Change = tuple[str, str, Any]


class Channel(DataModel):
    """JSON each way. The browser writes `request` and `question`; the server writes the others."""

    request = String("")
    reply = String("")
    question = String("")
    answer = String("")


def constant(value: str) -> Any:
    """A value for a whole layer. Bokeh would take a bare string for the name of a column."""
    return Value(value)


class _Serializer(Serializer):
    def encode(self, obj: Any) -> Any:
        """A column of colours or markers needs no visit to each of its hundreds of words."""
        if type(obj) is list and {*map(type, obj)} <= {str}:
            return obj
        return super().encode(obj)


def encode(changes: list[list[Change]]) -> Any:
    """The changes to each figure, as the plain values that BokehJS reads."""
    return _Serializer(deferred=False).encode(changes)


def apply(changes: list[Change], figure: Model) -> None:
    """Make the changes to a figure that lives in Python, as in a notebook."""
    parts = {model.name: model for model in figure.references()}
    for part, name, value in changes:
        setattr(parts[part], name, value)


@cache
def blank_figure() -> str:
    """As JSON for a script tag. Each browser makes its own copies, so a visit builds none on the server."""
    doc = Document()
    doc.add_root(new_figure())
    return json.dumps(doc.to_json(deferred=False)).replace("<", r"\u003c")


def send_at_once() -> None:
    """Bokeh leaves Nagle's algorithm on, which holds some replies back by 40 ms."""
    opened = WSHandler.open

    def open_without_delay(self: WSHandler, *args: Any, **kwargs: Any) -> Any:
        self.set_nodelay(True)
        return opened(self, *args, **kwargs)

    WSHandler.open = open_without_delay
