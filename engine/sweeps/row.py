"""What is recorded at one point of a sweep."""

from __future__ import annotations

import math
import pickle
import uuid
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import cloudpickle
from threadpoolctl import ThreadpoolController

from engine.analysis.accuracy.euler import ROUNDING, accuracy
from engine.analysis.accuracy.grades import Verdict
from engine.analysis.accuracy.verdict import verdict
from engine.core.method import Method
from engine.core.model import Model
from engine.core.solution import Solution
from engine.core.solve import solve
from engine.sweeps.points import Point, at
from engine.sweeps.stopping import raise_if_interrupt

Row = dict[str, Any]
Measure = Callable[[Solution], Mapping[str, float]]
PERIODS = 10_000
#: The columns on how a solve ended, and the verdict's columns in words.
OUTCOME = {"converged", "method", "status", "reason", "iterations", "grade", "grade_reason"}


def summary(solution: Solution) -> dict[str, float]:
    """log10 Euler errors, and each variable's mean and standard deviation under one set of shocks."""
    if (own := solution.model.own_errors(solution)) is not None:
        logs = {f"{name}_error_mean": math.log10(max(error, ROUNDING)) for name, error in own.items()}
        taken = solution.model.adjustable  # a parameter's column may be in the table already
        statistics = solution.model.own_statistics(solution).items()
        return logs | {f"steady_{name}" if name in taken else name: x for name, x in statistics}
    errors, history = accuracy(solution), solution.simulate(PERIODS)
    row = {"euler_error_mean": errors.mean, "euler_error_max": errors.max}
    series = dict(zip(history, history.to_numpy().T, strict=True))
    for name in solution.model.variables:
        row.update({f"mean_{name}": series[name].mean(), f"sd_{name}": series[name].std()})
    return row


def _graded(found: Verdict) -> Row:
    reasons = replace(found, advice=()).reasons  # to try the advice would take several solves a point
    return {"grade": found.grade, "error": found.error, "grade_reason": " ".join(reasons)}


def failed(status: str, reason: str) -> Row:
    outcome = {"converged": False, "status": status, "reason": reason, "iterations": 0}
    return outcome | {"grade": "unreliable", "error": math.nan, "grade_reason": reason}


def packed(model: Model, method: Method, measure: Measure) -> bytes:
    """Pickled once for all points. No two are equal, so a worker never reuses an earlier sweep's measure."""
    return bytes(cloudpickle.dumps((model, method, measure, uuid.uuid4())))


def row_at(job: bytes, point: Point) -> Row:
    """What a worker runs. `job` is from `packed`."""
    with _libraries().limit(limits=1):  # so that sums round alike on every machine
        return _row(*_unpacked(job), point)


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


@lru_cache(maxsize=4)
def _unpacked(job: bytes) -> tuple[Model, Method, Measure]:
    model, method, measure, _ = pickle.loads(job)
    return model, method, measure


def _row(model: Model, method: Method, measure: Measure, point: Point) -> Row:
    try:
        model, method = at(model, method, point)
        solution = solve(model, method)
    except ValueError as error:
        return failed("invalid", str(error))
    except Exception as error:  # in a model's own code, say: it must not cost the other points
        raise_if_interrupt(error)
        return failed("error", f"{type(error).__name__}: {error}")
    row = {
        "converged": solution.converged,
        "status": solution.status.value,
        "reason": solution.reason,
        "iterations": solution.iterations,
    }
    if solution.method != method:  # it was chosen automatically
        row["method"] = solution.method.label
    graded = {name: value for name, value in _graded(verdict(solution)).items() if name not in point}
    if not solution.converged:
        return row | graded
    try:
        measured = measure(solution)
    except (ValueError, ArithmeticError) as error:
        return row | {"status": "not measured", "reason": f"{solution.reason} {error}"} | graded
    if not hasattr(measured, "items"):
        raise ValueError(f"measure must return numbers by name, such as {{'k': 3.1}}, but gave {measured!r}.")
    if taken := [name for name, _ in measured.items() if name in row or name in point]:
        raise ValueError(f"measure gives {taken[0]!r}, which is a column already. Use another name.")
    numbers = {str(name): float(value) for name, value in measured.items()}
    return row | graded | numbers  # a measure that was written with its own "error" keeps it
