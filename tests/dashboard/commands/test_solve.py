import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import engine
from dashboard.commands.cli import COMMANDS
from dashboard.commands.problem import built_in
from engine.core.method import Method
from tests.dashboard.commands.test_model_files import MARKET


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_each_command_has_help(pealab, command):
    result = pealab(f"{command} --help")
    assert result.status == 0 and result.out.startswith(f"usage: pealab {command}")


def test_the_report_holds_brock_and_mirmans_coefficients(pealab):
    result = pealab("solve Growth --set mu=0 --set degree=1 delta=0,9 --json")
    report = json.loads(result.out)
    assert result.status == 0 and report["converged"] and report["accuracy"]["max"] < -10
    assert list(report["coefficients"].values()) == pytest.approx([1 / (0.9 * (1 - 0.33 * 0.9)), -0.33, -1])
    assert "log(k_lag)  -0.33" in pealab("solve growth --set mu=0 degree=1").out


def test_the_csv_holds_the_engines_responses(pealab):
    assert pealab("solve lucas --method perturbation --set gamma=3 --csv a.csv --units level").status == 0
    solution = engine.solve(engine.LucasTree(gamma=3), engine.Perturbation())
    assert np.allclose(pd.read_csv("a.csv")["p"], engine.impulse_response(solution, units="level")["p"])


@pytest.mark.parametrize(
    "model", [x for x, kind in built_in(engine.Model).items() if not kind().declares_grids]
)
def test_each_built_in_model_is_solved_and_swept(pealab, model):
    assert pealab(f"solve {model} --csv a.csv --json a.json --require rough").status == 0
    assert pealab(f"sweep {model} --grid max_iterations=500 --csv b.csv").status == 0


@pytest.mark.parametrize(
    ("model", "statistic", "value"),
    [("mccall", "acceptance", 0.38015), ("hopenhayn", "price", 0.99621), ("hank --set points=30", "Y", 1)],
)
def test_a_program_or_a_population_reports_its_statistics(pealab, model, statistic, value):
    assert statistic in pealab(f"solve {model}").out
    assert pealab(f"solve {model} --csv a.csv").status == 0
    assert pd.read_csv("a.csv", index_col=0).loc[statistic, "value"] == pytest.approx(value, abs=1e-5)


def test_a_population_has_responses_and_can_be_swept(pealab):
    assert pealab("solve hank --set points=30 horizon=60 --csv a.csv --table impulse").status == 0
    assert pd.read_csv("a.csv")["Y"][0] == pytest.approx(0.19, abs=0.01)
    assert pealab("sweep hopenhayn --grid entry=40,80 --csv b.csv").status == 0
    assert pd.read_csv("b.csv")["exit_rate"].is_monotonic_decreasing


@pytest.mark.parametrize("method", built_in(Method))
def test_each_method_gives_a_report(pealab, method):
    result = pealab(f"solve linear-market --method {method} --json --table simulation --periods 3")
    report = json.loads(result.out)
    assert result.status == (not report["converged"]) and report["status"] in ("converged", "unsupported")


def test_a_failed_solve_exits_with_1_and_still_gives_its_history(pealab):
    result = pealab(
        "solve growth --set mu=0 update=damped beliefs=rule_of_thumb damping=3 --csv --table history"
    )
    assert result.status == 1 and "smaller λ" in result.err
    assert len(pd.read_csv(io.StringIO(result.out))) > 0


def test_a_python_file_is_solved_and_a_formula_in_a_name_stays_text(pealab):
    Path("mine.py").write_text(MARKET.replace('"eps"', '"=SUM(A1)"') + "\nflat = Market(slope=0)")
    assert "Name one, as in mine.py:Market" in pealab("solve mine.py").err
    table = pd.read_csv(io.StringIO(pealab("solve mine.py:Market --set slope=0.8 --csv --units level").out))
    assert table["p"][0] == pytest.approx(0.1 / (1 - 0.8 * 0.5)) and table["shock"][0] == "'=SUM(A1)"


def test_a_dynare_file_is_solved_and_swept_whatever_its_parameters_are_called(pealab):
    Path("a.mod").write_text(
        "var p z; varexo e; parameters lambda; lambda = 0.5;\n"
        "model(linear); p = lambda*p(+1) + z; z = 0.5*z(-1) + e; end;\n"
        "shocks; var e; stderr 0.1; end;\ndisp('hello')\nstoch_simul(order=1);"
    )
    result = pealab("solve a.mod --set lambda=0.8 --csv --units level")
    assert pd.read_csv(io.StringIO(result.out))["p"][0] == pytest.approx(0.1 / (1 - 0.8 * 0.5))
    assert "Skipped line 4" in result.err
    assert pealab("sweep a.mod --grid lambda=0.8,3 --csv out.csv").status == 1
    assert pd.read_csv("out.csv")["status"].tolist() == ["converged", "indeterminate"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve grwth", "Choose from"),
        ("solve l", "lucas-tree"),
        ("solve absent.mod", "There is no file absent.mod"),
        ("solve model.xlsx", "neither a Python file"),
        ("solve growth --method magic", "does not name a method"),
        ("solve growth --set beta=1", "The model has gamma"),
        ("solve growth --set gamma", "NAME=VALUE"),
        ("solve growth --set gamma=1 gamma=2", "twice"),
        ("solve growth --set delta=1.2", "below 1"),
        ("solve growth --set gamma=nan", "must be a finite number"),
        ("solve growth --set gamma=1+1", "must be a finite number"),
        ("solve growth --json --csv", "same place"),
        ("solve growth --csv no/such.csv", "folder that exists"),
        ("solve growth --csv mine.mod", "left alone"),
        ("solve growth --table impulse --periods 0", "at least 1"),
        ("sweep growth --grid gamma=1:2", "FIRST:LAST:COUNT"),
        ("sweep growth --grid gamma=1:2:1e12", "FIRST:LAST:COUNT"),
        ("sweep growth --grid gamma=1 --workers 0", "--workers must be"),
        ("sweep growth --grid gamma=1 --checkpoint no/such", "No such file"),
    ],
)
def test_bad_input_exits_with_2_and_says_why(pealab, line, words):
    result = pealab(line)
    assert (result.status, result.out) == (2, "") and words in result.err


@pytest.mark.parametrize(
    ("settings", "grade", "statuses"),
    [
        ("degree=2", "good", [0, 0, 0]),
        ("degree=1 sigma=0.05", "rough", [0, 0, 1]),
        ("degree=1 gamma=4", "unreliable", [0, 1, 1]),
    ],
)
def test_only_require_turns_a_poor_verdict_into_a_failure(pealab, settings, grade, statuses):
    runs = [
        pealab(f"solve growth --set {settings} {more}") for more in ("", "--require rough", "--require good")
    ]
    assert [run.status for run in runs] == statuses and f"Verdict: {grade}." in runs[0].out
    assert ("This helps: --set degree=" in runs[0].out) == (grade != "good")
