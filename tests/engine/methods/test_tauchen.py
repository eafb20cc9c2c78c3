import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine import PEA, ClosedForm, HabitTree, LucasTree, Status, Tauchen, solve


def error(model, nodes, **state):
    ours, exact = (
        solve(model, method).policy(**state)["p"] for method in (Tauchen(nodes=nodes), ClosedForm())
    )
    return np.abs(ours / exact - 1).max()


@pytest.mark.parametrize(("nodes", "expected"), [(5, 2e-2), (15, 2e-3), (41, 3e-5)])
def test_errors_on_gagnon_and_taylors_persistent_tree(nodes, expected):
    """The expected errors were computed independently, to one digit."""
    model = LucasTree(intercept=0.8, rho=0.9, gamma=1.5, sigma=1)
    assert error(model, nodes, d=[7, 8, 9]) == pytest.approx(expected, rel=0.25)


@pytest.mark.parametrize("gamma", [0.5, 1.5])
@pytest.mark.parametrize(("a0", "a1"), [(8, 0), (4, 0.5)])
def test_fifteen_nodes_serve_their_other_trees(a0, a1, gamma):
    assert error(LucasTree(intercept=a0, rho=a1, gamma=gamma, sigma=1), 15, d=[7, 8, 9]) < 1e-7


@given(gamma=st.floats(0.25, 10), rho=st.floats(-0.8, 0.8), sigma=st.floats(0.001, 0.1))
def test_lognormal_dividends_match_the_series(gamma, rho, sigma):
    d = np.exp(sigma * np.array([-3, 0.3, 2]))
    assert error(LucasTree(gamma=gamma, rho=rho, sigma=sigma), 41, d=d) < 1e-7


def test_the_grid_is_too_narrow_for_very_persistent_dividends():
    model = LucasTree(rho=0.99, gamma=4, sigma=0.05)
    assert error(model, 15, d=1.5) > 0.1
    assert error(model, 201, d=1.5) < error(model, 41, d=1.5) / 10


def test_a_second_lag_is_reached_in_two_steps():
    assert error(LucasTree(rho=0.4, longer_lags=(0.2,)), 15, d=[0.97, 1.05], d_lag=[1.02, 1.01]) < 1e-7


def test_two_shocks_agree_with_pea():
    model = LucasTree(rho=0.6, wage=2, wage_sigma=0.03, wage_rho=0.5)
    ours, theirs = (solve(model, m).policy(d=1.03, w=1.9)["p"] for m in (Tauchen(nodes=11), PEA(degree=5)))
    assert ours == pytest.approx(theirs, rel=1e-7)


def test_a_habit_needs_a_grid_in_one_state_only():
    solution = solve(HabitTree(sigma=0.04), Tauchen())
    assert solution.rule.values.shape == (2, 41)
    assert engine.accuracy(solution).mean < -8


@pytest.mark.parametrize(
    ("model", "nodes", "status", "words"),
    [
        (LucasTree(rho=0.3, longer_lags=(0.1,) * 4), 15, Status.UNSUPPORTED, "759,375 points"),
        (LucasTree(sigma=0), None, Status.UNSUPPORTED, "d has none"),
        (HabitTree(habit=0.9, sigma=0.05), None, Status.INFEASIBLE, "undefined at a node"),
    ],
)
def test_refusals(model, nodes, status, words):
    solution = solve(model, Tauchen(nodes=nodes))
    assert (solution.status, words in solution.reason) == (status, True)
