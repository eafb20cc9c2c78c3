"""The compiled loop over periods against the rule itself, called once a period."""

from functools import cache

import numpy as np
import pytest

import engine
from engine.core.rule import NO_BOUNDS, _period_by_period
from engine.core.shocks import Stream, draw_shocks

SPLINES = engine.Projection(basis="spline", degree=5)
CASES = [
    (engine.Growth(gamma=3), engine.PEA()),
    (engine.IrreversibleGrowth(), engine.PEA()),
    (engine.LinearMarket(), engine.PEA()),
    (engine.Growth(), SPLINES),
    (engine.BufferStock(), SPLINES),
    (engine.Ramsey(), SPLINES),
]


@cache
def first_rule(model, method):
    return next(engine.iterate(model, method)).rule


@pytest.mark.parametrize("paths", [1, 2, 4, 10, 131])
@pytest.mark.parametrize("clipped", [False, True])
@pytest.mark.parametrize(("model", "method"), CASES)
def test_any_number_of_paths_follow_the_rule(model, method, clipped, paths):
    rule, shocks = first_rule(model, method), draw_shocks(model, 40, 0, Stream.USER, paths)
    start, bounds = np.repeat(rule.resting_state, paths, axis=1), NO_BOUNDS
    start[model.system.moved] *= np.linspace(0.9, 1.1, paths)
    if clipped:
        bounds = np.tile([-np.inf, np.inf], (len(start), 1))
        bounds[model.system.moved] = rule.resting_state[model.system.moved] + [-0.05, 0.03]
    plain = _period_by_period(rule, start, shocks, bounds)
    assert np.isfinite(plain[:, :2]).all()
    np.testing.assert_allclose(rule.path(start, shocks, bounds), plain, rtol=1e-10, atol=1e-11)


@pytest.mark.parametrize("paths", [1, 5])
def test_bounds_do_not_hide_an_undefined_state(paths):
    rule = first_rule(*CASES[0])
    start, bounds = np.full((2, paths), np.nan), np.array([[1.0, 5.0], [0.5, 2.0]])
    assert np.isnan(rule.path(start, np.zeros((1, 3, paths)), bounds)).all()
