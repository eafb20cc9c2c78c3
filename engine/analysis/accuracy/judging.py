"""The verdict's three questions, asked of one solution.

1. Does it solve the equations as they are written? See residuals.py.
2. How far is it from a better solution? See comparison.py, and for many states accumulation.py.
3. Is it the answer, and the only one? See doubts.py.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from engine.analysis.accuracy.accumulation import accumulated_errors, has_many_states
from engine.analysis.accuracy.checks import exact_solution
from engine.analysis.accuracy.comparison import Comparer, Comparison
from engine.analysis.accuracy.derived import Derived, derived_estimate
from engine.analysis.accuracy.doubts import EXACT, difference, doubts_about, percent, wandering_state
from engine.analysis.accuracy.euler import CheckSample
from engine.analysis.accuracy.gaps import multipliers
from engine.analysis.accuracy.grades import GOOD, ROUGH, Verdict
from engine.analysis.accuracy.ladders import more_nodes
from engine.analysis.accuracy.residuals import implied_errors, least_errors
from engine.arrays import Array
from engine.core.evidence import Doubt, Estimate
from engine.core.pausing import Pausing
from engine.core.shocks import Quadrature
from engine.core.solution import Solution
from engine.core.status import Status

TOO_FEW_NODES = "The quadrature has too few nodes for a kink inside an expectation."
ADDED_UP = "By the residuals of its equations, added up over the future"


def judging(solution: Solution, use_exact: bool = True, of: Derived | None = None) -> Pausing[Verdict]:
    """`verdict`, with pauses at which it can be stopped. Its advice is untried: see `finding_cure`."""
    if solution.status not in (Status.CONVERGED, Status.RUNNING):
        return Verdict(math.nan, "", "unreliable", solution.cause, advice=tuple(solution.advice))
    key = ("estimate", use_exact)
    if (known := solution.recall(key)) is None:
        work = solution.model.own_estimate(solution) or _estimate(solution, use_exact)
        found = work if isinstance(work, Estimate) else (yield from work)
        known = solution.remember(key, lambda: found)
    if of is not None and known.from_residuals:  # derived numbers need a better solution
        found = solution.recall((*key, "compared")) or (yield from _estimate(solution, use_exact, True))
        known = solution.remember((*key, "compared"), lambda: found)
    return _graded(solution, known if of is None else derived_estimate(solution, known, of))


def verdict_against(solution: Solution, found: Comparison | None) -> Verdict:
    """The verdict, for a caller that has measured the gaps itself."""
    return _graded(solution, _explained(solution, found, None))


def _graded(solution: Solution, estimate: Estimate) -> Verdict:
    """The verdict from an estimate, with the model's own doubts and the method's advice."""
    model, method, error = solution.model, solution.method, estimate.error
    cause = estimate.cause or method.approximation
    if solution.status is Status.RUNNING:
        cause = "The iteration has not ended."
    doubts = [*model.doubts(), *estimate.doubts]
    advice = []
    if doubts or error >= GOOD:
        advice = [*model.remedies(), *(estimate.advice or method.improvements(model))]
    noticeable = error >= (GOOD if method.keeps_constraints else EXACT)
    return Verdict.of(replace(estimate, doubts=doubts, advice=advice, cause=cause if noticeable else ""))


def _estimate(solution: Solution, use_exact: bool, compare: bool = False) -> Pausing[Estimate]:
    visited = CheckSample.of(solution).usable if solution.rule.quick else np.empty((0, 0))
    states = visited if visited.shape[1] else None
    comparer = Comparer(solution, states)
    if use_exact and (exact := exact_solution(solution.model, states)):
        return _explained(solution, comparer.against(exact), None)
    large = states is not None and has_many_states(solution.model) and not compare
    if large and (errors := (yield from accumulated_errors(solution.rule, visited))) is not None:
        return _from_residuals(solution, errors)
    found = yield from comparer.with_better_solutions()
    return _explained(solution, found, next(iter(comparer.failures), None))


def _from_residuals(solution: Solution, errors: Array) -> Estimate:
    judged = dict(zip(solution.model.variables, errors.tolist(), strict=True))
    estimate = Estimate(judged, "", list(doubts_about(solution, None, accurate=False)))
    size = "is exact" if estimate.error < EXACT else f"is off by {percent(estimate.error)} on average"
    return replace(estimate, basis=f"{ADDED_UP}, {estimate.variable} {size}.", from_residuals=True)


def _explained(solution: Solution, found: Comparison | None, failed: Solution | None) -> Estimate:
    """The estimate from a comparison. If there is none, the check that `failed` is given as the reason."""
    model = solution.model
    if found is None:
        doubts = [*doubts_about(solution, None, accurate=False), *_large_residuals(solution)]
        return Estimate({}, _why_unchecked(solution, failed), doubts)
    check, errors = found.checks[0], found.gaps
    if not found.exact:  # what the two solutions both get wrong shows only in the residuals
        errors = np.maximum(
            errors, least_errors(solution if solution.rule.quick and not found.astray else check)
        )
    judged = {name: float(x) for name, x in zip(model.variables, errors, strict=True) if not np.isnan(x)}
    doubts = list(doubts_about(solution, check, accurate=max(judged.values()) < GOOD))
    if found.astray:
        reason = (
            f"In {percent(found.astray)} of periods it reaches states that a better solution never visits."
        )
        doubts.append(Doubt(reason, "unreliable"))
    estimate = Estimate(judged, "", doubts, checks=found.checks)
    name, error = estimate.variable, estimate.error
    if error > 1.01 * found.gaps[model.variables.index(name)] and error > 1e-8:
        basis = _at_least(name, error)
    else:
        source = "the exact solution" if found.exact else check.method.label
        basis = f"Against {source}, {name} {difference(error)}."
    advice = more_nodes(model, solution.method) if error >= GOOD else []
    if advice and _lacks_nodes(solution, model.variables.index(name)):
        return replace(estimate, basis=basis, cause=TOO_FEW_NODES, advice=advice)
    return replace(estimate, basis=basis)


def _lacks_nodes(solution: Solution, variable: int) -> bool:
    """Whether most of a variable's residual is gone under the solver's own quadrature."""
    model, rule = solution.model, solution.rule
    if not (model.system.kinked and rule.quick and (states := CheckSample.of(solution).usable).size):
        return False
    own = Quadrature.of(model, getattr(solution.method, "nodes", None))
    return bool(implied_errors(rule, states, own)[variable] <= least_errors(solution)[variable] / 2)


def _at_least(name: str, error: float) -> str:
    return f"By the residuals of its equations, {name} is off by at least {percent(error)} on average."


def _large_residuals(solution: Solution) -> list[Doubt]:
    """With nothing to compare with, the residuals still give a floor under the error."""
    if not solution.rule.quick or not (states := CheckSample.of(solution).usable).shape[1]:
        return []
    left_out, names = multipliers(solution.rule, states), solution.model.variables
    floors = [
        (x, name) for x, name in zip(least_errors(solution), names, strict=True) if name not in left_out
    ]
    least, name = max(floors, default=(0.0, ""))
    return [Doubt(_at_least(name, least), "unreliable" if least >= ROUGH else "rough")] * bool(least >= GOOD)


def _why_unchecked(solution: Solution, failed: Solution | None) -> str:
    model = solution.model
    if name := wandering_state(model):
        return f"No global method can check it, because {name} has a unit root."
    if failed is None:
        return (
            f"With {len(model.states)} states and {len(model.system.psi)} expectations the model is too "
            "large to check against a better solution."
        )
    why = "its simulation leaves the states that it covers." if failed.converged else failed.cause
    why = why.partition(". ")[0].rstrip(".") + "."
    return f"No better solution could be found to compare it with. By {failed.method.label}: {why}"
