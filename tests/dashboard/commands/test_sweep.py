import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster

from tests.dashboard.commands.test_model_files import MARKET

ROOT = Path(__file__).parents[3]


def test_a_failed_point_is_a_row_and_the_exit_status_says_so(pealab):
    result = pealab("sweep growth --grid gamma=1,2 delta=0.9:1:3 --csv out.csv --json")
    assert result.status == 1 and "4 of 6 points solved" in result.err and "6/6" in result.err
    assert pd.read_csv("out.csv")["converged"].tolist() == [True, True, False] * 2
    assert json.loads(result.out)[2]["mean_c"] is None
    assert os.listdir() == ["out.csv"]


@pytest.mark.slow
@pytest.mark.load
def test_a_model_from_a_file_runs_on_processes_and_on_a_cluster(pealab):
    Path("mine.py").write_text(MARKET)
    line = "sweep mine.py --grid slope=0:0.8:5"
    assert pealab(f"{line} --csv series.csv").status == 0
    assert pealab(f"{line} --csv pool.csv --workers 2").status == 0
    with LocalCluster(1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        assert pealab(f"{line} --csv dask.csv --scheduler {cluster.scheduler_address}").status == 0
    assert Path("series.csv").read_text() == Path("pool.csv").read_text() == Path("dask.csv").read_text()
    table = pd.read_csv("series.csv")
    assert np.allclose(table["sd_p"], table["sd_z"] / (1 - 0.5 * table["slope"]))


@pytest.mark.slow
@pytest.mark.load
@pytest.mark.parametrize(
    ("send", "number"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM), (os.kill, signal.SIGKILL)]
)
def test_a_signal_leaves_no_worker_and_the_same_command_resumes(pealab, send, number):
    line, partial = "sweep growth --grid gamma=1:5:100 --csv out.csv", Path("out.csv.partial")
    with subprocess.Popen(
        [sys.executable, "-m", "dashboard.commands.cli", *line.split(), "--workers", "2"],
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and (not partial.exists() or partial.read_text().count("\n") < 10):
            time.sleep(0.02)
        send(process.pid, number)
        said = process.communicate(timeout=120)[1]  # a worker that lived on would hold the pipe open
    if number != signal.SIGKILL:
        assert process.returncode == 128 + number and "to resume" in said and "Traceback" not in said
    partial.write_text(partial.read_text().replace("Converged in", "Kept from before, in"))
    assert pealab(line).status == 0
    assert 9 <= pd.read_csv("out.csv")["reason"].str.startswith("Kept").sum() < 100
