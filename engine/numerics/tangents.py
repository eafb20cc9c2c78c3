"""Polynomials that continue along their tangents outside [-1, 1].

A polynomial of high degree that was fitted to a kink explodes just outside its box. These do not.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, plain
from engine.numerics.kernels import tangent_terms
from engine.numerics.polynomials import Basis, transform


@dataclass(frozen=True, eq=False)
class Tangents(Basis):
    """A Chebyshev `Basis` with a diagonal `scale`, and the same as it inside the box."""

    def __call__(self, x: Array) -> Array:
        return self._terms(x, -1)

    def combine(self, weights: Array, x: Array) -> Array:
        return weights @ self(x)

    def derivative(self, x: Array, terms: Array, variable: int) -> Array:
        chain = self.scale[variable, variable] / (x[variable] if self.logs[variable] else 1)
        return np.asarray(self._terms(x, variable) * chain)

    def _terms(self, x: Array, variable: int) -> Array:
        z = self.scale @ (transform(x, self.logs) - self.center[:, None])
        return tangent_terms(self.exponents, plain(z), variable)
