"""An approximation is a setting of a method. It becomes a basis once the region of the states is known."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np

from engine.approximation.basis import Basis
from engine.approximation.chains import by_value
from engine.approximation.polynomial import Polynomial, Tangents, constant
from engine.approximation.standardised import Standardised
from engine.approximation.table import splines_on
from engine.arrays import Array, Flags
from engine.numerics import grids

STEP = 1e-5  # of a central difference in a state that runs from -1 to 1
TRIAL = np.linspace(-1.1, 1.1, 23)  # the values of z at which `terms` is tried


@dataclass(frozen=True, kw_only=True)
class Approximation:
    """Subclass this as a frozen dataclass and write `terms`. PEA and Projection take it as their `basis`."""

    def terms(self, z: Array) -> Array:
        """Each function at each point, as an array (terms, points), a constant among them.

        `z` is an array (states, points) of the states that are not Markov chains, or of their logs. They
        are scaled so that the region that is fitted runs from -1 to 1, and simulations go beyond it.
        """
        raise ValueError(f"{type(self).__name__} needs a method terms(z).")

    def finer(self) -> Approximation | None:
        """Optional: the same kind with more terms, against which the verdict checks this one."""
        return None

    def size(self, states: int) -> int:
        """The number of terms in so many states."""
        with np.errstate(all="ignore"):
            terms = self.terms(np.tile(TRIAL, (states, 1)))
        if not all(np.shape(term) == TRIAL.shape and np.isfinite(term).all() for term in terms):
            raise ValueError(
                f"{type(self).__name__}.terms must give an array (terms, points) of finite numbers, also "
                "for z beyond -1 and 1. The constant is a row too: np.ones(z.shape[1])."
            )
        return len(terms)

    def on(self, logs: Flags, low: Array, high: Array) -> Basis:
        """The basis on a region, from `low` to `high` in each state or, where flagged, in its log."""
        return Scaled(self, Standardised(logs, (low + high)[:, None] / 2, (high - low)[:, None] / 2))


def basis_of(form: Approximation, logs: Flags, low: Array, high: Array, chains: Mapping[int, Array]) -> Basis:
    """`form.on` the states that are not chains, with its own coefficients at each of the chains' values."""
    rows = [row for row in range(len(logs)) if row not in chains]
    return by_value(form.on(logs[rows], low[rows], high[rows]) if rows else constant(0), chains)


@dataclass(frozen=True, eq=False)
class Scaled(Basis):
    """The `terms` of an approximation, in `states` that run from -1 to 1."""

    form: Approximation
    states: Standardised

    @cached_property
    def _size(self) -> int:
        return self.form.size(len(self.states.logs))

    def __len__(self) -> int:
        return self._size

    def __call__(self, x: Array) -> Array:
        return np.asarray(self.form.terms(self.states(x)), float)

    def derivative(self, x: Array, terms: Array, variable: int) -> Array:
        z, step = self.states(x), STEP * np.eye(len(x))[:, [variable]]
        by_z = np.subtract(self.form.terms(z + step), self.form.terms(z - step)) / (2 * STEP)
        return np.asarray(by_z * self.states.slope(x, variable))


@dataclass(frozen=True, kw_only=True)
class Polynomials(Approximation):
    """A "complete", "tensor" or "smolyak" set of polynomials, with a degree or a level for each state."""

    kind: str
    degrees: tuple[int, ...]
    #: "chebyshev", or "ordinary" for the powers of the states as they stand.
    family: str = "chebyshev"
    #: Continue Chebyshev polynomials along their tangents outside the region.
    tangents: bool = False

    def size(self, states: int) -> int:
        if self.kind == "tensor":
            return prod(n + 1 for n in self.degrees)
        return grids.sparse_size(self.degrees, nested=self.kind == "smolyak")

    def on(self, logs: Flags, low: Array, high: Array) -> Basis:
        terms = {"complete": grids.truncated, "tensor": grids.tensor, "smolyak": grids.smolyak}[self.kind]
        if self.family == "ordinary":
            return Polynomial(logs, 0 * low, np.eye(len(low)), terms(self.degrees), self.family)
        kind = Tangents if self.tangents else Polynomial
        return kind(logs, (low + high) / 2, np.diag(2 / (high - low)), terms(self.degrees), self.family)


@dataclass(frozen=True, kw_only=True)
class Splines(Approximation):
    """Products of cubic B-splines, so many along each state."""

    counts: tuple[int, ...]

    def size(self, states: int) -> int:
        return prod(self.counts)

    def on(self, logs: Flags, low: Array, high: Array) -> Basis:
        return splines_on(logs, low, high, self.counts)
