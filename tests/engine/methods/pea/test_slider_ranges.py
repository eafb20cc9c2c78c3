"""Whatever the sliders say, a solve ends with numbers or with a reason."""

import warnings
from itertools import product

import numpy as np
import pytest
from scipy.stats import qmc

import engine
from engine import PEA, Growth, solve

SLIDERS = ("gamma", "mu", "rho", "sigma")
MODELS = [
    engine.LucasTree,
    engine.HabitTree,
    engine.IrreversibleGrowth,
    engine.LinearMarket,
    engine.MixedUtilityGrowth,
]


def sliders(kind, names=None):
    return {name: r.slider for name, r in kind.ranges().items() if r.slider and name in (names or [name])}


def inside(ranges, count):
    points = qmc.scale(qmc.Halton(len(ranges), seed=0).random(count), *zip(*ranges.values(), strict=True))
    return [dict(zip(ranges, point, strict=True)) for point in points]


def corners(ranges):
    return [dict(zip(ranges, point, strict=True)) for point in product(*ranges.values())]


def converges(model, method):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        solution = solve(model, method)
        assert solution.status is not engine.Status.RUNNING
        assert solution.reason.endswith(".") and not {"nan", "nan."} & set(solution.reason.lower().split())
        assert not solution.history.isna().any(axis=None), model
        if solution.converged:
            accuracy = engine.accuracy(solution)
            assert np.isfinite([accuracy.mean, accuracy.max]).all()
            assert np.isfinite(list(solution.policy().values())).all()
        else:
            assert len(solution.reason.split()) > 8
    return solution.converged


@pytest.mark.parametrize("delta", [0.95, 0.99])
def test_degree_3_converges_over_the_growth_sliders(delta):
    ranges, method = sliders(Growth, SLIDERS), PEA(degree=3)
    assert [p for p in inside(ranges, 200) if not converges(Growth(delta=delta, **p), method)] == []
    assert sum(converges(Growth(delta=delta, **p), method) for p in corners(ranges)) >= 14


@pytest.mark.parametrize("kind", MODELS)
def test_the_other_models_mostly_converge_over_their_sliders(kind):
    assert sum(converges(kind(**p), PEA(degree=3)) for p in inside(sliders(kind), 20)) >= 14


@pytest.mark.slow
@pytest.mark.fuzz
@pytest.mark.parametrize("kind", [Growth, *MODELS])
def test_any_method_at_any_setting_ends_well(kind):
    rng, ranges = np.random.default_rng(0), sliders(kind)
    outcomes = []
    for point in inside(ranges, 100) + corners(ranges)[:: 1 + 2 * (len(ranges) > 6)]:
        simulated = rng.random() < 0.3
        method = PEA(
            degree=rng.integers(1, 6),
            damping=1 if rng.random() < 0.5 else 0.05 * 100 ** rng.random(),
            update=rng.choice(["damped", "anderson", "newton"]),
            beliefs=rng.choice(["linear", "rule_of_thumb"]),
            integration="simulation" if simulated else "quadrature",
            periods=1000 if simulated else None,
            max_iterations=100 if simulated else 300,
        )
        outcomes.append(converges(kind(**point), method))
    assert 0.25 < np.mean(outcomes) < 1
