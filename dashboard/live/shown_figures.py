"""A verdict on the figures that a view shows, for economies whose other statistics may be far less sure."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import engine
from dashboard.live.page import CHECKING, Picture, Progress, awaiting_verdict
from dashboard.live.verdicts import LENIENCE, TONES, Derived
from engine.toolkit.accuracy import grade_of, judging, percent
from engine.toolkit.solving import repeating


def judged_by_figures(
    picture: Picture, solution: engine.Solution, figures: Derived
) -> Iterator[Picture | Progress]:
    """The picture at once, and then with its verdict. Figures are shown to two digits, and graded so."""
    yield awaiting_verdict(picture)
    verdict = yield from repeating(CHECKING, judging(solution, of=figures))
    grade, error = grade_of(verdict.error / LENIENCE), verdict.error
    if verdict.doubts or grade == "unchecked":
        grade = verdict.grade
        words = f"{grade.capitalize()}. {(*verdict.doubts, verdict.basis)[0]}"
    elif grade == "good":
        words = f"Right to about {percent(max(float(f'{error:.1g}'), 1e-4))}."
    else:
        words = f"{grade.capitalize()}: finer grids move {verdict.variable} by {percent(error)}."
    yield replace(picture, headline=f"{words} {picture.headline}", tone=TONES[grade])
