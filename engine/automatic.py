"""A solve that finds its own way: it reads the model, starts cheaply, and refines until it is right."""

from __future__ import annotations

import math
import time
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeGuard, cast

import numpy as np
from numpy.typing import ArrayLike

from engine.analysis.accuracy.checks import is_linear, refined
from engine.analysis.accuracy.doubts import STRAYING, percent, uniqueness_doubts, wandering_state
from engine.analysis.accuracy.euler import CheckSample
from engine.analysis.accuracy.grades import GOOD, GRADES, Verdict
from engine.analysis.accuracy.judging import TOO_FEW_NODES, judging
from engine.analysis.accuracy.ladders import LARGEST_CHECK
from engine.core import solve as plainly
from engine.core.economy import Economy
from engine.core.method import Method, method_named
from engine.core.model import Model
from engine.core.pausing import repeating
from engine.core.reporting import core_of
from engine.core.settings import parameter
from engine.core.solution import EconomyT, Solution
from engine.core.solve import Chooser
from engine.core.status import LOST, Failure, Status
from engine.equations.ordering import Unsolvable
from engine.methods.ergodic import ErgodicProjection
from engine.methods.pea.method import PEA
from engine.methods.perturbation import Perturbation
from engine.methods.projection.method import Projection
from engine.methods.search.grid_method import GridMethod, continuous_states
from engine.methods.time_iteration.method import TimeIteration

USUAL_ERROR = 1e-4
#: Limits on `Method.size`. The larger leaves room for a check. The smaller holds once an answer is good.
LARGEST, LARGEST_ONCE_GOOD = LARGEST_CHECK // 2, 400_000
MOST_COMPLETE = 10  # continuous states, beyond which a polynomial is sparse
FEW_STATES = 3  # continuous ones, beyond which a grid is costly
SETBACKS = 2  # failures, or refinements that gain nothing, after which a kind of method is given up
WIDENINGS, MARGIN = 2, 0.1  # of a box that a unit root leaves, and the share of its range to spare
FAR = 30  # an error this many times the goal is refined by two steps at once
#: In a smooth model these are facts about the economy, which no other method would change.
FINAL = (Status.NO_STEADY_STATE, Status.NO_STABLE_SOLUTION, Status.INDETERMINATE)


@dataclass(frozen=True, kw_only=True)
class Automatic(Chooser):
    """Choose a method, and refine it until the verdict's error is below `error` or the solve grows too large.

    The solution's `method` is the one that it settled on, and its `notes` say what was tried.

    >>> import engine
    >>> engine.solve(engine.Growth(), engine.Automatic(error=1e-6)).method.label
    'PEA of degree 5'
    """

    error: float = parameter(USUAL_ERROR, "the error to reach", at_least=1e-12, below=1)

    def solutions(
        self, model: Economy, start: Solution[Any] | ArrayLike | None, every: float
    ) -> Iterator[Solution[Any]]:
        if start is not None and not isinstance(start, Solution):
            raise ValueError("An automatic solve has no coefficients, so its start must be a solution.")
        search, began = _Search(model, self.error, start, every), time.perf_counter()
        seconds = 0.0
        for step in search.steps():
            if (spent := time.perf_counter() - began) >= every:
                seconds += spent
                yield step
                began = time.perf_counter()
        yield search.answer(seconds + time.perf_counter() - began)


def solve(
    model: EconomyT, method: Method | None = None, start: Solution[Economy] | ArrayLike | None = None
) -> Solution[EconomyT]:
    """Solve a model. A solve that fails does not raise: see `converged` and `reason`.

    With no `method` it is `Automatic`, except that a program or a model with populations is solved on the
    grids that it states. `start` is a solution by any method, or coefficients as in `Solution.coefficients`.

    >>> import engine
    >>> engine.solve(engine.BufferStock()).method.label
    'TimeIteration'
    >>> engine.solve(engine.Growth(), engine.PEA(degree=3)).converged
    True
    """
    return plainly.solve(model, default_method(model) if method is None else method, start)


def iterate(
    model: EconomyT,
    method: Method | None = None,
    start: Solution[Economy] | ArrayLike | None = None,
    *,
    every: float = 0.0,
) -> Iterator[Solution[EconomyT]]:
    """Solve as `solve` does, and yield a usable solution at each step. The last is what `solve` returns.

    With `every`, it yields only once in that many seconds, which suits a display of progress.

    >>> import engine
    >>> [step.status.value for step in engine.iterate(engine.Growth(), engine.PEA())][-2:]
    ['running', 'converged']
    """
    return plainly.iterate(model, default_method(model) if method is None else method, start, every=every)


def default_method(model: Economy) -> Method:
    """The method of `solve` when it is given none."""
    return method_named(model.usual_method) if getattr(model, "declares_grids", False) else Automatic()


def first_methods(model: Economy) -> tuple[str, list[Method]]:
    """A sentence on what kind of model this is, and each kind of method to try, at its first setting."""
    if not _is_written_as_equations(model):
        method = method_named(model.usual_method)
        return f"Only {type(method).__name__} solves this kind of economy.", [method]
    core = core_of(model)
    continuous = len(continuous_states(core))
    count = f"{len(core.states)} state{'s' * (len(core.states) != 1)}"
    local = [] if core.chains else [Perturbation(order=2), Perturbation()]
    pea = _affordable(model, PEA(degree=3), PEA(degree=2), LARGEST_ONCE_GOOD)
    sparse = PEA(basis="sparse")
    ergodic = [] if core.chains else [_affordable(model, ErgodicProjection(), ErgodicProjection(degree=2))]
    kinds: list[Method]
    if is_linear(model):
        return "The model is linear, so its first-order solution is exact.", [Perturbation(logs=False)]
    if core.system.kinked:
        why, kinds = "has a kink, which a grid follows best", [TimeIteration(), PEA(degree=3, knots=6), PEA()]
        kinds += [sparse] * (continuous > MOST_COMPLETE)
    elif not continuous:
        why, kinds = "has only Markov chains, on which a grid is exact", [TimeIteration(), PEA()]
    elif wandering_state(model):
        why, kinds = "has a unit root, which suits a box", [Projection(), TimeIteration(), *ergodic]
    elif continuous > MOST_COMPLETE:
        why, kinds = (
            "is smooth and large, which suits a sparse polynomial",
            [sparse, Projection(), PEA(degree=1)],
        )
    elif continuous > FEW_STATES and ergodic and _is_simultaneous(core):
        why = "is smooth, but its equations must be solved together, so each choice gets a polynomial"
        kinds = [*ergodic, pea, Projection(), TimeIteration(), PEA()]
    else:
        why = "is smooth, which suits polynomials"
        kinds = [pea, *ergodic * (continuous > FEW_STATES), Projection(), TimeIteration(), PEA()]
    return f"The model has {count}. It {why}.", [*(x for x in kinds if x.size(model) <= LARGEST), *local]


def _affordable(model: Model, wanted: Method, smaller: Method, limit: int = LARGEST) -> Method:
    return wanted if wanted.size(model) <= limit else smaller


def _is_simultaneous(model: Model) -> bool:
    """Whether today's variables follow from the expectations only by Newton's method, or not at all."""
    try:
        return any(step.kind == "newton" for step in model.system.closure("expectations").today.steps)
    except Unsolvable:
        return True


class _Search:
    """Tries each kind of method in turn, and keeps the solution with the best verdict."""

    def __init__(self, model: Economy, goal: float, start: Solution[Economy] | None, every: float) -> None:
        self._model, self._goal, self._start, self._every = model, goal, start, every
        self._notes: list[str] = []
        self._tried: set[Method] = set()
        self._judged: list[tuple[Solution, Verdict]] = []
        self._failures: list[Solution] = []

    def steps(self) -> Iterator[Solution]:
        """Solutions that are still running."""
        try:
            reading, methods = first_methods(self._model)
        except Failure:  # it has no steady state, which any method will report
            reading, methods = "The model has no steady state to start from.", [PEA()]
        self._notes.append(reading)
        for method in methods:
            if self._is_worth_trying(method) and (yield from self._refine(method)):
                break

    def answer(self, seconds: float) -> Solution:
        if not self._judged:
            telling = [each for each in self._failures if each.status is not Status.UNSUPPORTED]
            return (telling or self._failures)[0].with_account(self._notes, seconds)
        solution, verdict = min(self._judged, key=lambda pair: _rank(pair[1]))
        if not self._is_met(verdict):
            self._notes.append(
                f"The best that was found is {solution.method.label}, which is {verdict.grade}."
            )
        remark = "" if verdict.grade == "good" else f"The best answer that was found is {verdict.grade}."
        return solution.with_account(self._notes, seconds, remark)

    def _is_worth_trying(self, method: Method) -> bool:
        """Once an answer is good, another kind of method has to be global, and small."""
        good = self._goal >= USUAL_ERROR and any(verdict.grade == "good" for _, verdict in self._judged)
        model = cast(Model, self._model)
        return not good or (method.keeps_constraints and method.size(model) <= LARGEST_ONCE_GOOD)

    def _refine(self, first: Method) -> Generator[Solution, None, bool]:
        """Solve by one kind of method, ever more finely. Return whether no other kind need be tried.

        `steps` leads from the last solution that converged, `below`, to the setting that is judged next.
        """
        model, setbacks, least, steps = cast(Model, self._model), 0, math.inf, [first]
        below: Solution | None = None
        widenings = WIDENINGS
        while steps and setbacks < SETBACKS and (method := steps[-1]) not in self._tried:
            self._tried.add(method)
            if below:
                solution = yield from self._climb(below, steps)
            else:
                solution = yield from plainly.watched(model, method, self._start, every=self._every)
            if not solution.converged:
                self._failures.append(solution)
                self._notes.append(f"{_with_nodes(method)} failed. {solution.cause}")
                if solution.status in FINAL and _is_smooth(model):
                    return True
                hopeful = solution.status in LOST and _is_smooth(model)  # a higher degree may have a solution
                setbacks, steps = setbacks + 1, self._finer(method) if hopeful else []
                continue
            checking = replace(solution, status=Status.RUNNING, reason=f"Checking {method.label}.")
            verdict = yield from repeating(checking, judging(below := solution))
            self._judged.append((solution, verdict))
            self._notes.append(f"{_with_nodes(method)}: {_in_words(verdict, self._goal)}")
            if self._is_met(verdict) or _is_in_doubt(model):
                return True
            if widenings and (wider := _on_wider_box(solution)):
                widenings, steps = widenings - 1, [wider]
                continue
            if verdict.error <= self._goal:  # only a doubt remains, which is about this kind of method
                break
            if not verdict.error < 0.8 * least:  # the refinement gained next to nothing
                setbacks += 1
            least = min(least, verdict.error)
            if not (steps := self._finer(method, verdict)) and verdict.grade == "good":
                self._notes.append("A finer solve would pass the limit of size.")
                return True
        return False

    def _climb(self, below: Solution, steps: list[Method]) -> Generator[Solution, None, Solution]:
        """Each step starts from the last. The verdict on `below` has often solved them already."""
        for method in steps:
            news = replace(below, status=Status.RUNNING, reason=f"Refining to {method.label}.")
            if (solution := (yield from repeating(news, refined(below, method)))).converged:
                below = solution
        return solution

    def _finer(self, method: Method, verdict: Verdict | None = None) -> list[Method]:
        """Up to two steps: more nodes if the verdict blames them, and otherwise finer in every respect."""
        good = verdict is not None and verdict.grade == "good" and self._goal >= USUAL_ERROR
        limits, model = [LARGEST_ONCE_GOOD if good else LARGEST], cast(Model, self._model)  # one a step
        if verdict and verdict.error > FAR * self._goal:
            limits.append(LARGEST_ONCE_GOOD)
        respect = "quadrature" if verdict and verdict.cause == TOO_FEW_NODES else None
        steps = [method]
        for limit in limits:
            if (step := steps[-1].finer(model, respect)) is None or step.size(model) > limit:
                break
            steps.append(step)
        return steps[1:]

    def _is_met(self, verdict: Verdict) -> bool:
        return verdict.error <= self._goal and not verdict.doubts


def _on_wider_box(solution: Solution) -> Method | None:
    """If a unit root takes the economy out of the method's box: the method, on a box that holds it longer."""
    model, method, box = solution.model, solution.method, dict(solution.rule.box)
    if not (model.unit_root and isinstance(method, GridMethod)):
        return None
    if CheckSample.of(solution).outside <= STRAYING:
        return None
    visited = model.named(np.hstack([CheckSample.of(solution, seed).states for seed in (0, 1)]))
    for name, (low, high) in box.items():
        (least, most), spare = np.nanquantile(visited[name], [0.002, 0.998]), MARGIN * (high - low)
        floor = low / 4 if low > 0 else -math.inf
        ends = max(least - spare, floor) if least < low else low, most + spare if most > high else high
        box[name] = (float(f"{ends[0]:.4g}"), float(f"{ends[1]:.4g}"))
    return replace(method, box=box)  # type: ignore[call-arg]


def _rank(verdict: Verdict) -> tuple[int, float]:
    """Among unchecked answers the first stands, since the likeliest method comes first."""
    return GRADES.index(verdict.grade), math.inf if math.isnan(verdict.error) else verdict.error


def _is_written_as_equations(model: Economy) -> TypeGuard[Model]:
    return isinstance(model, Model) and not model.declares_grids


def _is_smooth(model: Economy) -> bool:
    return _is_written_as_equations(model) and not (model.system.kinked or model.system.chains)


def _is_in_doubt(model: Economy) -> bool:
    """Whether any solution would be unreliable, as when there are many equilibria."""
    doubts = [*model.doubts(), *(uniqueness_doubts(model) if _is_written_as_equations(model) else ())]
    return any(doubt.ceiling == "unreliable" for doubt in doubts)


def _with_nodes(method: Method) -> str:
    """The label, with the settings that the search changes and that labels leave out."""
    nodes = getattr(method, "nodes", None)
    return (
        method.label
        + f", with {nodes} nodes" * bool(nodes)
        + " on a wider box" * bool(getattr(method, "box", ()))
    )


def _in_words(verdict: Verdict, goal: float) -> str:
    if math.isnan(verdict.error):
        return " ".join([f"{verdict.grade}.", *verdict.doubts[:1], verdict.basis])
    size = "exact" if verdict.error < 1e-12 else f"off by {percent(verdict.error)}"
    against = "within" if verdict.error <= goal else "short of"
    why = verdict.doubts[:1] or (verdict.cause,) * (verdict.error >= GOOD)
    return " ".join([f"{verdict.variable} is {size}, {against} the goal of {percent(goal)}.", *why]).strip()
