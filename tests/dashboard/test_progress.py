import re
import sys
import time
from types import SimpleNamespace

import numba

from dashboard.progress import finish, prepare_solvers


def shown(capsys):
    return [int(share) for share in re.findall(r"(\d+)%", capsys.readouterr().out)]


def test_the_bar_follows_the_share_that_each_step_reports(capsys):
    def steps():
        for share in (0.25, 0.25, 0.5, 1.0):
            time.sleep(0.15)
            yield SimpleNamespace(share=share)

    assert finish(steps(), "Racing").share == 1
    assert sorted(set(shown(capsys))) == [0, 25, 50, 100]


def test_the_bar_moves_while_kernels_compile(monkeypatch, capsys):
    fresh = {f"add_{n}": numba.njit(lambda x: x + 1) for n in range(4)}
    monkeypatch.setitem(sys.modules, "engine.fresh", SimpleNamespace(**fresh))

    def warm():
        for kernel in fresh.values():
            time.sleep(0.15)  # a bar is drawn at most ten times a second
            kernel(1)

    monkeypatch.setattr("engine.warm", warm)
    prepare_solvers()
    shares = shown(capsys)
    assert shares == sorted(shares) and shares[-1] == 100
    assert len({share for share in shares if 0 < share < 100}) >= 3
