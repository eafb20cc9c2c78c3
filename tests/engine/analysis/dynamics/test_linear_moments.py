import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate

import engine
from engine.analysis.dynamics.linear_moments import linear_moments
from engine.analysis.dynamics.moments import moments
from tests.engine.modfile.files import small


def test_an_autoregression_a_random_walk_and_a_constant():
    text = small("y = 0.6*y(-1) + e; p = p(-1) + y; d = p(-1) - p; c = 2;", var="y p d c")
    table = linear_moments(engine.parse_mod(text))
    assert_allclose(table["sd"], [1.25, np.nan, 1.25, 0])
    assert_allclose(table["autocorrelation"], [0.6, np.nan, 0.6, np.nan])
    assert_allclose(table["correlation"], [1, np.nan, -1, np.nan])


def test_the_filtered_random_walk():
    """The textbook figure: at 1600 its cycle has 1.29 times the standard deviation of its steps."""
    table = linear_moments(engine.parse_mod(small("x = x(-1) + e;")), "hp")
    assert table.loc["x", "sd"] == pytest.approx(1.29, abs=0.005)


@pytest.mark.parametrize("filter", ["raw", "hp"])
def test_a_long_simulation_agrees(filter):
    model = engine.Growth(rho=0.8, sigma=0.04)  # so that every variable is in logs
    simulated = moments(engine.solve(model, engine.Perturbation()), filter, periods=200_000)
    columns = ["sd", "relative_sd", "autocorrelation", "correlation"]
    assert_allclose(linear_moments(model, filter, "percent")[columns], simulated[columns], rtol=0.02)


@pytest.mark.parametrize("filter", ["raw", "hp"])
def test_a_model_without_states(filter):
    assert linear_moments(engine.parse_mod("var x; model; x = 1; end;"), filter)["sd"].tolist() == [0]


def hp_sd(spectrum, peaks=(), smoothing=1600):
    """By adaptive integration of the filtered spectrum, which is a function of z = exp(-i w)."""

    def filtered(w):
        penalty = 4 * smoothing * (1 - np.cos(w)) ** 2
        return (penalty / (1 + penalty)) ** 2 * abs(spectrum(np.exp(-1j * w))) ** 2 / np.pi

    return integrate.quad(filtered, 0, np.pi, points=peaks, limit=2000, epsrel=1e-10)[0] ** 0.5


@pytest.mark.parametrize("rho", [0.5, 0.999, 0.9999])
def test_a_sharp_seasonal_peak(rho):
    model = engine.parse_mod(small(f"x = {rho}*x(-4) + e;"))
    exact = hp_sd(lambda z: 1 / (1 - rho * z**4), [np.pi / 2, np.pi - 1e-3])
    assert linear_moments(model, "hp").loc["x", "sd"] == pytest.approx(exact, rel=1e-7)
    assert linear_moments(model).loc["x", "sd"] == pytest.approx((1 - rho**2) ** -0.5, rel=1e-9)


@pytest.mark.parametrize("smoothing", [0.01, 6.25, 129_600, 1e8])
def test_the_filter_removes_two_unit_roots_at_any_smoothing(smoothing):
    model = engine.parse_mod(small("g = g(-1) + e; x = x(-1) + g;", var="g x"))
    exact = [hp_sd(lambda z, n=n: (1 - z) ** -n, [smoothing**-0.25 / 2], smoothing) for n in (1, 2)]
    table = linear_moments(model, "hp", smoothing=smoothing)
    assert_allclose(table["sd"], exact, rtol=1e-6)
    assert table["mean"].isna().all()
    assert_allclose(linear_moments(model, "growth")["sd"], [1, np.nan])


@pytest.mark.parametrize("filter", ["raw", "growth", "hp"])
def test_no_filter_removes_a_seasonal_unit_root(filter):
    assert linear_moments(engine.parse_mod(small("x = x(-4) + e;")), filter)["sd"].isna().all()


@pytest.mark.parametrize(("mean", "size"), [(1e12, 2e10), (0, 2e10), (0, 1e16), (0, 1e-17)])
def test_the_units_of_one_variable_do_not_matter_to_another(mean, size):
    text = f"""var y r gap; varexo e u;
    model; y = {mean} + 0.5*y(-1) + e; r = 0.5*r(-1) + u; gap = 0.5*gap(+1) + r; end;
    shocks; var e; stderr {size}; var u; stderr 0.002; end;"""
    table = linear_moments(engine.parse_mod(text))
    assert_allclose(table["sd"], np.array([size, 0.002, 0.002 / 0.75]) / 0.75**0.5, rtol=1e-9)
    assert_allclose(table["autocorrelation"], 0.5, rtol=1e-9)
    assert_allclose(table["correlation"], [1, 0, 0], atol=1e-9)


def test_what_moves_only_by_rounding_is_constant():
    """Money is neutral here, so output and the real wage never move."""
    equations = "m = 0.7*m(-1) + e; p = m - y + 0.3*(p(+1) - p); w - p = 0.7*y; y = 0.3*y(-1) - 1.3*(w - p);"
    table = linear_moments(engine.parse_mod(small(equations, var="m p w y")))
    assert table.loc["y", "sd"] == 0 and np.isnan(table.loc["y", "autocorrelation"])
    assert table.loc["w", "sd"] == pytest.approx(1 / 1.09 / 0.51**0.5)


def test_two_levels_that_share_their_steps_have_a_gap_that_does_not_wander():
    text = small("a = a(-1) + e; b = b(-1) + e(-1); gap = a - b;", var="a b gap")
    assert_allclose(linear_moments(engine.parse_mod(text))["sd"], [np.nan, np.nan, 1])


def test_a_chain_is_refused():
    with pytest.raises(ValueError, match="Markov chain, and y is one"):
        linear_moments(engine.BufferStock())
