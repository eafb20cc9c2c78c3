"""The one HoloViews declaration behind every plot: an image, areas, lines, dots and words."""

from __future__ import annotations

from functools import cache
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, without the output that hv.extension prints
import numpy as np
from bokeh.core.property.vectorization import Field
from bokeh.model import Model
from bokeh.models import FixedTicker, NoOverlap, Plot, Toolbar

from dashboard.plots.layers import COLUMNS


def overlay() -> hv.Overlay:
    """Two sample rows a layer. They differ, or HoloViews would make each style a constant."""
    rows = [(0, 0, "#000000", 1.0, 1.0), (1, 1, "#ffffff", 0.5, 2.0)]
    shapes = [
        {"x": [x, 2, 2], "y": [y, 0, 2], "line_color": c, "a": a, "w": w, "d": dash}
        for (x, y, c, a, w), dash in zip(rows, ("solid", "dashed"), strict=True)
    ]
    points = [(*row, marker) for row, marker in zip(rows, ("circle", "square"), strict=True)]
    layers: list[tuple[hv.Element, dict[str, Any]]] = [
        (hv.Image(np.eye(2)), {}),
        (
            hv.Polygons(shapes, vdims=["line_color", "a"]),
            {"fill_color": "line_color", "fill_alpha": "a", "line_alpha": 0},
        ),
        (
            hv.Contours(shapes, vdims=["line_color", "a", "w", "d"]),
            {
                "line_color": "line_color",
                "line_alpha": "a",
                "line_width": "w",
                "line_dash": "d",
                "line_join": "round",
            },
        ),
        (
            hv.Points(points, vdims=["c", "a", "s", "m"]),
            {"color": "c", "alpha": "a", "size": "s", "marker": "m"},
        ),
        (
            hv.Labels([(x, y, "", c) for x, y, c, *_ in rows], vdims=["text", "c"]),
            {"text_color": "c", "text_baseline": "bottom", "text_font_size": "12px"},
        ),
    ]
    styled = [layer.opts(show_legend=False, backend="bokeh", **options) for layer, options in layers]
    return hv.Overlay(styled).opts(responsive=True, show_grid=True, toolbar=None, backend="bokeh")


@cache
def _original() -> Plot:
    """Rendered once, and stripped of the tools and the selection styles that no page uses."""
    figure = hv.render(overlay(), backend="bokeh")
    figure.update(toolbar=Toolbar(), title=None, outline_line_color=None)
    figure.update(background_fill_color=None, border_fill_color=None, min_border_top=6, min_border_right=14)
    figure.output_backend = "canvas"  # WebGL paints three times slower without a GPU
    for renderer in figure.renderers:
        renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None, hover_glyph=None)
    figure.renderers[0].glyph.color_mapper.nan_color = (0, 0, 0, 0)
    figure.renderers[-1].glyph.y_offset = -5  # words stand clear of a dot at the same point
    for axis, grid in zip(figure.axis, figure.grid, strict=True):
        axis.update(ticker=FixedTicker(), major_tick_in=0, major_tick_out=3, axis_label_standoff=2)
        axis.update(
            axis_label_text_font_style="normal", major_label_standoff=3, axis_label_text_line_height=1.1
        )
        axis.update(axis_line_color="#808a96", major_tick_line_color="#808a96")
        axis.major_label_policy = NoOverlap(min_distance=1)
        grid.update(axis=axis, ticker=None)
    _name_parts(figure)
    return figure


def _name_parts(figure: Plot) -> None:
    """By these names a plot is written to the figure, in Python or in the browser."""
    figure.name = "figure"
    figure.renderers[0].glyph.color_mapper.name, figure.renderers[-1].glyph.name = "colours", "type"
    for (layer, keys), renderer in zip(COLUMNS.items(), figure.renderers, strict=True):
        renderer.name = layer
        renderer.data_source.update(name=f"{layer} source", data={key: [] for key in keys})
    ranges = figure.x_range, figure.y_range
    for side, span, axis, grid in zip("xy", ranges, figure.axis, figure.grid, strict=True):
        for kind, part in (("range", span), ("axis", axis), ("ticker", axis.ticker), ("grid", grid)):
            part.name = f"{side} {kind}"


@cache
def _given(model: Model) -> dict[str, Any]:
    return dict(model.properties_with_values(include_defaults=False))


def new_figure() -> Plot:
    """A copy, which takes a small part of the time of rendering again."""
    copies: dict[int, Model] = {}

    def copy(value: Any) -> Any:
        if isinstance(value, list):
            return [copy(item) for item in value]
        if isinstance(value, Field):
            return Field(value.field)
        if not isinstance(value, Model):
            return dict(value) if isinstance(value, dict) else value
        if id(value) not in copies:
            kind = Plot if isinstance(value, Plot) else type(value)
            copies[id(value)] = kind(**{name: copy(item) for name, item in _given(value).items()})
        return copies[id(value)]

    return copy(_original())
