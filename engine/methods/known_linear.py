"""Linear solutions that are kept for the analyses of a model, since a large one's takes a second.

A solver that is given no start finds its own `afresh`, since its time must be that of a whole solve.
"""

from __future__ import annotations

import threading

from cachetools import LRUCache

from engine.arrays import Flags
from engine.core.model import Model
from engine.equations.system import System
from engine.methods.linearisation import Linear, linearise

_known: LRUCache[tuple[Model, System, bytes, bytes], Linear] = LRUCache(8)
_lock = threading.Lock()


def known_linear(model: Model, logs: Flags, explain: bool = True, afresh: bool = False) -> Linear:
    """`linearise`, without the work if it has just been done."""
    key = model, model.system, model.constants.tobytes(), logs.tobytes()
    with _lock:
        linear = _known.get(key)
    if afresh or linear is None:
        linear = linearise(model, logs, explain)
        with _lock:
            _known[key] = linear
    return linear
