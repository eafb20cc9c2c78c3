"""The static site, built once by the command in the docs, and opened from the disk."""

import os
import shlex
import subprocess
import sys

import pytest

import engine
from tests.browser.driver import ROOT, Lab, eventually
from tests.docs.pages import LESSONS, MANUAL, blocks, name
from tests.lessons.notebooks import read

pytestmark = [pytest.mark.slow, pytest.mark.load]

#: For each figure on view, whether anything darker than the grid is painted between its axes.
PAINTED = """() => [...Bokeh.index.all_views()]
  .filter((view) => view.model.type === "Plot" && view.el.offsetWidth)
  .map((view) => {
    const {ctx} = view.canvas_view.primary
    const {left, top, width, height} = view.frame.bbox
    const {data} = ctx.getImageData(left + 4, top + 4, width - 8, height - 8)
    return data.some((red, i) => i % 4 === 0 && data[i + 3] > 50 && Math.min(red, data[i + 2]) < 180)
  })"""
LOADED = """window.Bokeh?.documents?.length >= document.querySelectorAll("[data-root-id]").length"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("build") / "site"
    _, *arguments, _ = shlex.split(blocks(ROOT / "docs/reading-copy.md")[0].text.splitlines()[-1])
    command = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", *arguments, folder]
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    build = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert build.returncode == 0, build.stderr
    return folder


@pytest.fixture
def visit(browser, site):
    """Open a page. A missing file, a console error or a request to any host fails the test."""
    lab = Lab(browser, site.as_uri())
    lab.context.set_offline(True)

    def open_page(source):
        lab.page.goto((site / source).with_suffix(".html").as_uri())
        return lab.page

    yield open_page
    lab.context.close()
    assert lab.problems == []


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_has_its_plots_formulas_and_folds(visit, path):
    page, sources = visit(name(path)), [cell.source for cell in read(path).cells]
    page.wait_for_function(LOADED)
    if any("show(" in cell.source for cell in read(path).cells if cell.cell_type == "code"):
        page.wait_for_function(f"((each) => each.length && each.every(Boolean))(({PAINTED})())", polling=250)

    page.evaluate("MathJax.startup.promise")
    assert page.locator(".math mjx-container").count() == page.locator(".math").count() > 0
    assert page.locator("mjx-merror").count() == 0

    folds = page.locator("section > details")
    assert folds.count() == sum(source.count("<details>") for source in sources)
    assert not folds.last.locator("pre").first.is_visible()
    folds.last.locator("summary").click()
    assert folds.last.locator("pre").first.is_visible()

    frames = page.locator("iframe.handout")
    assert frames.count() == sum("interact(" in source for source in sources) > 0
    assert_that_a_slider_moves_the_cards(frames.first)


def assert_that_a_slider_moves_the_cards(iframe):
    iframe.scroll_into_view_if_needed()
    frame = iframe.content_frame
    frame.locator('body[data-state="ready"]').wait_for()
    assert frame.locator('.card[data-kind="plot"]').count() > 0
    before, slider = frame.locator("#cards").screenshot(), frame.locator("input[type=range]:enabled").first
    slider.press("End" if slider.evaluate("(track) => track.value < track.max / 2") else "Home")
    frame.locator('body[data-state="ready"]').wait_for()
    assert eventually(lambda: frame.locator("#cards").screenshot() != before)


def test_the_front_page_opens_on_explore_and_leads_to_every_other(visit):
    page = visit("index")
    assert_that_a_slider_moves_the_cards(page.locator("iframe"))
    page.get_by_role("link", name="Read the manual").click()
    page.wait_for_url("**/README.html")
    for path in [*MANUAL[1:], *LESSONS]:
        assert page.locator(f'.sidebar-tree a[href="{name(path.with_suffix(".html"))}"]').count() == 1
    for path in MANUAL:
        assert visit(name(path)).locator(".math").count() == 0, "Two dollar signs were taken for a formula."


def test_the_reference_has_every_public_name_and_search_finds_one(visit):
    page = visit("docs/api")
    described = page.locator("dt.sig").evaluate_all("(terms) => terms.map((term) => term.id)")
    assert {f"engine.{public}" for public in engine.__all__} <= set(described)
    page.get_by_placeholder("Search").fill("yield_curve")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="engine.yield_curve", exact=True).wait_for()
