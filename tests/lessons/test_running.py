"""Run each lesson in a real kernel as a student's Run All does, and then answer its exercises."""

import pytest

from dashboard.exercises import BLANK, PASSED, WRONG
from dashboard.notebook import NOTHING
from tests.lessons.notebooks import (
    LESSONS,
    attempts,
    displayed,
    execute,
    exercises,
    printed,
    read,
    started_kernel,
)


@pytest.fixture(scope="module")
def kernel():
    """One serves all. Each lesson has a new one when tests/browser/test_reading_copy.py builds the site."""
    with started_kernel() as manager:
        yield manager


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_it_runs_and_each_check_tells_right_answers_from_wrong_ones(path, kernel, tmp_path):
    notebook = read(path)
    found, lesson = exercises(notebook), list(notebook.cells)
    trials = [(exercise.solution, exercise.check, PASSED, "") for exercise in found]
    for exercise, student in zip(found, attempts(path), strict=True):
        trials += [(student.wrong, exercise.check, WRONG, student.hint)]
        trials += [(answer, exercise.check, WRONG, "") for answer in student.also_wrong]
        trials += [(student.right, exercise.check, PASSED, "")]
    said = execute(notebook, [trial[:2] for trial in trials], kernel, tmp_path)

    misjudged = [
        f"{answer}\n{words}"
        for (answer, _, mark, hint), words in zip(trials, said, strict=True)
        if not (words.startswith(mark) and hint in words)
    ]
    assert not misjudged, "\n\n".join(misjudged)
    for exercise in found:
        assert printed(lesson[exercise.place]).splitlines()[-1].startswith((BLANK, WRONG))
    assert not "".join(printed(cell, "stderr") for cell in notebook.cells)
    pages = displayed(lesson)
    assert any("Slider" in page and '"Plot"' in page for page in pages), "A lesson has a plot with sliders."
    assert not any(NOTHING in page for page in pages), "The function behind a slider raised an error."
