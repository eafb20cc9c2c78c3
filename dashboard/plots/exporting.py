"""Plots as files: PDF, SVG and PNG by the Matplotlib back end of HoloViews, and HTML by its Bokeh one."""

from __future__ import annotations

import io
import os
import textwrap
from collections.abc import Sequence
from pathlib import Path

import holoviews as hv
import matplotlib as mpl
import matplotlib.style
from bokeh.embed import file_html
from bokeh.layouts import grid
from bokeh.resources import INLINE
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from dashboard.plots.chart import Chart
from dashboard.plots.elements import MARKERS, POINTS, Options, colour, full_title, matplotlib_line, overlay
from dashboard.plots.legend import listed
from dashboard.plots.marks import Band, Bars, Dots, Heatmap, Mark, Shade
from dashboard.plots.palette import GREY, WHITE
from dashboard.saved_files import require_writable, write_whole

ENDINGS = (".pdf", ".svg", ".png", ".html")
WIDTH, HEIGHT = 6.0, 3.8  # inches, of each plot
DPI = 300
LETTERS = 80  # that fit across a plot, in the legend's type
STYLE = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.labelsize": 9,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "text.parse_math": False,  # "$1 in $10,000" is no formula
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.fonttype": "none",  # text stays text
}


def save(plots: Sequence[Chart], path: str | os.PathLike[str]) -> None:
    """Write the plots, two to a row, in the format that the path's ending names."""
    path = Path(path).expanduser()
    if (ending := path.suffix.lower()) not in ENDINGS:
        raise ValueError(f"Cannot save {path}: the name must end in one of {', '.join(ENDINGS)}.")
    require_writable(path)
    if ending == ".html":
        figures = grid([hv.render(overlay(plot), backend="bokeh") for plot in plots], ncols=2)
        write_whole(path, file_html(figures, INLINE, plots[0].title).encode())
        return
    file = io.BytesIO()
    with mpl.style.context(["default", STYLE]):
        _figure(plots).savefig(file, format=ending[1:], dpi=DPI)
    write_whole(path, file.getvalue())


def _figure(plots: Sequence[Chart]) -> Figure:
    """It is no pyplot figure, so it opens no window and shows in no notebook."""
    columns, rows = min(len(plots), 2), (len(plots) + 1) // 2
    figure = Figure((WIDTH * columns, HEIGHT * rows), layout="constrained")
    FigureCanvasAgg(figure)
    for n, plot in enumerate(plots, 1):
        axes = figure.add_subplot(rows, columns, n)
        drawn = overlay(plot).opts(backend="matplotlib", show_legend=False)
        for element in drawn.traverse(specs=[hv.Image, hv.QuadMesh]):
            element.opts(backend="matplotlib", colorbar=False)
        hv.renderer("matplotlib").get_plot(drawn, fig=figure, axis=axes)
        _finish(axes, plot)
    return figure


def _finish(axes: Axes, plot: Chart) -> None:
    """Fit the plot to its place, and put the legend below it, where it hides no data."""
    axes.set(aspect="auto", title=textwrap.fill(full_title(plot), LETTERS - 10))
    axes.set_ylabel(textwrap.fill(plot.y.label, LETTERS // 2))
    axes.minorticks_off()
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_zorder(-1)  # the grid lies under the first mark
    axes.grid(color="#e8ebf0", linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)
    for mark in plot.marks:
        if isinstance(mark, Heatmap) and mark.categories is None:
            colours = mpl.colors.ListedColormap(list(mark.palette))
            scale = mpl.cm.ScalarMappable(mpl.colors.Normalize(*mark.scale), colours)
            axes.figure.colorbar(scale, ax=axes, label=mark.label, use_gridspec=False)
    if keys := {label: _key(mark) for label, mark in listed(plot).items() if not isinstance(mark, Heatmap)}:
        columns = max(1, min(len(keys), LETTERS // (max(map(len, keys)) + 7)))
        below = mpl.transforms.offset_copy(axes.transAxes, axes.get_figure(root=True), y=-30, units="points")
        place: Options = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
        axes.legend(keys.values(), keys, ncols=columns, frameon=False, fontsize=8, handlelength=2.6, **place)


def _key(mark: Mark) -> Artist:
    """A mark's entry in the legend. HoloViews' own legend leaves out bars, shades and categories."""
    if isinstance(mark, Band | Bars | Shade):
        return Patch(facecolor=colour(mark), alpha=max(mark.alpha, 0.3))
    if isinstance(mark, Dots):
        edge, size = GREY if colour(mark) == WHITE else colour(mark), max(mark.size, 6) * POINTS
        return Line2D([], [], ls="", marker=MARKERS[mark.marker], ms=size, c=colour(mark), mec=edge)
    line: Options = {**matplotlib_line(mark), "alpha": max(mark.alpha, 0.3)}
    return Line2D([], [], **line)
