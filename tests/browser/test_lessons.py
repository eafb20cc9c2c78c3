"""A lesson in real JupyterLab."""

import pytest

from tests.browser.driver import Lab
from tests.browser.jupyter import jupyterlab, reveal, run_all

#: Where the line called "fixed point" stands, in the browser's own copy of the figure.
FIXED_POINT = """Bokeh.documents.flatMap((page) => [...page.all_models])
  .filter((model) => model.name === "lines")
  .map((lines) => lines.data_source.data)
  .find((data) => data.label.includes("fixed point"))?.xs.at(-1)[0]"""


def test_a_slider_moves_the_plot_and_an_answer_unfolds(browser, tmp_path):
    with jupyterlab(tmp_path) as url:
        lab = Lab(browser, url)
        page = lab.page
        page.goto(url)
        run_all(page)

        reveal(page, "def staircase")
        cell = page.locator(".jp-OutputArea-output").filter(has=page.get_by_role("slider"))
        page.wait_for_function(f"window.Bokeh && {FIXED_POINT}")
        assert page.evaluate(FIXED_POINT) == pytest.approx(1 / (1 - 0.8))
        canvas = cell.locator("canvas").first
        before = canvas.evaluate("(canvas) => canvas.toDataURL()")
        for _ in range(10):
            cell.get_by_role("slider").first.press("ArrowRight")
        page.wait_for_function(f"Math.abs({FIXED_POINT} - 1 / (1 - 0.9)) < 1e-6")
        cell.get_by_text("the rational belief, 10.0").wait_for()
        page.wait_for_function("([c, old]) => c.toDataURL() !== old", arg=[canvas.element_handle(), before])

        reveal(page, "The intercept is 10.5")
        answer = page.locator("details p", has_text="The intercept is 10.5")
        assert not answer.is_visible()
        page.locator("details", has_text="The intercept is 10.5").locator("summary").click()
        answer.wait_for()
        lab.context.close()
    assert lab.problems == []
