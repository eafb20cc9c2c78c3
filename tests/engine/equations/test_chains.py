"""Markov chains and complementarity conditions in the notation."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.stats import norm

import engine
from engine import E, TimeIteration, exp, maximum, parameter
from engine.core.shocks import Quadrature


def model_of(write, guess=None):
    members = {"equations": lambda p, v: write(v), "steady_guess": lambda self: guess or {}}
    return dataclass(frozen=True, kw_only=True)(type("Written", (engine.Model,), members))()


@pytest.mark.parametrize(("points", "rho"), [(2, 0.0), (5, -0.5), (9, 0.7), (31, 0.99)])
def test_rouwenhorst_has_the_exact_variance_and_persistence(points, rho):
    values, transition = engine.rouwenhorst(points, rho, 0.1)
    logs = np.log(values)
    assert transition @ logs == pytest.approx(rho * logs, abs=1e-12)
    assert transition @ logs**2 - (rho * logs) ** 2 == pytest.approx(np.full(points, 0.01))


def test_tauchen_gives_each_value_the_probability_of_its_interval():
    values, transition = engine.tauchen(5, 0.8, 0.06)  # the long-run deviation is 0.1
    assert np.log(values) == pytest.approx([-0.3, -0.15, 0, 0.15, 0.3])
    assert transition[3, 2] == pytest.approx(norm.cdf(0.075, 0.12, 0.06) - norm.cdf(-0.075, 0.12, 0.06))
    assert transition[0, 0] == pytest.approx(norm.cdf(-0.225, -0.24, 0.06))


@pytest.mark.parametrize("seed", range(8))
def test_nodes_and_draws_follow_any_transition_matrix(seed):
    random = np.random.default_rng(seed)
    count = random.integers(2, 7)
    values, odds = random.normal(size=count), random.random((count, count)) ** 3
    odds = odds * (random.random(odds.shape) < 0.7) + 0.1 * np.roll(np.eye(count), 1, axis=1)
    odds /= odds.sum(axis=1, keepdims=True)

    def write(v):
        v.z = v.chain(values, odds)
        v.forecast = E(v.z(+1) ** 2, positive=False)

    solution = engine.solve(model_of(write), TimeIteration())
    assert solution.policy(z=values)["forecast"] == pytest.approx(odds @ values**2, abs=1e-13)
    states = solution.model.chains["z"].index(solution.simulate(40_000)["z"].to_numpy())
    moves = np.zeros_like(odds)
    np.add.at(moves, (states[:-1], states[1:]), 1)
    visits = moves.sum(axis=1, keepdims=True)
    assert (np.abs(moves - visits * odds) <= 4.5 * np.sqrt(visits * odds * (1 - odds)) + (odds > 0)).all()


@dataclass(frozen=True, kw_only=True)
class Mixed(engine.Model):
    """Two chains and a normal shock drive a dividend, whose price is known."""

    stay: float = parameter(0.8)

    def equations(p, v):
        v.a = v.chain([2, 1], [[p.stay, 1 - p.stay], [0.4, 0.6]])
        v.z = 0.5 * v.z(-1) + 0.1 * v.shock("eps")
        v.b = v.chain(*engine.rouwenhorst(3, p.stay, 0.1))
        v.price = E(v.a(+1) * v.b(+1) * exp(v.z(+1)))

    def steady_guess(self):
        return {"z": 0, "price": 2}


@pytest.mark.parametrize("method", [TimeIteration(), engine.PEA(degree=1), engine.Projection(degree=2)])
def test_chains_and_normal_shocks_mix(method):
    values, transition = engine.rouwenhorst(3, 0.7, 0.1)
    price = engine.solve(Mixed(stay=0.7), method).policy(a=[[2], [1]], b=values, z=0.1)["price"]
    assert price == pytest.approx(np.outer([1.7, 1.4], transition @ values) * np.exp(0.055), rel=1e-9)
    assert len(Quadrature.of(Mixed(), 7)) == 2 * 3 * 7


def test_a_value_that_the_chain_lacks_is_refused():
    with pytest.raises(ValueError, match=r"a is a Markov chain with the values 2, 1, but it is given 1\.5"):
        engine.solve(Mixed(), TimeIteration()).policy(a=1.5)


def test_bad_probabilities_are_a_failure_that_shows_the_row():
    assert "row 1 is 1.2, -0.2" in engine.solve(Mixed(stay=1.2), TimeIteration()).reason


@pytest.mark.parametrize(
    ("chain", "words"),
    [
        (lambda v: v.chain([1, 2], [[1, 0]]), "needs 2 rows of 2"),
        (lambda v: v.chain([1, 2], [[1, 0], [1]]), "one probability for each value"),
        (lambda v: v.chain([1, engine.maximum(0, 1)], np.eye(2)), "all differ"),
        (lambda v: v.chain([1, 2], [[v.z, 1 - v.z]] * 2), "known before it moved"),
        (lambda v: v.chain([1, v.z(-1)], np.eye(2)), "not on variables"),
        (lambda v: exp(v.chain([1, 2], np.eye(2))), "a variable of its own"),
        (lambda v: 2 * v.chain([1, 2], np.eye(2)), "a variable of its own"),
        (lambda v: v.chain(*engine.rouwenhorst(1, 0.5, 0.1)), "from 2 to 101"),
        (lambda v: v.chain(*engine.tauchen(3, 1, 0.1)), "rho between"),
    ],
)
def test_a_chain_that_is_badly_written_is_refused(chain, words):
    with pytest.raises(ValueError, match=words):
        _ = model_of(lambda v: setattr(v, "z", chain(v))).chains


@pytest.mark.parametrize("name", ["Perturbation", "ExtendedPath", "Tauchen", "MonteCarlo", "ValueIteration"])
def test_a_method_that_cannot_take_a_chain_names_one_that_can(name):
    solution = engine.solve(Mixed(), getattr(engine, name)())
    assert solution.status is engine.Status.UNSUPPORTED
    assert solution.advice[0].changes == {"method": "TimeIteration"}


def saver(form):
    """One borrowing limit, which binds at the steady state, in three notations."""

    def write(v):
        v.z = 0.1 * v.shock("eps")
        cash, saving = 1.02 * v.a(-1) + exp(v.z), 0.95 * 1.02 * E(v.c(+1) ** -2)
        v.a = cash - v.c
        if form == "maximum":
            v.equation(v.c**-2, maximum(saving, cash**-2))
            return
        v.equation(v.c**-2, saving + v.lam)
        if form == "complementary":
            v.complementary(v.lam, v.a)
        else:
            v.equation(engine.minimum(v.a, v.lam), 0)

    return model_of(write, {"z": 0, "a": 0, "c": 1} | ({} if form == "maximum" else {"lam": 0.031}))


@pytest.mark.parametrize("method", [TimeIteration(), engine.PEA()])
@pytest.mark.parametrize("form", ["complementary", "maximum", "minimum"])
def test_binding_is_where_assets_are_zero(form, method):
    solution = engine.solve(saver(form), method)
    history = solution.simulate(5000)
    at_limit = history["a"].to_numpy() < 1e-12
    assert history["a"].min() > -1e-12 and at_limit.mean() == pytest.approx(0.25, abs=0.05)
    assert (engine.binding(solution, a_lag=history["a_lag"], z=history["z"]) == at_limit).all()
    assert engine.accuracy(solution).max < 0


def test_a_choice_that_the_constraint_fixes_has_no_euler_error():
    solution = engine.solve(engine.BufferStock(), engine.PEA(degree=1))
    errors = engine.euler_errors(solution, a_lag=[0, 0.3], y=solution.model.chains["y"].values[0])
    assert errors[0] == 0 and errors[1] > 1e-4
