"""The vectorised exp, log and power against NumPy's, and the loops that use them against plain ones."""

from functools import partial
from itertools import islice

import numpy as np
import pytest
import sympy

import engine
from engine.equations.function import Function
from engine.methods.pea.algorithm import refit
from engine.numerics.updates import OutOfDomain, damped

EDGES = np.array([0, 5e-324, 1e-310, 0.5, 1, 2, 3, 709.7, 710, 745, 746, 1e308, np.inf, np.nan])
EDGES = np.concatenate([EDGES, -EDGES[1:]])
X, Y = sympy.symbols("x y")


def on_the_kernel(expr, x, y):
    return Function([[X, Y]], [], [], [expr])(np.empty(0), np.array([x, y]))[0]


@pytest.mark.parametrize(("symbolic", "exact"), [(sympy.exp, np.exp), (sympy.log, np.log)])
@np.errstate(all="ignore")
def test_exp_and_log_are_right_to_the_last_places(symbolic, exact):
    random = np.random.default_rng(0)
    wide = random.uniform(-750, 750, 20_000)
    x = np.concatenate([EDGES, wide, np.exp(wide), random.normal(0, 1, 20_000), random.normal(1, 1e-9, 100)])
    np.testing.assert_allclose(on_the_kernel(symbolic(X), x, x), exact(x), rtol=5e-16, atol=5e-324)


@np.errstate(all="ignore")
def test_powers_agree_with_numpy_at_every_edge():
    x, y = (grid.ravel() for grid in np.meshgrid(EDGES, EDGES))
    np.testing.assert_allclose(on_the_kernel(X**Y, x, y), x**y, rtol=3e-13, atol=5e-324)
    x, y = np.random.default_rng(0).uniform([[0.1], [-5]], [[10], [5]], (2, 20_000))
    np.testing.assert_allclose(on_the_kernel(X**Y, x, y), x**y, rtol=4e-15)


@pytest.mark.parametrize(("damping", "fails"), [(0.3, False), (1.5, True)])
def test_runs_of_damped_steps_are_the_textbook_steps_and_fail_as_they_do(damping, fails):
    rule = next(engine.iterate(engine.Growth(mu=0.1), engine.PEA(beliefs="rule_of_thumb"))).rule

    def follow(guesses):
        seen = []
        try:
            seen.extend(guess.distance for guess in islice(guesses, 70))
        except OutOfDomain as error:
            return seen, str(error)
        return seen, ""

    first = refit(rule.map, rule.beta)
    (ours, why), (textbook, reason) = (
        follow(rule.map.updates["damped"](partial(refit, rule.map), first, damping)),
        follow(damped(partial(refit, rule.map), first, damping)),
    )
    assert ours == pytest.approx(textbook, rel=1e-9, abs=1e-15)
    assert why == reason
    assert bool(why) == fails


def test_pausing_seldom_changes_nothing_but_the_pauses():
    problem = engine.Growth(), engine.PEA(update="damped")
    *earlier, last = engine.iterate(*problem)
    (only,) = engine.iterate(*problem, every=3600)
    assert len(earlier) == only.iterations > 10
    assert only.convergence.equals(last.history[["distance", "round"]])
    with pytest.raises(ValueError, match="every must be"):
        engine.iterate(*problem, every=-1)
