"""What the views of this page share: sliders in, a quick picture, a sharp one, and then its verdict."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import engine
from dashboard.live.controls import Control, Settings
from dashboard.live.page import (
    CHECKING,
    SHARPENING,
    Picture,
    Progress,
    View,
    awaiting_verdict,
    failed_picture,
)
from dashboard.live.solves import solving
from dashboard.live.verdicts import LENIENCE, TONES, converged
from dashboard.pages.common_controls import (
    prefixed,
    without_prefix,
)
from dashboard.pages.economies import PREFIX, parameter_sliders
from dashboard.pages.scripts import solve_script
from dashboard.plots.cards import Card
from engine.toolkit.accuracy import grade_of, judging, percent
from engine.toolkit.solving import method_named, repeating

CODE = "print(solution.statistics)", "print(engine.verdict(solution))"


@dataclass(frozen=True)
class Study:
    """One economy, and what to show of it."""

    slug: str
    title: str
    model: Any
    #: From a solution and the settings: a headline and cards.
    draw: Callable[[engine.Solution, Settings], tuple[str, Sequence[Card]]]
    #: The main figures of a solution by name, on which the verdict is given.
    figures: Callable[[engine.Solution], Mapping[str, Any]]
    _: KW_ONLY
    #: Controls beyond the parameters' sliders. One that is named after a field of the model sets it.
    more: Sequence[Control] = ()
    #: Settings of the method: for the picture that stays, and for a quicker one that comes first.
    sharp: Mapping[str, Any] = field(default_factory=dict)
    quick: Mapping[str, Any] = field(default_factory=dict)

    @property
    def view(self) -> View:
        return View(self.slug, self.title, self.controls, self.compute)

    def controls(self, settings: Settings) -> Iterator[Control]:
        for control in (*parameter_sliders(self.model), *self.more):
            yield prefixed(f"{self.slug}_", replace(control, name=control.name.removeprefix(PREFIX)))

    def compute(self, settings: Settings) -> Iterator[Picture | Progress]:
        own = without_prefix(f"{self.slug}_", settings)
        model = self.model.with_values({name: x for name, x in own.items() if hasattr(self.model, name)})
        method = method_named(model.usual_method, **self.sharp)
        with suppress(ValueError):  # what fails on a coarse grid may not on a fine one
            if self.quick and (rough := engine.solve(model, replace(method, **self.quick))).converged:
                yield Picture(*self.draw(rough, own), script=solve_script(rough, *CODE), progress=SHARPENING)
        steps = solving(model, method, kilobytes=method.size(model) / 1000)
        solution = yield from (repeating(SHARPENING, steps) if self.quick else steps)
        try:
            picture = Picture(*self.draw(converged(solution), own), script=solve_script(solution, *CODE))
        except ValueError as error:
            yield failed_picture(str(error), script=solve_script(solution))
            return
        yield awaiting_verdict(picture)
        grade, words = _graded((yield from repeating(CHECKING, judging(solution, of=self.figures))))
        yield replace(picture, headline=f"{words} {picture.headline}", tone=TONES[grade])


def _graded(verdict: engine.Verdict) -> tuple[str, str]:
    """The grade of the figures on show, and a sentence. They are shown to two digits, and graded so.

    Only they are judged, since these economies' other statistics may be far less sure.
    """
    grade, error = grade_of(verdict.error / LENIENCE), verdict.error
    if verdict.doubts or grade == "unchecked":
        return verdict.grade, f"{verdict.grade.capitalize()}. {(*verdict.doubts, verdict.basis)[0]}"
    if grade == "good":
        return grade, f"Right to about {percent(max(float(f'{error:.1g}'), 1e-4))}."
    return grade, f"{grade.capitalize()}: finer grids move {verdict.variable} by {percent(error)}."
