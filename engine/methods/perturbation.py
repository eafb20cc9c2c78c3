"""Perturbation: a Taylor expansion of the solution around the deterministic steady state."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.core.method import Iterate, Method, Start
from engine.core.model import Model
from engine.core.rule import PolynomialRule
from engine.core.settings import choice, whole
from engine.methods.linearisation import Linear, linearise
from engine.numerics.polynomials import Basis, complete, restore, transform

IGNORES_KINKS = "Perturbation ignores the constraint: it follows the branch that holds at the steady state."


@dataclass(frozen=True, kw_only=True)
class Perturbation(Method):
    """Linearise every variable, by default in the logs of those that are positive.

    >>> import engine
    >>> solution = engine.solve(engine.Growth(), engine.Perturbation(order=1))
    >>> round(float(solution.coefficients["c", "log(k_lag)"]), 4)
    0.5557
    """

    order: int = whole(1, 1, 1)
    logs: bool | None = choice(None, True, False)

    def iterates(self, model: Model, start: Start) -> Iterator[Iterate]:
        logs = np.concatenate([model.positive, model.positive_psi]) & (self.logs is not False)
        rule = TaylorRule.of(model, linearise(model, logs))
        yield Iterate(rule, note=IGNORES_KINKS if model.system.kinks.results else "")


@dataclass(frozen=True, eq=False, kw_only=True)
class TaylorRule(PolynomialRule):
    """Its simulations are linear throughout, the exogenous variables included."""

    linear: Linear

    @classmethod
    def of(cls, model: Model, linear: Linear) -> TaylorRule:
        count, rows = len(model.states), slice(len(model.states), len(model.system.frame))
        basis = Basis(
            linear.logs[:count], linear.steady[:count], np.eye(count), complete(count, 1), "ordinary"
        )
        weights = np.column_stack([linear.steady, linear.slopes])
        return cls(model, "everything", basis, weights[rows], linear.logs[rows], linear=linear)

    def _deviation(self, states: Array) -> Array:
        return transform(states, self.basis.logs) - self.basis.center[:, None]

    def _levels(self, x: Array, rows: slice) -> Array:
        return restore(self.linear.steady[rows, None] + self.linear.slopes[rows] @ x, self.linear.logs[rows])

    def advance(self, frames: Array, shocks: Array) -> Array:
        states = slice(len(self.model.states))
        x = self.linear.transition @ self._deviation(frames[states]) + self.linear.impact @ shocks
        return self._levels(x, states)

    def path(self, start: Array, shocks: Array, bounds: Array | None = None) -> Array:
        x = self.linear.deviations(self._deviation(start), shocks)
        frames = self._levels(x.reshape(len(x), x.shape[1] * x.shape[2]), slice(len(self.model.system.frame)))
        return frames.reshape(len(frames), *x.shape[1:])

    def beliefs(self, states: Array) -> Array:
        return self._levels(self._deviation(states), slice(len(self.model.system.frame), None))
