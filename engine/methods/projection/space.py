"""A basis and its grid, on a box."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np
from scipy import linalg, sparse

from engine.arrays import Array
from engine.core.status import Failure, Status
from engine.methods.search.box import Box
from engine.numerics import grids
from engine.numerics.by_value import ByValue
from engine.numerics.polynomials import Basis
from engine.numerics.splines import Splines, spline_points
from engine.numerics.tangents import Tangents

TERMS = {"complete": grids.truncated, "tensor": grids.tensor, "smolyak": grids.smolyak}
LINES = {"chebyshev": grids.chebyshev_zeros, "uniform": grids.uniform, "knots": spline_points}


@dataclass(frozen=True)
class Layout:
    """What to build, with one degree and one count of points for each state that is not a chain."""

    basis: str
    polynomials: str
    degrees: tuple[int, ...]
    grid: str
    sides: tuple[int, ...]
    #: Keep only as many points as there are terms.
    square: bool = False
    #: Continue Chebyshev polynomials along their tangents outside the box.
    tangents: bool = False
    #: The number of states of the Markov chains together, each of which gets a basis and a grid.
    copies: int = 1

    @property
    def terms(self) -> int:
        if self.basis in ("tensor", "spline"):
            return self.copies * prod(n + 1 for n in self.degrees)
        return self.copies * grids.sparse_size(self.degrees, nested=self.basis == "smolyak")

    @property
    def points(self) -> int:
        sparse = self.grid == "smolyak"
        return self.copies * (grids.sparse_size(self.degrees, nested=True) if sparse else prod(self.sides))

    def on(self, box: Box) -> Space:
        if not box.chains:
            return self._on_continuous(box)
        one, values = self._on_continuous(box.continuous), grids.product_grid(list(box.chains.values()))
        states = np.empty((len(box.logs), one.states.shape[1] * values.shape[1]))
        states[[row not in box.chains for row in range(len(states))]] = np.tile(one.states, values.shape[1])
        states[list(box.chains)] = np.repeat(values, one.states.shape[1], axis=1)
        assert not isinstance(one.basis, ByValue)
        return Space(box, ByValue(one.basis, box.chains), states)

    def _on_continuous(self, box: Box) -> Space:
        basis: Basis | Splines
        if self.basis == "spline":
            basis = Splines(box.logs, box.low, box.high, tuple(n + 1 for n in self.degrees))
        else:
            center, scale = (box.low + box.high) / 2, np.diag(2 / (box.high - box.low))
            if self.polynomials == "ordinary":  # the powers of the states as they stand
                center, scale = 0 * center, np.eye(len(center))
            kind = Tangents if self.tangents and self.polynomials == "chebyshev" and self.degrees else Basis
            basis = kind(box.logs, center, scale, TERMS[self.basis](self.degrees), self.polynomials)
        if self.grid == "smolyak":
            states = box.states(grids.smolyak_grid(self.degrees))
        else:
            states = box.states(grids.product_grid([LINES[self.grid](count) for count in self.sides]))
        space = Space(box, basis, states)
        if self.square and self.points > self.terms:  # pivoting picks points that interpolate well
            order = linalg.qr(space.orthonormal, mode="r", pivoting=True)[1]
            return Space(box, basis, states[:, np.sort(order[: self.terms])])
        return space


@dataclass(frozen=True, eq=False)
class Space:
    """Functions are held as coordinates in polynomials that are orthonormal on the grid."""

    box: Box
    basis: Basis | Splines | ByValue
    states: Array

    @cached_property
    def terms(self) -> Array:
        return self.basis(self.states)

    @cached_property
    def _factors(self) -> tuple[Array, Array]:
        terms, size = dense(self.terms), self.states.shape[1] ** 0.5
        if np.isfinite(terms).all():
            q, r = linalg.qr(terms.T, mode="economic", check_finite=False)
            if (np.abs(np.diag(r)) > 1e-14 * np.linalg.norm(terms, axis=1)).all():
                return size * q.T, size * linalg.lapack.dtrtri(r)[0].T
        raise Failure(
            Status.UNSUPPORTED,
            "On this grid the terms cannot be told apart within rounding.",
            "Use a lower degree, or Chebyshev polynomials on a Chebyshev grid.",
        )

    @property
    def orthonormal(self) -> Array:
        """Each orthonormal polynomial at each point of the grid."""
        return self._factors[0]

    @property
    def span(self) -> Array:
        """Row j is the j-th orthonormal polynomial, written in the basis."""
        return self._factors[1]

    def fit(self, values: Array) -> Array:
        """The coordinates that come closest to each row of values on the grid."""
        return np.asarray(values @ self.orthonormal.T / self.states.shape[1])

    def slopes(self, weights: Array, x: Array, terms: Array, variable: int) -> Array:
        """The derivative by one row of x of `weights @ terms`, where `terms` is the basis at x."""
        basis = self.basis
        if type(basis) is not Basis or basis.family != "chebyshev":
            return np.asarray(weights @ basis.derivative(x, terms, variable))
        # A polynomial's derivative lies in the same basis, so the grid alone gives its weights.
        on_grid = weights @ basis.derivative(self.states, self.terms, variable)
        if basis.logs[variable]:
            return np.asarray(self.fit(on_grid * self.states[variable]) @ self.span @ terms / x[variable])
        return np.asarray(self.fit(on_grid) @ self.span @ terms)


def dense(terms: Array) -> Array:
    return np.asarray(terms.toarray()) if sparse.issparse(terms) else terms  # type: ignore[attr-defined]


def sum_over_nodes(terms: Array, factors: Array) -> Array:
    """The sum over q of terms[:, q, n] * factors[q, n], for terms whose last two axes are one."""
    nodes, points = factors.shape
    if not sparse.issparse(terms):
        return np.asarray(np.einsum("jqn,qn->jn", terms.reshape(len(terms), nodes, points), factors))
    columns, starts = np.tile(np.arange(points), nodes), np.arange(factors.size + 1)
    return dense(terms @ sparse.csr_array((factors.ravel(), columns, starts), (factors.size, points)))
