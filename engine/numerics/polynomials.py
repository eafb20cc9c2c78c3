"""Polynomials in several variables, of any family with a three-term recurrence."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations_with_replacement

import numpy as np

from engine.arrays import Array, Flags, Integers, plain
from engine.kernels.polynomials import (
    Packed,
    basis_slopes,
    basis_sums,
    basis_terms,
)

Powers = tuple[tuple[int, ...], ...]

# P(n) = a z P(n-1) - b P(n-2), as n -> (a, b).
FAMILIES = {
    "ordinary": lambda n: (1.0, 0.0),
    "chebyshev": lambda n: (1.0, 0.0) if n == 1 else (2.0, 1.0),
    "hermite": lambda n: (n**-0.5, ((n - 1) / n) ** 0.5),
}


@cache
def complete(count: int, degree: int) -> Powers:
    """The exponents of all terms of total degree up to `degree`, lowest first."""
    return tuple(
        tuple(factors.count(i) for i in range(count))
        for total in range(degree + 1)
        for factors in combinations_with_replacement(range(count), total)
    )


def lowered(power: Iterable[int], variable: int, by: int = 1) -> tuple[int, ...]:
    return tuple(n - by * (i == variable) for i, n in enumerate(power))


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
class Basis:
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
        """Each term at each point."""
        return basis_terms(self.packed, plain(x))

    def combine(self, weights: Array, x: Array) -> Array:
        """The polynomials whose coefficients are the rows of `weights`, at each point."""
        return basis_sums(self.packed, plain(weights), plain(x))

    def derivative(self, x: Array, terms: Array, variable: int) -> Array:
        """The derivative of `terms`, which is `self(x)`, by one row of x."""
        return basis_slopes(self.packed, plain(x), terms, variable)

    @cached_property
    def expansion(self) -> Array:
        """Row j is term j, written in plain powers of t."""
        *_, parents, factors = self.packed
        row = {power: j for j, power in enumerate(self.powers)}
        below = np.array(
            [[row.get(lowered(power, i), -1) for power in self.powers] for i in range(len(self.logs))]
        )
        shift = self.scale @ self.center
        terms = np.zeros((len(self), len(self) + 1))  # the spare column is what -1 points to
        terms[0, 0] = 1
        for j in range(1, len(self)):
            (i, parent, elder), (a, b) = parents[j], factors[j]
            times_z = self.scale[i] @ terms[parent][below] - shift[i] * terms[parent, :-1]
            terms[j, :-1] = a * times_z - b * terms[elder, :-1]
        return terms[:, :-1]


def transform(x: Array, logs: Flags) -> Array:
    """Take the log of the flagged rows."""
    if all(logs.tolist()):
        return np.asarray(np.log(x, dtype=float))
    t = np.array(x, dtype=float)
    t[logs] = np.log(t[logs])
    return t


def restore(t: Array, logs: Flags) -> Array:
    """Undo `transform`."""
    if all(logs.tolist()):
        return np.asarray(np.exp(t, dtype=float, order="C"))
    x = np.array(t, dtype=float, order="C")
    x[logs] = np.exp(x[logs])
    return x
