"""The picture of "Against the data". It depends on the sliders alone: Fit only moves them."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

import engine
from dashboard.live.controls import Checklist, Settings, Slider
from dashboard.live.page import Picture, Progress, awaiting_verdict
from dashboard.pages.data import choices
from dashboard.pages.economies import source
from dashboard.pages.scripts import literal
from dashboard.plots.axes import number
from dashboard.plots.cards import Card, Note, Table
from dashboard.plots.data import STATISTICS, cycle_plot, moment_plot

MOST_FREE = 8
REJECTED = 0.05  # a p-value
ESTIMATES = "Estimates"
JUDGING = Progress("Taking standard errors", optional=True)


@dataclass(frozen=True)
class Subject:
    """The model on show."""

    solution: engine.Solution
    #: By the parameter's name.
    sliders: Mapping[str, Slider]
    #: What the page calls a variable or a parameter.
    name: Callable[[str], str]
    #: Python that makes `model`.
    script: str


def pictures(subject: Subject, settings: Settings) -> Generator[Picture | Progress, None, None]:
    scene = Scene(subject, settings)
    if settings["fit"]:
        yield from _fitting(scene)
        return
    steps = scene.estimating(starts=0)
    picture = scene.picture(fit := next(steps))
    yield awaiting_verdict(picture)
    for fit in steps:  # noqa: B007  (the last one is the result)
        yield JUDGING
    yield replace(scene.picture(fit, finished=True), solution=subject.solution)


def _fitting(scene: Scene) -> Iterator[Picture | Progress]:
    """A picture for each better point, with the sliders' values there."""
    if not scene.free:
        raise ValueError("There is nothing to fit. Tick one or more parameters, and press Fit again.")
    shown = math.inf
    for fit in scene.estimating(starts=3):
        progress = Progress(f"Fitting. {fit.reason[:-1]}")
        if fit.distance < 0.999 * shown:
            shown = fit.distance
            yield replace(scene.picture(fit), progress=progress, moves=scene.moves(fit))
        else:
            yield progress
    yield replace(scene.picture(fit, finished=True), moves=scene.moves(fit))


@dataclass(frozen=True, eq=False)
class Scene:
    subject: Subject
    settings: Settings

    @cached_property
    def data(self) -> pd.DataFrame:
        return choices.data_of(self.settings)

    @cached_property
    def free(self) -> dict[str, tuple[float, float]]:
        """Each ticked parameter, with the ends of its slider."""
        sliders = self.subject.sliders
        names = [name for name in Checklist.ticked(self.settings["free"]) if name in sliders]
        if len(names) > MOST_FREE:
            raise ValueError(f"The page fits up to {MOST_FREE} parameters. For more, use pealab estimate.")
        return {name: (sliders[name].low, sliders[name].high) for name in names}

    @cached_property
    def measuring(self) -> dict[str, Any]:
        return choices.options_of(self.subject.solution.model, self.settings)

    @cached_property
    def options(self) -> dict[str, Any]:
        moments = Checklist.ticked(self.settings["moments"])
        if not moments or (moments == ["correlation"] and len(self.measuring["observed"]) == 1):
            raise ValueError("There is no moment to match. Tick some, under More.")
        return {"free": self.free, **self.measuring, "moments": moments, "weights": self.settings["weights"]}

    def estimating(self, starts: int) -> Iterator[engine.Fit]:
        return engine.estimating(self.subject.solution, self.data, starts=starts, **self.options)

    def moves(self, fit: engine.Fit) -> dict[str, float]:
        """Rounded, as a person would type them, to a small part of a standard error."""
        moves = {}
        for name, (low, high) in self.free.items():
            x, se = fit.parameters.loc[name, ["estimate", "se_data"]]
            digits = 4 if abs(x) >= 0.1 else 3  # until there is a standard error
            x = round(x, -math.floor(math.log10(se / 15))) if se > 0 else float(f"{x:.{digits}g}")
            moves[self.subject.sliders[name].name] = min(max(float(x), low), high)
        return moves

    def picture(self, fit: engine.Fit, finished: bool = False) -> Picture:
        """The moments that are not matched are drawn too: they are the harder test."""
        matched, whole = self.options["moments"], fit
        if len(matched) < len(choices.STATISTICS):
            whole = next(engine.estimating(fit.solution, self.data, **self.measuring))
        plots: list[Card] = []
        for statistic in choices.STATISTICS:
            if whole.moments.index.str.startswith(statistic).any():
                plot = moment_plot(
                    whole.moments, statistic, self._unit * (statistic == "sd"), self.subject.name
                )
                plots.append(replace(plot, tag="not matched" * (statistic not in matched)))
        pairs = [
            f"{self.subject.name(x)} is {choices.shortened(column)}"
            for x, column in self.measuring["observed"].items()
        ]
        plots[0] = replace(plots[0], hint=f"Is the model inside the bars? Here {', '.join(pairs)}.")
        data, model = (table.rename(columns=self.subject.name) for table in fit.cycles())
        history = cycle_plot(data.iloc[:, 0], model.iloc[:, 0], self._unit or "cycle")
        cards = [plots[0], self._estimates(fit, finished), *plots[1:], replace(history, wide=len(plots) > 2)]
        words = [self._misses(whole), *([self._outcome(fit)] if finished else [])]
        troubled = finished and fit.converged and fit.parameters["problem"].any()
        rejected = fit.j_test is not None and fit.j_test.p_value < REJECTED
        return Picture(
            " ".join(words),
            cards,
            tone="warning" if troubled else "neutral" if rejected or _missed(whole) else "good",
            judged_part="in the model's solution",
            script=self._script(),
            model=fit.solution.model,
            names={name: slider.name for name, slider in self.subject.sliders.items()},
        )

    @cached_property
    def _unit(self) -> str:
        positive = (self.data[list(self.measuring["observed"].values())].min() > 0).all()
        return "percent" if positive and self.measuring["units"] != "level" else ""

    def _misses(self, fit: engine.Fit) -> str:
        gaps = fit.moments["gap"].abs()
        if not (missed := _missed(fit)):
            return "Every moment is within two standard errors of the data's."
        statistic, _, variable = (worst := gaps.idxmax())[:-1].partition("(")
        model, data = (number(fit.moments.loc[worst, column], 3) for column in ("model", "data"))
        return (
            f"The model misses {missed} of {len(gaps)} moments, most of all the "
            f"{STATISTICS[statistic][0].lower()} of {self.subject.name(variable)}: {model}, against {data}."
        )

    def _outcome(self, fit: engine.Fit) -> str:
        if not fit.converged:
            return "Press Fit to bring it closer."
        best = "This is the best fit" if self.free else "As it stands"
        if fit.j_test is None:
            return f"{best}, with no moment left over to test it."
        verdict = "rejects" if fit.j_test.p_value < REJECTED else "does not reject"
        return f"{best}{', and' if self.free else ','} the J test {verdict} it ({_chance(fit)})."

    def _estimates(self, fit: engine.Fit, finished: bool) -> Card:
        if not self.free:
            return Note(ESTIMATES, "Tick the parameters to fit, and press Fit.")
        table, fitted = fit.parameters, finished and fit.converged
        columns = {"estimate" if fitted else "value": table["estimate"]}
        columns["standard error"] = table["se"].where([fitted] * len(table))
        hint = "Press Fit, and watch the sliders move to the best fit."
        if fitted:
            hint = "The true value should be within two standard errors, if the model is right."
            if table["problem"].any():
                columns["but"] = table["problem"].replace("on a bound", "at the end of its slider")
            if test := fit.j_test:
                hint = f"J = {number(test.statistic, 3)} for {test.degrees_of_freedom} spare moments. {hint}"
        frame = pd.DataFrame(columns).rename(self.subject.name)
        return Table(ESTIMATES, frame, hint=hint, tag="not the best fit" * (finished and not fitted))

    def _script(self) -> str:
        text, years = self.settings["data"], self.data.index.year
        data = f"engine.us_data({self.settings['period']!r})"
        data = f'engine.read_data(({literal(text)}).encode(), decimal=".")' if text else data
        options = "".join(f"    {name}={value!r},\n" for name, value in self.options.items())
        return (
            f'{self.subject.script}data = {data}.loc["{years[0]}":"{years[-1]}"]\n'
            f"fit = engine.estimate(\n    model,\n    data,\n{options}"
            f"    method={source(self.subject.solution.method)},\n)\nprint(fit)\n"
        )


def _missed(fit: engine.Fit) -> int:
    return int((fit.moments["gap"].abs() > 2).sum())


def _chance(fit: engine.Fit) -> str:
    assert fit.j_test
    return f"p = {fit.j_test.p_value:.2g}" if fit.j_test.p_value >= 0.001 else "p < 0.001"
