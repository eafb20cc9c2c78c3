"""Stored rows are reused only if they are the rows that would be computed."""

import os
import re
import signal
import subprocess
import sys
import textwrap
from contextlib import suppress
from pathlib import Path
from types import ModuleType

import pytest

import engine
from engine.sweeps.user_code import UserCode

MODEL, METHOD, GRID = engine.Growth(mu=0), engine.PEA(degree=1), {"delta": [0.8, 0.85, 0.9, 0.95]}
START = "import functools, dataclasses, engine, numpy as np, pandas as pd\n"
#: Programs whose `measure` gives x = X, each by another way.
PROGRAMS = {
    "global": "RATE = X\ndef measure(s): return {'x': RATE}",
    "helper": "RATE = X\ndef rate(): return [RATE for _ in 'a'][0]\ndef measure(s): return {'x': rate()}",
    "compiled": "import numba\nrate = numba.njit(lambda: X)\ndef measure(s): return {'x': rate()}",
    "partial": "measure = functools.partial(lambda s, x: {'x': x}, x=X)",
    "closure": "def make(x): return lambda s: {'x': x}\nmeasure = make(X)",
    "default": "x = X\ndef measure(s, x=x): return {'x': x}",
    "constant": "measure = lambda s: {'x': X}",
    "object": "class M:\n def __call__(m, s): return {'x': m.x}\nmeasure = M()\nmeasure.x = X",
    "bound method": "class M:\n x = X\n def of(m, s): return {'x': m.x}\nmeasure = M().of",
    "long array": "a = np.zeros(5000)\na[2500] = X\ndef measure(s): return {'x': a.sum()}",
    "table": "t = pd.DataFrame({'a': [0, X], 'b': ['u', 'v']})\ndef measure(s): return {'x': t.a[1]}",
    "set": "a = {'u', 'v', 'w', X}\ndef measure(s): return {'x': 1 + (2 in a)}",
    "module": "c = type(np)('mine')\nc.RATE = X\ndef measure(s): return {'x': c.RATE}",
    "model": "other = engine.Growth(gamma=X)\ndef measure(s): return {'x': other.gamma}",
    "hook": "RATE = X\nclass Mine(engine.Growth):\n def utility(m, frame): return RATE\n"
    "model = Mine(mu=0)\ndef measure(s): return {'x': s.model.utility(None)}",
}
#: The same, where no look at the code can tell.
OPAQUE = {
    "file": "def measure(s): return {'x': float(np.loadtxt('x.txt')), 'time': s.seconds}",
    "environment": "import os\ndef measure(s): return {'x': float(os.environ['PEALAB_TEST_X'])}",
}


@pytest.fixture
def swept(tmp_path, monkeypatch):
    """Run a program as a notebook would, and sweep with its measure. Gives x and the number of solves."""
    monkeypatch.chdir(tmp_path)
    solves = []
    monkeypatch.setattr("engine.sweeps.row.solve", lambda *given: solves.append(1) or engine.solve(*given))

    def run(program, x):
        monkeypatch.setitem(sys.modules, "__main__", script := ModuleType("__main__"))
        monkeypatch.setenv("PEALAB_TEST_X", str(x))
        Path("x.txt").write_text(str(x))
        exec(START + re.sub(r"\bX\b", str(x), program), vars(script))
        solves.clear()
        model = getattr(script, "model", MODEL)
        table = engine.sweep(model, METHOD, GRID, measure=script.measure, checkpoint="rows")
        return set(table["x"]), len(solves)

    return run


@pytest.mark.parametrize("name", PROGRAMS | OPAQUE)
def test_the_same_measure_resumes_and_another_is_refused(swept, name):
    program = (PROGRAMS | OPAQUE)[name]
    assert swept(program, 1) == ({1}, 4)
    before = Path("rows").read_bytes()
    assert swept(program, 1) == ({1}, {"file": 6, "environment": 3}.get(name, 0))
    with pytest.raises(ValueError, match="not a checkpoint of this sweep"):
        swept(program, 2)
    assert Path("rows").read_bytes() == before


def digests(x):
    for program in PROGRAMS.values():
        exec(START + re.sub(r"\bX\b", str(x), program), names := {"__name__": "__main__"})
        yield UserCode(names["measure"], names.get("model")).digest


def test_a_digest_is_the_same_in_another_process():
    code = "from tests.engine.sweeps.test_checkpoint import digests; print(*digests(1))"
    root, env = Path(__file__).parents[3], os.environ | {"PYTHONHASHSEED": "7"}
    theirs = subprocess.check_output([sys.executable, "-c", code], cwd=root, env=env, text=True).split()
    assert theirs == list(digests(1)) and not {*theirs} & {*digests(2)}


def test_a_damaged_line_costs_only_its_own_row(swept):
    swept(PROGRAMS["global"], 1)
    lines = Path("rows").read_text().splitlines(keepends=True)
    Path("rows").write_text("".join([lines[0], lines[1][:30] + "\n", *lines[2:]]))
    assert swept(PROGRAMS["global"], 1) == ({1}, 1)


@pytest.mark.parametrize("ending", ["raise SystemError", "raise ValueError", "pass"])
def test_ctrl_c_that_compiled_code_disguises_or_swallows_is_no_row(ending, tmp_path, monkeypatch):
    def solve(model, method):
        if model.delta == 0.9:
            with suppress(KeyboardInterrupt):
                signal.raise_signal(signal.SIGINT)
            exec(ending)
        return engine.solve(model, method)

    monkeypatch.setattr("engine.sweeps.row.solve", solve)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            engine.sweep(MODEL, METHOD, GRID, checkpoint=tmp_path / "rows")
    finally:
        assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert len((tmp_path / "rows").read_text().splitlines()) == 1 + 2


def test_an_error_is_tried_again_on_resuming(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("engine.sweeps.row.solve", lambda *_: bytes(10**18))
        assert set(engine.sweep(MODEL, METHOD, GRID, checkpoint=tmp_path / "rows")["status"]) == {"error"}
    assert engine.sweep(MODEL, METHOD, GRID, checkpoint=tmp_path / "rows")["converged"].all()


@pytest.mark.slow
@pytest.mark.load
def test_the_workers_of_a_scripts_own_pool_end_with_it():
    script = """
        import concurrent.futures, time, engine
        pool = concurrent.futures.ProcessPoolExecutor(2)
        engine.sweep(engine.Growth(), engine.PEA(), {"gamma": [1, 2]}, pool,
                     measure=lambda _: print("begun", flush=True) or time.sleep(200))"""
    command = [sys.executable, "-c", textwrap.dedent(script)]
    with subprocess.Popen(command, cwd=Path(__file__).parents[3], stdout=subprocess.PIPE) as process:
        assert all(process.stdout.readline() for _ in range(2))
        process.terminate()
        process.communicate(timeout=30)  # a worker that lived on would hold the pipe open
