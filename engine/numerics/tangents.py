"""Polynomials that continue along their tangents outside [-1, 1].

A polynomial of high degree that was fitted to a kink explodes just outside its box. These do not.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Array, Integers, kernel, plain
from engine.numerics.polynomials import Basis, transform


@dataclass(frozen=True, eq=False)
class Tangents(Basis):
    """A Chebyshev `Basis` with a diagonal `scale`, and the same as it inside the box."""

    @cached_property
    def exponents(self) -> Integers:
        return np.array(self.powers, np.int64)

    def __call__(self, x: Array) -> Array:
        return self._terms(x, -1)

    def derivative(self, x: Array, terms: Array, variable: int) -> Array:
        chain = self.scale[variable, variable] / (x[variable] if self.logs[variable] else 1)
        return np.asarray(self._terms(x, variable) * chain)

    def combine(self, weights: Array, x: Array) -> Array:
        return weights @ self(x)

    def _terms(self, x: Array, variable: int) -> Array:
        z = self.scale @ (transform(x, self.logs) - self.center[:, None])
        return _products(self.exponents, plain(z), variable)


@kernel
def _products(powers: Integers, z: Array, variable: int) -> Array:
    """Each term at each point, or its slope by one variable."""
    terms, line = np.ones((len(powers), z.shape[1])), np.empty((powers.max() + 1, z.shape[1]))
    for i in range(len(z)):
        for n in range(z.shape[1]):
            inside = min(max(z[i, n], -1.0), 1.0)
            level, slope, last_level, last_slope = 1.0, 0.0, inside, 1.0  # T(0), and T(-1) = T(1)
            for degree in range(len(line)):
                line[degree, n] = slope if i == variable else level + slope * (z[i, n] - inside)
                slope, last_slope = 2 * (level + inside * slope) - last_slope, slope
                level, last_level = 2 * inside * level - last_level, level
        for j in range(len(powers)):
            for n in range(z.shape[1]):
                terms[j, n] *= line[powers[j, i], n]
    return terms
