"""A solve skips its last simulation only where that would have changed nothing."""

import numpy as np
import pytest

import engine
from engine.methods.pea.method import set_up
from engine.methods.pea.rounds import DRIFT


@pytest.mark.parametrize("kind", [engine.Growth, engine.EpsteinZin, engine.Countries])
def test_an_economy_that_is_thought_to_stay_does_stay(kind):
    random, method, checked = np.random.default_rng(0), engine.PEA(degree=3), 0
    for _ in range(25):
        model = kind(**{name: random.uniform(*r.slider) for name, r in kind.ranges().items() if r.slider})
        solution = engine.solve(model, method)
        if not solution.converged:
            continue
        setup = set_up(method, model)
        visited = setup.experiment.linear_cloud(setup.linear)
        assert visited.points == pytest.approx(setup.experiment.cloud(setup.first).points, abs=1e-10)
        if setup.experiment.likely_drift(solution.rule, setup.linear, visited) < DRIFT / 2:
            assert visited.drift(setup.experiment.cloud(solution.rule)) < DRIFT
            checked += 1
    assert checked >= 5


def test_a_risky_economy_moves_its_fitted_states():
    assert engine.solve(engine.Growth(gamma=3), engine.PEA(degree=4)).convergence["round"].max() == 2


def test_a_tree_that_has_no_price_at_a_rare_state_still_fails():
    """Its states cannot drift, and marginal utility is positive at all the fitted ones."""
    model = engine.HabitTree(gamma=4.286, delta=0.9583, rho=0.687, sigma=0.02969, habit=0.513)
    solution = engine.solve(model, engine.PEA(degree=3))
    assert not solution.converged
    assert "marginal_utility falls to zero or below in period" in solution.cause
