"""Try a verdict's advice, so that only what has been seen to help is offered."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import sympy

from engine.analysis.accuracy.checks import solving
from engine.analysis.accuracy.grades import GRADES, Verdict
from engine.analysis.accuracy.judging import judging
from engine.analysis.accuracy.ladders import more_nodes
from engine.core.economy import Economy
from engine.core.method import Method, method_named
from engine.core.model import Model
from engine.core.pausing import Pausing
from engine.core.solution import Solution
from engine.core.status import Advice
from engine.equations.symbols import Parameter, Shock

MOST_VERDICTS, MOST_SOLVES = 8, 20  # in one search
LARGEST_TRIAL = 2_000_000  # in `Method.size`, unless the solution's own is near that
MOST_SUSPECTS = 4
NO_CURE = "No setting that was tried gives a better answer."

#: Whether a caller can make these changes, as a page can if it has the controls.
Offered = Callable[[Mapping[str, Any]], bool]
Judge = Callable[[Solution], Pausing[Verdict]]
#: Pieces of advice that are followed together.
Plan = tuple[Advice, ...]


@dataclass(frozen=True)
class Cure:
    """Advice that has been tried, and the verdict on what it gives."""

    advice: Advice
    verdict: Verdict


def _anything(changes: Mapping[str, Any]) -> bool:
    return True


def finding_cure(
    solution: Solution, offered: Offered = _anything, judge: Judge = judging
) -> Pausing[Cure | None]:
    """The mildest change of settings that gives a good answer, or else the one that raises the grade most.

    After a failure, the first change that gives a good or a rough answer will do.
    """
    now = yield from judge(solution)
    plans: list[Plan] = [(advice,) for advice in (*now.advice, *_other_settings(solution))]
    if not solution.converged and now.advice:  # the fixed point may need a better fit as well as a better way
        plans += [(now.advice[-1], more) for more in solution.method.improvements(solution.model)]
    return (yield from _searching(solution, now, plans, offered, judge))


def finding_trouble(
    solution: Solution, offered: Offered = _anything, judge: Judge = judging
) -> Pausing[Cure | None]:
    """For when no setting helps: a milder value of one parameter at which the finest setting succeeds."""
    now, model = (yield from judge(solution)), solution.model
    if not isinstance(model, Model):
        return None
    finer = [each for each in solution.method.improvements(model) if "method" not in each.changes]
    finest = [each for each in finer if each.changes and offered(each.changes)][-1:]
    plans = []
    for share in (0.5, 0.75, 1.0):
        for name, mild in list(_suspects(model).items())[:MOST_SUSPECTS]:
            value, about = model.numbers[name], model.ranges()[name].about
            milder = float(f"{value + share * (mild - value):.3g}")
            verb = "Lower" if milder < value else "Raise"
            text = f"No setting here helps while “{about or name}” is {value:.4g}. {verb} it to {milder:.4g}."
            plans.append((Advice(text, {name: milder}), *finest))
    return (yield from _searching(solution, now, plans, offered, judge, build_on=False))


def _searching(
    solution: Solution,
    now: Verdict,
    plans: Iterable[Plan],
    offered: Offered,
    judge: Judge,
    build_on: bool = True,
) -> Pausing[Cure | None]:
    """Try each plan. A failed trial is tried again at once with its own last advice.

    With `build_on`, a trial that is not yet good adds its advice to the plans, so the search looks ahead.
    """
    waiting, tried, verdicts, best = deque(plans), {(solution.model, solution.method)}, 0, None
    while waiting and verdicts < MOST_VERDICTS and len(tried) <= MOST_SOLVES:
        advice = _combined(plan := waiting.popleft(), solution.model)
        problem = _changed(solution, advice.changes) if offered(advice.changes) else None
        if problem is None or problem in tried:
            continue
        tried.add(problem)
        trial = yield from solving(*problem)
        if not trial.converged:
            if trial.advice and not set(trial.advice[-1].changes) & set(advice.changes):
                waiting.appendleft((*plan, trial.advice[-1]))
            continue
        cure, verdicts = Cure(advice, (yield from judge(trial))), verdicts + 1
        if cure.verdict.at_least("good" if solution.converged else "rough"):
            return cure
        if GRADES.index(cure.verdict.grade) < GRADES.index((best.verdict if best else now).grade):
            best = cure
        if build_on:
            further = [(*plan, more) for more in cure.verdict.advice]
            waiting = deque([*further, *waiting] if best is cure else [*waiting, *further])
    return best


def _combined(plan: Plan, model: Economy) -> Advice:
    """The plan as one piece of advice.

    A step is dropped if a later one changes all the same settings, or replaces the method that it tunes.
    """

    def overrides(later: Advice, step: Advice) -> bool:
        of_the_method = model.adjustable.keys().isdisjoint(step.changes)
        return set(step.changes) <= set(later.changes) or ("method" in later.changes and of_the_method)

    kept = [step for i, step in enumerate(plan) if not any(overrides(later, step) for later in plan[i + 1 :])]
    changes = {name: value for step in kept for name, value in step.changes.items()}
    return Advice(" ".join(step.text for step in kept), changes)


def _changed(solution: Solution, changes: Mapping[str, Any]) -> tuple[Model, Method] | None:
    """The model and the method after these changes, unless they do not apply or make too large a solve."""
    model, method, changes = solution.model, solution.method, dict(changes)
    try:
        if "method" in changes:
            method = method_named(changes.pop("method"))
        settings = {field.name: changes.pop(field.name) for field in fields(method) if field.name in changes}
        model, method = model.with_values(changes) if changes else model, replace(method, **settings)
    except (KeyError, ValueError):
        return None
    limit = max(LARGEST_TRIAL, 5 * solution.method.size(solution.model))
    return (model, method) if method.size(model) <= limit else None


def _other_settings(solution: Solution) -> Iterator[Advice]:
    """More quadrature nodes, and then the kind of method that suits the model."""
    model, method = solution.model, solution.method
    if not solution.converged or not isinstance(model, Model):
        return
    yield from more_nodes(model, method)
    name = "TimeIteration" if model.system.kinked else model.usual_method
    if name != type(method).__name__:
        yield Advice(f"Use {name}.", {"method": name})


def _suspects(model: Model) -> dict[str, float]:
    """The parameters that may cause the trouble, each with a milder value.

    First come those furthest from their defaults, with the default. Then the sizes of shocks, halved.
    """
    defaults: dict[str, Any] = {
        field.name: field.default for field in fields(model) if field.name in model.numbers
    }

    def distance(name: str) -> float:
        low, high = model.ranges()[name].slider or (0.0, abs(defaults[name]) or 1.0)
        return float(abs(model.numbers[name] - defaults[name]) / (high - low))

    moved = [name for name, x in defaults.items() if isinstance(x, int | float) and x != model.numbers[name]]
    suspects = {name: defaults[name] for name in sorted(moved, key=distance, reverse=True)}
    products = [term for law in model.system.laws for term in law.atoms(sympy.Mul)]
    for term in products:
        if any(isinstance(factor, Shock) for factor in term.args):
            for name in {symbol.name for symbol in term.atoms(Parameter)} & defaults.keys():
                suspects.setdefault(name, model.numbers[name] / 2)
    return suspects
