"""Linear solutions that are kept for the analyses of a model, since a large one's takes a second.

A solver may leave its own here, but never takes one: its time must be that of a whole solve.
"""

from __future__ import annotations

import threading

from cachetools import LRUCache

from engine.arrays import Flags
from engine.core.model import Model
from engine.equations.system import System
from engine.methods.linearisation import Linear, linearise

_known: LRUCache[tuple[Model, System, bytes], Linear] = LRUCache(8)
_lock = threading.Lock()


def keep_linear(model: Model, linear: Linear) -> Linear:
    with _lock:
        _known[model, model.system, linear.logs.tobytes()] = linear
    return linear


def known_linear(model: Model, logs: Flags, explain: bool = True) -> Linear:
    """`linearise`, without the work if it has just been done."""
    with _lock:
        linear = _known.get((model, model.system, logs.tobytes()))
    return linear or keep_linear(model, linearise(model, logs, explain))
