"""Starts, rescues, bounds, origins and the shape of psi."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

import engine
from engine import PEA, E, Growth, Status, solve

MARCET = PEA(degree=1, integration="simulation", update="damped", periods=2500)


@pytest.mark.parametrize("integration", ["quadrature", "simulation"])
def test_all_updates_and_starts_find_one_fixed_point(integration):
    found = [
        solve(Growth(), PEA(integration=integration, update=update, beliefs=beliefs, periods=2500))
        for update in ("damped", "anderson", "newton")
        for beliefs in ("linear", "rule_of_thumb")
    ]
    for solution in found:
        assert solution.converged
        assert solution.coefficients.tolist() == pytest.approx(found[0].coefficients.tolist(), abs=1e-6)
    assert found[4].iterations < found[2].iterations < found[0].iterations


def test_the_damped_update_is_the_textbooks():
    solution = solve(Growth(), PEA(degree=1, update="damped", damping=0.3, beliefs="rule_of_thumb"))
    table = engine.anatomy(solution.at(2)).coefficients
    table.loc["scale"] = np.log(table.loc["scale"])
    expected = 0.7 * table["beliefs"] + 0.3 * table["refit"]
    expected["scale"] = np.exp(expected["scale"])
    assert solution.at(3).coefficients.tolist() == pytest.approx(expected.tolist(), abs=1e-12)


@pytest.mark.parametrize("update", ["damped", "anderson", "newton"])
def test_a_tiny_damping_does_not_look_like_convergence(update):
    method = PEA(update=update, damping=1e-14, beliefs="rule_of_thumb", max_iterations=2)
    assert solve(Growth(), method).status is Status.ITERATION_LIMIT


def test_moving_bounds_rescue_constant_beliefs():
    model = Growth()
    constant = [model.steady_psi[0], 0, 0]
    cold = solve(model, MARCET, start=constant)
    assert cold.status is Status.INFEASIBLE and "k falls to zero or below in period" in cold.reason
    bounded = solve(model, replace(MARCET, moving_bounds=True), start=constant)
    assert bounded.converged and bounded.history["round"].max() > 2
    assert bounded.coefficients.tolist() == pytest.approx(
        solve(model, MARCET).coefficients.tolist(), abs=1e-6
    )


@pytest.mark.parametrize("integration", ["simulation", "quadrature"])
def test_short_simulations_win_on_a_transition(integration):
    model, errors = Growth(), []
    low = {"k_lag": model.steady_state["k"] / 10}
    for origin in ({}, low):
        solution = solve(model, PEA(degree=3, integration=integration, origin=origin))
        path = solution.simulate(20, **low)
        errors.append(engine.euler_errors(solution, k_lag=path["k_lag"], theta=path["theta"]).mean())
    assert errors[1] < errors[0] / 3


def test_an_infeasible_start_is_replaced_and_noted_unless_it_was_given():
    model, method = Growth(gamma=10), PEA(integration="simulation", periods=1000)
    solution = solve(model, method)
    assert solution.method == method
    assert "Started from the rule of thumb, because from the linear solution k falls" in solution.notes[0]
    given = solve(model, method, start=solve(model, engine.Perturbation(order=1)))
    assert given.status is Status.INFEASIBLE and not given.notes


def test_plain_and_exponentiated_polynomials_agree_where_both_are_accurate():
    plain, exponential = (
        solve(Growth(sigma=0.01), PEA(degree=4, polynomial=p)) for p in ("plain", "exponential")
    )
    assert (plain.coefficients.index[0], exponential.coefficients.index[0]) == ("constant", "scale")
    assert engine.path_gap(plain, exponential).loc["c", "max"] < 1e-4


def test_an_omitted_term_takes_its_multiples_along():
    solution = solve(Growth(), PEA(degree=3, omit=["log(k_lag)^2"]))
    assert not [term for term in solution.coefficients.index if "k_lag)^" in term]
    b, k, z = solution.coefficients, np.log(2.0), np.log(1.2)
    terms = [k, z, k * z, z**2, k * z**2, z**3]
    psi = b.iloc[0] * np.exp(b.iloc[1:] @ terms)
    assert solution.policy(k_lag=2.0, theta=1.2)["c"] == pytest.approx(1 / (0.95 * psi), rel=1e-10)
    with pytest.raises(ValueError, match="omit names the term 'k', but the terms are"):
        solve(Growth(), PEA(omit=["k"]))


def test_without_shocks_quadrature_finds_the_steady_state_and_simulation_refuses():
    model = Growth(sigma=0)
    assert solve(model, PEA(degree=3)).policy()["k"] == pytest.approx(model.steady_state["k"], rel=1e-7)
    assert "nothing to regress on" in solve(model, MARCET).reason


def test_a_solve_too_large_for_memory_is_refused():
    solution = solve(Growth(), PEA(degree=10, integration="simulation", periods=2_000_000))
    assert solution.status is Status.UNSUPPORTED and "GB" in solution.reason


@dataclass(frozen=True, kw_only=True)
class PriceInside(engine.Model):
    def equations(p, v):
        v.z = 0.5 * v.z(-1) + 0.01 * v.shock("eps")
        v.equation(1, 0.9 * E((v.p(+1) + 1 + v.z(+1)) / v.p))


def test_pea_refuses_a_price_inside_the_expectation_and_names_a_method_that_works():
    solution = solve(PriceInside(), PEA())
    assert solution.status is Status.UNSUPPORTED and "Perturbation" in solution.reason
    assert solve(PriceInside(), engine.Perturbation(order=1)).policy()["p"] == pytest.approx(9)
    assert "rule_of_thumb" in solve(engine.Blend(model=Growth()), PEA(beliefs="rule_of_thumb")).reason


@dataclass(frozen=True, kw_only=True)
class NoExpectation(engine.Model):
    def equations(p, v):
        v.z = 0.5 * v.z(-1) + 0.1 * v.shock("eps")
        v.x = 0.5 * v.x(-1) + v.z


@dataclass(frozen=True, kw_only=True)
class NoState(engine.Model):
    def equations(p, v):
        v.x = 1 + 0.5 * E(v.x(+1))


@pytest.mark.parametrize("update", ["damped", "anderson", "newton"])
def test_models_with_no_expectation_or_no_state(update):
    assert solve(NoExpectation(), PEA(update=update)).policy(x_lag=2, z=1)["x"] == pytest.approx(2)
    assert solve(NoState(), PEA(update=update), start=[1.0]).policy()["x"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("model", "damping", "status", "advice"),
    [
        (Growth(mu=0), 1, Status.DIVERGED, "any λ below 0.6"),
        (Growth(), 0.001, Status.ITERATION_LIMIT, "larger λ"),
        (engine.LinearMarket(b=-3), 0.6, Status.DIVERGED, "any λ below 0.5 converges. Try a smaller λ."),
    ],
)
def test_a_failed_damped_solve_says_which_way_to_move_the_damping(model, damping, status, advice):
    solution = solve(model, PEA(update="damped", damping=damping, beliefs="rule_of_thumb"))
    assert solution.status is status and advice in solution.reason
