"""What is approximated, the policy or the expectations, and the rule that results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product
from typing import Self

import numpy as np

from engine.arrays import Array, Flags
from engine.core.model import Model
from engine.core.rule import PolynomialRule, Rule, in_each_state
from engine.core.status import Advice, Failure, Status
from engine.equations.ordering import Unsolvable
from engine.equations.symbols import Expr, Psi, Variable, in_order
from engine.equations.system import Closure, System
from engine.methods.projection.space import Space
from engine.methods.search.box import Box
from engine.numerics.by_value import ByValue
from engine.numerics.splines import Splines
from engine.numerics.tangents import Tangents


@lru_cache(maxsize=64)
def policy_closure(system: System) -> Closure:
    """The model with a given value in the place of each line that holds an expectation."""
    given: list[Expr] = []
    for equation in (e for e in system.equations if e.atoms(Psi)):
        held = [equation.left] if equation.assigned else in_order(equation.atoms(Variable))
        free = [symbol for symbol in held if symbol in system.choices and symbol not in given]
        if len(free) != 1:
            raise Unsolvable(f"{equation.label} does not single out one variable as the policy")
        given += free
    return Closure(system, given, [e for e in system.equations if not e.atoms(Psi)])


@dataclass(frozen=True, eq=False)
class Unknowns:
    """The approximated quantities. Each is exp(index), or its unit times the index."""

    model: Model
    #: Their rows in a frame, or None if they are the expectations.
    rows: list[int] | None
    exponential: Flags
    #: Which of them an economy cannot have at or below zero.
    guarded: Flags
    units: Array

    @classmethod
    def of(cls, model: Model, approximate: str | None, logs: bool) -> Unknowns:
        system = model.system
        if approximate is None:
            explicit = all(equation.assigned for equation in system.equations if equation.atoms(Psi))
            simpler = system.kinks.results or any(expectation.on for expectation in system.expectations)
            approximate = "policy" if explicit and not simpler else "expectation"
        try:
            system.closure("expectations")
        except Unsolvable as error:
            raise Failure(
                Status.UNSUPPORTED,
                f"Today's variables cannot be found from the expectations: {error}.",
                Advice("Use TimeIteration, which does not need them to be.", {"method": "TimeIteration"}),
                "Or use Perturbation.",
            ) from None
        rows, steady, positive, guarded = None, model.steady_psi, model.positive_psi, model.positive_psi
        if approximate == "policy":
            try:
                rows = [system.row[name] for name in policy_closure(system).names]
            except Unsolvable as error:
                raise Failure(
                    Status.UNSUPPORTED,
                    f"The policy cannot be approximated, since {error}.",
                    Advice("Use approximate='expectation'.", {"approximate": "expectation"}),
                ) from None
            steady, guarded = model.steady_frame[rows], model.guarded[rows]
            positive = model.stays_positive[rows]
        units = np.where(positive, 1.0 if logs else steady, np.maximum(np.abs(steady), 1))
        return cls(model, rows, positive & logs, guarded, units)

    def __len__(self) -> int:
        return len(self.units)

    @property
    def closure(self) -> Closure:
        system = self.model.system
        return system.closure("expectations") if self.rows is None else policy_closure(system)

    def values(self, index: Array) -> Array:
        return np.asarray(np.exp(index, out=index * self.units[:, None], where=self.exponential[:, None]))

    def index(self, values: Array) -> Array:
        return np.asarray(np.log(values, out=values / self.units[:, None], where=self.exponential[:, None]))

    def slope(self, values: Array) -> Array:
        """The derivative of the values by their index."""
        return np.where(self.exponential[:, None], values, self.units[:, None])

    def implied(self, states: Array, psi: Array) -> Array:
        """Their values when agents expect psi."""
        if self.rows is None:
            return psi
        return self.model.system.closure("expectations").today(self.model.constants, states, psi)[self.rows]

    def under(self, rule: Rule, states: Array) -> Array:
        return rule.beliefs(states) if self.rows is None else rule.frames(states)[self.rows]

    def weights(self, space: Space, coordinates: Array) -> Array:
        return np.asarray(self.units[:, None] * coordinates @ space.span)

    def rule(self, space: Space, coordinates: Array) -> GridRule:
        kind = {Splines: SplineRule, Tangents: StraightRule, ByValue: ChainRule}.get(
            type(space.basis), GridRule
        )
        given = "expectations" if self.rows is None else "policy"
        weights = self.weights(space, coordinates)
        return kind(self.model, given, space.basis, weights, self.exponential, region=space.box)  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False, kw_only=True)
class GridRule(PolynomialRule):
    """A rule that was fitted on a box."""

    region: Box

    @property
    def closure(self) -> Closure:
        return policy_closure(self.model.system) if self.given == "policy" else super().closure

    @cached_property
    def box(self) -> Mapping[str, tuple[float, float]]:
        return self.region.named(self.model)


class StraightRule(GridRule):
    """Its basis runs straight on outside the box, which the simulation kernel cannot follow."""

    basis: Splines | Tangents | ByValue  # type: ignore[assignment]

    def frames(self, states: Array) -> Array:
        values = self.basis.combine(self.weights, states)
        np.exp(values, out=values, where=self.exponential[:, None])
        return self.closure.today(self.model.constants, states, values)

    def path(self, start: Array, shocks: Array, bounds: Array | None = None) -> Array:
        return Rule.path(self, start, shocks)


class SplineRule(StraightRule):
    basis: Splines

    @classmethod
    def tabulate(cls, rules: Sequence[Self]) -> tuple[list[tuple[str, str]], Array]:
        """The weight of each spline, which is close to the value (or its log) at that knot."""
        first = rules[0]
        terms = [f"spline{list(place)}" for place in product(*map(range, first.basis.counts))]
        return list(product(first.closure.names, terms)), np.array([rule.weights.ravel() for rule in rules])


class ChainRule(StraightRule):
    basis: ByValue

    @classmethod
    def tabulate(cls, rules: Sequence[Self]) -> tuple[list[tuple[str, str]], Array]:
        """The weight of each function of the basis, in each state of the chains."""
        first, model = rules[0], rules[0].model
        terms = [f"term {j}" for j in range(len(first.basis.inner))]
        for row in reversed(list(first.basis.values)):
            terms = in_each_state(model, model.states[row], terms)
        return list(product(first.closure.names, terms)), np.array([rule.weights.ravel() for rule in rules])
