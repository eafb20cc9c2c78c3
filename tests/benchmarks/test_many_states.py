"""Sparse polynomials in many states, and networks on a kink. For the tables of docs/many-states.md."""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import engine
from engine import PEA
from tests.engine.models.many_states import IrreversibleCountries, PlainCountries, consumption_of_countries

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]

MODELS = {
    "20 countries": engine.Countries(count=20),
    "50 countries": engine.Countries(count=50),
    "50 countries, plainly written": PlainCountries(count=50),
    "60 ages": engine.Generations(ages=60, delta=0.97, mu=0.92, sigma=0.02),
}


def timed(work, *arguments, **settings):
    began = time.process_time()
    return work(*arguments, **settings), time.process_time() - began


def measure(name):
    """In a fresh process, so that the time includes tracing and the peak memory is this model's own."""
    model = MODELS[name]
    engine.solve(engine.Growth(), PEA(basis="sparse"))  # loads the compiled code
    solution, first = timed(engine.solve, model, PEA(basis="sparse"))
    verdict, judging = timed(engine.verdict, solution, use_exact=False)
    euler = engine.accuracy(solution).mean
    status = Path("/proc/self/status")
    peak = int(status.read_text().split("VmHWM:")[1].split()[0]) / 1000 if status.exists() else np.nan
    if isinstance(model, engine.Generations):
        true = engine.verdict(solution).error
    else:
        path = solution.simulate(5000)
        k_lag, theta = (path.filter(regex=x).to_numpy().T for x in ("_lag", "theta"))
        truth = consumption_of_countries(engine.Countries(count=model.count), k_lag, theta)
        true = np.abs(path["c"] / truth - 1).mean()
    print(json.dumps([first, judging, peak, euler, verdict.error, true]))


@pytest.mark.parametrize("name", MODELS)
def test_many_states(name, capsys):
    command = [sys.executable, "-c", f"from {__name__} import measure; measure({name!r})"]
    output = subprocess.check_output(command, cwd=Path(__file__).parents[2])
    first, judging, peak, euler, estimate, true = json.loads(output)
    with capsys.disabled():
        print(f"\n| {name} | {first:.1f} | {judging:.1f} | {peak:.0f} | {euler:.2f}", end=" ")
        print(f"| {true:.1e} | {estimate:.1e} |")
    assert true / 3 < estimate < 3 * true
    assert true < 1e-4 or "plainly" in name


def test_against_the_complete_polynomial(capsys):
    model = engine.Countries(count=20)
    engine.solve(model, PEA(degree=1, update="anderson"))  # traces the equations
    (_, sparse), (solution, complete) = (
        timed(engine.solve, model, method) for method in (PEA(basis="sparse"), PEA(update="anderson"))
    )
    with capsys.disabled():
        print(
            f"\n20 countries: sparse {sparse:.2f} s, complete {complete:.1f} s, ratio {complete / sparse:.0f}"
        )
    assert solution.converged


def gaps(solution, path, names):
    ours = solution.policy(**path[list(solution.model.states)])
    return [np.abs(ours[name] / path[name] - 1).mean() for name in names]


def test_a_kink(capsys):
    model = engine.IrreversibleGrowth()
    path = engine.solve(model, engine.TimeIteration(knots=150, nodes=135, width=5)).simulate(10_000)
    best = min(gaps(engine.solve(model, PEA(degree=n, nodes=45)), path, "c")[0] for n in range(2, 7))
    lines = [f"| The best polynomial | {best:.1e} | |"]
    for units in 4, 8, 16:
        runs = [timed(engine.solve, model, PEA(basis="network", units=units, seed=n)) for n in range(10)]
        errors = np.sort([gaps(solution, path, "c")[0] for solution, _ in runs])
        lines.append(
            f"| {units} units | {errors[0]:.1e} to {errors[-1]:.1e} | {np.mean([t for _, t in runs]):.2f} |"
        )
    with capsys.disabled():
        print("", *lines, sep="\n")
    assert errors[-2] < best / 8


def test_four_countries_with_kinks(capsys):
    model, lines = IrreversibleCountries(), []
    engine.solve(model, PEA(degree=1))  # traces the equations
    for method in (
        PEA(),
        PEA(degree=3),
        PEA(basis="sparse"),
        PEA(basis="sparse", degree=3),
        PEA(basis="network"),
    ):
        solution, seconds = timed(engine.solve, model, method)
        errors = engine.euler_errors(solution, **solution.simulate(5000)[list(model.states)][::25])
        lines.append(f"| {method.label} | {np.log10(errors.mean()):.2f} | {seconds:.1f} |")
        assert errors.mean() < 1e-3
    with capsys.disabled():
        print("", *lines, sep="\n")
