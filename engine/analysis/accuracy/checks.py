"""Checks: better solutions of the same model, against which the verdict measures a solution.

Every function that solves is a generator. It yields between steps, so that a page can stop it.
"""

from __future__ import annotations

import threading
from dataclasses import replace

import numpy as np
from cachetools import LRUCache

from engine.analysis.accuracy.doubts import LOST, STRAYING
from engine.analysis.accuracy.euler import PATHS, PERIODS, THINNING, CheckSample
from engine.analysis.accuracy.ladders import impatient
from engine.analysis.accuracy.residuals import implied_errors, least_errors, resolution
from engine.arrays import Array, Flags
from engine.core.method import Method
from engine.core.model import Model
from engine.core.pausing import Pausing, repeating
from engine.core.shocks import Stream, draw_shocks
from engine.core.simulation import BURN_IN
from engine.core.solution import Solution, one_state
from engine.core.solve import solve, watched
from engine.core.status import Status
from engine.equations.reports import reports
from engine.equations.system import System
from engine.methods.closed_form import ClosedForm
from engine.methods.endowment import exogenous_paths
from engine.methods.perturbation import Perturbation

PAUSE = 0.02  # seconds of steps between chances to be stopped
PRECISE = 3e-4  # once two checks are this close, no other method is tried
COSTLY = 300_000  # a `Method.size` beyond which a finer check is solved only if it has to be
FEW = 11  # a slow rule is judged at one in this many of the usual states

#: A race checks many solutions of one model. Equal models differ in their systems if a global has changed.
_solved: LRUCache[tuple[Model, System, Method], Solution] = LRUCache(24)
_lock = threading.Lock()


def solving(model: Model, method: Method, start: Solution | None = None) -> Pausing[Solution]:
    """Solve from `start` or, if that fails and the solve is cheap, from the method's own start."""
    solution = yield from repeating(None, watched(model, method, start, every=PAUSE))
    if solution.converged or start is None or solution.status is Status.UNSUPPORTED or is_costly(solution):
        return solution
    return (yield from solving(model, method))


def refined(solution: Solution, method: Method) -> Pausing[Solution]:
    """The model solved by a finer method, from this solution. `Automatic` shares it with the verdict."""
    if (known := solution.recall(key := ("refined", method))) is None:
        found = yield from solving(solution.model, impatient(method), solution)
        known = solution.remember(
            key, lambda: replace(found if found.converged else _last_step(found), method=method)
        )
    return known


def exact_solution(model: Model, states: Array | None = None) -> Solution | None:
    """The first-order solution of a linear model, or the closed form if it solves the equations.

    A subclass may have changed them. The closed form is tested at these states, by default its own.
    """
    if (exact := solve(model, ClosedForm())).converged:
        states = few_visited_states(exact) if states is None else states[:, :: 1 + states.shape[1] // 40]
        if states.shape[1] and implied_errors(exact.rule, states).max() <= resolution(model):
            return exact
    if is_linear(model) and (exact := solve(model, Perturbation(logs=False))).converged:
        return exact
    return None


@np.errstate(all="ignore")
def is_linear(model: Model) -> bool:
    """Whether every equation has the same slopes at the steady state and at a point away from it."""
    system = model.system
    if system.kinked or system.chains:
        return False
    here = model.steady_point, model.steady_frame, np.zeros(len(system.shocks))
    away = ((1.1 * x + 0.1 * np.cos(np.arange(len(x)) + len(x)) ** 2)[:, None] for x in here)
    pairs = zip(model.steady_slopes, system.residuals.jacobian(model.constants, *away), strict=True)
    return all(np.allclose(ours, theirs[:, :, 0], rtol=1e-12, atol=0) for ours, theirs in pairs)


def is_sound(check: Solution) -> bool:
    """A check counts only if its own economy all but always stays defined, and inside any box that it has.

    It may stray more often if its residuals, which cover those states too, are very small.
    """
    if not check.converged or (sample := CheckSample.of(check)).undefined > 1e-3:
        return False
    if sample.outside <= STRAYING or check.model.unit_root:
        return True
    return sample.outside <= LOST and bool(
        least_errors(check)[are_needed(check.model)].max(initial=0) < PRECISE / 30
    )


def few_visited_states(check: Solution) -> Array:
    """Some visited states, few enough for a rule that is slow to evaluate.

    Where no choice moves a state, they follow from the shocks alone.
    """
    model = check.model
    if model.system.moved:
        return CheckSample.of(check).usable[:, ::FEW]
    start = np.repeat(one_state(model, {}), PATHS, axis=1)
    paths = exogenous_paths(model, start, draw_shocks(model, BURN_IN + PERIODS, 0, Stream.CHECK, PATHS))
    return paths[: len(start), BURN_IN :: THINNING * FEW].reshape(len(start), -1)


def are_needed(model: Model) -> Flags:
    """For each variable, whether a check must get it right: it neither only reports nor is a multiplier."""
    others = {*reports(model.system), *model.system.multipliers}
    return np.array([name not in others for name in model.variables])


def is_costly(check: Solution) -> bool:
    return check.method.size(check.model) > COSTLY


def _last_step(check: Solution) -> Solution:
    """The check without its earlier iterates, which would hold memory for as long as it is kept."""
    return replace(check, _iterates=check._iterates[-1:], _count=min(check._count, 1))


def remembered(model: Model, method: Method, start: Solution | None) -> Pausing[Solution]:
    """`solving`, unless this was solved lately. A ladder's rungs come in order, so `start` never differs."""
    with _lock:
        solution = _solved.get((model, model.system, method))
    if solution is None:
        solution = _last_step((yield from solving(model, method, start)))
        with _lock:
            _solved[model, model.system, method] = solution
    return solution
