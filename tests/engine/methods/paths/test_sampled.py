from dataclasses import dataclass

import numpy as np
import pytest

import engine
from engine import ClosedForm, E, ExtendedPath, LucasTree, MonteCarlo, Status, exp, log, solve

D = np.array([7.0, 8.0, 9.0])
# Gagnon and Taylor (1990), Tables 1-3: (a0, a1, gamma), their prices and their elasticity. Then,
# computed independently, the exact prices and the standard deviation of one run at d = 8.
TABLES = [
    ((8, 0, 1.5), [124.8, 152.5, 182.0], 1.501, [125.165771, 152.923243, 182.474543], 0.2225),
    ((8, 0, 0.5), [142.4, 152.2, 161.4], 0.499, [141.901032, 151.698584, 160.900646], 0.2152),
    ((4, 0.5, 1.5), [125.0, 152.3, 181.3], 1.479, [125.810474, 153.225703, 182.294254], 0.4267),
    ((4, 0.5, 0.5), [142.4, 152.6, 162.3], 0.521, [141.380403, 151.602703, 161.276909], 0.4104),
    ((0.8, 0.9, 1.5), [127.1, 152.2, 178.4], 1.347, [131.324238, 156.874785, 183.414789], 1.8724),
    ((0.8, 0.9, 0.5), [141.8, 154.4, 166.6], 0.641, [137.997902, 150.600314, 162.874715], 1.5242),
]


def tree(a0, a1, gamma, **more):
    return LucasTree(intercept=a0, rho=a1, gamma=gamma, sigma=1, **more)


def theirs(**changes):
    return ExtendedPath(**{"draws": 50, "horizon": 200, "terminal": "zero", **changes})


@pytest.mark.parametrize(("case", "published", "elasticity", "exact", "spread"), TABLES)
def test_gagnon_and_taylors_tables(case, published, elasticity, exact, spread):
    model = tree(*case)
    assert solve(model, ClosedForm()).policy(d=D)["p"] == pytest.approx(exact, rel=1e-8)
    solution = solve(model, theirs(draws=4000))
    errors = engine.standard_errors(solution, d=D)["p"]
    assert (np.abs(solution.policy(d=D)["p"] - exact) < 4 * errors).all()
    one_run = errors * (4000 / 50) ** 0.5
    assert one_run[1] == pytest.approx(spread, rel=0.08)
    assert (np.abs(solve(model, theirs()).policy(d=D)["p"] - exact) < 4 * one_run).all()
    assert (np.abs(np.subtract(published, exact)) < 3 * one_run).all()
    assert np.log(exact[2] / exact[0]) / np.log(9 / 7) == pytest.approx(
        elasticity, abs={0: 0.002, 0.5: 0.004, 0.9: 0.02}[case[1]]
    )


def test_the_standard_error_is_the_spread_over_seeds():
    model = tree(4, 0.5, 1.5)
    prices = [solve(model, theirs(horizon=100, seed=seed)).policy(d=8)["p"] for seed in range(100)]
    assert np.std(prices) == pytest.approx(0.4267, rel=0.25)


def test_draws_remove_the_bias_of_certainty_equivalence():
    model = tree(0.8, 0.9, 1.5)
    assert solve(model, ExtendedPath()).policy(d=8)["p"] == pytest.approx(152)
    assert solve(model, ExtendedPath(draws=10_000, horizon=200)).policy(d=8)["p"] == pytest.approx(
        156.875, abs=4 * 1.8724 * (50 / 10_000) ** 0.5
    )


@pytest.mark.parametrize("horizon", [50, 100, 200])
def test_log_utility_loses_only_the_tail(horizon):
    price = solve(tree(4, 0.5, 1), theirs(horizon=horizon)).policy(d=D)["p"]
    assert price / D == pytest.approx(19 * (1 - 0.95**horizon), rel=1e-12)


def test_independent_dividends_give_an_elasticity_of_gamma():
    low, high = solve(tree(8, 0, 1.5), theirs()).policy(d=[7, 9])["p"]
    assert np.log(high / low) / np.log(9 / 7) == pytest.approx(1.5, rel=1e-12)


def test_it_is_both_the_papers_iteration_and_the_simulation_estimator():
    model = tree(1.6, 0.5, 1.5, longer_lags=(0.3,))
    solution = solve(model, theirs(horizon=30))
    d = [np.full(50, 9.0), np.full(50, 7.0)]
    for shock in solution.rule.shocks[0]:
        d.append(1.6 + 0.5 * d[-1] + 0.3 * d[-2] + shock)
    d = np.maximum(d[1:], 0.5)
    expected = np.zeros(32)
    for _ in range(31):  # Type II sweeps
        p = 0.95 * d**1.5 * expected[1:, None]
        expected[:-1] = ((p + d) * d**-1.5).mean(axis=1)
    simulated = 7**1.5 * (0.95 ** np.arange(1, 31) @ d[1:] ** -0.5).mean()
    plain = solve(model, MonteCarlo(draws=50, horizon=30, terminal="zero"))
    ours = [float(s.policy(d=7, d_lag=9)["p"]) for s in (solution, plain)]
    assert [*ours, p[0, 0]] == pytest.approx([simulated] * 3, rel=1e-12)


@pytest.mark.parametrize("terminal", ["zero", "steady_state", "linear"])
def test_the_horizon_grows_until_the_price_settles(terminal):
    grown, long = (
        solve(tree(0.8, 0.9, 1.5), theirs(horizon=horizon, terminal=terminal)) for horizon in (None, 1000)
    )
    assert grown.iterations > 3
    assert grown.policy(d=D)["p"] == pytest.approx(long.policy(d=D)["p"], rel=1e-6)


@pytest.mark.parametrize(
    ("model", "state"),
    [
        (tree(0.8, 0.6, 2, longer_lags=(0.4, -0.2)), {"d": 5, "d_lag": 4, "d_lag2": 3}),
        (LucasTree(rho=1.2, longer_lags=(-0.4,), sigma=0.1), {"d": 1.2, "d_lag": 0.9}),
    ],
)
def test_longer_autoregressions_agree_with_their_series(model, state):
    solution = solve(model, MonteCarlo(draws=5000, horizon=200))
    gap = solution.policy(**state)["p"] - solve(model, ClosedForm()).policy(**state)["p"]
    assert abs(gap) < 4 * engine.standard_errors(solution, **state)["p"]


def test_a_habit_needs_plain_simulation():
    assert "weights move with the state" in solve(engine.HabitTree(), theirs()).reason
    solution = solve(engine.HabitTree(), MonteCarlo(draws=5000, horizon=200))
    # From a Chebyshev series with 21 terms.
    assert abs(solution.policy()["p"] - 19.104725) < 4 * engine.standard_errors(solution)["p"] < 0.3


@dataclass(frozen=True, kw_only=True)
class RiskSensitive(engine.Model):
    def equations(p, v):
        v.d = exp(0.9 * log(v.d(-1)) + 0.1 * v.shock("e"))
        v.u = 0.1 * v.d + 0.9 / E(1 / v.u(+1))


@pytest.mark.parametrize("method", [theirs(), MonteCarlo(), engine.Tauchen()])
def test_what_is_not_a_linear_endowment_economy_is_refused(method):
    assert "choices move the state k_lag. Use Projection" in solve(engine.Growth(), method).reason
    assert "linear in tomorrow's expectations" in solve(RiskSensitive(), method).reason


def test_too_many_draws_are_refused_with_their_size():
    solution = solve(LucasTree(), MonteCarlo(draws=100_000, horizon=1000))
    assert solution.status is Status.UNSUPPORTED
    assert "100,000,000" in solution.reason


def test_standard_errors_need_draws():
    with pytest.raises(ValueError, match="MonteCarlo"):
        engine.standard_errors(solve(LucasTree(), ExtendedPath()))
