"""States, or their logs, as so many spreads from their means. A spread is usually a standard deviation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, Flags
from engine.numerics.polynomials import restore, transform

STILL = 0.01  # stands for the standard deviation of a state that never moves


@dataclass(frozen=True, eq=False)
class Standardised:
    logs: Flags
    #: Arrays (states, 1).
    mean: Array
    spread: Array

    @classmethod
    def over(cls, points: Array, logs: Flags) -> Standardised:
        """`points` are in logs already where `logs` says so."""
        mean, spread = points.mean(axis=1, keepdims=True), points.std(axis=1, keepdims=True)
        return cls(logs, mean, np.where(spread > 1e-10 * (1 + np.abs(mean)), spread, STILL))

    def __call__(self, x: Array) -> Array:
        return np.asarray((transform(x, self.logs) - self.mean) / self.spread)

    def levels(self, z: Array) -> Array:
        return restore(self.mean + self.spread * z, self.logs)

    def slope(self, x: Array, variable: int) -> Array:
        """The derivative of one standardised state by its level."""
        return np.asarray(1 / (self.spread[variable] * (x[variable] if self.logs[variable] else 1)))
