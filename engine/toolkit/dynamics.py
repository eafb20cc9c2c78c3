"""Linear solutions, typical states, and foreseen paths step by step."""

from engine.analysis.dynamics.states import cycle_states, precautionary_gaps, risky_steady_state
from engine.analysis.dynamics.transition import Request, stepwise
from engine.methods.known_linear import known_linear
from engine.methods.linearisation import STABLE, RootFailure, all_logs
from engine.methods.paths.settling import Explosion
from engine.methods.perturbation import ON_THE_KINK

__all__ = [
    "ON_THE_KINK",
    "STABLE",
    "Explosion",
    "Request",
    "RootFailure",
    "all_logs",
    "cycle_states",
    "known_linear",
    "precautionary_gaps",
    "risky_steady_state",
    "stepwise",
]
