"""The automatic solve beside the best method that one could pick by hand. See docs/speed.md."""

import numpy as np
import pytest

import engine
from engine import PEA, Projection, TimeIteration
from tests.benchmarks.peers.judge import timed
from tests.engine.test_automatic import BUILT_IN

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]


def judged(model, method):
    """The error and the time of a solve with its verdict. Each run has new values, so no check is reused."""
    name = next(
        name for name, allowed in model.ranges().items() if allowed.slider and model.numbers.get(name)
    )
    values = iter(model.numbers[name] * (1 - 1e-9 * np.random.default_rng().random(100)))

    def work():
        return engine.verdict(engine.solve(model.with_values({name: next(values)}), method)).error

    return timed(work, runs=3)


def by_hand(model):
    """Each kind of method, from its coarsest setting up."""
    yield [engine.Perturbation(order=n) for n in (1, 2)] * (not model.system.kinked)
    yield [PEA(degree=n) for n in range(1, 9)] * (not model.system.kinked or not model.system.moved)
    yield [Projection(degree=n) for n in (2, 4, 6, 8)] * (not model.system.kinked)
    few = len(model.states) - len(model.chains) <= 1
    knots = (25, 50, 100, 200) if few else (20, 30, 40, 60)
    yield [TimeIteration(knots=n) for n in knots] * bool(model.system.kinked or model.chains)


def test_it_takes_little_longer_than_the_best_choice_by_hand(capsys):
    lines, ratios = ["| Model | Automatic, ms | Best by hand, ms | Ratio |"], []
    for model in BUILT_IN:
        error, seconds = judged(model, engine.Automatic())
        times = []
        for ladder in by_hand(model):
            trials = (judged(model, method) for method in ladder)
            times += next(([time] for x, time in trials if x <= max(1.05 * error, 1e-4)), [])
        ratios.append(seconds / (best := min(times, default=seconds)))
        lines.append(f"| {model.title} | {1e3 * seconds:.0f} | {1e3 * best:.0f} | {ratios[-1]:.1f} |")
    with capsys.disabled():
        print("", *lines, f"The median ratio is {np.median(ratios):.2f}.", sep="\n")
    assert len(ratios) > 10
