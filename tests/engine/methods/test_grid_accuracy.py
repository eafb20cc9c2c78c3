"""Projection and value function iteration against values that were computed without this project."""

import numpy as np
import pytest

import engine
from engine import Projection, ValueIteration, solve

QUARTERLY = engine.Growth(gamma=4, delta=0.99, mu=0.98, sigma=0.009)
# (k_lag / steady k, log theta, c). Growth: 13 x 13 collocation on log c, good to 2e-7.
# Irreversible investment: time iteration on a 301 x 121 grid, good to 1e-3.
REFERENCES = {
    "annual": (
        engine.Growth(),
        [(1, 0, 1.14258956), (0.7, -0.3, 0.78920657), (1.5, 0.3, 1.69880801), (0.8, 0.2, 1.14318335)],
    ),
    "quarterly": (
        QUARTERLY,
        [(1, 0, 2.53772604), (0.95, -0.03, 2.46848722), (1.05, 0.03, 2.60586144), (1.03, -0.03, 2.53868947)],
    ),
    "irreversible": (
        engine.IrreversibleGrowth(),
        [(1, 0, 1.7466), (1, -0.3, 1.4652), (1.3, -0.3, 1.5978), (0.8, 0.2, 1.6319)],
    ),
}


def policy_at_references(name, method):
    model, rows = REFERENCES[name]
    k, log_theta, c = np.array(rows).T
    return solve(model, method).policy(k_lag=k * model.steady_state["k"], theta=np.exp(log_theta)), c


@pytest.mark.parametrize(
    ("method", "within"),
    [
        (Projection(), 1e-4),
        (Projection(degree=8), 3e-7),
        (Projection(degree=8, approximate="expectation"), 3e-7),
        (Projection(degree=12, basis="complete"), 3e-7),
        (Projection(degree=4, basis="smolyak"), 3e-5),
        (Projection(degree=19, basis="spline"), 1e-5),
        (ValueIteration(), 1e-5),
        (ValueIteration(basis="tensor"), 3e-7),
    ],
    ids=str,
)
@pytest.mark.parametrize("name", ["annual", "quarterly"])
def test_growth(name, method, within):
    policy, c = policy_at_references(name, method)
    np.testing.assert_allclose(policy["c"], c, rtol=within)


@pytest.mark.parametrize(
    ("method", "within"),
    [(Projection(degree=12), 2e-3), (Projection(degree=19, basis="spline"), 1e-3), (ValueIteration(), 1e-3)],
    ids=["chebyshev pea", "splines", "value iteration"],
)
def test_irreversible_investment(method, within):
    policy, c = policy_at_references("irreversible", method)
    np.testing.assert_allclose(policy["c"], c, rtol=within)
    np.testing.assert_allclose(policy["multiplier"], [0, 0.0731, 0.1227, 0], atol=3e-3)
    assert (policy["i"] >= 0).all()


def test_at_a_kink_the_expectation_is_easier_to_fit_than_the_policy():
    policy, expectation = (
        engine.accuracy(solve(engine.IrreversibleGrowth(), Projection(degree=8, approximate=what))).mean
        for what in ("policy", "expectation")
    )
    assert expectation < policy - 0.5


def test_projection_reaches_a_mean_euler_error_of_1e_8():
    assert engine.accuracy(solve(engine.Growth(), Projection(degree=8))).mean < -8


@pytest.mark.parametrize("approximate", ["policy", "expectation"])
def test_trees(approximate):
    """Lucas: the closed-form sum. Habit: a 21-term Chebyshev series in log d."""
    method = Projection(degree=8, approximate=approximate)
    lucas = solve(engine.LucasTree(), method).policy(d=[1, 1.02, 0.98])
    np.testing.assert_allclose(lucas["p"], [19.016494, 19.663875, 18.378581], rtol=1e-7)
    habit = solve(engine.HabitTree(), method).policy(d=[1, 1.02, 0.98, 1], d_lag=[1, 1, 1, 1.02])
    np.testing.assert_allclose(habit["p"], [19.104725, 21.483241, 16.9665, 17.708821], rtol=1e-6)


@pytest.mark.parametrize("method", [Projection(degree=2), ValueIteration(degree=5)], ids=str)
def test_brock_mirman_is_found_from_a_wrong_start(method):
    start = solve(engine.Growth(mu=0, delta=0.85), engine.ClosedForm())
    solution = solve(engine.Growth(mu=0), method, start)
    k, theta = np.array([0.1, 0.2, 0.3]), np.array([1.2, 0.8, 1.0])
    assert solution.history["distance"].iloc[0] > 0.01
    exact = (1 - 0.33 * 0.95) * theta * k**0.33
    np.testing.assert_allclose(solution.policy(k_lag=k, theta=theta)["c"], exact, rtol=1e-8)


@pytest.mark.parametrize(
    ("gamma", "rho", "sigma", "c"),
    [
        (15, 0.8, 0.01, [0.1225658, 0.1578116, 0.1837795, 0.1560762, 0.1595072]),
        (15, 0.8, 0.04, [0.1213475, 0.1565729, 0.1825669, 0.1548469, 0.1582596]),
        (0.1, 0.3, 0.04, [0.0528837, 0.1577586, 0.2835943, 0.1566684, 0.1588716]),
    ],
)
def test_judds_economy(gamma, rho, sigma, c):
    """By 22 x 9 collocation, with steady-state capital as the unit; good to 3e-6."""
    model = engine.Growth(gamma=gamma, rho=rho, sigma=sigma, mu=1, alpha=1 / 3)
    k = model.steady_state["k"]
    solution = solve(model, Projection(degree=(15, 8), box={"k_lag": (0.2 * k, 3 * k)}, width=5, nodes=8))
    policy = solution.policy(k_lag=k * np.array([0.5, 1, 1.5, 1, 1]), theta=[1, 1, 1, 0.95, 1.05])
    np.testing.assert_allclose(policy["c"] / k, c, rtol=3e-6)


def test_an_implicit_euler_equation_gives_one_answer_by_three_routes():
    model, states = engine.MixedUtilityGrowth(), {"k_lag": [2.5, 3, 4], "theta": [0.9, 1, 1.2]}
    methods = Projection(degree=8), Projection(degree=8, approximate="policy"), ValueIteration()
    first, *others = (solve(model, method).policy(**states)["c"] for method in methods)
    np.testing.assert_allclose(others, [first, first], rtol=2e-5)


def test_smolyak_solves_four_states_as_perturbation_does_with_small_shocks():
    model = engine.Countries(count=2)
    sparse, local = (
        solve(model, Projection(basis="smolyak", degree=3)),
        solve(model, engine.Perturbation(order=2)),
    )
    assert engine.path_gap(sparse, local, periods=200).loc[["c", "k1"], "max"].max() < 0.005  # percent
