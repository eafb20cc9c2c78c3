"""What any economy and solve consist of, work that can pause, and the points of a sweep."""

from engine.arrays import Array
from engine.core.economy import Economy
from engine.core.method import method_named
from engine.core.pausing import Pausing, finished, repeating
from engine.core.reporting import core_of
from engine.core.settings import Range
from engine.core.solution import one_state
from engine.core.status import with_advice
from engine.sweeps.points import MOST_POINTS, at, require_settable
from engine.sweeps.stopping import end_with_parent
from engine.warming import warm_pea

__all__ = [
    "MOST_POINTS",
    "Array",
    "Economy",
    "Pausing",
    "Range",
    "at",
    "core_of",
    "end_with_parent",
    "finished",
    "method_named",
    "one_state",
    "repeating",
    "require_settable",
    "warm_pea",
    "with_advice",
]
