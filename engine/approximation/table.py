"""Functions that are given by a value at each node of a product grid: tables and splines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import prod

import numpy as np
from scipy import sparse

from engine.approximation.basis import Basis
from engine.arrays import Array, Flags, Integers, plain
from engine.kernels.interpolation import Axes, combine, stencils
from engine.numerics.grids import product_grid
from engine.numerics.polynomials import restore

NEAREST, LINEAR, CUBIC = 1, 2, 4
_NO_SLOPES = np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Grid(Basis):
    """Rising `knots` for each variable, or for its log where flagged, and how to interpolate along it.

    Beyond the last knot, LINEAR and CUBIC both go on in a straight line. As a basis it has a term for each
    node, which is zero but near that node.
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

    def combine(self, weights: Array, x: Array) -> Array:
        nodes, shares = stencils(self.axes, plain(x), _NO_SLOPES)
        return combine(plain(weights), nodes, shares[0])

    def __call__(self, x: Array) -> Array:
        return self._matrix(x, _NO_SLOPES)

    def derivative(self, x: Array, terms: Array, variable: int) -> Array:
        return self._matrix(x, np.array([variable], np.int64))

    def _matrix(self, x: Array, by: Integers) -> Array:
        nodes, shares = stencils(self.axes, plain(x), by)
        starts = np.arange(0, nodes.size + 1, nodes.shape[1])
        matrix: Array = sparse.csc_array((shares[-1].ravel(), nodes.ravel(), starts), (len(self), len(nodes)))
        return matrix

    def labels(self, states: Sequence[str]) -> list[str]:
        """The weight of a spline is close to the value, or its log, at that knot."""
        kind = "spline" if self.splines else "node"
        return [f"{kind}{list(place)}" for place in product(*map(range, self.shape))]

    def as_table(self, weights: Array) -> tuple[Axes, Array]:
        return self.axes, weights


def splines_on(logs: Flags, low: Array, high: Array, counts: Sequence[int]) -> Grid:
    """Products of `counts` cubic B-splines a side on even knots, which go on straight outside the ends."""
    steps = (high - low) / (np.array(counts) - 3)
    knots = [np.linspace(a - h, b + h, n) for a, b, h, n in zip(low, high, steps, counts, strict=True)]
    return Grid(knots, logs, [CUBIC] * len(knots), splines=True)


def spline_points(count: int) -> Array:
    """As many points of [-1, 1] as there are splines: the knots, and one more near each end."""
    knots = np.linspace(-1, 1, count - 2)
    inset = (knots[1] - knots[0]) / 3
    return np.sort(np.concatenate([knots, [-1 + inset, 1 - inset]]))
