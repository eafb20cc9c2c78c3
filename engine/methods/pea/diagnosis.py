"""Why damping or learning failed, read off the eigenvalues of S at the fixed point."""

from __future__ import annotations

from contextlib import suppress
from itertools import islice
from math import prod

from engine.core.method import Iterate
from engine.methods.pea.sampling import first_rule
from engine.methods.pea.search import Beliefs
from engine.methods.pea.simulation_map import SimulationMap
from engine.numerics.updates import OutOfDomain, Stalled, newton, spectrum

MOST_WORK = 2_000_000  # coefficients times points: a diagnosis must not be a long solve itself


def nearby_stability(closest: Iterate | None) -> tuple[float, float] | None:
    """The largest real part of an eigenvalue, and the largest stable λ, if Newton finds a fixed point."""
    if closest is None or not isinstance(rule := closest.rule, Beliefs):
        return None
    s = rule.map
    points = prod(s.experiment.shocks.shape[1:]) if isinstance(s, SimulationMap) else s.shocks.shape[1]
    if s.family.size * points > MOST_WORK:
        return None
    # The closest iterate of a wild run can be close by chance, so the linear solution goes first.
    for beliefs in (first_rule(rule.model)[0], rule):
        with suppress(OutOfDomain, Stalled):
            for guess in islice(newton(s, s(s.family.fit(beliefs.beliefs(s.family.states))), 1.0), 12):
                if guess.distance < 1e-7:
                    eigenvalues, bound = spectrum(guess)
                    return float(eigenvalues.real.max(initial=0)), bound
    return None


def repelled(largest: float) -> str:
    return (
        f"At the fixed point S has an eigenvalue with real part {largest:.4g}, above 1, so each revision "
        "moves beliefs further away"
    )
