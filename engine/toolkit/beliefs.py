"""PEA's beliefs: the map S, its stability, and what a solve reports of them."""

from engine.analysis.beliefs.iteration import belief_slice
from engine.analysis.beliefs.portrait import Plane
from engine.analysis.beliefs.stability import Stability
from engine.methods.opening import NO_LINEAR_START

__all__ = ["NO_LINEAR_START", "Plane", "Stability", "belief_slice"]
