"""Signs that are found and not assumed, and boxes that respect the model, on models with no hooks."""

from dataclasses import dataclass

import numpy as np
import pytest

import engine
from engine import E, TimeIteration, exp, parameter


@dataclass(frozen=True, kw_only=True)
class Saver(engine.Model):
    """Its natural borrowing limit is low / 0.04."""

    limit: float = parameter(1.0)
    low: float = parameter(0.3)
    unit: float = parameter(1.0)
    implicit: bool = False

    def equations(p, v):
        v.y = v.chain([p.unit, p.unit * p.low], [[0.9, 0.1], [0.5, 0.5]])
        v.a = 1.04 * v.a(-1) + v.y - v.c
        if p.implicit:
            v.equation(1, 0.94 * 1.04 * E((v.c(+1) / v.c) ** -2) + v.mu)
        else:
            v.equation(v.c**-2, 0.94 * 1.04 * E(v.c(+1) ** -2) + v.mu)
        v.complementary(v.mu, v.a + p.limit)

    def steady_guess(self):
        return {"a": 0, "c": self.unit, "mu": 0}


def by_endogenous_grids(limit, low, a_lag):
    """Consumption at high income. It shares no code with the engine."""
    y, odds = np.array([[1.0], [low]]), np.array([[0.9, 0.1], [0.5, 0.5]])
    a = -min(limit, low / 0.04) + np.geomspace(1e-9, 40, 3000)
    c = 1.04 * a + y - a[0] + 1e-12
    for _ in range(500):
        chosen = (0.94 * 1.04 * odds @ c**-2) ** -0.5
        c = 1.04 * a + y - np.array([np.interp(a, row, a) for row in (a + chosen - y) / 1.04])
    return np.interp(a_lag, a, c[0])


@pytest.mark.parametrize(
    ("limit", "low", "implicit"),
    [(1, 0.3, False), (7.4, 0.3, False), (7.5, 0.3, False), (20, 0.3, False), (0, 0, False), (0, 0, True)],
)
def test_the_box_stops_at_the_tighter_of_the_stated_and_the_natural_limit(limit, low, implicit):
    solution = engine.solve(Saver(limit=limit, low=low, implicit=implicit), TimeIteration(knots=400))
    floor = -min(limit, low / 0.04)
    assert floor <= solution.rule.box["a_lag"][0] < floor + 0.01
    assert solution.policy(a_lag=0.5, y=1)["c"] == pytest.approx(by_endogenous_grids(limit, low, 0.5), 1e-3)
    assert solution.simulate(2000)["a"].min() >= floor - 1e-9


@pytest.mark.parametrize(
    "method", [engine.PEA(degree=3, knots=12), engine.Projection(basis="spline", degree=30)]
)
def test_pea_and_projection_find_their_region_without_hooks(method):
    solution = engine.solve(Saver(), method)
    assert solution.policy(a_lag=0.5, y=1)["c"] == pytest.approx(by_endogenous_grids(1, 0.3, 0.5), 3e-3)
    assert "Time iteration gave the start" in solution.notes[0]


@dataclass(frozen=True, kw_only=True)
class SmallCountry(engine.Model):
    """Its bonds rest at `usual`, and only the rate depends on their distance from that."""

    usual: float = parameter(0.0)
    sigma: float = parameter(0.04)

    def equations(p, v):
        v.z = 0.5 * v.z(-1) + p.sigma * v.shock("e")
        v.q = 0.95 * exp(0.2 * (v.b - p.usual))
        v.c = 1 / (0.95 * E(1 / v.c(+1)) / v.q)
        v.b = p.usual + (exp(v.z) + v.b(-1) - p.usual - v.c) / v.q

    def steady_guess(self):
        return {"z": 0, "q": 0.95, "c": 1, "b": self.usual}


@pytest.mark.parametrize(
    "method", [engine.PEA(degree=3), engine.Projection(), TimeIteration(), engine.Perturbation(order=2)]
)
@pytest.mark.parametrize("usual", [1e-11, 0.01, 0.1])
def test_a_stock_that_is_positive_at_rest_may_change_sign(method, usual):
    ours, theirs = (engine.solve(SmallCountry(usual=x), method).simulate(3000) for x in (usual, 0))
    assert np.abs(ours["b"] - usual - theirs["b"]).max() < 1e-4 and ours["b"].min() < -0.01


def test_logs_stay_where_the_model_states_a_floor_or_zero_is_far_away():
    assert SmallCountry(usual=5).logs.tolist() == [True, False]
    assert SmallCountry(usual=5, sigma=1).logs.tolist() == [False, False]
    wild = engine.LucasTree(gamma=10, rho=0.99, sigma=0.1)
    assert wild.guarded[wild.system.row["p"]] and engine.Growth(sigma=0.5).logs.all()


def test_a_node_that_fails_is_no_evidence_against_an_equilibrium():
    solution = engine.solve(Saver(limit=20), TimeIteration(box={"a_lag": (-40, 0)}))
    assert "No solution of today's equations was found at a_lag = -40" in solution.cause
    assert "no equilibrium" not in solution.reason


@pytest.mark.parametrize("unit", [1e-4, 1e7])
def test_the_box_of_a_stock_that_rests_at_zero_follows_the_units(unit):
    ours, theirs = (engine.solve(Saver(limit=0, unit=x), TimeIteration()) for x in (unit, 1))
    assert ours.rule.box["a_lag"][1] / unit == pytest.approx(theirs.rule.box["a_lag"][1], rel=0.1)
    assert ours.policy(a_lag=unit / 2)["c"] / unit == pytest.approx(theirs.policy(a_lag=0.5)["c"], rel=1e-4)


@dataclass(frozen=True, kw_only=True)
class Vacancies(engine.Model):
    """In a slump a job is worth less than a vacancy costs, and even less than nothing, so none is posted."""

    def equations(p, v):
        v.x = 0.9 * v.x(-1) + 0.02 * v.shock("e")
        v.J = 0.95 * E(0.16 + v.x(+1) - 0.1 * v.theta(+1) + 0.9 * v.J(+1))
        v.q = 0.6 / engine.maximum(v.J, 0.6)
        v.theta = (v.q**-0.4 - 1) ** 2.5

    def steady_guess(self):
        return {"x": 0, "J": 1.1, "q": 0.5, "theta": 0.1}


def test_a_choice_may_rest_at_the_edge_of_its_domain_and_an_expectation_may_turn_negative():
    methods = TimeIteration(width=7), engine.Projection(basis="spline", degree=40, width=7)
    ours, theirs = (engine.solve(Vacancies(), method).policy(x=[-0.3, 0]) for method in methods)
    assert ours["J"] == pytest.approx(theirs["J"], abs=1e-3) and ours["J"][0] < 0 and ours["q"][0] == 1
