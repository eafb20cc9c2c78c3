import numpy as np
import pytest
from scipy.stats import norm

from engine.numerics.quadrature import evenly_spaced, gauss_hermite


def worst_error_at_a_kink(points, weights):
    """E max(e - a, 0) has a closed form."""
    a = np.linspace(-2, 2, 41)
    return max(
        np.abs(np.maximum(row - a[:, None], 0) @ weights - (norm.pdf(a) - a * norm.sf(a))).max()
        for row in points
    )


@pytest.mark.parametrize(("count", "bound"), [(1, 3e-4), (2, 3e-4), (3, 1e-3), (4, 1e-3)])
def test_even_nodes_resolve_a_kink_in_any_shock(count, bound):
    assert worst_error_at_a_kink(*evenly_spaced(count, 135)) < bound
    assert worst_error_at_a_kink(*gauss_hermite(1, 101)) > 1e-3


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_even_nodes_integrate_a_smooth_function_too(count):
    points, weights = evenly_spaced(count, 45)
    assert np.exp(0.3 * points[-1]) @ weights == pytest.approx(np.exp(0.3**2 / 2), rel=1e-6)
