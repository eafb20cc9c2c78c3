"""What a verdict is, and how an error and some doubts make its grade."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from engine.core.evidence import Estimate
from engine.core.status import Advice

#: From best to worst.
GRADES = ("good", "rough", "unchecked", "unreliable")
GOOD, ROUGH = 1e-3, 1e-2


@dataclass(frozen=True)
class Verdict:
    """How far a solution can be trusted."""

    #: The largest of `errors`. NaN if unknown.
    error: float
    #: The variable with that error.
    variable: str
    #: "good" below 0.1%, "rough" below 1%, else "unreliable"; or "unchecked". A doubt can lower it.
    grade: str
    #: A sentence on what the solution was compared with, or on why it could not be.
    basis: str
    #: A sentence for each reason to distrust it that the error does not show.
    doubts: tuple[str, ...] = ()
    #: What would raise the grade.
    advice: Sequence[Advice] = field(default=(), compare=False, repr=False)
    #: A sentence on where the error comes from, if it is large or the method is only local.
    cause: str = ""
    #: The estimated mean error of each variable at visited states, where 0.01 is 1%. Multipliers have none.
    errors: pd.Series = field(default_factory=lambda: pd.Series(dtype=float), compare=False, repr=False)

    @classmethod
    def of(cls, estimate: Estimate) -> Verdict:
        """Grade an estimate. Advice that goes with a doubt comes first, and alone if that doubt is grave."""
        error, doubts = estimate.error, estimate.doubts
        grade = max([grade_of(error), *(doubt.ceiling for doubt in doubts)], key=GRADES.index)
        advice = [each for doubt in doubts for each in doubt.advice]
        if grade != "good" and not any(doubt.advice and doubt.ceiling == "unreliable" for doubt in doubts):
            advice += estimate.advice
        return cls(
            error,
            estimate.variable,
            grade,
            estimate.basis,
            tuple(doubt.reason for doubt in doubts),
            tuple(advice),
            estimate.cause,
            pd.Series(estimate.errors, dtype=float, name="error"),
        )

    @property
    def reasons(self) -> tuple[str, ...]:
        """Sentences on what lowers the grade, and on what would raise it."""
        sentences = (*self.doubts, self.cause, self.basis, *(advice.text for advice in self.advice[:1]))
        return tuple(filter(None, sentences))

    def at_least(self, grade: str) -> bool:
        """Whether the grade is this one or better. "unchecked" counts as worse than "rough"."""
        return GRADES.index(self.grade) <= GRADES.index(grade)

    def __str__(self) -> str:
        return " ".join([f"{self.grade.capitalize()}.", *self.reasons])


def grade_of(error: float) -> str:
    """The grade that this error earns, before any doubt."""
    if math.isnan(error):
        return "unchecked"
    return "good" if error < GOOD else "rough" if error < ROUGH else "unreliable"
