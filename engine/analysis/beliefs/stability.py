"""Which dampings converge, and whether agents could learn the equilibrium."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.core.solution import Solution, analysis, as_fitted
from engine.core.solve import solve
from engine.methods.pea.algorithm import refit
from engine.methods.pea.method import PEA
from engine.methods.pea.rounds import Beliefs
from engine.numerics.updates import OutOfDomain, spectrum


@dataclass(frozen=True, eq=False)
class Stability:
    """How the map S behaves near its fixed point."""

    #: Of the derivative of S, largest real part first.
    eigenvalues: NDArray[np.complex128]
    #: Damped iteration converges from nearby for any λ below this. It is 0 if no λ will do.
    max_damping: float

    @property
    def borderline(self) -> bool:
        """Whether the largest real part is so near 1 that other fitted states could put it across."""
        return bool(np.any(np.abs(self.eigenvalues.real[:1] - 1) < 0.005))


@analysis
@np.errstate(all="ignore")
def stability(solution: Solution) -> Stability:
    """The eigenvalues e of PEA's map S at a solution, and the largest damping that converges near it.

    That damping is min 2 (1 - Re e) / |1 - e|². S takes beliefs to the coefficients that best fit the economy
    in which they are held. For a solution by another method, S is that of `PEA()`, started from it.

    >>> import engine
    >>> round(engine.stability(engine.solve(engine.Growth(mu=0), engine.PEA(degree=1))).max_damping, 1)
    0.7
    """
    rule = as_fitted(solution).rule
    if not isinstance(rule, Beliefs):
        return stability(solve(solution.model, PEA(), start=solution))
    try:
        return Stability(*spectrum(refit(rule.map, rule.beta)))
    except OutOfDomain as error:
        raise ValueError(f"S is not defined at these beliefs: {error}.") from None
