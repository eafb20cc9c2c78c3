"""An approximation that the engine has never seen, and the compiled loop on splines."""

import pickle
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import engine
from engine.methods.pea.algorithm import refit
from engine.methods.pea.quadrature_map import QuadratureMap
from tests.engine.approximation.waves import Waves


@pytest.mark.parametrize("kind", [engine.PEA, engine.Projection])
@pytest.mark.parametrize(("model", "error"), [(engine.Growth(), 1e-3), (engine.BufferStock(), 5e-3)])
def test_it_solves_with_and_without_chains_and_has_a_verdict(kind, model, error):
    solution, truth = engine.solve(model, kind(basis=Waves())), engine.solve(model, engine.TimeIteration())
    history = truth.simulate(300)
    gaps = solution.policy(**history[list(model.states)])["c"] / history["c"] - 1
    assert np.abs(gaps).mean() < error
    assert solution.method.finer(model).basis == Waves(count=4)
    assert engine.verdict(solution).error > np.abs(gaps).mean() / 3
    assert pickle.loads(pickle.dumps(solution)).simulate(5).equals(solution.simulate(5))


class Linear(engine.Approximation):
    def terms(self, z):
        return np.vstack([np.ones(z.shape[1]), z])


@pytest.mark.parametrize(
    "method",
    [
        engine.PEA(degree=1),
        engine.PEA(degree=1, integration="simulation", periods=300, moving_bounds=True),
        engine.Projection(degree=1, basis="complete", points=4),
    ],
)
def test_a_users_straight_line_gives_the_answer_of_the_engines(method):
    ours, theirs = (engine.solve(engine.Growth(), m) for m in (replace(method, basis=Linear()), method))
    assert ours.policy(k_lag=[2, 4])["c"] == pytest.approx(theirs.policy(k_lag=[2, 4])["c"], rel=1e-7)


@pytest.mark.parametrize("model", [engine.Growth(), engine.Countries(count=2), engine.Ramsey()])
def test_the_plain_map_is_the_compiled_one(model):
    first = next(engine.iterate(model, engine.PEA())).rule
    plain = QuadratureMap(first.map.family, first.map.quadrature)
    ours, theirs = map(partial(refit, beta=first.beta), (plain, first.map))
    assert ours.residual == pytest.approx(theirs.residual, abs=1e-10)
    assert ours.jacobian() == pytest.approx(theirs.jacobian(), abs=1e-8)


def test_bad_settings_are_named():
    with pytest.raises(ValueError, match=r"basis must be one of None, .* or an Approximation"):
        engine.PEA(basis=Waves)
    with pytest.raises(ValueError, match="knots and omit shape a polynomial"):
        engine.PEA(basis=Waves(), knots=3)


@pytest.mark.parametrize("kind", [engine.PEA, engine.Projection])
@pytest.mark.parametrize("terms", [lambda z: [1, *z], np.transpose, np.arccos])
def test_terms_of_the_wrong_shape_or_undefined_are_named(kind, terms):
    mistaken = type("Mine", (engine.Approximation,), {"terms": staticmethod(terms)})()
    with pytest.raises(ValueError, match=r"Mine\.terms must give an array \(terms, points\)"):
        engine.solve(engine.Growth(), kind(basis=mistaken))
