"""What every method says of itself: its label, its size and what is finer."""

import pytest

import engine
from engine.core.method import LARGEST_SIZE, RESPECTS
from engine.core.shocks import Quadrature

METHODS = [
    engine.PEA(),
    engine.PEA(knots=5),
    engine.PEA(integration="simulation", update="damped", moving_bounds=True),
    engine.Projection(),
    engine.Projection(basis="spline", degree=7, points=12),
    engine.Projection(basis="smolyak", degree=1),
    engine.ErgodicProjection(),
    engine.TimeIteration(),
    engine.ValueIteration(),
    engine.Perturbation(),
    engine.Tauchen(),
    engine.MonteCarlo(horizon=50),
]
MODELS = [engine.Growth(), engine.IrreversibleGrowth(), engine.BufferStock(), engine.Countries(count=3)]


@pytest.mark.parametrize("model", MODELS, ids=lambda x: x.title)
@pytest.mark.parametrize("method", METHODS, ids=lambda x: x.label)
@pytest.mark.parametrize("respect", [None, *RESPECTS])
def test_each_ladder_ends_within_the_limit_and_never_repeats(model, method, respect):
    ladder = [method]
    while finer := ladder[-1].finer(model, respect):
        assert type(finer) is type(method) and finer not in ladder and finer.size(model) <= LARGEST_SIZE
        ladder.append(finer)
    assert len(ladder) < 20


def test_finer_in_one_respect_leaves_the_others():
    model, method = engine.Growth(), engine.Projection(degree=(4, 3))
    assert method.finer(model) == engine.Projection(degree=(6, 5), nodes=9, width=4)
    assert method.finer(model, "region") == engine.Projection(degree=(4, 3), width=4)
    assert engine.PEA().finer(engine.BufferStock(), "quadrature") is None  # a chain's sums are exact
    assert engine.PEA(degree=10).finer(model) is None
    with pytest.raises(ValueError, match="respect must be one of"):
        method.finer(model, "degree")


@pytest.mark.parametrize("count", [2, 3, 4])
def test_more_nodes_are_more_points_however_many_shocks(count):
    model = engine.Countries(count=count)
    finer = engine.PEA().finer(model, "quadrature")
    assert len(Quadrature.of(model, finer.nodes)) > len(Quadrature.of(model))
