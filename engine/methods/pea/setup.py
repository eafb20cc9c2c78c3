"""All that stays the same during one solve by PEA."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from engine.core.model import Model
from engine.core.rule import Rule
from engine.core.shocks import Quadrature
from engine.methods.linearisation import Linear
from engine.methods.pea.beliefs import Form
from engine.methods.pea.sampling import Experiment
from engine.methods.perturbation import TaylorRule


@dataclass(frozen=True, eq=False, kw_only=True)
class Setup:
    """The fields that `PEA` also has mean the same here."""

    model: Model
    form: Form
    #: The simulation whose states are fitted.
    experiment: Experiment
    #: How expectations are taken, or None to regress on the simulation itself.
    quadrature: Quadrature | None
    #: The linear solution, or what stands in for it, and a note in the latter case.
    first: Rule
    note: str
    update: str
    damping: float
    tolerance: float
    beliefs: str
    weights: str
    moving_bounds: bool
    #: Whether the fitted states may reach beyond the visited ones, where marginal utility is high.
    tails: bool
    #: Solves the model by quadrature and Newton's method at a given degree, to start from.
    #: It raises OutOfDomain if that fails.
    solved_at: Callable[[int], Rule]

    @property
    def linear(self) -> Linear | None:
        """The matrices of `first`, if it is the linear solution."""
        return self.first.linear if isinstance(self.first, TaylorRule) else None
