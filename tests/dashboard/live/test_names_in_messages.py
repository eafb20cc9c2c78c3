"""Messages on a page keep users' names as typed."""

import pytest

import engine
from dashboard.live.verdicts import in_words, why_failed

FILE = "var y_gap pi_lag i; varexo e; model; y_gap = 1.5*y_gap(-1) + e; pi_lag = y_gap; i = pi_lag; end;"


def test_a_failure_keeps_a_files_underscores():
    solution = engine.solve(engine.parse_mod(FILE.replace("1.5*", "1 + ")), engine.Perturbation())
    assert "y_gap" in solution.reason and why_failed(solution) == solution.reason


@pytest.mark.parametrize("name", ["y_gap", "pi_lag", "i", "theta2"])
def test_a_verdict_keeps_a_files_names(name):
    verdict = engine.Verdict(0.00003, name, "good", "")
    assert in_words(verdict, model=engine.parse_mod(FILE)) == f"{name} is right to about 0.003%."


def test_a_verdict_keeps_the_underscores_of_a_python_model():
    assert in_words(engine.Verdict(0.00003, "net_exports", "good", "")).startswith("net_exports is right")
