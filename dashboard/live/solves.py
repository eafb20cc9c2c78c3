"""Solves that report their progress, can be stopped, and are shared between visitors."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Generator
from typing import Any, cast

from cachetools import LRUCache

import engine
from dashboard.live.page import Progress
from engine import Method
from engine.toolkit.solving import Economy

__all__ = ["solving"]

ROOM = 60_000  # kB for all finished solves
OVERHEAD = 500  # kB that a solution's samples and analyses take
SIZE_PER_KILOBYTE = 5000  # of `Method.size`, in one iterate of a method on a grid
LARGEST_TABLE = 500  # kB in such an iterate
PAUSE = 0.005  # seconds of steps between chances to report, or to be stopped
RETIMING = 0.5  # seconds that a solve may run again to learn its own time, or a quarter of its first run

#: Each solution with the room that it takes.
_finished: LRUCache[tuple[Economy, Method], tuple[engine.Solution[Any], float]] = LRUCache(
    ROOM, getsizeof=lambda entry: entry[1]
)
_lock = threading.Lock()
#: The kinds of solve that this process has run, and so has loaded the code for.
_loaded: set[tuple[object, ...]] = set()


def solving(
    model: Economy, method: Method, label: str = "Solving", kilobytes: float = 1
) -> Generator[Progress, None, engine.Solution[Any]]:
    """`solution = yield from solving(model, method)` is `engine.solve` for a page.

    `kilobytes` is the least size of one iterate, by which the cache of finished solves counts.
    """
    with _lock:
        solution, _ = _finished.get((model, method), (None, 0))
    if solution is None:
        for solution in engine.iterate(model, method, every=PAUSE):
            if solution.status is engine.Status.RUNNING:
                tried = "" if solution.method == method else f" by {solution.method.label}"
                yield Progress(f"{label}{tried}: iteration {solution.iterations:,}")
        assert solution is not None
        table = min(solution.method.size(cast(engine.Model, model)) / SIZE_PER_KILOBYTE, LARGEST_TABLE)
        iterates = math.ceil(max(kilobytes, table) * (solution.iterations + 1))  # whole, so sums are exact
        room = min(ROOM, OVERHEAD + iterates)
        with _lock:
            _finished[model, method] = solution, room
    return solution


def timed_solving(
    model: Economy, method: Method, label: str = "Solving", kilobytes: float = 1
) -> Generator[Progress, None, engine.Solution[Any]]:
    """`solving`, for a page that shows `seconds`. The first solve of a kind loads code, so it runs twice."""
    solution = yield from solving(model, method, label, kilobytes)
    choices = [x for x in solution.method.__getstate__().values() if isinstance(x, str)]
    if (kind := (type(model), type(method), type(solution.method), *choices)) in _loaded:
        return solution
    _loaded.add(kind)
    began = time.monotonic()
    for again in engine.iterate(model, method, every=PAUSE):
        if again.status is engine.Status.RUNNING:
            if time.monotonic() - began > max(RETIMING, solution.seconds / 4):
                return solution
            yield Progress(label)
    with _lock:
        if (model, method) in _finished:
            _finished[model, method] = again, _finished[model, method][1]
    return again


def is_solved(model: Economy, method: Method) -> bool:
    """Whether `solving` would answer at once."""
    with _lock:
        return (model, method) in _finished
