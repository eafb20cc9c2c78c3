"""PEA's beliefs: the map S, its stability, and what a solve reports of them."""

from engine.analysis.beliefs.iteration import belief_slice
from engine.analysis.beliefs.portrait import Plane
from engine.analysis.beliefs.stability import Stability
from engine.methods.opening import NO_LINEAR_START
from engine.methods.pea.learning import REPORTS

__all__ = ["NO_LINEAR_START", "REPORTS", "Plane", "Stability", "belief_slice"]
