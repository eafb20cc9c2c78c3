"""Time iteration beside dolo, and against the size of its grid. docs/time-iteration.md gives the method."""

import json
import os

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import engine
from engine import BufferStock, SuddenStop, TimeIteration
from tests.benchmarks.peers.judge import timed
from tests.benchmarks.test_peers import PEERS, run

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]

TARGET = 1e-4  # the mean relative error in consumption
KNOTS = (14, 20, 25, 30, 45, 70, 100, 150)
# dolo's file, its state and control among the model's variables, its parameters, and the most to consume.
CASES = {
    BufferStock: ("buffer_stock.yaml", "x", "c", ("gamma", "delta", "r"), lambda m, v: v["x"]),
    SuddenStop: (
        "sudden_stop.yaml",
        "b_lag",
        "cT",
        ("gamma", "delta", "r", "kappa", "omega"),
        lambda m, v: ((1 + m.kappa) * v["yT"] + (1 + m.r) * v["b_lag"]) / (1 - m.feedback),
    ),
}


def for_dolo(kind, history):
    model, (file, state, control, parameters, most) = kind(), CASES[kind]
    (name, chain), moved = next(iter(model.chains.items())), model.states[0]
    line = np.linspace(history[moved].min(), history[moved].max(), 200)
    points = dict(zip((moved, name), np.meshgrid(line, chain.values), strict=True))
    guess = points | dict(model.first_guess(points))
    arrays = {
        "values": chain.values,
        "transition": chain.transition,
        "states": history[state],
        "places": chain.index(history[name]),
        "truth": history[control],
        "most": most(model, history),
        "guess_at": guess[state],
        "guess": guess[control],
    }
    known = {"file": file, "target": TARGET, "parameters": {x: model.numbers[x] for x in parameters}}
    return known | {label: np.asarray(values).tolist() for label, values in arrays.items()}


def by_engine(kind, history, **settings):
    solution, seconds = timed(lambda: engine.solve(kind(), TimeIteration(**settings)), runs=100)
    control, states = CASES[kind][2], history[list(solution.model.states)]
    return np.abs(solution.policy(**states)[control] / history[control] - 1).mean(), seconds


@threadpool_limits.wrap(1)
@pytest.mark.parametrize("kind", CASES)
def test_time_iteration_beside_dolo(kind, capsys):
    if not (python := os.environ.get("PEALAB_DOLO_PYTHON")):
        pytest.skip("Install dolo apart and set PEALAB_DOLO_PYTHON to its Python. See docs/peers.md.")
    history = engine.solve(kind(), TimeIteration(knots=4000)).simulate(5000)
    request = json.dumps([for_dolo(kind, history)])
    (found,) = json.loads(run([python, "-B", PEERS / "run_dolo_classics.py"], input=request))
    alone, anew = (min(row[column] for row in found) for column in (-2, -1))
    rows = [
        f"| dolo, {method}, {how}, {n} points, {tol:.0e} | {error:.1e} | {1e3 * a:.1f} ({1e3 * b:.1f}) | |"
        for method, how, tol, n, error, a, b in sorted(found, key=lambda row: row[-2])
    ]
    box = {name: (float(history[name].min()), float(history[name].max())) for name in kind().states[:1]}
    tuned = ({"knots": knots, "tolerance": 1e-4, "box": box} for knots in KNOTS)  # on dolo's free grid
    for settings in ({}, next(each for each in tuned if by_engine(kind, history, **each)[0] <= TARGET)):
        error, seconds = by_engine(kind, history, **settings)
        assert error <= TARGET
        ratios = f"{alone / seconds:.1f} ({anew / seconds:.1f})"
        rows.append(f"| TimeIteration({settings}) | {error:.1e} | {1e3 * seconds:.1f} | {ratios} |")
    gammas = iter(kind().gamma + 1e-9 * np.arange(1000))  # new each time, so that no check is reused
    chosen, seconds = timed(lambda: engine.solve(kind(gamma=next(gammas))))
    ratios = f"{alone / seconds:.2f} ({anew / seconds:.2f})"
    rows.append(f"| Automatic: {chosen.method.label} | | {1e3 * seconds:.1f} | {ratios} |")
    with capsys.disabled():
        print(f"\n| {kind.__name__} | Error | ms | Times faster |", *rows, sep="\n")


@threadpool_limits.wrap(1)
@pytest.mark.parametrize("kind", CASES)
def test_time_against_the_size_of_the_grid(kind, capsys):
    times = []
    for knots in (200, 2000, 20_000):
        solution, seconds = timed(lambda knots=knots: engine.solve(kind(), TimeIteration(knots=knots)))
        assert solution.converged
        times.append(f"{knots:,} knots in {1e3 * seconds:,.0f} ms")
    with capsys.disabled():
        print(f"\n{kind.__name__}: {', '.join(times)}")
