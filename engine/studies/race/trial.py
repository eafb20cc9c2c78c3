"""One method at one setting: timed, and then judged. It yields now and then, so that it can be stopped."""

from __future__ import annotations

import math
import sys
import threading
import time
from collections.abc import Callable, Generator, Hashable
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
from cachetools import LRUCache

from engine.analysis.accuracy.comparison import Comparison
from engine.analysis.accuracy.euler import ROUNDING, errors_at
from engine.analysis.accuracy.gaps import gaps_between
from engine.arrays import Array
from engine.core.method import Method
from engine.core.rule import Rule
from engine.core.shocks import Quadrature
from engine.core.solution import Solution
from engine.core.solve import iterate
from engine.core.status import Status
from engine.studies.race.judged_states import JudgedStates

# A thread's own processor time leaves out the other users of a server. Windows counts it too coarsely.
clock = time.perf_counter if sys.platform == "win32" else time.thread_time

RUNS, ENOUGH = 3, 0.005  # the best of this many runs, unless they have taken this many seconds
PART = 5  # states judged between yields: about a tenth of a second for the slowest rules
QUICK_PART = 50_000  # states times nodes between yields, for a rule that is quick to evaluate
PROBES, AGREEMENT = 4, 1e-3  # fewer nodes must give the Euler errors at this many states to this share

#: The equations and methods that have run in this process, so that nothing is left to trace or compile.
_prepared: LRUCache[Hashable, bool] = LRUCache(512)
_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class Trial:
    """The result of one contender at one setting. After a failed solve its figures are NaN."""

    contender: str
    setting: str
    solution: Solution
    #: To solve, and to evaluate the rule at the states inside.
    seconds: float = math.nan
    #: The mean Euler errors. No state counts for more than 1, as one where the rule is undefined does.
    inside: float = math.nan
    outside: float = math.nan
    #: The compared variable at the states inside; then it and the Euler error along the course's line.
    values: Array = field(default_factory=lambda: np.empty(0))
    line: Array = field(default_factory=lambda: np.empty(0))
    errors: Array = field(default_factory=lambda: np.empty(0))
    #: Each variable's gap inside from the best solution to be had, if there is one. Multipliers have NaN.
    gaps: Array | None = None

    @property
    def error(self) -> float:
        """The error in the answer: the largest of `gaps`, or NaN."""
        return math.nan if self.gaps is None else float(np.nanmax(self.gaps))


def run_trial(
    course: JudgedStates,
    contender: str,
    setting: str,
    method: Method,
    line: bool = True,
    truth: Comparison | None = None,
) -> Generator[None, None, Trial]:
    """Time a solve, and measure its errors.

    `truth` holds the best solution to be had. With `line`, the rule is also
    evaluated along the line that plots show.
    """
    yield from _prepare(course, method)
    times: list[float] = []
    while len(times) < RUNS and sum(times) < ENOUGH:
        solution, frames, seconds = yield from _timed(course, method)
        if not solution.converged:
            return Trial(contender, setting, solution)
        times.append(seconds)

    rule = solution.rule
    quadrature = None if rule.quick else (yield from _fewer_nodes(course, rule))
    fine = len(Quadrature.fine(course.model))
    part = max(PART, (QUICK_PART if rule.quick else PART * fine) // (len(quadrature) if quadrature else fine))

    def errors(states: Array) -> Array:
        return np.clip(errors_at(rule, states, quadrature=quadrature), ROUNDING, 1)

    inside = yield from in_parts(errors, course.inside, part)
    outside = yield from in_parts(errors, course.outside, part)
    values = frames[course.model.system.row[course.variable]]
    trial = Trial(contender, setting, solution, min(times), inside.mean(), outside.mean(), values)
    if line:
        policy = yield from in_parts(lambda states: course.values(solution, states), course.line, 10 * part)
        trial = replace(trial, line=policy, errors=(yield from in_parts(errors, course.line, part)))
    if truth is None:
        return trial
    gaps = gaps_between(course.model, frames, course.frames(truth.checks[0]))
    return replace(trial, gaps=np.where(np.isnan(truth.gaps), np.nan, gaps))


def _prepare(course: JudgedStates, method: Method) -> Generator[None, None, None]:
    """Take a method's first steps off the clock, since they trace the equations and load compiled code."""
    key = course.model.system, type(method), repr(method)
    with _lock:
        if key in _prepared:
            return
    for step in islice(iterate(course.model, method), 2):
        if usable := step.status in (Status.RUNNING, Status.CONVERGED):
            course.values(step, course.inside[:, :1])
        yield
    if usable:
        with _lock:
            _prepared[key] = True


def _fewer_nodes(course: JudgedStates, rule: Rule) -> Generator[None, None, Quadrature | None]:
    """A small quadrature that measures this rule's Euler errors as the fine one does, if there is one.

    A slow rule solves afresh at every node. The two are compared inside and at the furthest states.
    """
    model = course.model
    if model.system.kinked:
        return None
    probes = np.hstack([course.inside[:, : PROBES // 2], course.outside[:, -PROBES // 2 :]])
    fine = errors_at(rule, probes)
    for nodes in (3, 5):
        yield
        few = Quadrature.of(model, nodes)
        if fine.max() < 1 and np.allclose(
            errors_at(rule, probes, quadrature=few), fine, rtol=AGREEMENT, atol=0
        ):
            return few
    return None


def _timed(course: JudgedStates, method: Method) -> Generator[None, None, tuple[Solution, Array, float]]:
    seconds, began = 0.0, clock()
    for solution in iterate(course.model, method):  # noqa: B007
        seconds += clock() - began
        yield  # the work may go on in another thread, so the clock starts anew
        began = clock()
    with np.errstate(all="ignore"):
        frames = solution.rule.frames(course.inside) if solution.converged else np.empty(0)
    return solution, frames, seconds + clock() - began


def in_parts(
    measure: Callable[[Array], Array], states: Array, size: int = PART
) -> Generator[None, None, Array]:
    """`measure(states)`, with pauses. The parts have a fixed size, so that rounding never varies."""
    parts = []
    for first in range(0, states.shape[1], size):
        parts.append(measure(states[:, first : first + size]))
        yield
    return np.concatenate(parts)
