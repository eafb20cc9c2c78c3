import io
import json
from pathlib import Path

import pandas as pd
import pytest

import engine

GROWTH = "estimate growth --set delta=0.99 mu=0.975 sigma=0.01"


def test_a_file_gives_the_estimate_that_python_does(pealab):
    engine.us_data().to_csv("us.csv", sep=";", decimal=",")
    done = pealab(
        f"{GROWTH} --data us.csv --dates 1984:2007Q4 --observed y=gdp c=consumption --moments sd "
        "--free sigma rho=0:0,8 --json fit.json --csv"
    )
    fit = engine.estimate(
        engine.Growth(delta=0.99, mu=0.975, sigma=0.01),
        engine.us_data()["1984":"2007"],
        {"sigma": None, "rho": (0, 0.8)},
        {"y": "gdp", "c": "consumption"},
        moments=["sd"],
    )
    table, report = pd.read_csv(io.StringIO(done.out)), json.loads(Path("fit.json").read_text())
    assert done.status == 0 and "rho rests on its bound" in done.err
    assert table["estimate"].tolist() == pytest.approx(fit.parameters["estimate"].tolist())
    assert report["j_test"]["statistic"] == pytest.approx(fit.j_test.statistic)
    assert report["values"]["rho"] == 0.8 and report["parameters"][1]["se"] is None


def test_targets_need_no_data_and_a_python_model_runs_on_workers(pealab):
    Path("mine.py").write_text("import engine\nclass Mine(engine.Growth):\n    pass\n")
    done = pealab(
        "estimate mine.py --free sigma --target 'sd(theta)=2:0.1' --filter growth --workers 2 --json"
    )
    (row,) = json.loads(done.out)["parameters"]
    assert row["estimate"] == pytest.approx(0.02 * (1.95 / 2) ** 0.5, rel=0.02)
    assert row["se"] == pytest.approx(0.05 * row["estimate"], rel=1e-3)


def test_the_data_are_never_written_over(pealab):
    engine.us_data().to_csv("us.csv")
    done = pealab(f"{GROWTH} --data us.csv --observed y=gdp --free sigma --csv us.csv")
    assert done.status == 2 and len(engine.read_data("us.csv")) == 202


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--free sigma", "Give --data FILE"),
        ("--data none.csv", "none.csv cannot be read"),
        ("--data us --dates soon:later", "--dates is FIRST:LAST"),
        ("--data us --observed y=gdp --free rho=high", "bounds of rho"),
        ("--data us --observed y=gdp --units y=cents", "units must be one of"),
        ("--target 'sd(y)=much'", "must be a finite number"),
    ],
)
def test_bad_input_names_its_cause(pealab, options, cause):
    done = pealab(f"{GROWTH} {options}")
    assert done.status == 2 and cause in done.err
