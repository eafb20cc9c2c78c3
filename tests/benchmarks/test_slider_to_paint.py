import numpy as np
import pytest

from dashboard.live.controls import Slider
from dashboard.pages import all_pages
from dashboard.pages.economies import ANNUAL
from dashboard.pages.explore.controls import PRESETS
from tests.benchmarks.painting import HEADER, PRESSES, WARM_UP, WATCH, beside_the_floor, press, row
from tests.browser.driver import Lab

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]


IN_TURN = pytest.mark.parametrize("in_turn", [True, False], ids=["in turn", "one after the other"])


@IN_TURN
@pytest.mark.parametrize("preset", PRESETS)
def test_explore_from_slider_to_paint(browser, server, tmp_path, preset, in_turn):
    print(HEADER)
    for degree in range(1, 6):
        settings = {**PRESETS[preset], "degree": degree}
        times = beside_the_floor(browser, server.url, tmp_path, "explore", "gamma", None, in_turn, **settings)
        print(row(f"{preset}, degree {degree}", *times))


@IN_TURN
def test_explore_with_two_other_pages_open(browser, server, tmp_path, in_turn):
    others = [Lab(browser, server.url).open() for _ in range(2)]
    times = beside_the_floor(
        browser, server.url, tmp_path, "explore", "gamma", None, in_turn, **ANNUAL, seed=1
    )
    print(HEADER, row("Annual, degree 2, two other pages open", *times), sep="\n")
    assert not any(other.problems for other in others)


READY = """() => new MutationObserver(() => (times.ready = performance.now()))
  .observe(document.body, {attributeFilter: ["data-state"]})"""


def test_how_soon_the_verdict_follows_the_paint(browser, server):
    Lab(browser, server.url).open("race").context.close()  # by then all the kernels are compiled
    print("\n| Preset | Paint, ms | Verdict, ms after the paint |\n|---|--:|--:|")
    for name, preset in PRESETS.items():
        lab, times = Lab(browser, server.url).open(**preset), []
        lab.page.evaluate(WATCH)
        lab.page.evaluate(READY)
        for _ in range(WARM_UP + PRESSES):
            painted = press(lab.control("gamma").locator("input[type=range]"))
            times.append([painted, lab.page.evaluate("times.ready - times.painted")])
        paint, verdict = np.median(times[WARM_UP:], axis=0)
        print(f"| {name} | {paint:.0f} | {verdict:.0f} |")
        lab.context.close()


def test_the_first_picture_of_every_view(browser, server, tmp_path):
    """From a key on a view's first slider to the first stroke that follows, beside Explore's floor."""
    floor = np.median(beside_the_floor(browser, server.url, tmp_path, "explore", "gamma")[1])
    print(f"\n| View | Median, ms | ÷ floor of {floor:.0f} ms |\n|---|--:|--:|")
    for page, view in ((each, one) for each in all_pages().values() for one in each.views):
        sliders = [c for c in view.form({}).named.values() if isinstance(c, Slider) and c.place == "side"]
        if not (slider := next((c for c in sliders if not c.whole), None)):
            continue
        lab, times = Lab(browser, server.url).open(page.slug, view=view.slug), []
        lab.page.evaluate(WATCH)
        key = "ArrowRight" if slider.default < (slider.low + slider.high) / 2 else "ArrowLeft"
        for _ in range(5):
            lab.control(slider.name).locator("input[type=range]").press(key)
            times.append(lab.settle().page.evaluate("times.first - times.pressed"))
        lab.context.close()
        median = np.median([time for time in times if time > 0] or [np.nan])  # a table paints no canvas
        print(f"| {page.title}: {view.title} | {median:.0f} | {median / floor:.1f} |")
