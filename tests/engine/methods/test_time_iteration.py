"""Time iteration on models that it was not built for."""

import pickle
from dataclasses import dataclass

import numpy as np
import pytest

import engine
from engine import E, TimeIteration, exp, log
from engine.approximation.table import CUBIC, LINEAR, NEAREST, Grid


def test_brock_and_mirman():
    model, states = engine.Growth(mu=0), {"k_lag": [[0.1], [0.2], [0.3]], "theta": [0.6, 1.0, 1.7]}
    ours, exact = (engine.solve(model, m).policy(**states) for m in (TimeIteration(), engine.ClosedForm()))
    assert ours["c"] == pytest.approx(exact["c"], rel=1e-4)


def test_it_agrees_with_pea_where_investment_is_irreversible():
    ours = engine.solve(engine.IrreversibleGrowth(), TimeIteration())
    history = ours.simulate(500)
    theirs = engine.solve(ours.model, engine.PEA(degree=5)).policy(**history[["k_lag", "theta"]])
    assert history["i"].min() == 0
    assert np.abs(history["c"] / theirs["c"] - 1).mean() < 1e-3


def test_leaps_change_the_number_of_iterations_and_not_the_answer():
    model = engine.BufferStock()
    quick, plain = (engine.solve(model, TimeIteration(knots=40, accelerate=flag)) for flag in (True, False))
    assert quick.iterations < 15 and plain.iterations > 3 * quick.iterations
    assert quick.policy(a_lag=0.3)["c"] == pytest.approx(plain.policy(a_lag=0.3)["c"], rel=1e-6)


@dataclass(frozen=True, kw_only=True)
class Inside(engine.Growth):
    """Today's consumption is inside the expectation, so it cannot be found from psi."""

    def equations(p, v):
        v.theta = exp(p.rho * log(v.theta(-1)) + p.sigma * v.shock("eps"))
        v.y = v.theta * v.k(-1) ** p.alpha
        v.equation(1, p.delta * E((v.c(+1) / v.c) ** -p.gamma * (p.alpha * v.y(+1) / v.k + p.mu)))
        v.k = v.y + p.mu * v.k(-1) - v.c
        v.i = v.y - v.c


def test_it_takes_the_equations_that_pea_refuses():
    assert engine.solve(Inside(), engine.PEA()).advice[0].changes == {"method": "TimeIteration"}
    ours, theirs = (
        engine.solve(model, TimeIteration()).simulate(50) for model in (Inside(), engine.Growth())
    )
    assert ours["c"].to_numpy() == pytest.approx(theirs["c"].to_numpy(), rel=1e-4)


@dataclass(frozen=True, kw_only=True)
class Restless(engine.Model):
    """In its usual state the price would grow without bound, so there is no steady state."""

    def equations(p, v):
        v.z = v.chain([1.05, 0.2], [[0.8, 0.2], [0.5, 0.5]])
        v.equation(log(v.price), log(E(v.z(+1) * (1 + v.price(+1)))))


def test_it_needs_no_steady_state():
    with pytest.raises(ValueError, match="No steady state"):
        _ = Restless().steady_state
    discounts = np.array([[0.8, 0.2], [0.5, 0.5]]) * [1.05, 0.2]
    price = engine.solve(Restless(), TimeIteration()).policy(z=[1.05, 0.2])["price"]
    assert price == pytest.approx(np.linalg.solve(np.eye(2) - discounts, discounts.sum(axis=1)))


@dataclass(frozen=True, kw_only=True)
class Collateral(engine.SuddenStop):
    """With a normal shock in the place of the chain, the only obstacle is an explosive linearisation."""

    def equations(p, v):
        v.yT = exp(p.rho * log(v.yT(-1)) + 0.01 * v.shock("eps"))
        v.lam = p.delta * (1 + p.r) * E(v.lam(+1)) + v.multiplier
        v.cT = (v.lam / p.omega) ** (-1 / (1 + p.omega * (p.gamma - 1)))
        v.pN = v.cT * (1 - p.omega) / p.omega
        v.b = v.yT + (1 + p.r) * v.b(-1) - v.cT
        v.complementary(v.multiplier, v.b + p.kappa * (v.yT + v.pN))

    def steady_guess(self):
        return {**engine.SuddenStop().steady_guess(), "yT": 1}

    def box(self):
        return {"b_lag": (-1.04, -0.9)}


@pytest.mark.parametrize("method", [engine.PEA(knots=8), engine.Projection(basis="spline", degree=12)])
def test_no_global_method_is_refused_because_the_linearisation_explodes(method):
    assert engine.solve(Collateral(), engine.Perturbation()).status is engine.Status.NO_STABLE_SOLUTION
    ours, theirs = (engine.solve(Collateral(), m).policy(b_lag=-0.98) for m in (method, TimeIteration()))
    assert ours["cT"] == pytest.approx(theirs["cT"], rel=0.01)


def test_the_box_widens_until_the_economy_stays_inside():
    model = engine.BufferStock(gamma=5, delta=0.96, r=0.03, rho=0.9, sigma=0.15)
    solution = engine.solve(model, TimeIteration())
    assert solution.rule.box["a_lag"][1] > 5 * model.box()["a_lag"][1]
    assert engine.verdict(solution).grade == "good"


def test_a_box_that_the_caller_gives_stays_and_the_verdict_sees_that_it_is_too_small():
    solution = engine.solve(engine.BufferStock(), TimeIteration(box={"a_lag": (0, 0.1)}))
    assert solution.rule.box == {"a_lag": (0, 0.1)}
    assert "leaves the solver's box" in str(engine.verdict(solution))


def test_it_starts_from_any_solution_and_can_be_pickled():
    for start in (engine.PEA(), TimeIteration()):
        earlier = engine.solve(engine.BufferStock(sigma=0.08), start)
        solution = engine.solve(engine.BufferStock(), TimeIteration(), earlier)
        assert pickle.loads(pickle.dumps(solution)).policy(a_lag=0.2)["c"] == pytest.approx(
            engine.solve(engine.BufferStock(), TimeIteration()).policy(a_lag=0.2)["c"], rel=1e-4
        )
    with pytest.raises(ValueError, match="must be a solution"):
        engine.solve(engine.Growth(), TimeIteration(), [1, 2, 3])


def test_a_cycle_at_a_jump_is_given_up_soon():
    """The planner's policy jumps. On some grids a knot takes each side of the jump in turn, for ever."""
    model = engine.SuddenStop(gamma=2.01, planner=True)
    coarse = engine.solve(model, TimeIteration())
    solutions = [engine.solve(model, TimeIteration(knots=knots), coarse) for knots in (400, 800, 900)]
    assert any("Did not settle" in solution.cause for solution in solutions)
    assert max(solution.iterations for solution in solutions) < 60


def test_a_grid_that_is_too_large_is_refused_at_once():
    solution = engine.solve(engine.Growth(), TimeIteration(knots=5000))
    assert solution.status is engine.Status.UNSUPPORTED and "Too large" in solution.cause


@pytest.mark.parametrize("seed", range(5))
def test_interpolation_is_exact_for_polynomials_of_its_order(seed):
    random = np.random.default_rng(seed)
    knots = [np.cumsum(random.uniform(0.1, 1, count)) for count in (6, 3, 5)]
    grid = Grid(knots, np.array([False, False, True]), [CUBIC, NEAREST, LINEAR])
    inside = random.uniform(knots[0][0], knots[0][-1], 20)
    x = np.array([inside, random.choice(knots[1], 20), random.uniform(0.1, 99, 20)])

    def f(x):
        return ((x[0] ** 3 - x[0]) * np.sin(x[1]) * (1 + np.log(x[2])))[None]

    assert grid.combine(f(grid.nodes), x) == pytest.approx(f(x))
    assert f(grid.nodes)[0] @ grid(x) == pytest.approx(f(x)[0])
