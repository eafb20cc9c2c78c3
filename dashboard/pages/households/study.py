"""What the views of this page share: sliders in, a quick picture, a sharp one, and then its verdict."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import engine
from dashboard.live.controls import Control, Settings
from dashboard.live.page import Picture, Progress, View
from dashboard.live.shown_figures import judged_by_figures
from dashboard.live.solves import solving
from dashboard.live.verdicts import why_failed
from dashboard.pages.economies import PREFIX, parameter_sliders, source
from dashboard.plots.cards import Card, Note

SHARPENING = Progress("Sharpening", optional=True)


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

    def key(self, name: str) -> str:
        """The name of a setting. Views share settings by name, and these economies share no parameter."""
        return f"{self.slug}_{name}"

    def controls(self, settings: Settings) -> Iterator[Control]:
        for control in (*parameter_sliders(self.model), *self.more):
            yield replace(control, name=self.key(control.name.removeprefix(PREFIX)))

    def compute(self, settings: Settings) -> Iterator[Picture | Progress]:
        own = {name.removeprefix(self.key("")): value for name, value in settings.items()}
        model = self.model.with_values({name: x for name, x in own.items() if hasattr(self.model, name)})
        method = getattr(engine, model.usual_method)(**self.sharp)
        script = f"import engine\n\nsolution = engine.solve({source(model)}, {source(method)})\n"
        script += "print(solution.statistics)\nprint(engine.verdict(solution))\n"
        with suppress(ValueError):  # what fails on a coarse grid may not on a fine one
            if self.quick and (rough := engine.solve(model, replace(method, **self.quick))).converged:
                yield Picture(*self.draw(rough, own), script=script, progress=SHARPENING)
        try:
            steps = solving(model, method, kilobytes=method.size(model) / 1000)
            solution = yield from (_quietly(steps) if self.quick else steps)
            if not solution.converged:
                raise ValueError(why_failed(solution))
            picture = Picture(*self.draw(solution, own), script=script)
        except ValueError as error:
            blank = Note("Nothing to show", str(error), blank=True, wide=True)
            yield Picture(str(error), [blank], tone="failed", script=script)
            return
        yield from judged_by_figures(picture, solution, self.figures)


def _quietly(steps: Any) -> Any:
    """The same solve, as work that gives way to a newer setting."""
    try:
        while True:
            next(steps)
            yield SHARPENING
    except StopIteration as end:
        return end.value
