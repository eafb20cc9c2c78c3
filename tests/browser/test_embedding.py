"""An embedded view in real JupyterLab, and in a lecturer's own Panel script."""

import json
import sys

import nbformat
import pytest

from dashboard.live.controls import Slider
from dashboard.pages import all_pages
from tests.browser.driver import PATIENCE, Lab, Server, eventually
from tests.browser.jupyter import jupyterlab, run_all

pytestmark = [pytest.mark.slow, pytest.mark.load]

CODE = 'from dashboard.notebook import embed, setup\nsetup()\nembed("explore", gamma=2)'
#: Whether some plot in the browser draws a line that begins at this height.
DRAWS = """(first) => window.Bokeh?.documents.flatMap((page) => [...page.all_models])
  .some((model) => model.data?.y && Math.abs(model.data.y[0] - first) < 1e-9)"""


def drawn(page, **settings):
    """Wait until the browser has the page's own response of consumption at these settings."""
    plots = {plot.title: plot for plot in all_pages()["explore"].views[0].picture(**settings).plots}
    page.wait_for_function(DRAWS, arg=plots["Impulse response"].series()["consumption c"].y[0], polling=200)


def move_the_degree_and_change_the_model(page):
    drawn(page, gamma=2)
    assert page.locator(".bk-Figure").nth(1).bounding_box()["width"] > 300
    before = page.locator(".bk-Figure").nth(1).screenshot()
    page.locator(".bk-Slider", has_text="degree").get_by_role("slider").press("ArrowLeft")
    drawn(page, gamma=2, degree=1)
    assert eventually(lambda: page.locator(".bk-Figure").nth(1).screenshot() != before)
    page.get_by_label("Model").select_option(label="Irreversible investment")
    drawn(page, model="irreversible")
    (last,) = all_pages()["explore"].views[0].picture(model="irreversible").lengths.values()
    page.get_by_text(f"iteration: {last}").wait_for()


def test_an_embedded_view_is_served_by_panel(browser, tmp_path):
    (tmp_path / "mine.py").write_text(f"{CODE}.servable()")
    command = (sys.executable, "-m", "panel", "serve", "mine.py", "--address=127.0.0.1", "--port={port}")
    with Server(*command, cwd=tmp_path, path="/mine") as server:
        lab = Lab(browser, server.url, height=1000)
        lab.page.set_default_timeout(PATIENCE * 1000)
        lab.page.goto(server.url)
        move_the_degree_and_change_the_model(lab.page)
        lab.context.close()
        assert lab.problems == [] and "Traceback" not in server.log


VIEWS = [(page.slug, view.slug) for page in all_pages().values() for view in page.views]
#: Run in the kernel. `solved` is what the view gives at the value that the browser's slider shows.
HELPERS = """
import asyncio, json, numpy as np, panel as pn
from dashboard.notebook import embed, setup
from dashboard.pages import all_pages
from dashboard.plots import Line
setup()

def first_slider(app):
    global dragged
    kinds = pn.widgets.FloatSlider, pn.widgets.IntSlider, pn.widgets.DiscreteSlider
    found = [(n, w.label, w.value) for n, w in app.widgets.items() if isinstance(w, kinds)]
    first = [*(each for each in found if app.widgets[each[0]] in app[0]), *found, [None] * 3][0]
    dragged = app.widgets.get(first[0])
    return first

async def solved(page, view, name, value):
    async with asyncio.timeout(240):
        while app._finished < app._requests:  # to ask for the picture sooner would compute it twice
            await asyncio.sleep(0.02)
    picture = app.picture
    if page != "race":  # whose plots hold times
        picture = all_pages()[page].view(view).picture(**{name: value})
    marks = [mark for plot in picture.plots for mark in plot.marks if type(mark) is Line and not plot.y.log]
    sums = [float(np.nansum(np.abs(np.asarray(mark.y, float)))) for mark in marks]
    return {"value": app.widgets[name].value, "sums": sums, "headline": app.picture.headline}
"""
#: Run a cell, and return its outputs.
RUN = """async ([index, source]) => {
  const notebook = jupyterapp.shell.currentWidget.content, {model} = notebook.widgets[index]
  if (source) {
    model.sharedModel.setSource(source)
    notebook.activeCellIndex = index
    await jupyterapp.commands.execute("notebook:run-cell")
  }
  const text = (output) => String(output.text ?? output.traceback ?? output.data["text/html"] ?? "")
  return model.outputs.toJSON().map((output) => text(output).slice(0, 4000))
}"""
#: Whether the newest embedded view shows this headline, and lines with these sums of absolute values.
SHOWS = """({sums, headline}) => {
  const models = [...Bokeh.documents.at(-1).all_models], page = document.createElement("p")
  const total = (ys) => Array.from(ys).reduce((sum, y) => sum + (Math.abs(y) || 0), 0)
  const drawn = models.filter((model) => model.data?.y).map((model) => total(model.data.y))
  const says = ({text}) => ((page.innerHTML = text), page.textContent === headline)
  return models.some(says) && sums.every((sum) => drawn.some((x) => Math.abs(x - sum) <= 1e-7 * sum))
}"""


@pytest.fixture(scope="module")
def notebook(browser, tmp_path_factory):
    """JupyterLab with two cells: one for an embedded view, and one for questions to the kernel."""
    folder = tmp_path_factory.mktemp("jupyter")
    (folder / "pealab-lessons").mkdir()
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = [nbformat.v4.new_code_cell(source) for source in ("", "", HELPERS)]
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata=kernel), folder / "pealab-lessons/mine.ipynb"
    )
    with jupyterlab(folder) as url:
        lab = Lab(browser, url, height=1400)
        lab.page.route("https://**", lambda route: route.abort())  # it is still counted as a problem
        lab.page.goto(url.replace("/?", "/lab/tree/mine.ipynb?"))
        run_all(lab.page)
        yield lab
        lab.context.close()


def ask(tab, expression):
    (said,) = tab.evaluate(RUN, [1, f"print(json.dumps({expression}))"])
    assert "Traceback" not in said, said
    return json.loads(said)


@pytest.mark.parametrize(("page", "view"), VIEWS)
def test_after_a_drag_in_jupyterlab_a_view_shows_the_numbers_of_its_slider(notebook, page, view):
    tab = notebook.page
    notebook.problems.clear()
    tab.evaluate(RUN, [0, f"app = embed({page!r}, {view!r})\napp"])
    name, label, before = ask(tab, "first_slider(app)")
    if name is None:
        assert not [c for c in all_pages()[page].view(view).form({}).controls if type(c) is Slider]
        return
    (title := tab.get_by_text(f"{label}: ").first).wait_for()
    title.hover()  # which waits until the layout has stopped moving
    corner = title.bounding_box()
    slider = min(
        tab.locator(".noUi-base:visible").all(),
        key=lambda each: sum(abs(each.bounding_box()[side] - corner[side]) for side in "xy"),
    )
    (handle := slider.locator(".noUi-handle")).hover()
    track, grip = slider.bounding_box(), handle.bounding_box()
    rises = grip["x"] < track["x"] + track["width"] / 2 and view != "countries"  # ten would take a minute
    way = track["width"] / 4 * (1 if rises else -1)
    tab.mouse.down()
    for step in range(1, 13):
        tab.mouse.move(grip["x"] + grip["width"] / 2 + way * step / 12, grip["y"] + grip["height"] / 2)
        tab.wait_for_timeout(40)
    tab.mouse.up()

    def shown():
        return float(title.inner_text().rpartition(": ")[2].replace(",", "").replace("−", "-"))

    assert eventually(lambda: ask(tab, "dragged.value") == pytest.approx(shown())), shown()
    said = ask(tab, f"await solved({page!r}, {view!r}, {name!r}, {shown()})")
    assert before != said["value"] == pytest.approx(shown())
    outputs = tab.evaluate(RUN, [0, ""])
    assert [text for text in outputs if "Traceback" in text] == [] and notebook.problems == []
    tab.wait_for_function(SHOWS, arg=said, polling=100)


def test_a_menu_replaces_the_controls_and_the_plots_in_jupyterlab(notebook):
    notebook.problems.clear()
    notebook.page.evaluate(RUN, [0, CODE.splitlines()[-1]])
    move_the_degree_and_change_the_model(notebook.page)
    assert notebook.problems == []
