"""The speed of the economies of many households. docs/households.md gives the figures and the method."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import engine
from dashboard.live.page import Picture
from dashboard.pages import all_pages
from tests.benchmarks.painting import HEADER, QUIET_FOR_A_WHILE, WATCH, bare_server, row
from tests.benchmarks.peers.judge import timed
from tests.browser.driver import Lab

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]

TOP = 10  # ample here. On a longer grid the peer takes several times as long to find the distribution
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
PAUSE = 50  # milliseconds without a stroke that end a picture
FINISHED = 'times.painted > times.pressed && (document.body.dataset.state ?? "ready") === "ready"'
EVERY_STROKE = """() => {
  window.strokes = []
  Object.defineProperty(times, "painted", {get: () => strokes.at(-1) ?? 0, set: (t) => strokes.push(t)})
}"""
#: Each job runs in a process of its own. tracemalloc sees NumPy's arrays and numba's.
GROWTH = """
import sys, time, tracemalloc
from engine import KrusellSmith, LawOfMotion, aiyagari, solve

def job():
    return eval(sys.argv[1])

job()
seconds = []
for _ in range(3):
    began = time.process_time()
    job()
    seconds.append(time.process_time() - began)
tracemalloc.start()
job()
print(min(seconds), tracemalloc.get_traced_memory()[1] / 1e6)
"""


def test_aiyagari_beside_sequence_jacobian(capsys):
    if not (python := os.environ.get("PEALAB_SSJ_PYTHON")):
        pytest.skip("Set PEALAB_SSJ_PYTHON to a Python that has sequence-jacobian 1.0.0.")
    model, lines = (
        engine.KrusellSmith(),
        ["| Points | Ours, ms | Theirs, ms | Times faster | Gap in K |", "|--:" * 5 + "|"],
    )
    for points in (200, 500):
        still, seconds = timed(
            lambda n=points: engine.aiyagari(engine.KrusellSmith(), n, n, top=TOP), runs=10
        )
        problem = {
            **model.numbers,
            "grid": still.grid.tolist(),
            "moves": model.stationary_moves.tolist(),
            "pay": model.pay(model.mean_unemployment).tolist(),
            "labour": float(model.labour(model.mean_unemployment)),
        }
        script = Path(__file__).with_name("peers") / "run_sequence_jacobian.py"
        answer = subprocess.check_output(
            [python, "-B", script], input=json.dumps(problem), text=True, env=os.environ | ONE_THREAD
        )
        theirs = json.loads(answer)
        gap = abs(still.K / theirs["K"] - 1)
        assert gap < 1e-4
        lines.append(
            f"| {points} | {1e3 * seconds:.1f} | {1e3 * theirs['warm']:,.0f} "
            f"| {theirs['warm'] / seconds:.0f} | {gap:.0e} |"
        )
    with capsys.disabled():
        print("", *lines, sep="\n")


def test_time_and_memory_at_ten_times_the_size(capsys):
    def measure(job):
        command = [sys.executable, "-c", GROWTH, job]
        printed = subprocess.check_output(command, cwd=Path(__file__).parents[2], env=os.environ | ONE_THREAD)
        return [float(x) for x in printed.split()]

    lines = ["| Job | Seconds | ÷ default | Peak MB | ÷ default |", "|---|--:|--:|--:|--:|"]
    for pattern, sizes in (
        ("aiyagari(KrusellSmith(), {})", ["", "points=2000, bins=6000"]),
        ("solve(KrusellSmith(), LawOfMotion({}))", ["", "points=1500, bins=4000", "periods=20_000"]),
    ):
        runs = [measure(pattern.format(size)) for size in sizes]
        for size, (seconds, peak) in zip(sizes, runs, strict=True):
            lines.append(
                f"| `{pattern.format(size)}` | {seconds:.3f} | {seconds / runs[0][0]:.1f} "
                f"| {peak:.1f} | {peak / runs[0][1]:.1f} |"
            )
    with capsys.disabled():
        print("", *lines, sep="\n")


def first_paint(handle):
    """Milliseconds from a press of the right arrow to the end of the first picture that follows it."""
    handle.page.evaluate("strokes.length = 0")
    handle.press("ArrowRight")
    handle.page.wait_for_function(FINISHED, polling=100, timeout=120_000)  # a verdict may take long
    handle.page.evaluate(QUIET_FOR_A_WHILE)
    pressed, strokes = handle.page.evaluate("[times.pressed, strokes]")
    strokes = np.array([time for time in strokes if time > pressed] + [np.inf])
    return strokes[np.argmax(np.diff(strokes) > PAUSE)] - pressed


FIRST_PICTURES = [
    *(
        ("markets", view, "gamma", {"spread": x})
        for x in (0, 0.0036)
        for view in ("aiyagari", "krusell_smith")
    ),
    *(("households", view, f"{view}_gamma", {}) for view in ("search", "default", "life", "crunch", "hank")),
    ("households", "firms", "firms_entry", {}),
]


@pytest.mark.parametrize(("page", "view", "slider", "settings"), FIRST_PICTURES, ids=str)
def test_from_slider_to_first_picture(browser, server, tmp_path, capsys, page, view, slider, settings):
    drawn = all_pages()[page].view(view)
    control = drawn.form(settings).named[slider]
    values = control.default + 0.01 * (control.high - control.low) * np.arange(11)
    steps = (drawn.compute(drawn.form({slider: x, **settings}).settings) for x in values)
    pictures = [next(step for step in each if isinstance(step, Picture)) for each in steps]
    with bare_server(pictures, tmp_path) as bare:
        lab, floor = Lab(browser, server.url).open(page, view=view, **settings), Lab(browser, bare.url)
        floor.page.goto(bare.url)
        floor.page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
        handles = lab.control(slider).locator("input[type=range]"), floor.page.get_by_role("slider")
        for handle in handles:
            handle.page.evaluate(WATCH)
            handle.page.evaluate(EVERY_STROKE)
        times = np.array([[first_paint(handle) for handle in handles] for _ in values[1:]])
        assert lab.value(slider) > values[0] and not lab.problems
        lab.context.close()
        floor.context.close()
    with capsys.disabled():
        print(HEADER, row(f"{view} {settings or ''}", *times[2:].T), sep="\n")
