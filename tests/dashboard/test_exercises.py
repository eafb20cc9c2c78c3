import pytest

from dashboard.exercises import BLANK, PASSED, WRONG, check

CHECK = """
@check
def exercise():
    assert all(abs(double(x) - 2 * answer) < 1e-9 for x in [21]), "Think of 42."
"""
DOUBLE = "def double(x):\n    return 2 * x\n"


@pytest.mark.parametrize(
    ("attempt", "verdict", "words"),
    [
        (DOUBLE + "answer = 21", PASSED, ""),
        (DOUBLE + "answer = 20", WRONG, "Think of 42."),
        (DOUBLE + "answer = ...", BLANK, "in answer,"),
        (DOUBLE + "answer = [1, ...]", BLANK, "in answer,"),
        ("def double(x):\n    return ...\nanswer = 21", BLANK, "in double,"),
        ("def double(x):\n    return x / 0\nanswer = 21", WRONG, "The line was: return x / 0"),
        ("def inner(x):\n    return ...\ndouble = lambda x: inner(x)\nanswer = 21", BLANK, "cell above"),
        ("def double(x):\n    2 * x\nanswer = 21", WRONG, "end with a return?"),
        (DOUBLE + "anwser = 21", WRONG, "'answer' is not defined"),
        (DOUBLE + "answer = 20\nanother_exercise = ...", WRONG, "Think of 42."),
    ],
)
def test_each_outcome_is_one_line(attempt, verdict, words, capsys, tmp_path):
    cell = tmp_path / "cell.py"
    cell.write_text(attempt + CHECK)
    exec(compile(cell.read_text(), cell, "exec"), {"check": check})
    (line,) = capsys.readouterr().out.splitlines()
    assert line.startswith(verdict) and words in line
