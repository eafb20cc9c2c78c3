import pandas as pd
import panel as pn
import pytest

from dashboard.notebook import Menu, Slider, Switch, interact, show
from dashboard.plots import Axis, Line, Plot, Table


def ray(slope, count=2, name="up", flip=False):
    if slope > 4:
        raise ValueError("Too <steep>.")
    return Plot(name, Axis("x"), Axis("y"), [Line(range(count), [slope * (-1) ** flip] * count)])


def drawn(layout):
    """The heading, and the line if it is on view."""
    (pane,) = layout.select(pn.pane.Bokeh)
    words, figure, _ = pane.object.children
    lines = figure.select_one({"name": "lines"}).data_source.data
    return words.text, lines["ys"][0].tolist() if figure.visible else None


def test_each_kind_of_control_redraws_the_plot():
    layout = interact(
        ray,
        Slider("slope", "slope", 1, 0.1, 4, log=True),
        Slider("count", "points", 2, 2, 5, whole=True),
        Menu("name", "Title", {"up": "Up", "down": "Down"}),
        Switch("flip", "Flip"),
    )
    assert drawn(layout)[1] == [1, 1]
    for widget, value in zip(layout[0], (4.0, 3, "down", True), strict=True):
        widget.value = value
    assert drawn(layout)[1] == [-4, -4, -4] and "down" in drawn(layout)[0]


def test_a_failure_takes_the_plots_place_until_the_slider_comes_back():
    layout = interact(ray, Slider("slope", "slope", 1, 0, 5))
    (slider,) = layout[0]
    slider.value = 5
    assert drawn(layout)[1] is None and "Too &lt;steep&gt;." in drawn(layout)[0]
    slider.value = 2
    assert drawn(layout)[1] == [2, 2]


def test_anything_but_a_control_is_refused():
    with pytest.raises(ValueError, match="takes a Slider"):
        interact(ray, (0, 5))


def test_a_missing_number_is_a_dash():
    words, _ = drawn(show(Table("Gaps", pd.DataFrame({"gap": [None, 2.5]}))))
    assert "<td>–</td>" in words and "2.5" in words
