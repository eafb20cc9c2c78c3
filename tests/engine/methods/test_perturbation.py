import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine import E, Growth, Perturbation, Status, parameter, solve

# Dynare 5.3's rules for (log c, log k), in log k(-1), log theta(-1) and the shock.
# Second derivatives are in the order kk, k theta, theta theta, k eps, theta eps, eps eps.
DYNARE = {
    "quarterly": {
        "model": Growth(gamma=4, delta=0.99, mu=0.98, rho=0.95, sigma=0.009),
        "first": [[0.343159621, 0.313465260, 0.002969671], [0.985662835, 0.064330937, 0.000609451]],
        "second": [
            [0.006285444, -0.116343029, 0.042933931, -0.001102197, 0.000406743, 3.853e-06],
            [0.009568295, -0.034187783, 0.068128047, -0.000323884, 0.000645424, 6.115e-06],
        ],
        "risk": [-0.001227450, 8.7413e-05],
        "states": [(1, 0), (0.9, -0.05), (1.1, 0.05), (0.8, 0.08)],
        1: [2.539283565, 2.409040015, 2.667353432, 2.415014276],
        2: [2.537725622, 2.406236252, 2.664396110, 2.419561672],
    },
    "annual": {
        "model": Growth(),
        "first": [[0.555680216, 0.544146310, 0.057278559], [0.851186422, 0.242130054, 0.025487374]],
        "second": [
            [0.066472068, -0.106084672, 0.153556243, -0.011166808, 0.016163815, 0.001701454],
            [0.089813557, -0.132255645, 0.195789665, -0.013921647, 0.020609438, 0.002169415],
        ],
        "risk": [-0.005781619, 0.002095952],
        "states": [(1, 0), (0.6, -0.4), (1.5, 0.4), (0.7, 0.3)],
        1: [1.145874838, 0.686052219, 1.805055917, 1.116062496],
        2: [1.142567115, 0.683707442, 1.801582527, 1.139682309],
    },
}


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("name", DYNARE)
def test_consumption_is_dynares(name, order):
    case = DYNARE[name]
    k, log_theta = np.transpose(case["states"])
    solution = solve(case["model"], Perturbation(order=order))
    c = solution.policy(k_lag=k * case["model"].steady_state["k"], theta=np.exp(log_theta))["c"]
    assert c == pytest.approx(case[order], abs=1e-9)


@pytest.mark.parametrize("name", DYNARE)
def test_coefficients_are_dynares(name):
    case = DYNARE[name]
    model = case["model"]
    rule = solve(model, Perturbation(order=2)).rule
    rows = [model.system.row["c"], model.system.row["k"]]
    timing = np.array([[1, 0, 0], [0, model.rho, model.sigma]])
    second = 2 * timing.T @ rule.curvature.policy[rows] @ timing
    assert rule.linear.slopes[rows] @ timing == pytest.approx(np.array(case["first"]), abs=1e-9)
    assert second[:, [0, 0, 1, 0, 1, 2], [0, 1, 1, 2, 2, 2]] == pytest.approx(
        np.array(case["second"]), abs=1e-9
    )
    assert 2 * rule.curvature.risk[rows] == pytest.approx(case["risk"], abs=1e-9)


@pytest.mark.parametrize("order", [1, 2])
def test_brock_mirman_is_exact_in_logs_but_not_in_levels(order):
    model, k, theta = Growth(mu=0), np.array([0.05, 0.2, 1.0]), np.array([0.5, 1.0, 2.0])
    exact = (1 - 0.33 * 0.95) * theta * k**0.33
    logs, levels = (solve(model, Perturbation(order=order, logs=flag)) for flag in (True, False))
    assert logs.policy(k_lag=k, theta=theta)["c"] == pytest.approx(exact, rel=1e-12)
    assert levels.policy(k_lag=k, theta=theta)["c"] != pytest.approx(exact, rel=1e-2)


def test_without_shocks_capital_drifts_to_dynares_risky_steady_state():
    solution = solve(Growth(), Perturbation(order=2, logs=False))
    path = solution.rule.path(Growth().steady_frame[:2, None], np.zeros((1, 500, 1)))
    # Dynare has log theta as the variable. In levels theta's own law bends, but not without shocks.
    assert path[0, -1, 0] == pytest.approx(3.1831, abs=5e-5)
    assert not engine.impulse_response(solution, size=0).to_numpy().any()


@given(gamma=st.floats(0.5, 10), mu=st.floats(0, 0.99), rho=st.floats(0, 0.95), logs=st.booleans())
def test_each_order_gains_a_power_of_the_shock_size(gamma, mu, rho, logs):
    def error(sigma):
        model = Growth(gamma=gamma, mu=mu, rho=rho, sigma=sigma)
        solution = solve(model, Perturbation(order=2, logs=logs))
        k = model.steady_state["k"] * (1 + sigma * np.array([-1, 0, 2]))
        return engine.euler_errors(solution, k_lag=k, theta=1 + sigma * np.array([2, 1, -1])).max()

    assert error(0.0005) < max(error(0.005) / 700, 1e-13)


@pytest.mark.parametrize(
    "model",
    [
        engine.HabitTree(sigma=0.002),
        engine.LucasTree(rho=1.2, longer_lags=(-0.6, 0.1), sigma=0.002),  # complex roots
        engine.LucasTree(wage=1, wage_sigma=0.003, sigma=0.002),
        engine.MixedUtilityGrowth(sigma=0.002),
    ],
)
@pytest.mark.parametrize("logs", [True, False])
def test_second_order_is_far_closer_for_small_shocks(model, logs):
    first, second = (engine.accuracy(solve(model, Perturbation(order=n, logs=logs))).mean for n in (1, 2))
    assert second < first - 1.3


@dataclass(frozen=True, kw_only=True)
class Explosive(engine.Model):
    def equations(p, v):
        v.x = 0.9 * v.x(-1) + 0.5 * v.x(-1) ** 2 + 0.1 * v.shock("e")

    def steady_guess(self):
        return {"x": 0}


def test_pruning_keeps_an_explosive_quadratic_finite():
    x = solve(Explosive(), Perturbation(order=2)).simulate(400_000)["x"]
    assert x.mean() == pytest.approx(0.5 * 0.01 / 0.19 / 0.1, abs=0.01)


def test_a_pruned_path_keeps_to_the_policy_and_carries_its_states():
    solution = solve(Growth(sigma=0.01), Perturbation(order=2))
    path = solution.simulate(300)
    assert path["k"].to_numpy()[:-1] == pytest.approx(path["k_lag"].to_numpy()[1:], rel=1e-12)
    policy = solution.policy(k_lag=path["k_lag"], theta=path["theta"])["c"]
    assert path["c"].to_numpy() == pytest.approx(policy, rel=2e-5)
    assert pickle.loads(pickle.dumps(solution)).simulate(300).equals(path)


@dataclass(frozen=True, kw_only=True)
class Forward(engine.Model):
    b: float = parameter(0.5)
    rho: float = parameter(0.5)

    def equations(p, v):
        v.z = p.rho * v.z(-1) + v.shock("e")
        v.p = p.b * E(v.p(+1), positive=False) + v.z

    def steady_guess(self):
        return {"z": 0, "p": 0}


@pytest.mark.parametrize(
    ("model", "status", "words"),
    [
        (Forward(b=4), Status.INDETERMINATE, ["Many", "2 stable roots", "for 1 state.", "0.25, 0.5"]),
        (Forward(rho=1.5), Status.NO_STABLE_SOLUTION, ["explodes", "2 explosive roots", "1.5, 2"]),
        (Forward(b=4, rho=1.5), Status.NO_STABLE_SOLUTION, ["rank condition"]),
    ],
)
def test_a_blanchard_kahn_failure_is_explained(model, status, words):
    solution = solve(model, Perturbation(order=2))
    assert solution.status is status
    assert [word for word in words if word not in solution.reason] == []


def test_the_first_alternative_that_solves_is_suggested():
    class Helpful(Forward):
        def alternatives(self):
            yield from [("Raise b.", Helpful(b=5)), ("Lower b.", Helpful()), ("Zero b.", Helpful(b=0))]

    assert solve(Helpful(b=4), Perturbation()).reason.endswith("0.5. Lower b.")


def test_a_unit_root_is_allowed():
    assert solve(Forward(rho=1), Perturbation(order=2)).policy(z=3.0)["p"] == pytest.approx(6)


@dataclass(frozen=True, kw_only=True)
class Stateless(engine.Model):
    def equations(p, v):
        v.p = 1 + 0.5 * E(v.p(+1))


@dataclass(frozen=True, kw_only=True)
class Cusp(Explosive):
    def equations(p, v):
        v.x = 0.5 * v.x(-1) + v.shock("e")
        v.y = 1 + v.x**1.5


def test_models_without_states_or_second_derivatives():
    assert solve(Stateless(), Perturbation(order=2)).simulate(3)["p"].tolist() == pytest.approx([2] * 3)
    assert "no finite second derivative" in solve(Cusp(), Perturbation(order=2)).reason


@pytest.mark.parametrize("order", [1, 2])
def test_it_says_that_it_ignores_a_constraint(order):
    solution = solve(engine.IrreversibleGrowth(), Perturbation(order=order))
    free = solve(Growth(mu=0.97, rho=0.8), Perturbation(order=order))
    assert "ignores the constraint" in solution.notes[0]
    assert not free.notes
    assert solution.policy(theta=0.7)["c"] == pytest.approx(free.policy(theta=0.7)["c"])
