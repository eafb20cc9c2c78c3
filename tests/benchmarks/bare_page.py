"""The floor: a bare Bokeh page whose slider sends data that were computed beforehand.

Run by `bokeh serve bare_page.py --args FILE`, where FILE holds each step's layers for each plot.
"""

import pickle
import sys
from pathlib import Path

from bokeh.io import curdoc
from bokeh.layouts import column, grid
from bokeh.models import LinearColorMapper, Slider
from bokeh.plotting import ColumnDataSource, figure
from bokeh.server.views.ws import WSHandler

if not hasattr(WSHandler, "steps"):  # once a process. Like the dashboard, it sends without delay.
    WSHandler.steps, opened = pickle.loads(Path(sys.argv[1]).read_bytes()), WSHandler.open
    WSHandler.open = lambda self, opened=opened: (self.set_nodelay(True), opened(self))[1]
steps, doc, sources, figures = WSHandler.steps, curdoc(), [], []

for x_span, y_span, layers in steps[0]:
    plot = figure(width=475, height=215, x_range=x_span, y_range=y_span, tools="", toolbar_location=None)
    plot.xaxis.axis_label, plot.yaxis.axis_label, plot.min_border_left = "x", "y", 60
    used = {
        name: ColumnDataSource(dict(data)) for name, data in layers.items() if len(next(iter(data.values())))
    }
    if "image" in used:
        colours = LinearColorMapper("Viridis256", low=-10, high=-1)
        plot.image("image", "x", "y", "dw", "dh", color_mapper=colours, source=used["image"])
    if "areas" in used:
        plot.multi_polygons(
            "xs", "ys", fill_color="fill_color", fill_alpha="fill_alpha", source=used["areas"]
        )
    if "lines" in used:
        styles = {name: name for name in ("line_color", "line_alpha", "line_width", "line_dash")}
        plot.multi_line("xs", "ys", **styles, source=used["lines"])
    if "dots" in used:
        plot.scatter(
            "x", "y", size="size", color="color", alpha="alpha", marker="marker", source=used["dots"]
        )
    figures.append(plot)
    sources.append(used)


def send(attr, old, new):
    doc.hold("combine")
    for used, (_, _, layers) in zip(sources, steps[new], strict=True):
        for name, source in used.items():
            source.data = layers[name]
    doc.unhold()


slider = Slider(start=0, end=len(steps) - 1, value=0, name="slider")
slider.on_change("value", send)
doc.add_root(column(slider, grid(figures, ncols=2)))
