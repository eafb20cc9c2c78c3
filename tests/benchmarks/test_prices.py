import pytest

from tests.benchmarks.painting import HEADER, beside_the_floor, row

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]


def test_the_map_of_160_quarter_curves_from_slider_to_paint(browser, server, tmp_path):
    print(HEADER)
    for degree in (3, 5):
        times = beside_the_floor(browser, server.url, tmp_path, "prices", "gamma", "map", degree=degree)
        print(row(f"Yield curves, quarterly, degree {degree}", *times))
