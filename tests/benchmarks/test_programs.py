"""The speed of programs and populations. docs/speed.md and docs/peers.md give the figures."""

import json
import os
import subprocess
import time
import tracemalloc
from pathlib import Path

import numba
import numpy as np
import pytest

import engine
from tests.benchmarks.peers.judge import timed
from tests.engine.programs.economies import Neoclassical

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]


def stages(name, model, large, variable):
    """Each run has a new model, which remembers no equilibrium."""
    steady = timed(lambda: model.with_values({}).steady_state)[1]
    solution = engine.solve(model)
    linear = timed(lambda: engine.impulse_response(engine.solve(model, start=solution), units="level"))
    yield f"{name}: steady state", (steady, solution.statistics["delta"])
    yield f"{name}: linear response", (linear[1], linear[0].loc[0, variable])
    path, seconds = timed(lambda: engine.transition(engine.solve(model, start=solution), **large))
    yield f"{name}: nonlinear path", (seconds, path.loc[1, variable] - path.attrs["before"][variable])


def test_beside_sequence_jacobian_and_econ_ark():
    if not (python := os.environ.get("PEALAB_SSJ_PYTHON")):
        pytest.skip("Set PEALAB_SSJ_PYTHON to a Python that has sequence-jacobian 1.0.0 and econ-ark 0.17.2.")
    script = Path(__file__).with_name("peers") / "run_sequence_space.py"
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
    theirs = json.loads(subprocess.check_output([python, script], env={**os.environ, **threads}))
    life, seconds = timed(lambda: engine.solve(engine.LifeCycle()))
    ours = {
        **dict(stages("HANK", engine.Hank(points=500), {}, "Y")),
        **dict(stages("Krusell-Smith", Neoclassical(points=500), {"shocks": {"productivity": [-10]}}, "K")),
        "Life cycle": (seconds, life.distribution["c"][0, 6, 0]),
    }
    print("\n| Job | Peer, ms | Engine, ms | Times faster |\n|---|--:|--:|--:|")
    for job, (seconds, _) in ours.items():
        print(
            f"| {job} | {1e3 * theirs[job][0]:,.0f} | {1e3 * seconds:,.0f} | {theirs[job][0] / seconds:.1f} |"
        )
    assert [x for _, x in ours.values()] == pytest.approx([theirs[job][1] for job in ours], rel=2e-3)


@numba.njit
def exhaustive_sweep(y, bonds, q, later):
    best = np.full(q.shape, -1e99)
    for s in range(len(y)):
        for i in range(len(bonds)):
            for j in range(len(bonds)):
                c = y[s] + bonds[i] - q[s, j] * bonds[j]
                if c > 0:
                    best[s, i] = max(best[s, i], later[s, j] - 1 / c)
    return best


def test_default_beside_a_plain_compiled_search():
    (y, moves), bonds = engine.tauchen(51, 0.945, 0.025), np.linspace(-0.45, 0.45, 251)
    V, X, repays, gap = np.zeros((51, 251)), np.zeros(51), np.ones((51, 251)), 1.0
    exhaustive_sweep(y, bonds, V, V)
    began = time.process_time()
    while gap > 1e-8:
        repay = exhaustive_sweep(y, bonds, moves @ repays / 1.017, 0.953 * moves @ V)
        X = -1 / np.minimum(y, 0.969) + 0.953 * moves @ (0.282 * V[:, 125] + 0.718 * X)
        new, repays = np.maximum(repay, X[:, None]), 1.0 * (repay >= X[:, None])
        V, gap = new, np.abs(new - V).max()
    theirs = time.process_time() - began
    country, ours = timed(lambda: engine.solve(engine.Arellano()))
    print(f"\n| Arellano | {1e3 * theirs:,.0f} | {1e3 * ours:,.0f} | {theirs / ours:.1f} |")
    assert (country.distribution["chose_repay"] == repays).all()


@pytest.mark.parametrize(
    ("kind", "field", "points"),
    [(engine.Arellano, "bond_points", 251), (engine.LifeCycle, "points", 200), (engine.Hank, "points", 200)],
)
def test_ten_times_the_grid(kind, field, points):
    found = []
    for count in (points, 10 * points - 9):
        model = kind(**{field: count})
        seconds = timed(lambda: engine.solve(model))[1]  # noqa: B023
        tracemalloc.start()
        engine.solve(model)
        found.append((seconds, tracemalloc.get_traced_memory()[1] / 1e6))
        tracemalloc.stop()
    (seconds, memory), (more, larger) = found
    print(
        f"\n| `{kind.__name__}` | {seconds:.3f} | {more / seconds:.1f} "
        f"| {memory:.0f} | {larger / memory:.1f} |"
    )
