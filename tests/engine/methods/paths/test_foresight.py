from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine import PEA, E, ExtendedPath, Growth, IrreversibleGrowth, LucasTree, Status, solve


@pytest.mark.parametrize("terminal", ["linear", "steady_state"])
def test_brock_mirman_is_exact(terminal):
    k, theta = np.array([0.01, 0.2, 5.0]), np.array([3.0, 1.0, 0.3])
    solution = solve(Growth(mu=0), ExtendedPath(horizon=60, terminal=terminal))
    assert solution.policy(k_lag=k, theta=theta)["c"] == pytest.approx(0.6865 * theta * k**0.33, rel=1e-12)


@given(gamma=st.floats(0.25, 10), mu=st.floats(0, 1), rho=st.floats(0, 0.99))
def test_it_is_the_solution_without_risk(gamma, mu, rho):
    model = Growth(gamma=gamma, mu=mu, rho=rho, sigma=0.02)
    k, theta = model.steady_state["k"] * np.array([0.8, 1, 1.2]), np.array([1.1, 0.9, 1])
    solution = solve(model, ExtendedPath(tolerance=1e-9))
    riskless = solve(replace(model, sigma=0), ExtendedPath(horizon=solution.rule.horizon))
    assert engine.euler_errors(riskless, k_lag=k, theta=theta).max() < 1e-7
    assert solution.policy(k_lag=k, theta=theta)["c"] == pytest.approx(
        riskless.policy(k_lag=k, theta=theta)["c"], rel=1e-12
    )


def test_it_misses_precautionary_saving():
    solution = solve(Growth(), ExtendedPath())
    assert solution.policy()["c"] == pytest.approx(Growth().steady_state["c"], rel=1e-12)
    assert solution.policy()["c"] / solve(Growth(), PEA(degree=4)).policy()["c"] > 1.002


def test_the_error_falls_with_the_horizon_and_faster_with_a_linear_ending():
    def c(horizon, terminal="linear"):
        return solve(Growth(), ExtendedPath(horizon=horizon, terminal=terminal)).policy(theta=1.3)["c"]

    linear, steady = (
        [abs(c(horizon, terminal) - c(400)) for horizon in (1, 10, 40)]
        for terminal in ("linear", "steady_state")
    )
    assert steady[0] > steady[1] > 100 * steady[2]
    assert (np.array(linear) < np.array(steady) / 5).all()


@given(gamma=st.floats(0.5, 6), k=st.floats(0.3, 3), theta=st.floats(0.4, 2))
def test_planned_investment_keeps_to_the_constraint(gamma, k, theta):
    model = IrreversibleGrowth(gamma=gamma)
    rule = solve(model, ExtendedPath(horizon=150)).rule
    plan = model.named(rule.plans(np.array([[k * model.steady_state["k"]], [theta]]))[:, :-1])
    assert min(plan["i"].min(), plan["multiplier"].min()) > -1e-10
    assert np.abs(plan["i"] * plan["multiplier"]).max() < 1e-10
    worth = plan["c"] ** -gamma - plan["multiplier"]
    payoff = plan["c"] ** -gamma * (0.33 * plan["y"] / plan["k_lag"] + 0.97) - 0.97 * plan["multiplier"]
    assert worth[:-1] == pytest.approx(0.95 * payoff[1:], rel=1e-9)


def test_far_states_are_reached_in_stages():
    model = Growth(gamma=10, sigma=0)
    solution = solve(model, ExtendedPath(horizon=400))
    k, theta = np.meshgrid([1e-3, 0.1, 3, 300], [0.01, 1, 50])
    assert engine.euler_errors(solution, k_lag=k, theta=theta).max() < 1e-5


LOGS_AS_VARIABLES = """
var c k a; varexo e;
model;
exp(c) + exp(k) = exp(a + 0.3*k(-1));
exp(-c) = 0.95*exp(-c(+1))*0.3*exp(a(+1) - 0.7*k);
a = 0.5*a(-1) + e;
end;
initval; c = -1; k = -2; end;
shocks; var e; stderr 1; end;
"""


def test_a_dynare_file_is_solved_far_from_its_steady_state():
    a = np.arange(-5.0, 6)
    solution = solve(engine.parse_mod(LOGS_AS_VARIABLES), ExtendedPath())
    assert solution.policy(k_lag=0, a=a)["c"] == pytest.approx(np.log(1 - 0.3 * 0.95) + a, abs=1e-8)


STOCKS = """
var c k debt a; varexo e;
model;
c + k = exp(a)*k(-1)^0.3 + 0.9*k(-1);
1/c = 0.95/c(+1)*(0.3*exp(a(+1))*k^-0.7 + 0.9);
debt = 0.1 + 0.5*debt(-1) - a;
a = 0.5*a(-1) + e;
end;
initval; c = 1; k = 3; end;
shocks; var e; stderr 0.1; end;
"""


class WithReports(ExtendedPath):
    solves_reports = True


def test_a_dynare_files_stocks_are_carried_and_may_change_sign():
    model = engine.parse_mod(STOCKS)
    start = np.array([[{"k_lag": 1.0, "debt_lag": -1.0, "a": 0.3}[name]] for name in model.states])
    plan = model.named(solve(model, WithReports(horizon=3)).rule.plans(start)[:, :, 0])
    assert plan["debt"][0] == pytest.approx(-0.7)
    for name in "k", "debt":
        assert plan[f"{name}_lag"][1:] == pytest.approx(plan[name][:-1], rel=1e-12)


def test_a_state_with_no_path_is_undefined():
    solution = solve(engine.HabitTree(), ExtendedPath())
    assert np.isnan(solution.policy(d=[0.4, 1], d_lag=1)["p"]).tolist() == [True, False]


@dataclass(frozen=True, kw_only=True)
class Cobweb(engine.Model):
    """Two lags of a choice, and a price that only an expectation pins down."""

    def equations(p, v):
        v.z = 0.8 * v.z(-1) + 0.1 * v.shock("e")
        v.equation(v.q, 0.5 * v.q(-1) - 0.2 * v.q(-2) + 0.3 * v.p + v.z)
        v.equation(0, E(v.p + 0.4 * v.q(+1) - 0.5 * v.p(+1)))

    def steady_guess(self):
        return {"z": 0, "q": 0, "p": 0}


def test_a_linear_model_gives_the_linear_solution():
    ours, linear = (
        solve(Cobweb(), method).simulate(20) for method in (ExtendedPath(), engine.Perturbation())
    )
    assert ours.to_numpy() == pytest.approx(linear.to_numpy(), abs=1e-12)


class RareFloor(engine.Model):
    def equations(p, v):
        v.z = 0.95 * v.z(-1) + 0.01 * v.shock("e")
        v.p = engine.maximum(v.z, -0.3) + 0.9 * E(v.p(+1))

    def steady_guess(self):
        return {"z": 0, "p": 0}


def test_the_horizon_outlasts_a_constraint_that_is_rarely_met():
    t = np.arange(1000)
    exact = 0.9**t @ np.maximum(-2 * 0.95**t, -0.3)
    assert solve(RareFloor(), ExtendedPath()).policy(z=-2)["p"] == pytest.approx(exact, rel=1e-10)


def test_an_indeterminate_model_is_refused():
    assert solve(engine.LinearMarket(b=2), ExtendedPath()).status is Status.INDETERMINATE


def test_the_tree_is_priced_as_if_dividends_were_certain():
    d = np.array([0.8, 1, 1.3])
    certain = solve(LucasTree(sigma=0), engine.ClosedForm()).policy(d=d)["p"]
    assert solve(LucasTree(sigma=0.1), ExtendedPath()).policy(d=d)["p"] == pytest.approx(certain, rel=1e-6)


def test_a_zero_ending_needs_draws():
    with pytest.raises(ValueError, match="needs draws"):
        ExtendedPath(terminal="zero")
