"""Polynomials in several variables, of any family with a three-term recurrence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from engine.approximation.basis import Basis
from engine.arrays import Array, Flags, Integers, plain
from engine.kernels.polynomials import Packed, basis_slopes, basis_sums, basis_terms
from engine.numerics.kernels import tangent_terms
from engine.numerics.polynomials import Powers, lowered, transform

# P(n) = a z P(n-1) - b P(n-2), as n -> (a, b).
FAMILIES = {
    "ordinary": lambda n: (1.0, 0.0),
    "chebyshev": lambda n: (1.0, 0.0) if n == 1 else (2.0, 1.0),
    "hermite": lambda n: (n**-0.5, ((n - 1) / n) ** 0.5),
}


@cache
def _recurrence(powers: Powers, family: str) -> tuple[Integers, Array]:
    """For each term: its variable, its two parents, and their factors."""
    row = {power: j for j, power in enumerate(powers)}
    parents, factors = np.zeros((len(powers), 3), np.int64), np.zeros((len(powers), 2))
    for j, power in enumerate(powers[1:], start=1):
        i = max(i for i, n in enumerate(power) if n)
        parents[j] = i, row[lowered(power, i)], row.get(lowered(power, i, 2), 0)
        factors[j] = FAMILIES[family](power[i])
    return parents, factors


@dataclass(frozen=True, eq=False)
class Polynomial(Basis):
    """Terms in z = scale @ (t - center), where t is x, or log x in the rows flagged by `logs`.

    `powers` must hold every term that divides one of its terms, and list it earlier.
    """

    logs: Flags
    center: Array
    scale: Array
    powers: Powers
    family: str = "hermite"

    def __len__(self) -> int:
        return len(self.powers)

    @cached_property
    def exponents(self) -> Integers:
        """The `powers` as an array (terms, variables)."""
        return np.array(self.powers, np.int64).reshape(len(self.powers), len(self.logs))

    @cached_property
    def packed(self) -> Packed:
        parents, factors = _recurrence(self.powers, self.family)
        return self.logs, plain(self.center), plain(self.scale), parents, factors

    def __call__(self, x: Array) -> Array:
        return basis_terms(self.packed, plain(x))

    def combine(self, weights: Array, x: Array) -> Array:
        return basis_sums(self.packed, plain(weights), plain(x))

    def derivative(self, x: Array, terms: Array, variable: int) -> Array:
        return basis_slopes(self.packed, plain(x), terms, variable)

    @property
    def as_polynomial(self) -> Packed | None:
        return self.packed

    def variables(self, states: Sequence[str]) -> list[str]:
        """The names of the rows of t."""
        return [f"log({x})" if logged else x for x, logged in zip(states, self.logs, strict=True)]

    def labels(self, states: Sequence[str]) -> list[str]:
        """Such as "constant", "log(k_lag)" and "log(k_lag)*log(theta)^2"."""
        names = self.variables(states)
        return [
            "*".join(x if n == 1 else f"{x}^{n}" for x, n in zip(names, power, strict=True) if n)
            or "constant"
            for power in self.powers
        ]

    def coefficients(self, weights: Array) -> Array:
        return weights @ self.expansion

    @cached_property
    def expansion(self) -> Array:
        """Row j is term j, written in plain powers of t."""
        *_, parents, factors = self.packed
        row = {power: j for j, power in enumerate(self.powers)}
        below = np.full((len(self.logs), len(self)), -1)
        for j, i in np.argwhere(self.powers).tolist():
            below[i, j] = row.get(lowered(self.powers[j], i), -1)
        shift = self.scale @ self.center
        terms = np.zeros((len(self), len(self) + 1))  # the spare column is what -1 points to
        terms[0, 0] = 1
        for j in range(1, len(self)):
            (i, parent, elder), (a, b) = parents[j], factors[j]
            times_z = self.scale[i] @ terms[parent][below] - shift[i] * terms[parent, :-1]
            terms[j, :-1] = a * times_z - b * terms[elder, :-1]
        return terms[:, :-1]


def constant(states: int) -> Polynomial:
    """The basis whose one term is 1."""
    return Polynomial(np.zeros(states, bool), np.zeros(states), np.eye(states), ((0,) * states,), "chebyshev")


@dataclass(frozen=True, eq=False)
class Tangents(Polynomial):
    """Chebyshev polynomials with a diagonal `scale`, which continue along their tangents outside the box.

    A polynomial of high degree that was fitted to a kink explodes just outside its box. These do not.
    """

    as_polynomial = None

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
