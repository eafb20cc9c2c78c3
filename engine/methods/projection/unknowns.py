"""What is approximated, the policy or the expectations, and the rule that results."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, Flags
from engine.core.model import Model
from engine.core.rule import FittedRule, Rule
from engine.core.status import Advice, Failure, Status
from engine.equations.ordering import Unsolvable
from engine.equations.policy import policy_closure
from engine.equations.symbols import Psi
from engine.equations.system import Closure
from engine.methods.bases import closure_by_expectations
from engine.methods.projection.space import Space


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
        closure_by_expectations(model)
        rows, steady, positive, guarded = None, model.steady_psi, model.positive_psi, model.positive_psi
        if approximate == "policy":
            try:
                names = policy_closure(system).names
            except Unsolvable as error:
                raise Failure(
                    Status.UNSUPPORTED,
                    f"The policy cannot be approximated, since {error}.",
                    Advice("Use approximate='expectation'.", {"approximate": "expectation"}),
                ) from None
            rows = [system.row[name] for name in names]
            steady, guarded = model.steady_frame[rows], model.guarded[rows]
            positive = model.positive[rows] & np.array([name not in model.crossing for name in names], bool)
        sizes = model.psi_units if rows is None else np.where(positive, steady, np.maximum(np.abs(steady), 1))
        units = np.where(positive & logs, 1.0, sizes)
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
        return self.model.frames_given(states, psi)[self.rows]

    def under(self, rule: Rule, states: Array) -> Array:
        return rule.beliefs(states) if self.rows is None else rule.frames(states)[self.rows]

    def weights(self, space: Space, coordinates: Array) -> Array:
        return np.asarray(self.units[:, None] * coordinates @ space.span)

    def rule(self, space: Space, coordinates: Array) -> FittedRule:
        given, weights = "expectations" if self.rows is None else "policy", self.weights(space, coordinates)
        return FittedRule(self.model, given, space.basis, weights, self.exponential, region=space.region)
