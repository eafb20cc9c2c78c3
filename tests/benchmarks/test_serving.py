import asyncio
import itertools
import os
import statistics
import sys
import time

import numpy as np
import psutil
import pytest

from dashboard.pages import all_pages
from tests.benchmarks.painting import bare_server
from tests.browser.driver import ROOT, Lab, Server
from tests.browser.test_hosting import class_command
from tests.browser.visitors import Visitor, lecture

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]

CLASS = 30
ONE_PLOT = """import holoviews as hv, panel as pn
hv.extension("bokeh")
pn.panel(hv.Curve([1, 3, 2])).servable()
"""
PANEL = (sys.executable, "-m", "panel", "serve", "--address=127.0.0.1", "--port={port}")


async def rush(url, first_picture):
    async def visit():
        visitor = await Visitor.arrive(url)
        if first_picture:
            await visitor.choose()
        return visitor

    began = time.perf_counter()
    visitors = await asyncio.gather(*(visit() for _ in range(CLASS)))
    seconds = time.perf_counter() - began
    for visitor in visitors:
        visitor.leave()
    return seconds


def test_a_class_opens_the_link_at_once(tmp_path):
    def timed(server, first_picture):
        return statistics.median([asyncio.run(rush(server.url, first_picture)) for _ in range(4)][1:])

    with bare_server([all_pages()["explore"].views[0].picture()] * 2, tmp_path) as bare:
        floor = timed(bare, False)
    print(f"\n| {CLASS} at once | Seconds | ÷ bare Bokeh |\n|---|--:|--:|\n| Bare Bokeh | {floor:.1f} | 1 |")
    for label, command in (("one process", ()), ("two processes", class_command())):
        with Server(*command) as server:
            seconds = timed(server, True)
        print(f"| PEA Lab, {label} | {seconds:.1f} | {seconds / floor:.2f} |")


def test_thirty_visitors_for_five_minutes():
    with Server(*class_command()) as server:
        asyncio.run(rush(server.url, True))
        alone, together = (asyncio.run(lecture(server.url, *size)) for size in ((1, 60), (CLASS, 300)))
        assert "Traceback" not in server.log
    print("\n| Visitors | Moves | Until | Median, ms | 95th percentile, ms | 95th ÷ alone |")
    print("|--:|--:|---|--:|--:|--:|")
    for column, until in enumerate(("the plots", "the verdict")):
        for count, delays in ((1, alone[:, column]), (CLASS, together[:, column])):
            median, tail = 1000 * np.percentile(delays, [50, 95])
            ratio = tail / (1000 * np.percentile(alone[:, column], 95))
            print(f"| {count} | {len(delays):,} | {until} | {median:.0f} | {tail:.0f} | {ratio:.1f} |")


def test_memory_over_300_visits():
    brisk = ("--unused-session-lifetime=1500", "--check-unused-sessions=500")
    with Server(*PANEL, "dashboard", *brisk) as server:

        async def visits(count):
            for _ in range(count):
                visitor = await Visitor.arrive(server.url)
                await visitor.choose()
                visitor.leave()
            await asyncio.sleep(5)

        print("\n| Visits | Memory, MB |\n|--:|--:|")
        for total in (75, 150, 225, 300, 375):
            asyncio.run(visits(75))
            print(f"| {total} | {psutil.Process(server.process.pid).memory_info().rss / 1e6:.0f} |")


def test_from_the_command_to_the_first_plot(browser, tmp_path):
    (tmp_path / "one_plot.py").write_text(ONE_PLOT)

    def timed(server, painted):
        lab, began = Lab(browser, server.url), time.perf_counter()
        with server:
            lab.page.goto(server.url)
            lab.page.wait_for_function(painted, timeout=240_000)
            return time.perf_counter() - began

    runs = [
        (
            timed(
                Server(*PANEL, tmp_path / "one_plot.py", path="/one_plot"),
                "window.Bokeh?.documents[0]?.is_idle",
            ),
            timed(Server(), "document.body.dataset.state === 'ready'"),
        )
        for _ in range(4)
    ]
    floor, ours = np.median(runs[1:], axis=0)
    print("\n| From the command to the first plot | Seconds | Ratio |\n|---|--:|--:|")
    print(f"| One HoloViews plot | {floor:.1f} | 1 |\n| PEA Lab | {ours:.1f} | {ours / floor:.2f} |")


def test_the_first_start_on_a_machine(browser, tmp_path):
    """From the command, with an empty cache of compiled kernels and then with that cache.

    A visitor moves γ again as soon as each picture is finished. Full speed is a move in under 0.3 seconds.
    """

    def timed():
        server = Server(env={**os.environ, "PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(tmp_path)})
        lab, began = Lab(browser, server.url), time.perf_counter()
        with server:
            lab.page.goto(server.url)
            lab.page.wait_for_selector('#cards .card[data-kind="plot"]', timeout=240_000)
            first = time.perf_counter() - began
            for step in itertools.count(1):
                moved = time.perf_counter()
                lab.set("gamma", 1 + step / 1000)
                if time.perf_counter() - moved < 0.3:
                    break
            lab.open("classics")  # which needs other kernels
            return first, moved - began, time.perf_counter() - began

    cold, warm = timed(), np.median([timed() for _ in range(3)], axis=0)
    print("\n| Seconds to | With the cache | From an empty cache | Ratio |\n|---|--:|--:|--:|")
    for name, a, b in zip(("the first plot", "full speed", "Classics"), warm, cold, strict=True):
        print(f"| {name} | {a:.1f} | {b:.1f} | {b / a:.1f} |")
