"""Every view at its defaults: how soon a first picture follows a slider, and how soon the last."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack

import numpy as np
import pytest

from dashboard.live.controls import Slider
from dashboard.pages import all_pages
from tests.benchmarks.release import released_code
from tests.browser.driver import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]

#: Run in a checkout. For each line of input, the processor seconds to the first picture and to the last.
TIMING = """
import json, sys, time
import engine, threadpoolctl
from dashboard.live.page import Picture
from dashboard.pages import all_pages

def timed(page, slug, values):
    began, first = time.process_time(), None
    if page is None:
        for gamma in values:
            engine.solve(engine.Growth(gamma=gamma), engine.PEA(degree=4))
        return [(time.process_time() - began) / len(values)] * 2
    if page not in all_pages() or slug not in [view.slug for view in all_pages()[page].views]:
        return [float("nan")] * 2
    view = all_pages()[page].view(slug)
    form = view.form(values)
    for step in view.steps(form) if hasattr(view, "steps") else view.compute(form.settings):
        if isinstance(step, Picture):
            first = first or time.process_time() - began
            if not step.progress:
                return first, time.process_time() - began

threadpoolctl.threadpool_limits(1)
engine.warm()
for line in sys.stdin:
    print(json.dumps(timed(*json.loads(line))), flush=True)
"""
#: The moves that are timed, where three are too few to tell a half from a little more.
MOVES = {"inside: accuracy": 9, "prices: premium": 25}


def cases():
    """Each name, with its requests. The first only warms the view up, unless there is no slider to move."""
    for page in all_pages().values():
        for view in page.views:
            name, moves = f"{page.slug}: {view.slug}", [{}]
            sliders = [c for c in view.form({}).controls if isinstance(c, Slider) and not c.whole]
            for s in [s for s in sliders if s.place == "side"][:1]:
                way = (s.high if s.default < s.high else s.low) - s.default
                moves += [{s.name: s.default + (n + 1) * way / 1000} for n in range(MOVES.get(name, 3))]
            yield name, [(page.slug, view.slug, values) for values in moves]
    # A move of gamma changes one dot, and any other changes all.
    yield (
        "prices: premium, every dot",
        [("prices", "premium", {"delta": 0.99 - n / 10_000}) for n in range(10)],
    )
    yield (
        "PEA(degree=4) alone",
        [(None, None, [1 + n / 100 + i / 2000 for i in range(20)]) for n in range(21)],
    )


def timer(folder):
    env, pipe = {**os.environ, "PYTHONPATH": str(folder)}, subprocess.PIPE
    command = [sys.executable, "-c", TIMING]
    return subprocess.Popen(command, cwd=folder, env=env, stdin=pipe, stdout=pipe, text=True)


def ask(process, request):
    print(json.dumps(request), file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def test_every_view_beside_the_release(tmp_path):
    """Today's code and the release's take each move in turn, so that a slow spell weighs on both."""
    print("\n| View | First picture, ms | Finished, ms | Finished at the release, ms | Ratio |")
    print("|---|--:|--:|--:|--:|")
    with ExitStack() as stack:
        both = [stack.enter_context(timer(folder)) for folder in (ROOT, released_code(tmp_path))]
        for name, requests in cases():
            times = [[ask(process, request) for process in both] for request in requests]
            (first, last), (_, then) = 1000 * np.median(times[1:] or times, axis=0)
            before = "– | –" if np.isnan(then) else f"{then:,.1f} | {last / then:.2f}"
            print(f"| {name} | {first:,.1f} | {last:,.1f} | {before} |")
