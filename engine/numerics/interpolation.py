"""A product grid with uneven knots, and functions that are known at its nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np
from scipy import sparse

from engine.arrays import Array, Flags, plain
from engine.kernels.interpolation import Axes, combine, stencils
from engine.numerics.grids import product_grid
from engine.numerics.polynomials import restore

NEAREST, LINEAR, CUBIC = 1, 2, 4
_NO_SLOPES = np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Grid:
    """Rising `knots` for each variable, or for its log where flagged, and how to interpolate along it.

    Beyond the last knot, LINEAR and CUBIC both go on in a straight line.
    """

    knots: Sequence[Array]
    logs: Flags
    orders: Sequence[int]
    #: `walls` and `splines` are as in `Axes`.
    walls: Array | None = None
    splines: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.knots))

    def __len__(self) -> int:
        return prod(self.shape)

    @cached_property
    def axes(self) -> Axes:
        ends = np.cumsum([0, *self.shape], dtype=np.int64)
        walls = np.tile([-np.inf, np.inf], (len(self.knots), 1)) if self.walls is None else plain(self.walls)
        knots, orders = np.concatenate([[], *self.knots]), np.array(self.orders, np.int64)
        return Axes(knots, ends, orders, self.logs.copy(), walls, self.splines)

    @cached_property
    def nodes(self) -> Array:
        """Every node, in levels: an array (variables, nodes)."""
        return restore(product_grid(self.knots), self.logs)

    def interpolate(self, table: Array, x: Array) -> Array:
        """From values (quantities, nodes), the values (quantities, points) at x (variables, points)."""
        nodes, weights = stencils(self.axes, plain(x), _NO_SLOPES)
        return combine(plain(table), nodes, weights[0])

    def matrix(self, x: Array) -> sparse.csr_array:
        """The sparse matrix (points, nodes) that takes values at the nodes to values at x."""
        nodes, weights = stencils(self.axes, plain(x), _NO_SLOPES)
        starts = np.arange(0, nodes.size + 1, nodes.shape[1])
        return sparse.csr_array((weights.ravel(), nodes.ravel(), starts), (len(nodes), len(self)))
