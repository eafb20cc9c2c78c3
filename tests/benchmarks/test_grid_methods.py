"""Time against accuracy for the methods that work on a grid."""

from functools import partial

import pytest

import engine
from engine import Projection, ValueIteration
from tests.benchmarks.peers.judge import timed

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]

ANNUAL, KINKED = engine.Growth(), engine.IrreversibleGrowth()
CASES = [
    (ANNUAL, "degree 4", Projection()),
    (ANNUAL, "degree 8", Projection(degree=8)),
    (ANNUAL, "degree 12", Projection(degree=12)),
    (ANNUAL, "degree 8, complete", Projection(degree=8, basis="complete")),
    (ANNUAL, "degree 8, successive approximation", Projection(degree=8, update="damped")),
    (ANNUAL, "degree 8, time iteration", Projection(degree=8, update="time")),
    (ANNUAL, "value iteration, Howard", ValueIteration()),
    (ANNUAL, "value iteration, plain", ValueIteration(howard=False)),
    (KINKED, "degree 8, policy", Projection(degree=8, approximate="policy")),
    (KINKED, "degree 8, expectation", Projection(degree=8)),
    (KINKED, "20 × 20 splines", Projection(degree=19, basis="spline")),
    (KINKED, "value iteration, Howard", ValueIteration()),
]


def test_time_against_accuracy(capsys):
    lines = ["| Model | Method | Iterations | ms | Mean error | Largest error |", "|---" * 6 + "|"]
    for model, name, method in CASES:
        best, seconds = timed(partial(engine.solve, model, method))
        assert best.converged, best.reason
        errors = engine.accuracy(best)
        figures = f"{best.iterations} | {1000 * seconds:.0f} | {errors.mean:.1f} | {errors.max:.1f}"
        lines.append(f"| {model.title} | {name} | {figures} |")
    with capsys.disabled():
        print("", *lines, sep="\n")


def test_simulations(capsys):
    lines, times = ["| Rule | ms for 200,000 periods | ÷ the first |", "|---|--:|--:|"], []
    for method in engine.PEA(), Projection(), Projection(basis="spline", degree=11), engine.TimeIteration():
        times.append(timed(partial(engine.solve(ANNUAL, method).simulate, 200_000))[1])
        lines.append(f"| {method.label} | {1000 * times[-1]:.0f} | {times[-1] / times[0]:.1f} |")
    with capsys.disabled():
        print("", *lines, sep="\n")
