import numpy as np
import pytest

import engine
from engine.models.countries import Countries

ANDERSON = engine.PEA(degree=2, update="anderson")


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


# Terms and log10 mean errors from a separate NumPy program, which sampled other states.
@pytest.mark.parametrize(
    ("count", "terms", "error"), [(1, 6, -5.96), (2, 15, -5.39), (5, 66, -4.08), (10, 231, -4.07)]
)
def test_degree_two_with_anderson_updates(count, terms, error):
    solution = engine.solve(Countries(count=count), ANDERSON)
    assert solution.converged
    assert len(solution.coefficients) == count * terms
    mean = engine.accuracy(solution).mean
    assert 10**mean <= 2e-4
    assert mean == pytest.approx(error, abs=0.3)


def test_too_large_a_request_is_refused_with_its_size():
    solution = engine.solve(Countries(count=10), engine.PEA(degree=4))
    assert solution.status is engine.Status.UNSUPPORTED
    assert "10,626 terms" in solution.reason and "lower degree" in solution.reason


def test_a_tensor_grid_in_twenty_states_is_refused_with_an_alternative():
    solution = engine.solve(Countries(count=10), engine.Projection(degree=2, basis="tensor"))
    assert solution.status is engine.Status.UNSUPPORTED and solution.history.empty
    assert "3,486,784,401 terms" in solution.reason and "smolyak" in solution.reason


@pytest.mark.parametrize("count", [0, 11, 2.5])
def test_the_count_is_checked(count):
    with pytest.raises(ValueError, match=r"count.*at least 1 and at most 10"):
        Countries(count=count)
