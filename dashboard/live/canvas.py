"""What must change in a figure for it to show the next plot. No figure is ever rebuilt."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from dashboard.live.bokeh_adapter import Change, constant
from dashboard.plots.axes import Axis, Span
from dashboard.plots.cards import Plot
from dashboard.plots.layers import Layers, Look

FONT = "system-ui, sans-serif"
ONE_ROW = {"x": 64, "y": 20}  # characters of an axis's label that fit beside the smallest figure


class Canvas:
    """Remembers what was last written to one figure, in a browser or a notebook."""

    def __init__(self) -> None:
        self._written: dict[tuple[str, str], Any] = {}
        self._shown: dict[str, tuple[Axis, Span]] = {}
        self._last: tuple[Plot, Look, Plot | None] | None = None
        #: Whether the last plot had any of a pinned result within its axes.
        self.shows_ghost = False

    def changes(self, plot: Plot, look: Look, ghost: Plot | None = None) -> list[Change]:
        """The properties of the figure that differ from the last plot's. `ghost` is drawn faintly behind."""
        if self._last and self._last[0] is plot and self._last[1] == look and self._last[2] is ghost:
            return []  # as when a verdict follows its plots
        self._last = plot, look, ghost
        layers = Layers(plot, look, ghost, (self._span("x", plot.x), self._span("y", plot.y)))
        self._shown = {"x": (plot.x, layers.x), "y": (plot.y, layers.y)}
        self.shows_ghost = layers.shows_ghost
        changes = []
        for part, properties in (*_dress(look), *_frame(plot, layers), *_contents(layers)):
            for name, value in properties.items():
                if self._written.get((part, name)) != (fingerprint := _fingerprint(value)):
                    self._written[part, name] = fingerprint
                    changes.append((part, name, value))
        return changes

    def forget_axes(self) -> None:
        """Let the next plot choose its axes afresh."""
        self._shown.clear()
        self._last = None

    def _span(self, side: str, axis: Axis) -> Span | None:
        before, span = self._shown.get(side, (None, None))
        return span if before == axis else None


def _dress(look: Look) -> Iterator[tuple[str, dict[str, Any]]]:
    size = f"{11.5 * look.scale**0.7:.0f}px"
    text = {"font": FONT, "font_size": size, "color": look.ink}
    for side in "xy":
        for words in ("axis_label", "major_label"):
            yield f"{side} axis", {f"{words}_text_{name}": value for name, value in text.items()}
        yield f"{side} grid", {"grid_line_color": "#333c49" if look.dark else "#e8ebf0"}
    yield "type", {"text_font": constant(FONT), "text_font_size": constant(size)}
    yield "figure", {"min_border_bottom": round(36 * look.scale**0.7)}


def _frame(plot: Plot, layers: Layers) -> Iterator[tuple[str, dict[str, Any]]]:
    level, upright = _wrapped(plot.x.label, "x", layers.look), _wrapped(plot.y.label, "y", layers.look)
    for side, axis, label, span in (("x", plot.x, level, layers.x), ("y", plot.y, upright, layers.y)):
        ticks = {x: _literal(text) for x, text in axis.ticks(span).items()}
        yield f"{side} range", {"start": span[0], "end": span[1]}
        yield f"{side} ticker", {"ticks": list(ticks)}
        yield f"{side} axis", {"axis_label": _literal(label), "major_label_overrides": ticks}
    rows, widest = upright.count("\n") + 1, max([4, *map(len, ticks.values())])
    yield "figure", {"min_border_left": round((10 + 14 * rows + 6.5 * widest) * layers.look.scale**0.7)}


def _contents(layers: Layers) -> Iterator[tuple[str, dict[str, Any]]]:
    if layers.heatmap:
        palette, (low, high) = layers.heatmap.colours
        yield "colours", {"palette": list(palette), "low": low, "high": high}
    for name, columns in layers.columns.items():
        yield f"{name} source", {"data": columns}
        yield name, {"visible": any(map(len, columns.values()))}  # even an empty layer takes time to paint


def _literal(text: str) -> str:
    """An invisible joiner breaks up what Bokeh would read as TeX, without a new model such as PlainText."""
    return text.replace("$", "$\u2060").replace("\\", "\\\u2060")


def _wrapped(label: str, side: str, look: Look) -> str:
    """A long label in two even rows, so that its ends are not cut off."""
    spaces = [n for n, letter in enumerate(label) if letter == " "]
    if len(label) * look.scale <= ONE_ROW[side] or not spaces:
        return label
    middle = min(spaces, key=lambda n: abs(2 * n - len(label)))
    return f"{label[:middle]}\n{label[middle + 1 :]}"


def _fingerprint(value: Any) -> Any:
    """Something that compares equal for equal data, NaNs included."""
    if isinstance(value, dict):
        return {key: _fingerprint(column) for key, column in value.items()}
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes()
    if isinstance(value, list) and value and isinstance(value[0], list | np.ndarray):
        return [_fingerprint(item) for item in value]
    return value
