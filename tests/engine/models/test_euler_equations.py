"""Models with no published answer, against their conditions as derived here from tastes and technology.

The engine's own Euler errors cannot see a mistake in a model: they are computed from the same equations.
"""

import numpy as np
import pytest

import engine

NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(7)
WEIGHTS = WEIGHTS / WEIGHTS.sum()


def example(name, **values):
    return engine.read_mod(engine.example_mod(name)).with_values(values)


def slope(function, x):
    """By a complex step, which is exact to rounding."""
    return function(x + 1e-20j).imag / 1e-20


@pytest.mark.parametrize(("capital", "theta"), [(0.95, 1.05), (1.0, 0.95)])
def test_mixed_utility(capital, theta):
    model = engine.MixedUtilityGrowth(gamma=2, weight=0.6, absolute=1.5, sigma=0.03)
    solution = engine.solve(model, engine.PEA(degree=6))
    now = solution.policy(k_lag=capital * model.steady_state["k"], theta=theta)
    then = solution.policy(k_lag=now["k"], theta=theta**0.95 * np.exp(0.03 * NODES))

    def utility(c):
        return -0.4 / c - 0.6 * np.exp(-1.5 * c) / 1.5

    gross_return = slope(lambda k: then["theta"] * k**0.33 + 0.9 * k, now["k"])
    gain = 0.95 * WEIGHTS @ (slope(utility, then["c"]) * gross_return)
    assert gain == pytest.approx(slope(utility, now["c"]), rel=1e-6)


def test_the_growth_file_is_the_built_in_model():
    state = {"k_lag": [2.5, 4.0], "theta": [0.8, 1.2]}
    ours, built_in = (
        engine.solve(model, engine.PEA(degree=5)).policy(**state)["c"]
        for model in (example("growth", gamma=2), engine.Growth(gamma=2))
    )
    assert ours == pytest.approx(built_in, rel=1e-5)


@pytest.mark.parametrize(("capital", "theta"), [(0.98, 1.02), (1.0, 0.97)])
def test_the_file_with_labour(capital, theta):
    model = example("labour", gamma=2, nu=0.5)
    solution = engine.solve(model, engine.PEA(degree=4))
    now = solution.policy(k_lag=capital * model.steady_state["k"], theta=theta)
    then = solution.policy(k_lag=now["k"], theta=theta**0.95 * np.exp(0.01 * NODES))

    def utility(date, **change):
        x = date | change
        c = x["theta"] * x["k_lag"] ** 0.33 * x["h"] ** 0.67 + 0.975 * x["k_lag"] - x["k"]
        return -1 / c - 8 * x["h"] ** 3 / 3

    cost = -slope(lambda k: utility(now, k=k), now["k"])
    gain = 0.99 * WEIGHTS @ slope(lambda k: utility(then, k_lag=k), now["k"])
    assert gain == pytest.approx(cost, rel=1e-6)
    assert slope(lambda h: utility(now, h=h), now["h"]) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("country", ["home", "abroad"])
def test_the_file_with_two_countries(country):
    solution = engine.solve(example("two_countries", phi=2), engine.PEA(degree=4))
    first, second = (x.ravel() for x in np.meshgrid(NODES, NODES))
    now = solution.policy(z_home=0.05, z_abroad=-0.03)
    then = solution.policy(
        k_home_lag=now["k_home"],
        k_abroad_lag=now["k_abroad"],
        z_home=0.9 * 0.05 + 0.03 * first,
        z_abroad=0.9 * -0.03 + 0.03 * (0.25 * first + np.sqrt(1 - 0.25**2) * second),
    )

    def utility(date, change):
        x, c = date | change, 0
        for j in ("home", "abroad"):
            old, new = x[f"k_{j}_lag"], x[f"k_{j}"]
            c = c + (np.exp(x[f"z_{j}"]) * old**0.33 + 0.92 * old - new - (new - old) ** 2 / old) / 2
        return -1 / c

    name, weights = f"k_{country}", np.outer(WEIGHTS, WEIGHTS).ravel()
    cost = -slope(lambda k: utility(now, {name: k}), now[name])
    gain = 0.96 * weights @ slope(lambda k: utility(then, {f"{name}_lag": k}), now[name])
    assert gain == pytest.approx(cost, rel=1e-5)


def test_the_file_with_a_lower_bound_when_the_floor_is_out_of_reach():
    """By undetermined coefficients, x and pi are multiples of the natural rate."""
    beta, rho, kappa, phi_pi = 0.99, 0.6, 0.15, 2
    inflation = kappa / (1 - beta * rho)
    gap = 1 / (1 - rho + 0.25 + (phi_pi - rho) * inflation)
    now = engine.solve(example("lower_bound", stderr_e=0.01), engine.PEA(degree=1)).policy(r=0.01)
    assert [now["x"], now["pi"]] == pytest.approx([0.01 * gap, 0.01 * gap * inflation], rel=1e-6)
