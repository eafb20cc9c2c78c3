"""The examples of Marcet's papers, against independent solutions."""

import numpy as np
import pytest

import engine
from engine import (
    PEA,
    Growth,
    HabitTree,
    IrreversibleGrowth,
    Learning,
    LinearMarket,
    LucasTree,
    Status,
    solve,
)

FIFTH = PEA(degree=5)


@pytest.mark.parametrize("method", [FIFTH, engine.ClosedForm()])
def test_lucas_prices_match_the_sum_of_discounted_dividends(method):
    prices = solve(LucasTree(), method).policy(d=[1, 1.02, 0.98])["p"]
    assert prices == pytest.approx([19.016494, 19.663875, 18.378581], rel=1e-5)


def test_habit_prices_match_a_chebyshev_series():
    prices = solve(HabitTree(), FIFTH).policy(d=[1, 1.02, 0.98, 1], d_lag=[1, 1, 1, 1.02])["p"]
    assert prices == pytest.approx([19.104725, 21.483241, 16.9665, 17.708821], rel=1e-5)


def test_without_habit_it_is_the_lucas_tree():
    d = np.linspace(0.9, 1.1, 5)
    prices = solve(HabitTree(habit=0), FIFTH).policy(d=d, d_lag=d[::-1])["p"]
    assert prices == pytest.approx(solve(LucasTree(), engine.ClosedForm()).policy(d=d)["p"], rel=1e-8)


def test_habit_beliefs_depend_on_todays_dividend_alone():
    assert not [term for _, term in solve(HabitTree(), FIFTH).coefficients.index if "d_lag" in term]


def test_a_habit_so_strong_that_eating_hurts_is_reported():
    solution = solve(HabitTree(gamma=10, sigma=0.05, habit=0.6), PEA())
    assert solution.status is Status.INFEASIBLE and "marginal_utility falls to zero" in solution.reason


def test_the_tree_with_labour_income_and_two_lags_matches_simulated_dividends():
    model = LucasTree(delta=0.8, rho=0.6, longer_lags=(0.2,), sigma=0.05, wage=2, wage_sigma=0.03)
    rng, z, z_lag, w, price = np.random.default_rng(0), 0.1, -0.05, 0.02, 0
    for j in range(1, 80):
        e = np.tile(rng.standard_normal((2, 2000)), 2) * np.repeat([1, -1], 2000)
        z, z_lag, w = 0.6 * z + 0.2 * z_lag + 0.05 * e[0], z, 0.9 * w + 0.03 * e[1]
        price += 0.8**j * np.mean((np.exp(z) + 2 * np.exp(w)) ** -2 * np.exp(z))
    policy = solve(model, PEA(degree=3)).policy(d=np.exp(0.1), d_lag=np.exp(-0.05), w=2 * np.exp(0.02))
    assert policy["p"] == pytest.approx(price * policy["c"] ** 2, rel=5e-4)


@pytest.mark.parametrize("integration", ["quadrature", "simulation"])
@pytest.mark.parametrize("degree", [1, 3, 5])
def test_investment_and_its_multiplier_are_complementary(degree, integration):
    path = solve(IrreversibleGrowth(), PEA(degree=degree, integration=integration)).simulate(5000)
    assert path["i"].min() == 0 and path["multiplier"].min() == 0 and path["multiplier"].max() > 0
    assert (path["i"] * path["multiplier"] == 0).all()


def test_irreversible_investment_matches_time_iteration():
    """The reference is time iteration on a 301 x 121 grid."""
    model = IrreversibleGrowth()
    solution, k = solve(model, FIFTH), model.steady_state["k"]
    policy = solution.policy(k_lag=k * np.array([1, 1, 1.3, 0.8]), theta=np.exp([0, -0.3, -0.3, 0.2]))
    assert policy["c"] == pytest.approx([1.7466, 1.4652, 1.5978, 1.6319], rel=0.005)
    assert policy["multiplier"] == pytest.approx([0, 0.0731, 0.1227, 0], abs=0.005)
    path = solution.simulate(50_000)
    binds = engine.binding(solution, k_lag=path["k_lag"], theta=path["theta"])
    assert 0.12 < binds.mean() < 0.17 and (binds == (path["i"] == 0)).all()


def test_a_constraint_that_never_binds_changes_nothing():
    settings, method = {"mu": 0.9, "rho": 0.9, "sigma": 0.02}, PEA(degree=4, nodes=7)
    bound, free = (solve(kind(**settings), method) for kind in (IrreversibleGrowth, Growth))
    assert bound.coefficients.tolist() == pytest.approx(free.coefficients.tolist(), abs=1e-7)
    assert (bound.simulate()["multiplier"] == 0).all()


@pytest.mark.parametrize("beliefs", ["linear", "rule_of_thumb"])
@pytest.mark.parametrize("b", [1.02, 1.5])
def test_above_a_slope_of_1_only_newton_solves_the_market(b, beliefs):
    model = LinearMarket(b=b)
    price = solve(model, PEA(degree=1, beliefs=beliefs)).policy(z=0.1)["p"]
    assert price == pytest.approx(1 / (1 - b) + 0.1 / (1 - 0.5 * b))
    for damping in (0.1, 1):
        damped = solve(model, PEA(degree=1, update="damped", damping=damping, beliefs=beliefs))
        assert not damped.converged and f"real part {b}, above 1" in damped.reason
        assert "no λ converges" in damped.reason
    learning = solve(model, Learning(periods=20_000, beliefs=beliefs))
    assert not learning.converged and "cannot be learnt" in learning.reason


def test_at_a_slope_of_exactly_1_the_market_has_no_steady_state():
    solution = solve(LinearMarket(b=1), PEA())
    assert solution.status is Status.NO_STEADY_STATE and "b = 1" in solution.reason
