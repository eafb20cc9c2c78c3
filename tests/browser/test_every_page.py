"""What must hold for every view of every page."""

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe

from dashboard.live.controls import Slider
from dashboard.pages import all_pages
from tests.browser.driver import BURST

VIEWS = [(page, view) for page in all_pages().values() for view in page.views]
LAYERS = ("image", "areas", "lines", "dots", "words")

#: Names each element that spills out of the box that should hold it, or lies on its neighbour.
CLIPPED = """() => {
  const faults = [], seen = (e) => e.checkVisibility() && e.getBoundingClientRect().width > 0
  const name = (e) => `${e.tagName}.${e.className} ${e.textContent.slice(0, 30)}`
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page is too wide")
  for (const e of document.querySelectorAll("header, aside, #cards, .card, .bar, .legend, .hint, .label")) {
    if (seen(e) && e.scrollWidth > e.clientWidth + 1 && e.clientWidth) faults.push(`too wide: ${name(e)}`)
  }
  for (const card of document.querySelectorAll("#cards .card")) {
    if (card.scrollHeight > card.clientHeight + 1) faults.push(`too high: ${name(card)}`)
    if (card.querySelector(".figure")?.clientHeight < 140) faults.push(`a cramped figure: ${name(card)}`)
  }
  for (const parent of document.querySelectorAll("header, nav, .bar, .controls, .legend, #cards")) {
    const boxes = [...parent.children].filter(seen).map((e) => [e, e.getBoundingClientRect()])
    for (const [e, a] of boxes) for (const [other, b] of boxes) {
      const across = Math.min(a.right, b.right) - Math.max(a.left, b.left)
      const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top)
      if (e !== other && across > 1 && down > 1) faults.push(`overlap: ${name(e)}`)
    }
  }
  return faults
}"""

#: The rules of accessibility that axe finds broken, each with an element that breaks it.
INACCESSIBLE = """async () => (await axe.run({resultTypes: ["violations"]})).violations
  .filter(({impact}) => ["serious", "critical"].includes(impact))
  .map(({id, nodes}) => [id, nodes[0].html])"""

#: Work one of the elements that match a selector. `which` and `where` are from 0 to 1.
ACT = """([selector, which, where]) => {
  const all = [...document.querySelectorAll(selector)].filter((e) => e.checkVisibility() && !e.disabled)
  const e = all[Math.floor(which * all.length)]
  if (!e) return false
  if (e.type === "range") e.value = Number(e.min) + where * (e.max - e.min)
  else if (e.options) e.selectedIndex = Math.floor(where * e.querySelectorAll(":enabled").length)
  else if (e.matches(".picks")) {
    const {left, top, width, height} = e.getBoundingClientRect()
    const at = {buttons: 1, clientX: left + where * width, clientY: top + height / 2}
    return e.dispatchEvent(new PointerEvent("pointerdown", at))
  } else return e.click(), true
  return e.dispatchEvent(new Event(e.options ? "change" : "input"))
}"""


def drawn(lab):
    """The plotted data of each card that does not show measured times, which no two runs share."""
    about = lab.page.locator("#cards .card").evaluate_all(
        "(cs) => cs.map((c) => c.querySelector('.figure')?.ariaLabel)"
    )
    titles = [title for title, text in zip(lab.titles, about, strict=True) if text and "second" not in text]
    return {
        title: [_without_guides(lab.layer(title, layer)) for layer in ("image", "lines", "dots")]
        for title in titles
    }


def _without_guides(columns):
    """A line across a plot ends where the axes do, and those may stay as they were."""
    if "xs" in columns:
        return str([(x, y) for x, y in zip(columns["xs"], columns["ys"], strict=True) if len(x) > 2])
    return str(columns)


def assert_as_if_opened_afresh(lab, other):
    fresh = other.visit(lab.press("Link").page.evaluate("navigator.clipboard.readText()"))
    assert fresh.page.is_hidden("#notices"), fresh.page.inner_text("#notices")
    assert (fresh.titles, fresh.kinds, fresh.tone) == (lab.titles, lab.kinds, lab.tone), fresh.page.url
    assert drawn(fresh) == drawn(lab), fresh.page.url


def assert_every_plot_exports_after_a_burst_of_redraws(lab):
    lab.page.evaluate(BURST)
    buttons = lab.press("Export").page.locator('dialog [aria-label$="as SVG"]').all()
    assert len(buttons) == lab.kinds.count("plot")
    for button in buttons:
        with lab.page.expect_download() as download:
            button.click()
        assert download.value.path().read_text("utf-8").count("<path") > 3
    lab.press("Close")


@pytest.mark.parametrize("page", all_pages().values(), ids=all_pages())
def test_a_link_restores_the_page(lab, other, page):
    lab.open(page.slug)
    for control in page.views[0].form({}).named.values():
        if isinstance(control, Slider):
            lab.control(control.name).locator("input[type=range]").press("ArrowLeft")
            break
    assert_as_if_opened_afresh(lab.settle(), other)


@pytest.mark.slow
@pytest.mark.fuzz
@pytest.mark.parametrize("page", all_pages().values(), ids=all_pages())
def test_each_view_is_accessible_fits_each_screen_and_exports(lab, page):
    lab.open(page.slug).page.evaluate(Axe().axe_script)
    faults = []
    for view in page.views:
        if len(page.views) > 1:
            lab.press(view.title, "tab")
        assert lab.tone != "failed"
        for width, height in ((390, 844), (1920, 1080), (1280, 720)):
            lab.page.set_viewport_size({"width": width, "height": height})
            faults += [(view.slug, width, fault) for fault in lab.settle().page.evaluate(CLIPPED)]
        for _ in ("light", "dark") if view is page.views[0] else ("light",):
            faults += [(view.slug, *fault) for fault in lab.page.evaluate(INACCESSIBLE)]
            if view is page.views[0]:
                lab.press("Dark")
        assert_every_plot_exports_after_a_burst_of_redraws(lab)
    assert faults == []


@pytest.mark.slow
@pytest.mark.fuzz
def test_a_random_walk_meets_no_error_and_no_stale_plot(lab, other):
    """No action waits for the last one's picture, so work is interrupted at every stage."""
    random = np.random.default_rng(0)
    kinds = {
        "input[type=range]": 8, "select": 2, "input[type=radio], input[type=checkbox]": 3, ".picks": 1,
        "#undo, #reset, #pin, #dark, #projector, #equations, #folded summary": 3, "[role=tab]": 2, "nav a": 1,
    }  # fmt: skip
    shares = np.array(list(kinds.values())) / sum(kinds.values())
    lab.open()
    for done in range(1, 501):
        while not lab.page.evaluate(
            ACT, [str(random.choice(list(kinds), p=shares)), *random.random(2).tolist()]
        ):
            pass
        lab.page.wait_for_timeout(int(random.choice([0, 30, 250])))
        if done % 50 == 0:
            for look in ("Dark", "Projector"):
                if lab.page.get_attribute(f"#{look.lower()}", "aria-pressed") == "true":
                    lab.press(look, wait=False)
            assert "has a fault" not in lab.settle().headline
            assert_as_if_opened_afresh(lab, other)
