"""Time and memory of a sweep as the grid grows, each size in a fresh process (Linux only)."""

import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = [pytest.mark.slow, pytest.mark.benchmark]

RUN = """
import re, sys, time
import numpy as np
import engine

def sweep(points):
    grid = {"gamma": np.linspace(1, 5, points // 10), "mu": np.linspace(0.5, 0.95, 10)}
    return engine.sweep(engine.Growth(), engine.PEA(), grid)

sweep(20)
began = time.process_time()
table = sweep(int(sys.argv[1]))
seconds = time.process_time() - began
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1e3
print(table["converged"].sum(), seconds, peak)
"""


def test_ten_times_the_points(capsys):
    lines = ["| Points | Seconds | Time, relative | Peak memory, MB |", "|---|---|---|---|"]
    times = []
    for points in (30, 300, 3000):
        command = [sys.executable, "-c", RUN, str(points)]
        solved, seconds, peak = map(
            float, subprocess.check_output(command, cwd=Path(__file__).parents[2]).split()
        )
        assert solved == points
        times.append(seconds)
        lines.append(f"| {points:,} | {seconds:.2f} | {seconds / times[0]:.1f} | {peak:.0f} |")
    with capsys.disabled():
        print("", *lines, sep="\n")
