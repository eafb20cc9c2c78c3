import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine.analysis.dynamics.moments import hodrick_prescott, moments
from tests.engine.written.assets import TermStructure


@pytest.mark.parametrize("filter", ["raw", "growth", "hp"])
def test_brock_mirman_moments_match_their_spectrum(filter):
    w = np.linspace(0, np.pi, 20_001)[1:] - np.pi / 40_000
    lag, curvature = np.exp(-1j * w), 6400 * (1 - np.cos(w)) ** 2
    gain = {"raw": 1, "growth": 1 - lag, "hp": curvature / (1 + curvature)}[filter]
    theta = gain * 10 / (1 - 0.8 * lag)
    y = theta / (1 - 0.33 * lag)
    sd_y, sd_theta = (np.sqrt(np.mean(np.abs(x) ** 2)) for x in (y, theta))

    solution = engine.solve(engine.Growth(mu=0, rho=0.8), engine.PEA(degree=1))
    table = moments(solution, filter, periods=200_000)
    assert table.loc["y", "sd"] == pytest.approx(sd_y, rel=0.01)
    assert table.loc["theta", "relative_sd"] == pytest.approx(sd_theta / sd_y, rel=0.01)
    persistence = np.mean(np.abs(y) ** 2 * np.cos(w)) / sd_y**2
    assert table.loc["c", "autocorrelation"] == pytest.approx(persistence, abs=0.01)
    correlation = np.mean((y * theta.conj()).real) / sd_y / sd_theta
    assert table.loc["theta", "correlation"] == pytest.approx(correlation, abs=0.005)


def test_quarterly_growth_rates_match_chebyshev_collocation():
    model = engine.Growth(gamma=4, delta=0.99, mu=0.98, sigma=0.009)
    table = moments(engine.solve(model, engine.PEA(degree=5)), "growth")
    assert table.loc[["c", "y"], "sd"].tolist() == pytest.approx([0.298, 0.907], rel=0.1)


@given(st.integers(4, 30), st.floats(0.1, 1e5))
def test_the_filter_solves_its_least_squares_problem(length, smoothing):
    x = np.random.default_rng(length).standard_normal(length)
    d = np.diff(np.eye(length), 2, axis=0)
    trend = np.linalg.solve(np.eye(length) + smoothing * d.T @ d, x)
    np.testing.assert_allclose(hodrick_prescott(x[None], smoothing)[0], x - trend, atol=1e-8)


def test_variables_that_are_zero_negative_or_constant():
    table = moments(engine.solve(engine.Growth(mu=1), engine.Perturbation()))
    assert table.loc["i", "unit"] == "level"
    assert np.isfinite(table.drop(columns="unit")).all(axis=None)
    table = moments(engine.solve(engine.IrreversibleGrowth(sigma=0.001), engine.PEA()), "hp")
    assert table.loc["multiplier", "sd"] == 0
    assert np.isnan(table.loc["multiplier", "correlation"])


def test_output_is_y_or_else_the_first_variable_unless_named():
    tree = engine.solve(engine.LucasTree(), engine.PEA())
    assert moments(tree).attrs["output"] == "d"
    assert moments(tree, output="p").loc["p", "relative_sd"] == 1
    with pytest.raises(ValueError, match="output must be one of 'd', 'c', 'p'"):
        moments(tree, output="y")


@pytest.mark.parametrize(
    ("model", "without_logs"),
    [
        (engine.Growth(), ["i"]),
        (engine.Growth(sigma=0.01), []),
        (engine.read_mod(engine.example_mod("growth")), ["c", "k", "y"]),
        (TermStructure(), ["spread"]),  # risk takes the spread from 5% at the steady state to zero
    ],
)
def test_a_variable_has_the_same_unit_under_every_method(model, without_logs):
    for method in (engine.Perturbation(), engine.PEA(), engine.TimeIteration()):
        units = engine.moments(engine.solve(model, method), periods=2000)["unit"]
        assert sorted(units.index[units == "percent of steady state"]) == without_logs
    assert engine.linear_moments(model, units="percent")["unit"].equals(units)
