"""A plot's marks, as the columns of the five layers that every figure has."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from dashboard.plots.axes import Span
from dashboard.plots.chart import Chart
from dashboard.plots.marks import Arrows, Band, Bars, Dots, Heatmap, Level, Line, Mark, Shade, Words
from dashboard.plots.palette import DASHES, INK
from engine.toolkit.solving import Array

Columns = dict[str, Any]

#: In the order of the figure's layers.
COLUMNS = {
    "image": ("image", "x", "y", "dw", "dh"),
    "areas": ("xs", "ys", "fill_color", "fill_alpha"),
    "lines": ("xs", "ys", "line_color", "line_alpha", "line_width", "line_dash", "label"),
    "dots": ("x", "y", "color", "alpha", "size", "marker"),
    "words": ("x", "y", "text", "text_color"),
}
WORD = (0.14, 0.14)  # the room for a short label, as shares of the data's width and height
GHOST = 0.3  # the opacity of a pinned result


@dataclass(frozen=True)
class Look:
    dark: bool = False
    #: Large type and thick lines.
    projector: bool = False

    @property
    def ink(self) -> str:
        return "#e6eaf0" if self.dark else "#1c2430"

    @property
    def scale(self) -> float:
        return 1.6 if self.projector else 1.0


def _joined(places: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    pairs = [np.broadcast_arrays(x, y) for x, y in places]
    return np.concatenate([[], *(x for x, _ in pairs)]), np.concatenate([[], *(y for _, y in pairs)])


def _with_room(data: tuple[Array, Array], words: tuple[Array, Array]) -> tuple[Array, Array]:
    """The data, and the top corners of the words that stand over some of them."""
    wide, high = (np.ptp(x[np.isfinite(x)]) if np.isfinite(x).any() else 0 for x in data)
    corners = [(words[0] + side * WORD[0] * wide, words[1] + WORD[1] * high) for side in (-0.5, 0.5)]
    return _joined([data, *corners])


def _beyond(positions: Array, span: Span) -> Any:
    return (positions < span[0]) | (positions > span[1])


class Layers:
    """A plot, and a pinned one behind it, as the figure's columns and the ends `x` and `y` of its axes.

    `shown` is the ends that the axes have now. They are kept if they still suit the data.
    """

    def __init__(
        self,
        plot: Chart,
        look: Look,
        ghost: Chart | None = None,
        shown: tuple[Span | None, Span | None] = (None, None),
    ) -> None:
        self.plot, self.look = plot, look
        self.columns: dict[str, Columns] = {name: {key: [] for key in keys} for name, keys in COLUMNS.items()}
        self.heatmap = next((mark for mark in plot.marks if isinstance(mark, Heatmap)), None)
        faint = [mark for mark in ghost.marks if isinstance(mark, Line | Dots | Bars)] if ghost else []
        marks = [*faint, *plot.marks]
        places = [(plot.x.place(x), plot.y.place(y)) for x, y in (mark.points() for mark in marks)]
        (x, y), (pinned_x, pinned_y) = _joined(places[len(faint) :]), _joined(places[: len(faint)])
        words = [place for mark, place in zip(marks, places, strict=True) if isinstance(mark, Words)]
        x, y = _with_room((x, y), _joined(words)) if words else (x, y)
        self.x = plot.x.span(x, shown[0], pinned_x)
        self.y = plot.y.span(y[~_beyond(x, self.x)], shown[1], pinned_y[~_beyond(pinned_x, self.x)])
        outside = (_beyond(pinned_x, self.x) | _beyond(pinned_y, self.y))[np.isfinite(pinned_x + pinned_y)]
        #: Whether any of the pinned result lies within the axes.
        self.shows_ghost = not outside.all()
        for n, (mark, (x, y)) in enumerate(zip(marks, places, strict=True)):
            self._draw(mark, x, y, mark.alpha * (GHOST if n < len(faint) else 1))
        for key in ("x", "y", "alpha", "size"):
            self.columns["dots"][key] = np.array(self.columns["dots"][key], float)

    def _add(self, layer: str, **row: Any) -> None:
        for key, value in row.items():
            self.columns[layer][key].append(value)

    def _draw(self, mark: Mark, x: Array, y: Array, alpha: float) -> None:
        colour = self.look.ink if mark.style.colour == INK else mark.style.colour
        if isinstance(mark, Heatmap):
            self._image(mark, x, y)
        elif isinstance(mark, Band | Bars | Shade):
            if isinstance(mark, Shade):
                x, y = np.repeat(x, 2), np.tile([self.y[0], self.y[1], self.y[1], self.y[0]], len(x) // 2)
            elif isinstance(mark, Bars):
                y = np.where(np.isnan(y), self.y[0], y)  # zero, on a log axis
            keep = np.isfinite(x + y)
            self._add("areas", xs=[[x[keep]]], ys=[[y[keep]]], fill_color=colour, fill_alpha=alpha)
        elif isinstance(mark, Dots):
            keep, dots = np.isfinite(x + y), self.columns["dots"]
            same = {"color": colour, "alpha": alpha, "size": mark.size * self.look.scale**0.5}
            for key, value in {**same, "marker": mark.marker}.items():
                dots[key] += [value] * int(keep.sum())
            dots["x"] += x[keep].tolist()
            dots["y"] += y[keep].tolist()
        elif isinstance(mark, Words):
            for a, b, text in zip(x.tolist(), y.tolist(), mark.text, strict=True):
                self._add("words", x=a, y=b, text=text, text_color=colour)
        else:
            if isinstance(mark, Level):
                across = np.isnan(mark.x)
                x, y = (np.array(self.x), y.repeat(2)) if across else (x.repeat(2), np.array(self.y))
            elif isinstance(mark, Arrows):
                x, y = self._arrows(mark, x, y)
            width = (mark.width if isinstance(mark, Line) else 1.2) * self.look.scale
            dash = " ".join(str(round(n * self.look.scale)) for n in DASHES[mark.style.dash]) or "solid"
            style = {"line_color": colour, "line_alpha": alpha, "line_width": width, "line_dash": dash}
            self._add("lines", xs=x, ys=y, label=mark.label, **style)

    def _image(self, mark: Heatmap, x: Array, y: Array) -> None:
        rows, columns = mark.values.shape
        dx, dy = float(x[1] - x[0]) / (columns - 1), float(y[1] - y[0]) / (rows - 1)
        corner = {"x": float(x[0]) - dx / 2, "y": float(y[0]) - dy / 2}
        self._add("image", image=mark.values.astype(np.float32), dw=dx * columns, dh=dy * rows, **corner)

    def _arrows(self, mark: Arrows, x: Array, y: Array) -> tuple[Array, Array]:
        """One line with gaps. The heads are shaped as complex numbers, on a plot twice as wide as high."""
        width, height = (self.x[1] - self.x[0]) / 2, self.y[1] - self.y[0]
        tail = x / width + 1j * y / height
        tip = self.plot.x.place(np.add(mark.x, mark.dx)) / width
        tip = tip + 1j * self.plot.y.place(np.add(mark.y, mark.dy)) / height
        barb = (tail - tip) * np.minimum(0.4, 0.025 / (np.abs(tail - tip) + 1e-300))
        corners = [tail, tip, tip + barb * np.exp(0.5j), tip, tip + barb * np.exp(-0.5j), tip * np.nan]
        path = np.column_stack(corners).ravel()
        return path.real * width, path.imag * height
