import asyncio
import re
import time
from concurrent.futures import ThreadPoolExecutor

import holoviews as hv
import numpy as np
import pandas as pd
import panel as pn
import pytest
from bokeh.document import Document
from bokeh.models import Plot as BokehPlot
from bokeh.models import UIElement
from panel.io.notebook import patch_inline_stylesheets
from pyviz_comms import Comm

import engine
from dashboard.notebook import Menu, Slider, Switch, embed, interact, show
from dashboard.pages import all_pages
from dashboard.plots import Axis, Line, Plot, Table


def ray(slope, count=2, name="up", flip=False):
    if slope > 4:
        raise ValueError("Too <steep>.")
    return Plot(name, Axis("x"), Axis("y"), [Line(range(count), [slope * (-1) ** flip] * count)])


def drawn(layout):
    """The heading, and the line if it is on view."""
    pane = layout.select(pn.pane.Bokeh)[-1]
    words, figure, _ = pane.object.children
    lines = figure.select_one({"name": "lines"}).data_source.data
    return words.text, lines["ys"][0].tolist() if figure.visible else None


def test_a_sliders_own_value_is_not_sent_back_to_it():
    app = embed()
    app.widgets["gamma"].value = 1.1 + 0.1
    assert app.widgets["gamma"].value == 1.2000000000000002 and app.picture.model.gamma == 1.2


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


def test_a_move_redraws_the_same_figure_with_new_numbers_and_axes():
    app, view = embed("prices", "responses", gamma=2), all_pages()["prices"].view("responses")
    root = app.get_root()
    before = {figure.id for figure in root.select({"type": BokehPlot})}
    app.widgets["gamma"].value = 8
    assert {figure.id for figure in root.select({"type": BokehPlot})} == before
    for pane, plot in zip(app.select(pn.pane.HoloViews), view.picture(gamma=8).plots, strict=False):
        ((drawn, _),) = pane._plots.values()
        fresh = hv.render(plot.holoviews(), backend="bokeh")
        for ours, theirs in zip(drawn.state.renderers, fresh.renderers, strict=True):
            np.testing.assert_equal(dict(ours.data_source.data), dict(theirs.data_source.data))
        assert (drawn.state.y_range.start, drawn.state.y_range.end) == (
            fresh.y_range.start,
            fresh.y_range.end,
        )


def test_presets_menus_and_players_change_the_other_controls_as_on_the_page():
    app = embed("explore", gamma=3.21)
    assert app.widgets["gamma"].value == 3.21 and app.widgets["preset"].value == "–"
    app.widgets["preset"].value = next(name for name in app.widgets["preset"].values if "uarterly" in name)
    assert (app.widgets["gamma"].value, app.widgets["delta"].value) == (4, 0.99)
    app.widgets["model"].value = "lucas"
    assert "mu" not in app.widgets and app.widgets["gamma"].value == engine.LucasTree().gamma
    (player,) = app.select(pn.widgets.Player)
    finished, player.value = app.picture, 1
    assert player.end == next(iter(finished.lengths.values())) > 1
    assert app.select(pn.widgets.Player) == [player]
    assert not app.picture.plots[1].table().equals(finished.plots[1].table())


def test_an_edited_file_gets_its_own_sliders_and_a_mistake_is_shown():
    app = embed("model", "file")
    app.widgets["text"].value = "var x; varexo e; parameters a; a = 0.5; model; x = a*x(-1) + e; end;"
    assert app.widgets["p.a"].value == 0.5 and "p.alpha" not in app.widgets
    app.widgets["text"].value = "var x; model; x = y; end;"
    assert app.picture.tone == "failed" and "Line 1" in app.picture.headline


def test_on_an_event_loop_the_newest_setting_wins():
    made = []

    def slow(slope):
        made.append(slope)
        time.sleep(0.05)
        return ray(slope)

    async def drag():
        layout = interact(slow, Slider("slope", "slope", 1, 0, 4))
        for slope in np.linspace(2, 4, 101):
            layout.widgets["slope"].value = slope
        async with asyncio.timeout(60):
            while drawn(layout)[1] != [4, 4]:
                await asyncio.sleep(0.01)

    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, drag()).result()
    assert made == [1, 4]


def test_on_an_event_loop_picture_and_save_wait_for_the_newest_setting(tmp_path):
    async def cell():
        layout = interact(
            ray, Slider("slope", "slope", 1, 0, 4), Menu("name", "Title", {"up": "", "new": "."})
        )
        layout.param.watch(lambda _: seen.append(layout.picture.plots[0].marks[0].y[0]), "picture")
        layout.widgets["slope"].value = 2
        await asyncio.sleep(0)  # it is under way, and must not be drawn over the next
        layout.widgets["slope"].value = 3
        assert layout.picture.plots[0].marks[0].y == [3, 3]
        layout.widgets["name"].value = "new"
        layout.save(tmp_path / "figure.svg")
        await asyncio.sleep(0.3)
        assert drawn(layout)[1] == [3, 3]
        app = embed("explore")
        app.widgets["model"].value = "lucas"
        assert "mu" not in app.widgets and isinstance(app.picture.model, engine.LucasTree)

    seen = []
    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, cell()).result()
    assert seen == [3, 3] and ">new<" in (tmp_path / "figure.svg").read_text()


def test_a_slider_reaches_round_values():
    gamma = embed("explore").widgets["gamma"]
    steps = (np.array([1, 2, 5]) - gamma.start) / gamma.step
    assert steps == pytest.approx(steps.round())
    assert {1, 2, 5} <= set(interact(ray, Slider("slope", "", 3, 0.23, 9, log=True)).widgets["slope"].values)


@pytest.mark.parametrize(
    ("place", "settings", "words"),
    [
        (["price"], {}, "no page “price”. The pages are explore"),
        (["prices", "stock"], {}, "no view “stock”. The views are"),
        (["explore"], {"beta": 1}, "“beta” is no setting. They are model"),
        (["explore"], {"gamma": 99}, "outside"),
    ],
)
def test_a_wrong_name_or_value_is_refused(place, settings, words):
    with pytest.raises(ValueError, match=words):
        embed(*place, **settings)


def test_a_notebook_is_sent_no_address_on_the_web_when_widgets_and_plots_are_replaced():
    sent = []

    class Recorder(Comm):
        _comm = property(lambda _: True, lambda *_: None)  # it is open

        def send(self, data=None, metadata=None, buffers=()):
            sent.append(str(data))

    with pn.config.set(inline=True):
        app, doc = embed("explore"), Document()
        doc.add_root(root := app.get_root(doc, Recorder()))
        for element in root.select({"type": UIElement}):
            patch_inline_stylesheets(element)  # as Panel does when it displays a cell
        doc.to_json()
        doc.hold("combine")
        app.widgets["model"].value = "irreversible"
    assert any("constraint" in message for message in sent)
    assert re.findall(r"https://cdn[^\"']*", "".join(sent)) == []
