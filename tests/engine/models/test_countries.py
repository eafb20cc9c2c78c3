import numpy as np
import pytest

import engine
from engine.models.countries import Countries
from tests.engine.models.many_states import PlainCountries, consumption_of_countries

ANDERSON = engine.PEA(degree=2, update="anderson")
SPARSE = engine.PEA(basis="sparse")


def test_one_country_is_the_growth_model():
    one = Countries(count=1, gamma=3)
    growth = engine.Growth(**{name: getattr(one, name) for name in one.ranges()})
    k, theta = one.steady_state["k1"] * np.array([0.97, 1, 1.04]), np.array([1.03, 1, 0.98])
    ours = engine.solve(one, engine.PEA(degree=4)).policy(k1_lag=k, theta1=theta)
    theirs = engine.solve(growth, engine.PEA(degree=4)).policy(k_lag=k, theta=theta)
    np.testing.assert_allclose(ours["c"], theirs["c"], rtol=1e-6)


def test_capital_goes_where_productivity_is_high_and_the_world_stays_within_its_budget():
    model = Countries(count=3)
    solution = engine.solve(model, ANDERSON)
    boom = solution.policy(theta1=1.02)
    assert boom["k1"] > model.steady_state["k1"] > boom["k2"] == pytest.approx(boom["k3"], rel=1e-3)
    path = solution.simulate(50)
    k, k_lag, theta = (path.filter(regex=name).to_numpy() for name in (r"^k\d$", "_lag", "theta"))
    supply = (theta * k_lag**model.alpha + model.mu * k_lag).sum(axis=1)
    np.testing.assert_allclose(3 * path["c"] + k.sum(axis=1), supply, rtol=1e-12)


@pytest.mark.parametrize(("count", "gamma", "method"), [(2, 1, ANDERSON), (5, 4, ANDERSON), (12, 1, SPARSE)])
def test_consumption_is_that_of_an_independent_solution(count, gamma, method):
    model = Countries(count=count, gamma=gamma)
    path = engine.solve(model, method).simulate(1000)
    k_lag, theta = (path.filter(regex=name).to_numpy().T for name in ("_lag", "theta"))
    assert np.abs(path["c"] / consumption_of_countries(model, k_lag, theta) - 1).mean() < 1e-4
    assert set(model.variables) == {"y", "c", *(f"{x}{j + 1}" for x in ("k", "theta") for j in range(count))}


def test_it_is_the_economy_of_the_plain_euler_equations():
    ours, plain = (engine.solve(kind(count=2), engine.PEA(degree=4)) for kind in (Countries, PlainCountries))
    state = {"k1_lag": 37.0, "k2_lag": 39.5, "theta1": 0.98, "theta2": 1.03}
    for name in "c", "k1", "k2":
        assert ours.policy(**state)[name] == pytest.approx(plain.policy(**state)[name], rel=1e-5)


def test_too_large_a_request_is_refused_with_its_size():
    solution = engine.solve(Countries(count=10), engine.PEA(degree=4))
    assert solution.status is engine.Status.UNSUPPORTED
    assert "10,626 terms" in solution.reason and "lower degree" in solution.reason
    assert 'basis="sparse"' in solution.reason


def test_a_tensor_grid_in_twenty_states_is_refused_with_an_alternative():
    solution = engine.solve(Countries(count=10), engine.Projection(degree=2, basis="tensor"))
    assert solution.status is engine.Status.UNSUPPORTED and solution.history.empty
    assert "3,486,784,401 terms" in solution.reason and "smolyak" in solution.reason


@pytest.mark.parametrize("count", [0, 51, 2.5])
def test_the_count_is_checked(count):
    with pytest.raises(ValueError, match=r"count.*at least 1 and at most 50"):
        Countries(count=count)
