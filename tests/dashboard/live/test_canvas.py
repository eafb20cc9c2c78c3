from bokeh.core.validation import check_integrity
from bokeh.embed.util import contains_tex_string

from dashboard.live.canvas import Canvas
from dashboard.plots import Axis, Band, Dots, Line, Plot, Words
from dashboard.plots.layers import Look

MARKS = [Line([0, 1], [0, 1]), Dots([0], [1]), Band([0, 1], 0, 1), Words([0], [0], ["here"])]


def test_a_drawn_figure_is_valid_and_gains_no_model():
    canvas = Canvas()
    models = canvas.figure.references()
    canvas.draw(Plot("Title", Axis("x", names={0: "zero"}), Axis("y"), MARKS), Look())
    issues = check_integrity(canvas.figure.references())
    assert (issues.error, issues.warning) == ([], [])
    assert canvas.figure.references() == models


def test_a_label_is_never_read_as_tex():
    canvas, label = Canvas(), r"$$\beta$$ and \(x\)"
    canvas.draw(Plot("Title", Axis(label), Axis("y"), MARKS), Look())
    drawn = canvas.figure.below[0].axis_label
    assert contains_tex_string(label)
    assert not contains_tex_string(drawn)
    assert drawn.replace("\u2060", "") == label
