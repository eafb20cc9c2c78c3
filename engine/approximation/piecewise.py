"""Polynomials with kinks, and with their own coefficients at each value of some discrete variables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import prod

import numpy as np
from scipy import linalg

from engine.approximation.basis import in_each_state
from engine.approximation.polynomial import Polynomial
from engine.arrays import Array, Integers
from engine.kernels.polynomials import HINGE, Packed


@dataclass(frozen=True, eq=False)
class Piecewise(Polynomial):
    """A `Polynomial` with *hinges*, max(t - knot, 0), in variables that its `scale` does not mix with others.

    One piece is the polynomial's terms, and then a hinge at each of the `knots`: a linear spline. The
    whole is that piece times 1 and times a hinge at each of the `values` but the last, which allows any
    coefficients at each value. Both map a variable's row to rising values of t.
    """

    knots: Mapping[int, Array] = field(default_factory=dict)
    values: Mapping[int, Array] = field(default_factory=dict)

    @property
    def pieces(self) -> int:
        return prod(map(len, self.values.values()))

    def __len__(self) -> int:
        return (len(self.powers) + sum(map(len, self.knots.values()))) * self.pieces

    @cached_property
    def _polynomial(self) -> Polynomial:
        return Polynomial(self.logs, self.center, self.scale, self.powers, self.family)

    @cached_property
    def packed(self) -> Packed:
        *first, parents, factors = self._polynomial.packed
        hinges = [(i, 0, knot) for i, knots in self.knots.items() for knot in knots]
        for i, values in self.values.items():
            count = len(parents) + len(hinges)
            hinges += [(i, parent, value) for value in values[:-1] for parent in range(count)]
        more_parents = np.array([(i, parent, HINGE) for i, parent, _ in hinges], np.int64).reshape(-1, 3)
        more_factors = np.reshape([(self._z(i, t), 0) for i, _, t in hinges], (-1, 2))
        return *first, np.vstack([parents, more_parents]), np.vstack([factors, more_factors])  # type: ignore[return-value]

    def labels(self, states: Sequence[str]) -> list[str]:
        labels, names = super().labels(states), self.variables(states)
        labels += [
            f"kink {j + 1} in {names[i]}" for i, knots in self.knots.items() for j in range(len(knots))
        ]
        for i, values in self.values.items():
            labels = in_each_state(states[i], np.exp(values) if self.logs[i] else values, labels)
        return labels

    def _z(self, variable: int, t: Array) -> Array:
        return np.asarray(self.scale[variable, variable] * (t - self.center[variable]))

    @cached_property
    def exponents(self) -> Integers:
        """(terms, variables), where a hinge counts as a first power."""
        exponents = list(self._polynomial.exponents)
        for i, parent, _ in self.packed[3][len(exponents) :]:
            exponents.append(exponents[parent] + (np.arange(len(self.logs)) == i))
        return np.array(exponents)

    @cached_property
    def expansion(self) -> Array:
        """Row j is term j, piece by piece (the first of `values` varying fastest), in plain terms of t."""
        slopes = [self.scale[i, i] for i, knots in self.knots.items() for _ in knots]
        whole = linalg.block_diag(self._polynomial.expansion, *slopes)
        for i, values in self.values.items():
            z = self._z(i, values)
            whole = np.kron(np.vstack([np.ones(len(z)), np.maximum(z - z[:-1, None], 0)]), whole)
        return np.asarray(whole)
