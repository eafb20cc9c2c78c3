"""Why damping or learning failed, read off the eigenvalues of S at the fixed point."""

from __future__ import annotations

from contextlib import suppress
from math import prod

from engine.core.method import Iterate, Method
from engine.core.reporting import Reported
from engine.core.solution import as_fitted
from engine.core.solve import solve
from engine.methods.pea.algorithm import refit
from engine.methods.pea.rounds import Beliefs
from engine.methods.pea.simulation_map import SimulationMap
from engine.numerics.updates import OutOfDomain, spectrum

MOST_WORK = 2_000_000  # coefficients times points: a diagnosis must not be a long solve itself


def stability_at_fixed_point(closest: Iterate | None, newton: Method) -> tuple[float, float] | None:
    """The largest real part of an eigenvalue, and the largest stable λ, if `newton` finds a fixed point.

    These are the figures that `engine.stability` gives for that solution.
    """
    fitted = closest and (closest.rule.inner if isinstance(closest.rule, Reported) else closest.rule)
    if closest is None or not isinstance(fitted, Beliefs):
        return None
    s = fitted.map
    points = prod(s.experiment.shocks.shape[1:]) if isinstance(s, SimulationMap) else s.nodes.shocks.shape[1]
    if s.family.size * points > MOST_WORK:
        return None
    solution = as_fitted(solve(closest.rule.model, newton))
    if solution.converged and isinstance(rule := solution.rule, Beliefs):
        with suppress(OutOfDomain):
            eigenvalues, bound = spectrum(refit(rule.map, rule.beta))
            return float(eigenvalues.real.max(initial=0)), bound
    return None


def repelled(largest: float) -> str:
    part = "a real part just above 1" if f"{largest:.4g}" == "1" else f"real part {largest:.4g}, above 1"
    return f"At the fixed point S has an eigenvalue with {part}, so each revision moves beliefs further away"
