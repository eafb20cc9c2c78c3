"""The command line loses nothing: no file, no work and no unit."""

import errno
import io
import os
import stat
from pathlib import Path

import pandas as pd
import pytest

import engine
from dashboard.commands.values import axis, value
from dashboard.live.controls import Slider


def test_a_failed_write_keeps_the_old_file_and_the_sweeps_rows_and_names_the_file(pealab, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    Path("out.csv").write_text("good")
    monkeypatch.setattr(os, "fsync", full)
    result = pealab("sweep growth --grid gamma=1,2 --csv out.csv")
    assert result.status == 2 and "Cannot write out.csv: No space left" in result.err
    assert Path("out.csv").read_text() == "good"
    assert sorted(os.listdir()) == ["out.csv", "out.csv.partial"]


@pytest.mark.parametrize("target", ["link.csv", "x" * 300 + ".csv"], ids=["link to nowhere", "long name"])
def test_a_target_that_cannot_be_written_is_refused_before_the_solve(pealab, monkeypatch, target):
    Path("link.csv").symlink_to("gone/out.csv")
    monkeypatch.setattr(engine, "iterate", None)  # a solve would raise TypeError
    result = pealab(f"solve growth --csv {target}")
    assert result.status == 2 and target in result.err


def test_a_link_and_the_permissions_of_its_file_outlive_a_write(pealab):
    Path("real.csv").touch(0o640)
    Path("link.csv").symlink_to("real.csv")
    assert pealab("solve growth --csv link.csv").status == 0
    assert Path("link.csv").is_symlink() and len(pd.read_csv("real.csv")) == 40
    assert stat.S_IMODE(Path("real.csv").stat().st_mode) == 0o640


def test_a_pipe_is_written_to_and_not_replaced(pealab):
    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        assert pealab("solve growth --periods 3 --csv pipe").status == 0
        assert pipe.read().startswith("shock,period,") and Path("pipe").is_fifo()


INPUTS = {
    "a.mod": 'var x; varexo e; parameters r s;\n@#include "calib.inc"\n@#include "more.txt"\n'
    "model; x = r*x(-1) + s*e; end; shocks; var e; stderr 0.1; end;",
    "calib.inc": "r = 0.5;",
    "more.txt": "s = 1;",
    "a.py": "import engine, pandas\nmine = engine.Growth(gamma=pandas.read_csv('data.csv')['gamma'][0])",
    "data.csv": "gamma\n2.0\n",
}


@pytest.mark.parametrize("command", ["solve {}", "sweep {} --grid tolerance=1e-8 --method pea"])
@pytest.mark.parametrize(
    ("model", "target"),
    [("a.mod", "calib.inc"), ("a.mod", "more.txt"), ("a.mod", "link.csv"), ("a.py", "./data.csv")],
)
def test_no_input_is_written_over(pealab, command, model, target):
    for name, text in INPUTS.items():
        Path(name).write_text(text)
    Path("link.csv").symlink_to("more.txt")
    result = pealab(f"{command.format(model)} --csv {target}")
    assert result.status == 2 and "was left alone" in result.err
    assert {name: Path(name).read_text() for name in INPUTS} == INPUTS


@pytest.mark.parametrize("command", ["solve growth", "sweep growth --grid gamma=1"])
@pytest.mark.parametrize(("target", "number"), [("/dev/stdout", 1), ("/dev/stderr", 2), ("log", 1), ("", 0)])
def test_a_log_that_the_shell_appends_to_is_not_erased(pealab, command, target, number):
    Path("log").write_text("earlier\n")
    with open("log", "a") as log:
        number = number or log.fileno()
        before = os.dup(number)
        os.dup2(log.fileno(), number)
        try:
            result = pealab(f"{command} --csv {target or f'/dev/fd/{number}'}")
        finally:
            os.dup2(before, number)
            os.close(before)
    first, *table = (Path("log").read_text() + result.out * (number == 1)).splitlines()
    assert (result.status, first) == (0, "earlier") and table[0].startswith(("shock,", "gamma,"))
    assert os.listdir() == ["log"]


def test_a_sweep_that_solved_nothing_leaves_a_good_table_and_blocks_no_other(pealab):
    Path("out.csv").write_text("good")
    result = pealab("sweep growth --grid delta=2,3 --csv out.csv --json new.json")
    assert result.status == 1 and "out.csv was left as it was" in result.err and "below 1" in result.err
    assert Path("out.csv").read_text() == "good" and sorted(os.listdir()) == ["new.json", "out.csv"]


def test_a_name_in_both_set_and_grid_is_refused(pealab):
    result = pealab("sweep growth --set gamma=3 --grid gamma=1,2")
    assert result.status == 2 and "gamma is in both" in result.err


@pytest.mark.parametrize("other", ["./same.out", "folder/../same.out", "link.out", "SAME.out"])
def test_two_names_of_one_file_are_refused(pealab, other):
    Path("folder").mkdir()
    Path("link.out").symlink_to("same.out")
    assert "same place" in pealab(f"solve growth --csv same.out --json {other}").err
    assert (
        "both the checkpoint" in pealab(f"sweep growth --grid mu=0 --csv same.out --checkpoint {other}").err
    )
    assert not Path("same.out").exists()


@pytest.mark.parametrize("text", ["0,01,0,02", "0,05", "0,5,0,9", "1,5,2,5", "1,000,10,000", "-0,01, 0,01"])
def test_a_list_whose_commas_may_be_decimal_is_ambiguous(pealab, text):
    result = pealab(f"sweep growth --grid 'sigma={text}'")
    assert result.status == 2 and "ambiguous" in result.err and "0.01,0.02" in result.err


def test_plain_lists_are_still_read():
    assert axis("0,1,2,10") == [0, 1, 2, 10] and axis("0,0.01,0.02") == [0, 0.01, 0.02]
    assert axis("0,01:0,02:2") == [0.01, 0.02] and value("1,1,2,2", current=()) == (1, 1, 2, 2)


def test_the_responses_give_the_impulse_and_each_unit_after_the_released_columns(pealab):
    Path("a.mod").write_text(
        "var y z; varexo e; model; y = exp(z); z = 0.5*z(-1) + e; end; initval; y = 1; end;"
        "shocks; var e; stderr 0.02; end;"
    )
    result = pealab("solve a.mod --csv")
    first = pd.read_csv(io.StringIO(result.out)).iloc[0]
    assert list(first.index) == ["shock", "period", "y", "z", "impulse(shock)", "unit(y)", "unit(z)"]
    assert list(first)[4:] == ["1 standard deviation = 0.02", "percent", "level"]
    assert [first["y"], first["z"]] == pytest.approx([2, 0.02], rel=0.02)
    assert "No log difference exists for z" in result.err
    assert "No log difference" not in pealab("solve a.mod --csv --units level").err
    scaled = pd.read_csv(io.StringIO(pealab("solve a.mod --set shock_scale=0.5 --csv").out)).iloc[0]
    assert (scaled["impulse(shock)"], scaled["z"]) == ("1 standard deviation = 0.01", pytest.approx(0.01))


@pytest.mark.parametrize(
    ("text", "whole", "number"),
    [
        ("10,000", True, 10_000),
        ("10,000", False, 10),
        ("1 500", True, 1500),
        ("1,234.5", False, 1234.5),
        ("–0,5", False, -0.5),
    ],
)
def test_a_command_and_a_link_read_a_number_alike(text, whole, number):
    slider = Slider("x", "a setting", 0, -1e6, 1e6, whole=whole)
    assert value(text, current=0 if whole else 0.0) == slider.read(text) == number
