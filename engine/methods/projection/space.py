"""A basis and its grid, on a box."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod

import numpy as np
from scipy import linalg, sparse

from engine.approximation.basis import Basis, dense
from engine.approximation.forms import Approximation, Splines, basis_of
from engine.approximation.polynomial import Polynomial
from engine.approximation.table import spline_points
from engine.arrays import Array
from engine.core.method import require_affordable, spelt
from engine.core.status import Failure, Status
from engine.equations.system import System
from engine.methods.search.box import Box
from engine.numerics import grids

LINES = {"chebyshev": grids.chebyshev_zeros, "uniform": grids.uniform, "knots": spline_points}


@dataclass(frozen=True)
class Layout:
    """An approximation and the grid to fit it on, in the states that are not Markov chains."""

    form: Approximation
    #: "chebyshev", "uniform" or "knots", with `sides` points along each state; or "smolyak", at those levels.
    grid: str
    sides: tuple[int, ...]
    #: Keep only as many points as there are terms.
    square: bool = False
    #: The number of states of the Markov chains together, each of which gets a basis and a grid.
    copies: int = 1

    @cached_property
    def terms(self) -> int:
        return self.copies * (self.form.size(len(self.sides)) if self.sides else 1)

    @cached_property
    def points(self) -> int:
        sparse = self.grid == "smolyak"
        return self.copies * (grids.sparse_size(self.sides, nested=True) if sparse else prod(self.sides))

    def size(self, system: System, nodes: int) -> int:
        """The numbers that it takes to find the residual and its slopes at each point."""
        states, count = len(system.states), len(system.psi)
        live_terms = 2 * 4**states if isinstance(self.form, Splines) else self.terms
        slopes = 2 * count * (len(system.frame) + states + count)
        return self.points * (4 * self.terms + nodes * (3 * live_terms + slopes))

    def require_affordable(self, size: int, way_out: str = "") -> None:
        """Refuse a solve of this size if it is too large. By default the advice is a smaller grid."""
        states, terms, points = len(self.sides), spelt(self.terms), spelt(self.points)
        sparse_helps = states >= 3 and self.grid != "smolyak"
        smaller = "basis='smolyak' at degree 1 or 2" if sparse_helps else "a lower degree or fewer points"
        require_affordable(
            size,
            f"in {states} states this basis has {terms} terms on a grid of {points} points",
            f"Use {way_out}." if way_out else f"Use {smaller}, or PEA, which needs no grid.",
        )

    def on(self, box: Box) -> Space:
        if self.grid == "smolyak" and self.sides:
            unit = grids.smolyak_grid(self.sides)
        else:
            unit = grids.product_grid([LINES[self.grid](count) for count in self.sides])
        states = box.states_at(unit)
        space = Space(basis_of(self.form, box.logs, box.low, box.high, box.chains), states, box.named)
        if self.square and self.points > self.terms:  # pivoting picks points that interpolate well
            order = linalg.qr(space.orthonormal, mode="r", pivoting=True)[1]
            return replace(space, states=states[:, np.sort(order[: self.terms])])
        return space


@dataclass(frozen=True, eq=False)
class Space:
    """A basis on a grid. Functions are held as coordinates in sums of terms that are orthonormal there."""

    basis: Basis
    states: Array
    #: The box that the grid covers, if any.
    region: Mapping[str, tuple[float, float]] | None = None

    @cached_property
    def terms(self) -> Array:
        return self.basis(self.states)

    @cached_property
    def _factors(self) -> tuple[Array, Array]:
        terms, size = dense(self.terms), self.states.shape[1] ** 0.5
        if np.isfinite(terms).all():
            q, r = linalg.qr(terms.T, mode="economic", check_finite=False)
            if (np.abs(np.diag(r)) > 1e-14 * np.linalg.norm(terms, axis=1)).all():
                return size * q.T, size * linalg.solve_triangular(r, np.eye(len(r)), check_finite=False).T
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
        if type(basis) is not Polynomial or basis.family != "chebyshev":
            return np.asarray(weights @ basis.derivative(x, terms, variable))
        # A polynomial's derivative lies in the same basis, so the grid alone gives its weights. That saves a
        # fifth of a solve on a large grid.
        on_grid = weights @ basis.derivative(self.states, self.terms, variable)
        if basis.logs[variable]:
            return np.asarray(self.fit(on_grid * self.states[variable]) @ self.span @ terms / x[variable])
        return np.asarray(self.fit(on_grid) @ self.span @ terms)


def sum_over_nodes(terms: Array, factors: Array) -> Array:
    """The sum over q of terms[:, q, n] * factors[q, n], for terms whose last two axes are one."""
    nodes, points = factors.shape
    if not sparse.issparse(terms):
        return np.asarray(np.einsum("jqn,qn->jn", terms.reshape(len(terms), nodes, points), factors))
    columns, starts = np.tile(np.arange(points), nodes), np.arange(factors.size + 1)
    return dense(terms @ sparse.csr_array((factors.ravel(), columns, starts), (factors.size, points)))
