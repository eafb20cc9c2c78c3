import pytest

from dashboard.pages.economies import ANNUAL, QUARTERLY
from tests.benchmarks.painting import HEADER, beside_the_floor, row
from tests.browser.driver import Lab

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]


def test_explore_from_slider_to_paint(browser, server, tmp_path):
    def measure(label, **settings):
        print(row(label, *beside_the_floor(browser, server.url, tmp_path, "explore", "gamma", **settings)))

    print(HEADER)
    for name, preset in (("Annual", ANNUAL), ("Quarterly", QUARTERLY)):
        for degree in range(1, 6):
            measure(f"{name}, degree {degree}", **preset, degree=degree)
    others = [Lab(browser, server.url).open() for _ in range(2)]
    measure("Annual, degree 2, two other pages open", **ANNUAL, seed=1)
    assert not any(other.problems for other in others)
