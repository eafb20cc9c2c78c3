import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import chebyshev

from engine.approximation.polynomial import Polynomial, Tangents
from engine.approximation.table import spline_points, splines_on
from engine.numerics import grids

LOGS = np.array([True, False])
POINTS = np.random.default_rng(0).uniform(0.2, 4, (2, 60))  # inside the box and outside
CHEBYSHEV = (LOGS, np.array([0.1, 2.0]), np.diag([1.5, 1.0]), grids.tensor((5, 4)), "chebyshev")
SPLINES = splines_on(LOGS, np.array([-0.5, 1.0]), np.array([0.8, 3.0]), (7, 5))


@pytest.mark.parametrize(
    ("states", "level", "size"), [(2, 1, 5), (2, 2, 13), (2, 3, 29), (10, 2, 221), (20, 2, 841)]
)
def test_smolyak_has_the_textbook_number_of_points(states, level, size):
    """1 + 2n at level 1, and 1 + 4n + 2n(n - 1) at level 2."""
    assert np.unique(grids.smolyak_grid((level,) * states).round(12), axis=1).shape == (states, size)


@given(st.lists(st.integers(1, 3), min_size=1, max_size=4).map(tuple))
def test_sizes_are_known_without_listing_terms(degrees):
    assert grids.sparse_size(degrees, nested=True) == len(grids.smolyak(degrees))
    assert grids.sparse_size(degrees, nested=False) == len(grids.truncated(degrees))


def test_chebyshev_terms_are_numpys():
    z = [1.5 * (np.log(POINTS[0]) - 0.1), POINTS[1] - 2]
    lines = [chebyshev.chebvander(row, 5).T for row in z]
    expected = [lines[0][i] * lines[1][j] for i, j in CHEBYSHEV[3]]
    np.testing.assert_allclose(Polynomial(*CHEBYSHEV)(POINTS), expected, rtol=1e-10, atol=1e-12)


def test_tangents_are_the_polynomials_inside_and_straight_outside():
    inside = np.array([[0.7, 1.0, 2.0], [1.1, 2.0, 2.9]])
    np.testing.assert_allclose(Tangents(*CHEBYSHEV)(inside), Polynomial(*CHEBYSHEV)(inside), atol=1e-13)
    outside = Tangents(*CHEBYSHEV)(np.array([[1.0] * 3, [3.0, 4.0, 5.0]]))
    np.testing.assert_allclose(np.diff(outside, 2), 0, atol=1e-12)


@pytest.mark.parametrize("basis", [Tangents(*CHEBYSHEV), SPLINES], ids=["tangents", "splines"])
@pytest.mark.parametrize("variable", [0, 1])
def test_derivatives_match_differences(basis, variable):
    weights = np.random.default_rng(1).normal(size=(1, len(basis)))
    step = 1e-6 * np.eye(2)[:, variable, None]
    differences = (basis.combine(weights, POINTS + step) - basis.combine(weights, POINTS - step)) / 2e-6
    slopes = weights @ basis.derivative(POINTS, basis(POINTS), variable)
    np.testing.assert_allclose(slopes, differences, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("count", [4, 5, 12, 200])
def test_splines_interpolate_a_cubic_exactly_and_stay_well_conditioned(count):
    splines = splines_on(np.array([False]), np.array([-1.0]), np.array([1.0]), (count,))
    nodes, x = spline_points(count), np.linspace(-1, 1, 101)
    matrix = splines(nodes[None]).toarray()
    weights = np.linalg.solve(matrix.T, nodes**3 - nodes)
    np.testing.assert_allclose(weights @ splines(x[None]), x**3 - x, atol=1e-12)
    assert np.linalg.cond(matrix) < 200


def test_splines_pass_nan_on():
    assert np.isnan(SPLINES.combine(np.ones((1, 35)), np.array([[1.0], [np.nan]]))).all()
