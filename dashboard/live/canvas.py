"""A figure that is drawn once. Every later plot is written to its sources."""

from __future__ import annotations

from typing import Any

import numpy as np
from bokeh.core.property.vectorization import Value

from dashboard.plots.axes import Axis, Span
from dashboard.plots.cards import Plot
from dashboard.plots.figure import new_figure
from dashboard.plots.layers import COLUMNS, Layers, Look

FONT = "system-ui, sans-serif"
ONE_ROW = 20  # characters


class Canvas:
    def __init__(self, name: str | None = None) -> None:
        self.figure = new_figure()
        self.figure.name = name
        self._written: dict[str, Any] = {}
        self._shown: dict[str, tuple[Axis, Span]] = {}
        for (layer, keys), renderer in zip(COLUMNS.items(), self.figure.renderers, strict=True):
            renderer.name, renderer.data_source.data = layer, {key: [] for key in keys}

    def draw(self, plot: Plot, look: Look, ghost: Plot | None = None) -> None:
        """Write only what has changed: the rest would cost the browser time for nothing."""
        if ghost and (ghost.x.label, ghost.y.label) != (plot.x.label, plot.y.label):
            ghost = None
        layers = Layers(plot, look, ghost, (self._span("x", plot.x), self._span("y", plot.y)))
        if self._is_new("look", look):
            self._dress(look)
        upright = _wrapped(plot.y.label, look)
        self._set_axis("x", plot.x, plot.x.label, layers.x)
        self._set_axis("y", plot.y, upright, layers.y)
        widest = max(map(len, plot.y.ticks(layers.y).values()), default=0)
        rows = upright.count("\n") + 1
        self.figure.min_border_left = round((10 + 14 * rows + 6.5 * max(widest, 4)) * look.scale**0.7)
        if layers.heatmap and self._is_new("colours", layers.heatmap.colours):
            palette, (low, high) = layers.heatmap.colours
            self.figure.renderers[0].glyph.color_mapper.update(palette=list(palette), low=low, high=high)
        for renderer in self.figure.renderers:
            if self._is_new(renderer.name, _fingerprint(layers.columns[renderer.name])):
                renderer.data_source.data = layers.columns[renderer.name]

    def forget_axes(self) -> None:
        """Let the next plot choose its axes afresh."""
        self._shown.clear()

    def _is_new(self, key: str, value: Any) -> bool:
        new, self._written[key] = self._written.get(key) != value, value
        return bool(new)

    def _span(self, side: str, axis: Axis) -> Span | None:
        before, span = self._shown.get(side, (None, None))
        return span if before == axis else None

    def _set_axis(self, side: str, axis: Axis, label: str, span: Span) -> None:
        self._shown[side] = axis, span
        drawn = (self.figure.below if side == "x" else self.figure.left)[0]
        if self._is_new(f"{side} label", label):
            drawn.axis_label = _literal(label)
        if self._is_new(f"{side} span", (axis, span)):
            getattr(self.figure, f"{side}_range").update(start=span[0], end=span[1])
            ticks = axis.ticks(span)
            drawn.ticker.ticks = list(ticks)
            drawn.major_label_overrides = {x: _literal(text) for x, text in ticks.items()}

    def _dress(self, look: Look) -> None:
        size, faint = f"{11.5 * look.scale**0.7:.0f}px", "#333c49" if look.dark else "#e8ebf0"
        for axis in (*self.figure.below, *self.figure.left):
            axis.update(axis_line_color="#808a96", major_tick_line_color="#808a96")
            for part in ("axis_label", "major_label"):
                axis.update(**{f"{part}_text_font": FONT, f"{part}_text_font_size": size})
                axis.update(**{f"{part}_text_color": look.ink})
        for grid in self.figure.center:
            grid.grid_line_color = faint
        self.figure.renderers[-1].glyph.update(text_font=Value(FONT), text_font_size=size)
        self.figure.update(
            min_border_top=6, min_border_right=14, min_border_bottom=round(36 * look.scale**0.7)
        )


def _literal(text: str) -> str:
    """An invisible joiner breaks up what Bokeh would read as TeX.

    Its own PlainText is a model, and each new model makes the server walk the whole document.
    """
    return text.replace("$", "$\u2060").replace("\\", "\\\u2060")


def _wrapped(label: str, look: Look) -> str:
    """A long upright label in two even rows, since a figure can be low."""
    spaces = [n for n, letter in enumerate(label) if letter == " "]
    if len(label) * look.scale <= ONE_ROW or not spaces:
        return label
    middle = min(spaces, key=lambda n: abs(2 * n - len(label)))
    return f"{label[:middle]}\n{label[middle + 1 :]}"


def _fingerprint(value: Any) -> Any:
    """Something that compares equal for equal data, NaNs included."""
    if isinstance(value, dict):
        return [_fingerprint(column) for column in value.values()]
    if isinstance(value, np.ndarray):
        return value.tobytes()
    if isinstance(value, list) and value and isinstance(value[0], list | np.ndarray):
        return [_fingerprint(item) for item in value]
    return value
