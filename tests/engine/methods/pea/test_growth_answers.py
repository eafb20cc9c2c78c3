"""PEA against closed forms, den Haan and Marcet's table, and Chebyshev collocation."""

from dataclasses import dataclass

import numpy as np
import pytest

import engine
from engine import PEA, E, Growth, exp, log, solve

QUARTERLY = Growth(gamma=4, delta=0.99, mu=0.98, rho=0.95, sigma=0.009)
UPDATES = ["damped", "anderson", "newton"]


@pytest.mark.parametrize("update", UPDATES)
@pytest.mark.parametrize("degree", [1, 2, 3])
def test_brock_mirman_is_exact_from_the_rule_of_thumb(update, degree):
    damping = 0.5 if update == "damped" else 1
    solution = solve(
        Growth(mu=0), PEA(degree=degree, update=update, damping=damping, beliefs="rule_of_thumb")
    )
    assert solution.converged and solution.history["distance"][0] > 0.01
    exact = np.zeros(len(solution.coefficients))
    exact[:3] = 1 / (0.95 * (1 - 0.33 * 0.95)), -0.33, -1
    assert solution.coefficients.to_numpy() == pytest.approx(exact, abs=1e-8)
    k, theta = np.array([0.1, 0.2, 0.3]), np.array([0.7, 1.0, 1.5])
    c = solution.policy(k_lag=k, theta=theta)["c"]
    assert c == pytest.approx((1 - 0.33 * 0.95) * theta * k**0.33, rel=1e-8)


# The fixed points of den Haan and Marcet's (1990) Table 1, computed independently with 300,000
# periods, and the standard deviation of each over seeds at the paper's 2,500.
SMALL = (0.01, 0.01, 0.01)
TABLE_1 = {
    0.0: ((1.533, -0.330, -1.000), SMALL),
    0.1: ((1.488, -0.347, -0.973), SMALL),
    0.2: ((1.449, -0.366, -0.942), SMALL),
    0.3: ((1.418, -0.386, -0.909), SMALL),
    0.4: ((1.396, -0.408, -0.873), SMALL),
    0.5: ((1.388, -0.432, -0.832), SMALL),
    0.6: ((1.400, -0.458, -0.785), SMALL),
    0.7: ((1.442, -0.487, -0.730), SMALL),
    0.8: ((1.539, -0.521, -0.661), (0.006, 0.008, 0.012)),
    0.9: ((1.761, -0.565, -0.564), (0.023, 0.011, 0.016)),
    1.0: ((2.536, -0.652, -0.376), (0.1, 0.015, 0.019)),
}


@pytest.mark.parametrize("mu", TABLE_1)
def test_marcets_algorithm_gives_table_1(mu):
    method = PEA(
        degree=1,
        integration="simulation",
        update="damped",
        damping=0.5 if mu <= 0.5 else 1,
        periods=2500,
        beliefs="rule_of_thumb",
    )
    solution, (expected, deviations) = solve(Growth(mu=mu), method), TABLE_1[mu]
    assert solution.converged
    assert (np.abs(solution.coefficients.to_numpy() - expected) <= 4 * np.array(deviations)).all()


@dataclass(frozen=True, kw_only=True)
class TwoShocks(engine.Model):
    """Brock–Mirman with two kinds of productivity, and a bond with the price q."""

    alpha: float = engine.parameter(0.3, above=0, below=1)
    delta: float = engine.parameter(0.9, above=0, below=1)

    def equations(p, v):
        v.a = exp(0.9 * log(v.a(-1)) + 0.03 * v.shock("to_a"))
        v.b = exp(0.5 * log(v.b(-1)) + 0.05 * v.shock("to_b"))
        v.y = v.a * v.b * v.k(-1) ** p.alpha
        v.c = 1 / (p.delta * E(p.alpha * v.y(+1) / v.k / v.c(+1)))
        v.k = v.y - v.c
        v.q = p.delta * v.c * E(1 / v.c(+1))

    def steady_guess(self):
        return {"k": 0.2, "c": 0.4, "y": 0.6}


@pytest.mark.parametrize(("integration", "error"), [("quadrature", 1e-9), ("simulation", 1e-2)])
@pytest.mark.parametrize("update", UPDATES)
def test_a_new_model_with_three_states_two_shocks_and_two_expectations(update, integration, error):
    model = TwoShocks()
    assert model.states == ("k_lag", "a", "b")
    method = PEA(degree=1, update=update, integration=integration, damping=0.5 if update == "damped" else 1)
    solution = solve(model, method, start=solve(TwoShocks(alpha=0.31, delta=0.88), PEA(degree=1)))
    k_lag, a, b = np.array([0.14, 0.17]), np.array([0.95, 1.1]), np.array([1.05, 0.9])
    y = a * b * k_lag**0.3
    q = 0.9 * y / ((0.27 * y) ** 0.3 * a**0.9 * b**0.5) * np.exp((0.03**2 + 0.05**2) / 2)
    policy = solution.policy(k_lag=k_lag, a=a, b=b)
    assert policy["c"] == pytest.approx(0.73 * y, rel=1e-7)
    assert policy["q"] == pytest.approx(q, rel=error)


@pytest.mark.parametrize(
    ("model", "degree", "most"),
    [(Growth(), 2, -4.5), (Growth(), 5, -7.5), (QUARTERLY, 2, -6.7), (QUARTERLY, 5, -10.5)],
)
def test_euler_errors_on_fresh_shocks(model, degree, most):
    assert engine.accuracy(solve(model, PEA(degree=degree))).mean <= most


# From Chebyshev collocation with 13 x 13 terms. States are (k_lag / steady-state k, log theta).
COLLOCATION = {
    Growth(): {
        "states": [(1, 0), (0.7, -0.3), (1.5, 0.3), (0.8, 0.2)],
        "c": [1.14258956, 0.78920657, 1.69880801, 1.14318335],
        "maturities": [1, 2, 5, 10, 20, 30],
        "yields": [
            [0.05108804, 0.050827, 0.0499414, 0.04892722, 0.04862136, 0.04905349],
            [0.04670347, 0.04822226, 0.05147442, 0.05446862, 0.05677181, 0.0571285],
            [0.05143439, 0.04967807, 0.04549672, 0.04147264, 0.03939198, 0.04018667],
            [0.09563344, 0.08994647, 0.0772953, 0.06510775, 0.0550584, 0.0518449],
        ],
        "periods": [0, 1, 2, 4, 8, 16, 24, 39],
        "response": {
            "c": [5.80751, 6.96742, 7.83752, 8.91755, 9.41333, 7.76213, 5.57422, 2.69469],
            "k": [2.66429, 4.7586, 6.39102, 8.59653, 10.29567, 9.15154, 6.72034, 3.28474],
        },
    },
    QUARTERLY: {
        "states": [(1, 0), (0.95, -0.03), (1.05, 0.03), (1.03, -0.03)],
        "c": [2.53772604, 2.46848722, 2.60586144, 2.53868947],
        "maturities": [1, 4, 8, 20, 40, 80, 160],
        "yields": [
            [0.01004749, 0.0100432, 0.01003784, 0.01002615, 0.01002067, 0.01002975, 0.01004436],
            [0.01024892, 0.01034021, 0.01044391, 0.0106598, 0.01082134, 0.01083805, 0.01064492],
            [0.00989665, 0.00979786, 0.00968552, 0.00945245, 0.00928234, 0.00927207, 0.00947309],
            [0.00868693, 0.00880448, 0.00894354, 0.00926502, 0.00959097, 0.00987392, 0.01001214],
        ],
        "periods": [0, 1, 4, 8, 16, 24, 40, 80],
        "response": {
            "c": [0.29715, 0.30324, 0.31799, 0.33066, 0.33822, 0.33024, 0.29194, 0.17997],
            "k": [0.06126, 0.11855, 0.26864, 0.42493, 0.62353, 0.71775, 0.73687, 0.50375],
        },
    },
}


@pytest.mark.parametrize("model", COLLOCATION, ids=["annual", "quarterly"])
def test_degree_5_matches_collocation(model):
    solution, known = solve(model, PEA(degree=5)), COLLOCATION[model]
    for (k, z), c, yields in zip(known["states"], known["c"], known["yields"], strict=True):
        state = {"k_lag": k * model.steady_state["k"], "theta": np.exp(z)}
        assert solution.policy(**state)["c"] == pytest.approx(c, rel=1e-5)
        curve = engine.yield_curve(solution, known["maturities"], **state)
        assert curve.tolist() == pytest.approx(yields, abs=1e-5)
    responses = engine.impulse_response(solution, periods=81).loc[known["periods"]]
    for name, response in known["response"].items():
        assert responses[name].tolist() == pytest.approx(response, abs=0.001)
