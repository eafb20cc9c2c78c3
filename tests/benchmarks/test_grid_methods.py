"""Time against accuracy for the methods that work on a grid."""

import pytest

import engine
from engine import Projection, ValueIteration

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
        best = min((engine.solve(model, method) for _ in range(4)), key=lambda solution: solution.seconds)
        assert best.converged, best.reason
        errors = engine.accuracy(best)
        figures = f"{best.iterations} | {1000 * best.seconds:.0f} | {errors.mean:.1f} | {errors.max:.1f}"
        lines.append(f"| {model.title} | {name} | {figures} |")
    with capsys.disabled():
        print("", *lines, sep="\n")
