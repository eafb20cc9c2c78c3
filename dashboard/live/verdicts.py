"""The engine's verdict as a page shows it: a sentence, a tone, and a change of settings that helps."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import engine
from dashboard.live.controls import BadValue, Control, Settings
from dashboard.plots.words import duration, error_in_words, in_symbols, symbol
from engine.toolkit.accuracy import (
    EXACT,
    GOOD,
    GRADES,
    Judge,
    finding_cure,
    finding_trouble,
    grade_of,
    judging,
    percent,
    solving,
)
from engine.toolkit.files import ModFile
from engine.toolkit.solving import Economy, with_advice

__all__ = ["Unsolved"]

TONES = {"good": "good", "rough": "warning", "unchecked": "warning", "unreliable": "failed"}
#: Yields and premia are shown to two digits, so they are rough from 1% off and unreliable from 10%.
LENIENCE = 10
#: A yield may be near zero, so its error is measured against this yearly rate: rough from 5 basis points.
USUAL_YIELD = 0.05
UNCOMPARED = math.nan, "No better solution gives figures to compare these with."

#: From a solution to the numbers that a view derives from it, each under a name such as "the premium".
Derived = Callable[[engine.Solution], Mapping[str, Any]]


class Unsolved(ValueError):
    """Raise this from a view that has nothing to show because a solve failed. The page then seeks a cure."""

    def __init__(self, solution: engine.Solution) -> None:
        super().__init__(why_failed(solution))
        self.solution = solution


def converged(solution: engine.Solution) -> engine.Solution:
    """The solution itself. If the solve failed, this raises `Unsolved`."""
    if not solution.converged:
        raise Unsolved(solution)
    return solution


@dataclass(frozen=True)
class Offer:
    """A cure that has been tried: its sentence, the words on its button, and the settings that it makes."""

    text: str
    label: str
    values: Settings


def judging_with(
    solution: engine.Solution, derived: Derived | None = None, yields: Derived | None = None
) -> Generator[None, None, engine.Verdict]:
    """The solution's verdict, with a doubt added if the numbers or the yields that come from it are off."""
    verdict = yield from judging(solution)
    if not solution.converged or math.isnan(verdict.error):
        return verdict
    errors, advice = [], verdict.advice
    for numbers, measure in ((derived, _in_percent), (yields and partial(_gross, yields), _in_basis_points)):
        if numbers is not None:
            with suppress(ValueError):  # the view's own cards say why there are none
                found = yield from judging(solution, of=numbers)
                errors += [measure(str(name), error) for name, error in found.errors.items()] or [UNCOMPARED]
                advice = advice or found.advice
    error, doubt = max(errors, default=(0.0, ""))
    if (grade := grade_of(error / LENIENCE)) == "good":
        return verdict
    grade = max(verdict.grade, grade, key=GRADES.index)
    return replace(verdict, grade=grade, doubts=(doubt, *verdict.doubts), advice=advice)


def _gross(yields: Derived, solution: engine.Solution) -> dict[str, Any]:
    """The engine measures relative errors, and that of a gross rate is the rate's error in points."""
    return {name: 1 + rates for name, rates in yields(solution).items()}


def _in_percent(name: str, error: float) -> tuple[float, str]:
    """The error that counts for the grade, and a sentence on it."""
    return error, f"{name[:1].upper()}{name[1:]} is off by about {percent(error)}."


def _in_basis_points(name: str, error: float) -> tuple[float, str]:
    points = float(f"{1e4 * error:.2g}")
    return error / USUAL_YIELD, f"{name[:1].upper()}{name[1:]} is off by about {points:,g} basis points."


def why_failed(solution: engine.Solution) -> str:
    """The cause and any explanation. Advice on settings is left to `finding_offer`, which tries it."""
    text = with_advice(solution.cause, [each for each in solution.advice if not each.changes])
    return _readable(text, solution.model)


def in_words(
    verdict: engine.Verdict, at_most: bool = False, model: Economy | None = None, part: str = ""
) -> str:
    """The error in the answer and, unless it is good, the grade and the reasons.

    `at_most` says that the error is a ceiling, being too small to measure. The `model` gives the long
    names of its variables. A Dynare file's names stay as typed. `part` is `Picture.judged_part`.

    >>> in_words(engine.Verdict(0.00003, "c", "good", ""), model=engine.Growth())
    'Consumption is right to about 0.003%.'
    >>> in_words(engine.Verdict(0.17, "p", "unreliable", ""), model=engine.LucasTree(), part="by PEA")
    'Unreliable by PEA: the price is off by about 17%.'
    """
    grade = f"{verdict.grade.capitalize()} {part}".strip()
    doubts = [_readable(doubt, model) for doubt in verdict.doubts[:2]]
    if math.isnan(verdict.error):
        return " ".join([f"{grade}.", *(doubts or [_readable(verdict.basis, model)])])
    name, opening = _subject(verdict.variable, model)
    inexact = int((verdict.errors >= EXACT).sum())
    if verdict.error < GOOD and len(verdict.errors) > 1 and inexact != 1:
        name = "every variable" if inexact else "the answer"
        opening = name.capitalize()
    size = percent(float(f"{verdict.error:.1g}") if verdict.error < GOOD / 2 else verdict.error)
    if verdict.error >= GOOD and verdict.grade == grade_of(verdict.error):
        if at_most:
            return " ".join([f"{grade}: {name} is right to {size}, and no more can be checked.", *doubts])
        return " ".join([f"{grade}: {name} is off by about {size}.", *(doubts or [verdict.cause])]).strip()
    fact = f"is right to about {size}"
    if verdict.error < 1e-8:
        fact = f"is right to {math.floor(-math.log10(max(verdict.error, EXACT)))} digits"
    fact = "is exact" if verdict.error < EXACT else fact + " or better" * at_most
    if doubts:  # the grade is theirs
        return " ".join([f"{grade}, though on average {name} {fact}.", *doubts])
    return f"{part[0].upper()}{part[1:]}, {name} {fact}." if part else f"{opening} {fact}."


def iteration_in_words(run: engine.Solution, at: int) -> str:
    """Where the player stands in a solve. One that fails says so at every iteration."""
    if run.converged:
        return f"Iteration {at:,} of {run.iterations:,}."
    return f"Iteration {at:,} of a run that fails. {why_failed(run)}"


def iteration_tag(run: engine.Solution, at: int) -> str:
    """The same, for a card that shows that iteration."""
    return f"iteration {at:,}" + " of a failed run" * (not run.converged)


def convergence_in_words(run: engine.Solution) -> str:
    """The iterations and the time of a solve that has converged."""
    time = duration(run.seconds)
    return f"{run.reason[:-1]}, {time}." if run.iterations else f"Solved in {time}."


def error_so_far(verdict: engine.Verdict, model: Economy) -> str:
    """The verdict on an iteration before the last, which has a distance to go and deserves no grade."""
    if math.isnan(verdict.error):
        return ""
    return (
        f"So far, {_subject(verdict.variable, model)[0]} is off by {error_in_words(verdict.error, 'about ')}."
    )


def _subject(variable: str, model: Economy | None) -> tuple[str, str]:
    """What a sentence calls a variable: in its middle, and at its start."""
    if isinstance(model, ModFile):
        return variable, variable
    if not (name := model.labels.get(variable) if model else None):
        return symbol(variable), symbol(variable)
    if name.endswith("s"):  # "assets is off" would jar
        name += f" {symbol(variable)}"
    return name, name[0].upper() + name[1:]


def finding_offer(
    solution: engine.Solution,
    controls: Mapping[str, Control],
    settings: Settings,
    names: Mapping[str, str],
    rivals: Mapping[str, engine.Method],
    judge: Judge = judging,
) -> Generator[None, None, Offer | None]:
    """A cure among the page's own controls: a setting, else one of its other methods, else a parameter.

    `names` maps the engine's names to those of the controls, where they differ. Each of the `rivals` is
    under its option in the menu "method", or under "menu=option".
    """
    now = {**solution.model.adjustable, **solution.method.__getstate__()}

    def on_page(changes: Mapping[str, Any]) -> dict[str, Any]:
        """The values to set, or none if some change has no control that feeds this solve."""
        values = {}
        for name, value in changes.items():
            if now.get(name) == value:
                continue
            control = controls.get(names.get(name, name))
            if control is None or control.place == "hidden" or name not in now:
                return {}
            if now[name] not in (settings[control.name], None):  # None leaves it to the method
                return {}
            try:
                values[control.name] = control.read(value)
            except BadValue:
                return {}
        return values

    def offered(changes: Mapping[str, Any]) -> bool:
        return bool(on_page(changes))

    if (cure := (yield from finding_cure(solution, offered, judge))) is None:
        grades = {}
        for option, method in rivals.items():
            trial = yield from solving(solution.model, method)
            if trial.converged:
                grades[option] = GRADES.index((yield from judge(trial)).grade)
                if not grades[option]:
                    break
        ours = min(GRADES.index((yield from judge(solution)).grade), GRADES.index("unchecked"))
        if grades and grades[best := min(grades, key=grades.__getitem__)] < ours:
            menu, _, choice = best.rpartition("=")
            return _offer("Another method does better.", controls, {menu or "method": choice})
        cure = yield from finding_trouble(solution, offered, judge)
    return _offer(cure.advice.text, controls, on_page(cure.advice.changes)) if cure else None


def _offer(text: str, controls: Mapping[str, Control], values: Settings) -> Offer:
    label = ", ".join(controls[name].describe(value) for name, value in values.items())
    if list(values) == ["method"]:  # the control is called "Solve by"
        return Offer(text, f"Switch to {label.partition(': ')[2]}", values)
    return Offer(text, f"Set {label[0].lower()}{label[1:]}", values)


def _readable(text: str, model: object) -> str:
    """With the plots' symbols for the engine's own names, such as k_lag. A file's names stay as typed."""
    return text if isinstance(model, ModFile) else in_symbols(text)
