"""A plot as a HoloViews overlay: one element for each mark, styled for Bokeh and for Matplotlib."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers a back end, and as the first makes it the current one
import holoviews.plotting.mpl
import numpy as np
from numpy.typing import ArrayLike

from dashboard.plots.axes import Axis, Span
from dashboard.plots.chart import Chart
from dashboard.plots.layers import Layers, Look
from dashboard.plots.marks import Arrows, Band, Bars, Dots, Heatmap, Level, Line, Mark, Shade, Words
from dashboard.plots.palette import DASHES, INK
from engine.toolkit.solving import Array

POINTS = 0.75  # Matplotlib's sizes are in points, and Bokeh's in pixels
MARKERS = {"circle": "o", "square": "s", "diamond": "D", "triangle": "^", "star": "*", "x": "x"}

Options = dict[str, Any]
#: An element, and its options for Bokeh and for Matplotlib.
Styled = tuple[Any, Options, Options]


def overlay(plot: Chart) -> hv.Overlay:
    """The elements hold the plot's own numbers, in the dimensions "x" and "y", under the marks' labels."""
    layers = Layers(plot, Look())
    spans = layers.x, layers.y
    elements, listed = [], {""}
    for mark in plot.marks:
        for element, bokeh, matplotlib in _elements(mark, plot, spans):
            common: Options = {
                "show_legend": mark.label not in listed and not isinstance(mark, Words | Heatmap)
            }
            listed.add(mark.label)
            label = mark.label or mark.name
            while label and element.get_dimension(label):  # HoloViews would put that column in the legend
                label += " "
            element = element.relabel(label)
            element = element.opts(backend="bokeh", framewise=True, **common, **bokeh)
            elements.append(element.opts(backend="matplotlib", **common, **matplotlib))
    if not elements:
        elements.append(hv.Curve([], *_dimensions(plot)))
    common = {"title": full_title(plot).replace("{", "{{").replace("}", "}}"), "show_grid": True}
    named, ticked = {}, {}
    for side, axis, span in zip("xy", (plot.x, plot.y), spans, strict=True):
        common |= {f"{side}label": axis.label, f"log{side}": axis.log}
        common[f"{side}lim"] = tuple(_values(axis, span).tolist())
        if ticks := [(float(_values(axis, x)[0]), text) for x, text in axis.ticks(span).items()]:
            ticked[f"{side}ticks"] = ticks
            if axis.names is not None:  # other ticks are left to Bokeh, to follow a zoom
                named[f"{side}ticks"] = ticks
    return (
        hv.Overlay(elements)
        .opts(backend="bokeh", width=560, height=360, framewise=True, **common, **named)
        .opts(backend="matplotlib", aspect=1.6, **common, **ticked)
    )


def full_title(plot: Chart) -> str:
    return f"{plot.title} ({plot.tag})" if plot.tag else plot.title


def colour(mark: Mark) -> str:
    return Look().ink if mark.style.colour == INK else mark.style.colour


def matplotlib_line(mark: Mark) -> Options:
    width = mark.width if isinstance(mark, Line) else 1.2
    dashes = tuple(
        length / width for length in DASHES[mark.style.dash]
    )  # Matplotlib scales them by the width
    style = (0, dashes) if dashes else "solid"
    return {"color": colour(mark), "alpha": mark.alpha, "linewidth": width * POINTS, "linestyle": style}


def _dimensions(plot: Chart) -> tuple[hv.Dimension, hv.Dimension]:
    """HoloViews tells dimensions apart by their labels too, so two equal labels are made to differ."""
    y = (plot.y.label or "y") + " " * (plot.y.label == plot.x.label)
    return hv.Dimension("x", label=plot.x.label or "x"), hv.Dimension("y", label=y)


def _values(axis: Axis, positions: ArrayLike) -> Array:
    """The inverse of `Axis.place`."""
    x = np.atleast_1d(np.asarray(positions, float))
    return 10**x if axis.log else x


def _drawable(axis: Axis, values: ArrayLike) -> Array:
    """NaN in the place of what the axis cannot show."""
    return np.where(np.isnan(axis.place(values)), np.nan, np.asarray(values, float)).ravel()


def _elements(mark: Mark, plot: Chart, spans: tuple[Span, Span]) -> Iterator[Styled]:
    x, y = _dimensions(plot)
    (left, right), (bottom, top) = _values(plot.x, spans[0]), _values(plot.y, spans[1])
    paint = {"color": colour(mark), "alpha": mark.alpha}
    fill = {"facecolor": colour(mark), "alpha": mark.alpha, "linewidth": 0}
    if isinstance(mark, Heatmap):
        yield _heatmap(mark, plot)
    elif isinstance(mark, Band):
        at, low, high = np.broadcast_arrays(mark.x, mark.low, mark.high)
        data = _drawable(plot.x, at), _drawable(plot.y, low), _drawable(plot.y, high)
        yield hv.Area(data, x, [y, "high"]), {**paint, "line_alpha": 0}, {**fill, **paint}
    elif isinstance(mark, Bars | Shade):
        if isinstance(mark, Bars):
            at, ends = np.broadcast_arrays(np.ravel(mark.x), np.nan_to_num(_drawable(plot.y, mark.y)))
            floor = bottom if plot.y.log else 0.0
            sides = at - mark.width / 2, floor, at + mark.width / 2, np.where(ends, ends, floor)
        else:
            starts, ends = np.reshape(mark.stretches, (-1, 2)).T
            sides = starts, bottom, ends, top
        boxes = np.column_stack(np.broadcast_arrays(*sides))
        yield hv.Rectangles(boxes, [x, y, "x1", "y1"]), {**paint, "line_alpha": 0}, fill
    elif isinstance(mark, Dots):
        points = np.broadcast_arrays(_drawable(plot.x, mark.x), _drawable(plot.y, mark.y))
        bokeh = {**paint, "size": mark.size, "marker": mark.marker, "tools": ["hover"]}
        matplotlib = {**paint, "s": (mark.size * POINTS) ** 2, "marker": MARKERS[mark.marker]}
        if mark.marker == "x":  # which is all edge
            matplotlib["edgecolors"] = None
        yield hv.Scatter(tuple(points), x, y), bokeh, {**matplotlib, "linewidth": 1.0 * (mark.marker == "x")}
    elif isinstance(mark, Words):
        words = _drawable(plot.x, mark.x), _drawable(plot.y, mark.y), list(mark.text)
        bokeh = {"text_color": colour(mark), "text_baseline": "bottom", "text_font_size": "12px"}
        matplotlib = {"color": colour(mark), "verticalalignment": "bottom", "size": 8}
        yield hv.Labels(words, [x, y], "text"), bokeh, matplotlib
    else:
        if isinstance(mark, Level):
            xs, ys = ([left, right], [mark.y] * 2) if np.isnan(mark.x) else ([mark.x] * 2, [bottom, top])
        elif isinstance(mark, Arrows):
            fixed_x, fixed_y = replace(plot.x, limits=(left, right)), replace(plot.y, limits=(bottom, top))
            lines = Layers(replace(plot, x=fixed_x, y=fixed_y, marks=[mark]), Look()).columns["lines"]
            xs, ys = _values(plot.x, lines["xs"][0]).tolist(), _values(plot.y, lines["ys"][0]).tolist()
        else:
            xs, ys = (np.ravel(values).tolist() for values in mark.points())
        line = matplotlib_line(mark)
        bokeh = {
            **paint,
            "line_width": line["linewidth"] / POINTS,
            "line_dash": list(DASHES[mark.style.dash]),
        }
        bokeh["tools"] = ["hover"] * isinstance(mark, Line)
        yield hv.Curve((_drawable(plot.x, xs), _drawable(plot.y, ys)), x, y), bokeh, line


def _heatmap(mark: Heatmap, plot: Chart) -> Styled:
    palette, scale = mark.colours
    edges = []
    for axis, centres in ((plot.x, mark.x), (plot.y, mark.y)):
        first, last = axis.place(centres[[0, -1]])
        half = (last - first) / (len(centres) - 1) / 2
        edges.append(_values(axis, np.linspace(first - half, last + half, len(centres) + 1)))
    value = hv.Dimension("value", label=mark.label or "value")
    options = {"cmap": list(palette), "clim": scale, "colorbar": mark.categories is None}
    if plot.x.log or plot.y.log:
        mesh = hv.QuadMesh((*edges, mark.values), list(_dimensions(plot)), value)
        return (
            mesh,
            {**options, "line_alpha": 1, "hooks": [_outline]},
            {**options, "edgecolors": "face"},
        )  # or seams would show
    return (
        hv.Image((mark.x, mark.y, mark.values), list(_dimensions(plot)), value, rtol=1e-3),
        options,
        options,
    )


def _outline(drawn: Any, _: Any) -> None:
    """Give each cell of a mesh an edge in its own colour."""
    drawn.handles["glyph"].line_color = drawn.handles["glyph"].fill_color
