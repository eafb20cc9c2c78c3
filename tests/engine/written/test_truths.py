"""The independent solutions are right, and the engine finds them."""

import numpy as np
import pytest

import engine
from engine.core.rule import expected_by
from engine.core.shocks import Quadrature
from tests.engine.written.catalogue import RIGHT_VALUES, SOLVABLE, TrueRule, true_errors, true_history


def name_of(model):
    return type(model).__name__ if isinstance(model, engine.Model) else ""


@pytest.mark.parametrize(("model", "state", "values"), RIGHT_VALUES, ids=name_of)
def test_each_truth_gives_the_values_that_were_computed_apart_from_it(model, state, values):
    truth = model.truth(state)
    for name, value in values.items():
        assert truth[name] == pytest.approx(value, rel=2e-5)


@pytest.mark.parametrize("model", SOLVABLE, ids=name_of)
def test_at_random_values_the_truth_solves_the_equations_and_a_rough_guess_finds_the_steady_state(model):
    model = model.at_random(np.random.default_rng(1))
    system, quadrature = model.system, Quadrature.fine(model)
    if system.kinked and system.normal_shocks:
        points = np.linspace(-6, 6, 601)
        quadrature = Quadrature(model, points[None], np.exp(-(points**2) / 2) * 0.02 / np.sqrt(2 * np.pi))
    frames = np.array(list(true_history(model, paths=10, periods=20).values()))
    expectations = expected_by(TrueRule(model), quadrature, frames)
    misses, sizes = np.split(np.abs(system.misses(model.constants, frames, expectations)), 2)
    complementary = np.array([bool(equation.pair) for equation in system.equations])
    assert (misses.mean(axis=1) <= 1e-5 * np.where(complementary, 1, sizes.mean(axis=1))).all()
    assert model.steady_state == pytest.approx(model.with_values({"guess_seed": 0}).steady_state, rel=1e-7)


#: What a kink inside an expectation, or a limit near the natural one, needs beyond the defaults.
FINER = {
    "JobSearch": {"nodes": 401},
    "TargetZone": {"nodes": 201, "knots": 600},
    "SaverWithDeepLimit": {"knots": 2000},
    "SaverNearNaturalLimit": {"knots": 2000},
}


@pytest.mark.parametrize("model", SOLVABLE, ids=name_of)
def test_time_iteration_agrees_with_the_truth(model):
    solution = engine.solve(model, engine.TimeIteration(**FINER.get(name_of(model), {})))
    assert max(true_errors(solution, true_history(model, paths=50, periods=50)).values()) < 3e-4
