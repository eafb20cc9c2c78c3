"""Answers that converge and are wrong, each of which was once shown as a success."""

import inspect
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine import PEA, E, Growth, HabitTree, LucasTree, Perturbation, Projection, solve, verdict
from engine.analysis.accuracy.cures import finding_cure
from engine.analysis.accuracy.doubts import wandering_state
from engine.core.pausing import finished

WILD = LucasTree(gamma=10, rho=0.99, sigma=0.1)
ADDICTED = HabitTree(gamma=8.167, delta=0.932, rho=0.464, sigma=0.014, habit=0.574)
DISASTER = """var g rf; varexo e; parameters beta gam; beta = 0.97; gam = 4;
model; g = 1.025*(1 - 0.4*(e < -2.1200717)); 1/rf = beta*g(+1)^(-gam); end;
initval; g = 1.025; rf = 1.1; end; shocks; var e; stderr 1; end;"""
SAVER = """var c a z {more}; varexo e; parameters bet R; bet = 0.95; R = 1.02;
model; {euler} a = R*a(-1) + exp(z) - c; z = e; end;
initval; c = 1; a = 0; {start} end; shocks; var e; stderr 0.1; end;"""
SAVERS = [
    SAVER.format(more="", euler="c^(-2) = max((R*a(-1) + exp(z))^(-2), bet*R*c(+1)^(-2));", start=""),
    SAVER.format(more="lam", euler="c^(-2) = bet*R*c(+1)^(-2) + lam; min(lam, a) = 0;", start="lam = 0.03;"),
]


def said(solution):
    return " ".join(verdict(solution).reasons)


@pytest.mark.parametrize("method", [PEA(), Projection(), engine.Tauchen(), Perturbation(order=2)])
@pytest.mark.parametrize("use_exact", [True, False])
def test_a_price_that_is_far_too_low_is_unreliable(method, use_exact):
    solution = solve(WILD, method)
    assert solution.converged and verdict(solution, use_exact=use_exact).grade == "unreliable"
    assert -17 <= engine.accuracy(solution).mean <= engine.accuracy(solution).max <= 0


def test_the_error_is_the_mean_gap_from_the_closed_form():
    tree, method = LucasTree(gamma=5, sigma=0.1), Perturbation()
    d = solve(tree, method).simulate(50_000)["d"].to_numpy()[::25]
    gaps = solve(tree, method).policy(d=d)["p"] / tree.closed_form({"d": d})["p"] - 1
    found = verdict(solve(tree, method))
    assert (found.variable, found.grade) == ("p", "unreliable")
    assert found.error == pytest.approx(np.abs(gaps).mean(), rel=0.1)
    assert "correct approximation of order 1" in found.reasons[0]


@given(unit=st.floats(1e-3, 1e3))
def test_the_error_does_not_depend_on_units(unit):
    error = [verdict(solve(Scaled(unit=x), PEA(degree=1))).error for x in (1, unit)]
    assert error[1] == pytest.approx(error[0], rel=1e-4)


@dataclass(frozen=True, kw_only=True)
class Scaled(engine.Model):
    """A tree whose fruit is counted in other units, and whose profit can change sign."""

    unit: float = engine.parameter(1.0, above=0)

    def equations(p, v):
        v.z = 0.8 * v.z(-1) + 0.1 * v.shock("e")
        v.profit = p.unit * (engine.exp(v.z) - 1) + 0.9 * E(v.profit(+1), positive=False)

    def steady_guess(self):
        return {"z": 0, "profit": 0}


def test_a_linear_model_at_first_order_is_exact():
    found = verdict(solve(engine.read_mod(engine.example_mod("new_keynesian")), Perturbation()))
    assert (found.grade, found.error) == ("good", 0)


def test_a_degree_that_stalls_at_a_kink_does_not_count_against_a_lower_one():
    model = engine.IrreversibleGrowth()
    assert 2e-4 < verdict(solve(model, PEA(degree=5))).errors["c"] < 2e-3
    assert "ignores a constraint" in said(solve(model, Perturbation()))


@pytest.mark.parametrize("method", [Perturbation(), PEA(), Projection()])
def test_a_jump_that_the_method_misses_is_named(method):
    solution = solve(engine.parse_mod(DISASTER), method)
    assert abs(solution.policy()["rf"] - 1.0213) > 0.01
    assert verdict(solution).grade == "unreliable" and "The equations jump, in 1." in said(solution)


@pytest.mark.parametrize("text", SAVERS, ids=["max", "multiplier"])
def test_a_borrowing_limit_is_kept_or_its_breach_is_reported(text):
    model = engine.parse_mod(text)
    for method in (PEA(), Projection()):
        solution = solve(model, method)
        assert solution.simulate(2000)["a"].min() > -1e-12
        assert -5 < engine.accuracy(solution).mean < engine.accuracy(solution).max <= 0
        assert set(verdict(solution).errors.index) == {"c", "a", "z"}
    assert "ignores a constraint, and breaks it in 4" in said(solve(model, Perturbation()))


class Debtor(engine.Model):
    """Permanent income, with a unit root that the model does not declare."""

    def equations(p, v):
        v.y = 1 + 0.5 * (v.y(-1) - 1) + 0.01 * v.shock("e")
        v.c = 1 / E(1 / v.c(+1))
        v.b = 1.04 * v.b(-1) + v.y - v.c

    def steady_guess(self):
        return {"y": 1, "b": 2, "c": 1.08}


class DebtorWithAHobby(Debtor):
    """The hobby x lies between two limits, and has nothing to do with the debt."""

    def equations(p, v):
        Debtor.equations(p, v)
        v.x = 0.5 * v.x(-1) + 0.5 * v.y + v.at_min - v.at_max
        v.complementary(v.at_min, v.x - 0.9)
        v.complementary(v.at_max, 1.1 - v.x)

    def steady_guess(self):
        return {**super().steady_guess(), "x": 1, "at_min": 0, "at_max": 0}


def test_limits_excuse_a_unit_root_only_in_the_state_that_they_hold():
    assert wandering_state(DebtorWithAHobby()) == "b"
    assert wandering_state(engine.Ramsey()) == ""


def test_a_state_that_wanders_is_named():
    solution = solve(Debtor(), PEA())
    assert not verdict(solution).at_least("good") and "b has a unit root" in said(solution)


@dataclass(frozen=True, kw_only=True)
class LowerBound(engine.Model):
    """A small New Keynesian economy. Large shocks keep it at the bound too long for any equilibrium."""

    sigma: float = engine.parameter(0.001, above=0)

    def equations(p, v):
        v.r = 0.85 * v.r(-1) + p.sigma * v.shock("e")
        inflation = E(v.pi(+1), positive=False)
        v.i = engine.maximum(-0.01, 1.5 * v.pi)
        v.x = E(v.x(+1), positive=False) - (v.i - inflation - v.r)
        v.pi = 0.99 * inflation + 0.1 * v.x

    def steady_guess(self):
        return dict.fromkeys(["r", "i", "x", "pi"], 0)


def test_a_box_that_shrinks_until_the_solve_converges_is_unreliable():
    assert verdict(solve(LowerBound(sigma=0.0003), PEA())).grade == "good"
    solution = solve(LowerBound(sigma=0.002), Projection())
    assert solution.converged and verdict(solution).grade == "unreliable"
    assert "no method solves the model over all the states that it visits" in said(solution)


@pytest.mark.parametrize("method", [PEA(), Projection(), Perturbation(order=2)])
def test_a_habit_that_leaves_the_tree_without_a_price_is_named(method):
    solution = solve(ADDICTED, method)
    assert verdict(solution).grade == "unreliable" and "The habit is too strong" in said(solution)
    assert verdict(solution).advice[0].changes["habit"] < ADDICTED.habit


def test_a_weaker_habit_cures_it():
    cure = finished(finding_cure(solve(ADDICTED, PEA(degree=4))))
    assert list(cure.advice.changes) == ["habit"] and cure.verdict.at_least("rough")


def test_a_failed_solve_keeps_its_cause_apart_from_its_advice():
    solution = solve(Growth(mu=0), PEA(degree=1, update="damped", beliefs="rule_of_thumb"))
    assert solution.reason == " ".join([solution.cause, *(advice.text for advice in solution.advice)])
    assert "Try" not in solution.cause and verdict(solution).grade == "unreliable"
    assert np.isnan(verdict(solution).error) and verdict(solution).basis == solution.cause


class Regions(engine.Model):
    """A tree in each of 70 regions, whose owners consume the mean harvest."""

    size, floor = 0.001, None

    def equations(p, v):
        for j in range(70):
            v[f"d{j}"] = engine.exp(0.9 * engine.log(v[f"d{j}"](-1)) + p.size * v.shock(f"e{j}"))
        harvest = sum(v[f"d{j}"] for j in range(70)) / 70
        v.c = engine.maximum(harvest, p.floor) if p.floor else harvest
        v.p = 0.9 * v.c**2 * E((v.p(+1) + v.d0(+1)) / v.c(+1) ** 2)


class RiskyRegions(Regions):
    size = 0.3


def test_the_residuals_condemn_a_solution_at_any_size():
    found = verdict(solve(RiskyRegions(), Perturbation()))
    assert found.grade == "unreliable" and "By the residuals of its equations" in found.basis


class InsuredRegions(Regions):
    floor = 0.5


def test_past_the_limit_of_size_a_smooth_model_is_judged_and_one_with_a_kink_is_unchecked():
    found = verdict(solve(Regions(), Perturbation()))
    assert found.grade == "good" and "added up over the future" in found.basis
    found = verdict(solve(InsuredRegions(), Perturbation()))
    assert found.grade == "unchecked" and "too large to check" in found.basis
    assert not found.at_least("rough")


def test_the_errors_of_grossmans_market_fall_once_its_price_has_settled():
    market = engine.GrossmanMarket(gammas=(8, 12, 20), supply_noise=1)
    solutions = [solve(market, engine.HermiteProjection(degree=degree)) for degree in (1, 2, 3)]
    errors = [engine.market_errors(solution)["optimality"].mean() for solution in solutions]
    assert errors[2] < errors[1] < errors[0] < 1e-5


ANALYSES = [
    function
    for name in engine.__all__
    if inspect.isfunction(function := getattr(engine, name))
    and next(iter(inspect.signature(function).parameters), "") == "solution"
]


@pytest.mark.parametrize("function", ANALYSES, ids=lambda function: function.__name__)
def test_an_analysis_that_is_given_a_model_says_to_solve_it_first(function):
    with pytest.raises(ValueError, match=r"Solve it first: solution = engine.solve\(model\)"):
        function(Growth())
