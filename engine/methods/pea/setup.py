"""All that stays the same during one solve by PEA."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import prod

from engine.core.model import Model
from engine.core.rule import Rule
from engine.core.shocks import Quadrature
from engine.core.status import Advice, Failure, Status
from engine.methods.linearisation import Linear
from engine.methods.pea.beliefs import Form
from engine.methods.pea.sampling import Experiment, state_count
from engine.methods.perturbation import TaylorRule

LARGEST_ARRAY = 100_000_000  # numbers: 800 MB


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


def check_size(model: Model, form: Form, periods: int, nodes: int | None, update: str) -> None:
    """Refuse a solve that would not fit in memory. `nodes` is None under simulation."""
    system, terms = model.system, form.terms
    pieces = prod(map(len, system.chains.values()))
    points = periods if nodes is None else state_count(model, form.degree, form.knots) * pieces * nodes
    size = terms * points
    if update == "newton":
        history = len(system.psi) * (len(system.psi) + len(system.moved)) if nodes is None else 1
        size = max(size * history, (terms * len(system.psi)) ** 2)
    if size > LARGEST_ARRAY:
        raise Failure(
            Status.UNSUPPORTED,
            f"Degree {form.degree} in {len(system.states)} states has {terms:,} terms, and at "
            f"{points:,} points that takes {size * 8e-9:,.1f} GB; "
            f"the limit is {LARGEST_ARRAY * 8e-9:.1f} GB.",
            Advice(
                "Use a lower degree, fewer periods or Anderson updates.", {"degree": max(form.degree - 1, 1)}
            ),
        )
