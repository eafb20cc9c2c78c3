"""The engine beside dolo, Dynare and plain NumPy on the growth model. docs/peers.md gives the method."""

import json
import os
import shutil
import subprocess
from dataclasses import dataclass
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import engine
from engine import PEA, Growth, Perturbation
from engine.analysis.accuracy.euler import fresh_states
from engine.core.shocks import Stream, draw_shocks
from engine.core.simulation import BURN_IN
from tests.benchmarks.peers.judge import mean_error, timed
from tests.benchmarks.test_pea_speed import CALIBRATIONS, PERIODS, numpy_pea

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]

PEERS, TARGET = Path(__file__).with_name("peers"), -6
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")

# The quickest set-ups that a search found to reach the target. Each run times them all, and keeps the best.
TILTED, UPRIGHT = {"sheared": True, "nodes": 3, "width": 4.5}, {"sheared": False, "nodes": 2, "width": 2.5}
DOLO = {
    "Annual": [
        {"method": "iti", "points": [13, 13], "tol": 1e-5, **TILTED},
        {"method": "iti", "points": [12, 12], "tol": 1e-5, **TILTED},
        {"method": "gmres", "points": [12, 12], "tol": 1e-3, **TILTED},
        {"method": "time_iteration", "points": [13, 13], "tol": 1e-5, **TILTED},
    ],
    "Quarterly": [
        {"method": "iti", "points": [3, 4], "tol": 3e-6, **UPRIGHT},
        {"method": "gmres", "points": [3, 4], "tol": 1e-4, **UPRIGHT},
        {"method": "gmres", "points": [3, 3], "tol": 1e-4, **UPRIGHT, "width": 2},
        {"method": "time_iteration", "points": [4, 4], "tol": 3e-7, **UPRIGHT},
    ],
}
ENGINE = {
    "Annual": [
        (PEA, {"degree": 4}),
        (PEA, {"degree": 4, "nodes": 3, "periods": 500, "tolerance": 1e-6}),
        (engine.Automatic, {"error": 1e-5}),
    ],
    "Quarterly": [
        (PEA, {"degree": 2}),
        (PEA, {"degree": 2, "nodes": 2, "periods": 100, "tolerance": 1e-6}),
        (Perturbation, {"order": 2}),
        (engine.Automatic, {"error": 1e-5}),
    ],
}


@dataclass
class Entry:
    solver: str
    error: float
    seconds: float
    #: With the setting of new parameters, where the solver does that apart.
    anew: float | None = None


def by_engine(model, states, kind, settings):
    solution, seconds = timed(lambda: engine.solve(Growth(**model.numbers), kind(**settings)), runs=100)
    error = mean_error(
        lambda lk, z: np.log(solution.policy(k_lag=np.exp(lk), theta=np.exp(z))["c"]), model.numbers, states
    )
    arguments = ", ".join(f"{name}={value!r}" for name, value in settings.items())
    return Entry(f"`{kind.__name__}({arguments})`", error, seconds)


def by_numpy(model, states):
    start = next(engine.iterate(model, PEA(beliefs="rule_of_thumb"))).coefficients.tolist()
    shocks = draw_shocks(model, BURN_IN + PERIODS + 1, 0, Stream.SOLVER)[0, :, 0]
    (_, b), seconds = timed(lambda: numpy_pea(model, shocks, start))

    def log_c(lk, z):
        return -(np.log(model.delta * b[0]) + b[1:] @ [lk, z, lk * lk, lk * z, z * z]) / model.gamma

    return Entry("NumPy, Marcet's algorithm", mean_error(log_c, model.numbers, states), seconds)


def by_dolo(python, cases):
    """For each calibration, the quickest set-up that reaches the target."""
    jobs = [(name, setup) for name in cases for setup in DOLO[name]]
    request = [(cases[name][0].numbers, cases[name][1].tolist(), setup) for name, setup in jobs]
    answers = json.loads(run([python, "-B", PEERS / "run_dolo.py"], input=json.dumps(request)))
    entries = {name: [] for name in cases}
    for (name, setup), answer in zip(jobs, answers, strict=True):
        method = setup["method"]
        method = f"`{method}`" if method == "time_iteration" else f"`improved_time_iteration`, {method}"
        entries[name].append(Entry("dolo, {}, {}×{}".format(method, *setup["points"]), *answer))
    return {name: quickest(found) for name, found in entries.items()}


def by_dynare(model, states, folder):
    folder.mkdir()
    shutil.copy(PEERS / "growth.mod", folder)
    options = [f"-Dp_{name}={value}" for name, value in model.numbers.items()]
    options += ["use_dll"] * bool(shutil.which("mkoctfile"))
    run(["octave-cli", "--eval", f"dynare growth nolog {' '.join(options)}"], cwd=folder)
    seconds, steady, constant, *slopes = np.loadtxt(folder / "rule.txt")

    def log_c(lk, z):
        """Dynare's states are yesterday's, and today's z is reached with no shock."""
        x = np.array([lk - steady, z / model.rho])
        powers = [reduce(lambda a, b: (a[:, None] * b).reshape(-1, len(z)), [x] * n) for n in (1, 2, 3)]
        return constant + np.array(slopes) @ np.vstack(powers)

    return Entry("Dynare, order 3", mean_error(log_c, model.numbers, states), seconds)


def run(command, **options):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | ONE_THREAD
    done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=900, **options)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def quickest(entries):
    accurate = [entry for entry in entries if entry.error <= TARGET]
    assert accurate, entries
    return min(accurate, key=lambda entry: entry.seconds)


def rows(name, peer, ours):
    def row(entry, ratio=""):
        times = [f"{1e3 * seconds:,.1f}" if seconds else "" for seconds in (entry.seconds, entry.anew)]
        shown = f"{times[0]} ({times[1]})" if entry.anew else times[0]
        return f"| {name} | {entry.solver} | {entry.error:.1f} | {shown} | {ratio} |".replace("| -", "| −")

    yield row(peer)
    for entry in ours:
        anew = f" ({peer.anew / entry.seconds:.0f})" if peer.anew else ""
        yield row(entry, f"{peer.seconds / entry.seconds:,.1f}{anew}")


@threadpool_limits.wrap(1)
def test_the_engine_beside_its_peers(tmp_path, capsys):
    dolo = os.environ.get("PEALAB_DOLO_PYTHON")
    dynare = shutil.which("octave-cli") and "2" in run(["octave-cli", "--eval", "disp(exist('dynare'))"])
    cases = {
        name: (model, np.log(fresh_states(engine.solve(model, PEA(degree=5)))))
        for name, model in CALIBRATIONS.items()
    }
    table = ["| Calibration | Solver | log10 mean error | ms | Times faster |", "|---|---|--:|--:|--:|"]
    dolos = by_dolo(dolo, cases) if dolo else {}
    for name, (model, states) in cases.items():
        if dolo:
            ours = [by_engine(model, states, *setup) for setup in ENGINE[name]]
            assert all(entry.error <= TARGET for entry in ours)
            table += rows(name, dolos[name], ours)
        if dynare:
            peer, cubic = (
                by_dynare(model, states, tmp_path / name),
                by_engine(model, states, PEA, {"degree": 3}),
            )
            assert cubic.error < peer.error < -4.5  # a rule that was misread would be far worse
            table += rows(name, peer, [cubic])
        peer = by_numpy(model, states)
        same = by_engine(model, states, PEA, {"integration": "simulation", "beliefs": "rule_of_thumb"})
        assert same.error == pytest.approx(peer.error, abs=0.05)
        table += rows(name, peer, [same])
    with capsys.disabled():
        print("\n" + "\n".join(table))
    advice = [
        *["install dolo apart and set PEALAB_DOLO_PYTHON to its Python"] * (not dolo),
        *["install the packages octave and dynare"] * (not dynare),
    ]
    if advice:
        pytest.skip(f"For the whole table, {' and '.join(advice)}. See docs/peers.md.")
