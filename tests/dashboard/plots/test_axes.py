import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.plots.axes import Axis, number

SOME_DATA = st.lists(st.floats(-1e12, 1e12), min_size=1, max_size=6)


@given(SOME_DATA, st.booleans())
def test_an_axis_holds_its_data_and_a_readable_number_of_distinct_ticks(values, log):
    axis = Axis("x", log=log)
    places = axis.place(values)
    low, high = span = axis.span(places)
    assert low < high
    assert all(low - 1e-9 * abs(low) <= x <= high + 1e-9 * abs(high) for x in places[np.isfinite(places)])
    ticks = axis.ticks(span)
    assert 2 <= len(ticks) <= 10
    assert len(set(ticks.values())) == len(ticks)


def test_an_axis_stays_until_the_data_leave_it_or_shrink_away():
    axis = Axis("x")
    shown = axis.span(np.array([0, 9.0]))
    assert axis.span(np.array([1, 6.0]), shown) == shown
    assert axis.span(np.array([1, 11.0]), shown)[1] >= 11
    assert axis.span(np.array([0, 0.5]), shown)[1] < 1


def test_what_cannot_be_drawn_leaves_a_gap():
    assert np.isnan(Axis("x", log=True).place([0, -1, np.inf, np.nan])).all()


@pytest.mark.parametrize(
    ("x", "text"),
    [(0.25, "0.25"), (-3, "−3"), (12000, "12,000"), (4e-7, "4e−7"), (-0.0, "0"), (0.1 + 0.2, "0.3")],
)
def test_numbers_read_as_people_write_them(x, text):
    assert number(x) == text
