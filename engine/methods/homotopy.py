"""Continuation: walk from a model that is easy to solve to one that is not."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from engine.core.method import Method
from engine.core.model import Model
from engine.core.settings import Range
from engine.core.solution import Solution
from engine.core.solve import watched
from engine.core.status import Status
from engine.numerics.continuation import Stages


@runtime_checkable
class Blendable(Protocol):
    """A model whose parameters are not its fields, as a Dynare file's are not."""

    def toward(self, other: Model, share: float) -> Model: ...


def homotopy(
    first: Model,
    last: Model,
    method: Method,
    steps: int = 10,
    start: Solution | ArrayLike | None = None,
    running: bool = False,
) -> Iterator[Solution]:
    """Move the parameters in steps from those of `first` to those of `last`, and yield each solution.

    Each solve starts from the one before. A step that fails is halved, up to 8 times. The final solution is
    that of `last`, or else the failure that ended the walk. `start` is for `first`. With `running`, every
    unfinished iterate is yielded too, so that a caller can show progress or stop. For a Dynare file, both
    ends come from `with_values`.

    >>> import engine
    >>> walk = engine.homotopy(engine.Growth(mu=0), engine.Growth(mu=1), engine.PEA(), steps=4)
    >>> [solution.model.mu for solution in walk]
    [0.0, 0.25, 0.5, 0.75, 1.0]
    """
    for name, model in (("first", first), ("last", last)):
        if not isinstance(model, Model):
            raise ValueError(f"{name} must be a model such as engine.Growth(), but it is {model!r}.")
    steps = int(Range(1, 10_000, whole=True).check("steps", steps))
    fixed = [name for name in first.__getstate__() if name not in first.ranges()]
    if isinstance(first, Blendable):
        first.toward(last, 0)  # it raises unless they are settings of one model
    elif first.structure != last.structure or any(getattr(first, n) != getattr(last, n) for n in fixed):
        raise ValueError(
            f"first and last may differ only in real parameters, but they are {first} and {last}."
        )
    walk = _walk(first, last, method, steps, start)
    return (solution for solution in walk if running or solution.status is not Status.RUNNING)


def _walk(
    first: Model, last: Model, method: Method, steps: int, start: Solution | ArrayLike | None
) -> Iterator[Solution]:
    solution = yield from watched(first, method, start)
    yield solution
    stages, attempt = Stages(steps if solution.converged else 0), solution
    for position in stages:
        attempt = yield from watched(_between(first, last, position / steps), method, solution)
        if attempt.converged:
            stages.passed()
            yield (solution := attempt)
    if attempt is not solution:
        yield attempt


def _between(first: Model, last: Model, share: float) -> Model:
    if share == 1:
        return last
    if isinstance(first, Blendable):
        return first.toward(last, share)
    moved = {}
    for name in first.ranges():
        a, b = getattr(first, name), getattr(last, name)
        if a != b:
            moved[name] = np.round(np.add(a, share * np.subtract(b, a)), 14).tolist()
    return replace(first, **moved)
