"""Stopping, recording and timing, written once for all methods."""

from __future__ import annotations

import math
import time
from abc import abstractmethod
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.core.economy import Economy
from engine.core.method import Iterate, Method, Start
from engine.core.model import Model
from engine.core.reporting import Core, core_of
from engine.core.rule import Rule
from engine.core.settings import Range
from engine.core.solution import EconomyT, Solution
from engine.core.status import LOST, Advice, Failure, Status, with_advice
from engine.numerics.updates import OutOfDomain, Stalled

BLOW_UP = 1e4  # a distance this many times the smallest so far has diverged
PATIENCE = 300  # iterations without a new smallest distance


@dataclass(frozen=True, kw_only=True)
class Chooser(Method):
    """A method that chooses among others. Its solution's `method` is the one that it settled on."""

    @abstractmethod
    def solutions(
        self, model: Economy, start: Solution[Economy] | ArrayLike | None, every: float
    ) -> Iterator[Solution[Any]]:
        """As `iterate` yields them."""

    def iterates(self, model: Model, start: Start) -> Iterator[Iterate]:
        raise Failure(Status.UNSUPPORTED, "This needs one fixed method.", "Use `engine.solve(model).method`.")


def solve(
    model: EconomyT, method: Method, start: Solution[Economy] | ArrayLike | None = None
) -> Solution[EconomyT]:
    """`engine.solve` by a given method."""
    return next(iterate(model, method, start, every=math.inf))


def iterate(
    model: EconomyT, method: Method, start: Solution[Economy] | ArrayLike | None = None, *, every: float = 0.0
) -> Iterator[Solution[EconomyT]]:
    """`engine.iterate` by a given method."""
    every = every if every == math.inf else Range(0).check("every", every)
    if not isinstance(model, Economy):
        raise ValueError(f"model must be a model such as engine.Growth(), but it is {model!r}.")
    if not isinstance(method, Method):
        raise ValueError(f"method must be a method such as engine.PEA(), but it is {method!r}.")
    checked = _read_start(model, start)
    if isinstance(method, Chooser):
        return method.solutions(model, start, every)
    return _solutions(model, method, checked, every)


def watched(
    model: EconomyT, method: Method, start: Solution[Economy] | ArrayLike | None = None, *, every: float = 0.0
) -> Generator[Solution[EconomyT], None, Solution[EconomyT]]:
    """`iterate` for `yield from`: it yields the solutions that are still running, and returns the last."""
    for solution in iterate(model, method, start, every=every):
        if solution.status is Status.RUNNING:
            yield solution
    return solution


def _read_start(model: Economy, start: Solution[Economy] | ArrayLike | None) -> Start:
    if start is None:
        return None
    if isinstance(start, Solution):
        model.check_start(start.model)
        return start.rule
    try:
        values = np.asarray(start, dtype=float).ravel()
    except (TypeError, ValueError):
        values = np.array([np.nan])
    if not np.isfinite(values).all():
        raise ValueError(f"start must be a solution or finite coefficients, but it is {start!r}.")
    if isinstance(start, pd.Series) and not isinstance(start.index, pd.RangeIndex):
        return [label if isinstance(label, tuple) else ("", label) for label in start.index], values
    return None, values


def _iterates(model: Economy, method: Method, start: Start) -> Iterator[Iterate]:
    """The method's iterates. It solves without the variables that only report, which are added after."""
    if method.keeps_constraints and (refusal := getattr(model, "unwritten_constraint", None)):
        raise refusal  # a Dynare file may have regimes that its equations cannot express
    core = core_of(model) if isinstance(model, Model) and not method.solves_reports else model
    if core is model or not isinstance(core, Core):
        yield from method.iterates(model, start)
        return
    for step in method.iterates(core, core.restrict(start) if isinstance(start, Rule) else start):
        yield replace(step, rule=core.complete(step.rule))


def _solutions(model: EconomyT, method: Method, start: Start, every: float) -> Iterator[Solution[EconomyT]]:
    steps: list[Iterate] = []
    source, seconds, best, status = _iterates(model, method, start), 0.0, 0, Status.RUNNING
    tolerance, most = method.limits
    while status is Status.RUNNING:
        pause = (began := time.perf_counter()) + every
        advice: tuple[Advice, ...] = ()
        try:
            with np.errstate(all="ignore"):
                while True:
                    steps.append(step := next(source))
                    closest = steps[best]
                    if (-step.round, step.distance) < (-closest.round, closest.distance):
                        best = len(steps) - 1
                    ending = _ending(method, steps, best, tolerance, most)
                    if ending or time.perf_counter() >= pause:
                        break
            status, reason = ending or (Status.RUNNING, f"At iteration {len(steps) - 1:,}.")
        except Failure as failure:
            status, reason, advice = failure.status, failure.cause, failure.advice
        except StopIteration:
            status, reason = Status.STALLED, f"{type(method).__name__} ran out of steps before it converged."
        except OutOfDomain as error:
            status, reason = _explain(method, error, steps, best)
        except Stalled:
            status = Status.STALLED
            reason = (
                f"No fixed point was found: no step improves on a distance of {steps[best].distance:.1e}."
            )
        seconds += time.perf_counter() - began
        if status not in (Status.RUNNING, Status.CONVERGED):
            with np.errstate(all="ignore"):
                reason, advice = _cause_and_cure(
                    model, method, status, reason, advice, steps[best] if steps else None
                )
        yield Solution(
            model,
            method,
            status,
            with_advice(reason, advice),
            seconds,
            steps,
            len(steps),
            advice,
        )


def _cause_and_cure(
    model: Economy,
    method: Method,
    status: Status,
    cause: str,
    advice: tuple[Advice, ...],
    closest: Iterate | None,
) -> tuple[str, tuple[Advice, ...]]:
    """A failure's cause and advice. If the model knows that it has no solution, its word comes first."""
    if status in LOST and (doubts := [doubt for doubt in model.doubts() if doubt.ceiling == "unreliable"]):
        return f"{cause} {doubts[0].reason}", tuple(doubts[0].advice)
    return cause, (*advice, *method.cures(status, closest))


def _ending(
    method: Method, steps: list[Iterate], best: int, tolerance: float, most: int
) -> tuple[Status, str] | None:
    """How the solve ends, if it ends here."""
    step, count = steps[-1], len(steps) - 1
    if step.distance <= tolerance and not step.provisional:
        iterative = count > 0 or step.distance > 0
        plural = "" if count == 1 else "s"
        return Status.CONVERGED, f"Converged in {count:,} iteration{plural}." if iterative else "Solved."
    if not math.isfinite(step.distance) or step.distance > BLOW_UP * max(
        steps[best].distance, tolerance, 1e-6
    ):
        return (
            Status.DIVERGED,
            f"Diverged: by {method.moment(count)} the distance had grown to {step.distance:.2g}.",
        )
    if count - best >= PATIENCE:
        return Status.DIVERGED, f"Did not settle: iteration {count:,} is no closer than iteration {best:,}."
    if count >= most:
        return Status.ITERATION_LIMIT, (
            f"Too slow: after {count:,} iterations the distance is {step.distance:.1e}, "
            f"and the tolerance is {tolerance:.0e}."
        )
    return None


def _explain(method: Method, error: OutOfDomain, steps: list[Iterate], best: int) -> tuple[Status, str]:
    if not steps:
        return Status.INFEASIBLE, f"The start is infeasible: {error}."
    if best < len(steps) - 1:
        return Status.DIVERGED, f"Diverged: at {method.moment(len(steps))}, {error}."
    return Status.INFEASIBLE, f"No feasible fixed point was found: at {method.moment(len(steps))}, {error}."
