import os
from xml.etree import ElementTree

import holoviews as hv
import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest

from dashboard.notebook import Slider, interact, show
from dashboard.plots import (
    Arrows,
    Axis,
    Band,
    Bars,
    Dots,
    Heatmap,
    Level,
    Line,
    Plot,
    Shade,
    Style,
    Table,
    Words,
    legend,
)

GRID = np.arange(1.0, 4)
EVERY_MARK = [
    Heatmap(GRID, GRID, np.eye(3), categories={"stable": "#eeeeee", "unstable": "#ffddcc"}),
    Shade([(1, 1.5)], label="visited"),
    Band([1, 2], [1, 1], [2, 3], label="band"),
    Bars([1, 2], [2, 3], label="bars"),
    Level(y=2, label="level"),
    Line([1, 2, 3], [1, np.nan, 2], label="_$1 in $10 {x}"),
    Dots([2], [2], label="dots", marker="star"),
    Arrows([1], [1], [1], [1], label="arrows"),
    Words([2], [2], ["<b>here"]),
]
RULE = Plot("Rule", Axis("capital k"), Axis("consumption c"), [Line([1, 2], [3, 5], label="PEA")])


def wanted(plot):
    return [plot.title, plot.tag, plot.x.label, plot.y.label, *(key["label"] for key in legend.entries(plot))]


def squeezed(text):
    return "".join(text.split())


@pytest.mark.parametrize("log", [False, True])
def test_every_kind_of_mark_is_drawn_by_both_back_ends_and_text_stays_text(tmp_path, log):
    plot = Plot("$5 or $6 {a}", Axis("x in $", log=log), Axis("x in $", log=log), EVERY_MARK, tag="mine")
    before = dict(mpl.rcParams)
    plot.save(tmp_path / "all.svg")
    text = squeezed("".join(ElementTree.parse(tmp_path / "all.svg").getroot().itertext()))
    assert [words for words in [*wanted(plot), "<b>here"] if squeezed(words) not in text] == []
    figure = hv.render(plot.holoviews(), backend="bokeh")
    assert len(figure.renderers) == len(EVERY_MARK) and figure.title.text == "$5 or $6 {a} (mine)"
    assert dict(mpl.rcParams) == before


def test_a_colour_scale_a_band_and_lines_named_as_their_axis_keep_their_own_look(tmp_path):
    marks = [
        Heatmap(GRID, GRID, np.eye(3), label="error"),
        Band([1, 2], [1, 1], [2, 3], style=Style("#123456")),
        *(Line(GRID, GRID, label=label) for label in ("y", "price")),
        Dots([2], [2], marker="x"),
    ]
    Plot("Mine", Axis("x"), Axis("price"), marks).save(tmp_path / "mine.svg")
    text = (tmp_path / "mine.svg").read_text("utf-8")
    assert ">error<" in text and "fill: #123456" in text and text.count(">price<") == 2


def test_the_elements_hold_the_plots_numbers_under_its_names():
    (curve,) = RULE.holoviews()
    assert isinstance(curve, hv.Curve) and curve.label == "PEA" and curve["y"].tolist() == [3, 5]
    assert [dimension.label for dimension in curve.dimensions()] == ["capital k", "consumption c"]


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.pdf", b"%PDF"), ("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.html", b"<!DOCTYPE")],
)
def test_the_ending_chooses_the_format(tmp_path, name, start):
    Plot("Empty", Axis("x"), Axis("y"), []).save(tmp_path / name)
    assert os.listdir(tmp_path) == [name] and (tmp_path / name).read_bytes().startswith(start)


def test_what_a_notebook_shows_saves_under_the_name_given(tmp_path):
    show(RULE, RULE).save(str(tmp_path / "two.pdf"))
    interact(lambda x: RULE, Slider("x", "x", 1, 0, 2)).save(tmp_path / "live.pdf")
    show(RULE).save(str(tmp_path / "page.html"))
    for savable in (RULE, show(RULE)):
        with pytest.raises(ValueError, match=r"must end in one of \.pdf"):
            savable.save(tmp_path / "figure.eps")
    with pytest.raises(ValueError, match="no plot"):
        show(Table("Only", pd.DataFrame({"a": [1]}))).save(tmp_path / "table.pdf")
    assert sorted(os.listdir(tmp_path)) == ["live.pdf", "page.html", "two.pdf"]
    assert b"/Subtype /Image" not in (tmp_path / "two.pdf").read_bytes()  # it is all vectors
