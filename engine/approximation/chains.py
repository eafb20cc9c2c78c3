"""Any basis, with its own coefficients in each state of some Markov chains."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np
from scipy import sparse

from engine.approximation.basis import Basis, in_each_state
from engine.approximation.table import NEAREST, Grid
from engine.arrays import Array, Integers
from engine.kernels.interpolation import Axes
from engine.numerics.grids import product_grid


def by_value(basis: Basis, values: Mapping[int, Array]) -> Basis:
    """The basis with its own coefficients at each of the chains' `values`, if there are any."""
    return ByValue(basis, values) if values else basis


def at_every_value(points: Array, values: Mapping[int, Array]) -> Array:
    """Points in the states that are not chains, repeated at each combination of the chains' `values`."""
    combinations = product_grid(list(values.values()))
    states = np.empty((len(points) + len(values), points.shape[1] * combinations.shape[1]))
    states[[row not in values for row in range(len(states))]] = np.tile(points, combinations.shape[1])
    states[list(values)] = np.repeat(combinations, points.shape[1], axis=1)
    return states


@dataclass(frozen=True, eq=False)
class ByValue(Basis):
    """One copy of `inner` for each combination of `values`, the last varying fastest.

    `values` maps the row of each discrete variable to its rising values, and `inner` is a basis in the
    other rows. Its arrays are sparse.
    """

    inner: Basis
    values: Mapping[int, Array]

    def __len__(self) -> int:
        return len(self.inner) * prod(map(len, self.values.values()))

    def __call__(self, x: Array) -> Array:
        return self._spread(self.inner(self._others(x)), x)

    def derivative(self, x: Array, terms: Array, variable: int) -> Array:
        others, place = self._others(x), variable - sum(row < variable for row in self.values)
        return self._spread(self.inner.derivative(others, self.inner(others), place), x)

    def combine(self, weights: Array, x: Array) -> Array:
        every = self.inner.combine(weights.reshape(-1, len(self.inner)), self._others(x))
        return every.reshape(len(weights), -1, x.shape[1])[:, self._copy(x), np.arange(x.shape[1])]

    def labels(self, states: Sequence[str]) -> list[str]:
        labels = Basis.labels(self.inner, states)
        for row in reversed(list(self.values)):
            labels = in_each_state(states[row], self.values[row], labels)
        return labels

    def as_table(self, weights: Array) -> tuple[Axes, Array] | None:
        """A chain is one more axis, along which the nearest value holds."""
        if not isinstance(inner := self.inner, Grid):
            return None
        rows = [
            *self.values,
            *(i for i in range(len(self.values) + len(inner.knots)) if i not in self.values),
        ]
        order, chains = np.argsort(rows), len(self.values)
        knots, orders = [*self.values.values(), *inner.knots], [*[NEAREST] * chains, *inner.orders]
        logs = np.r_[[False] * chains, inner.logs][order]
        grid = Grid([knots[i] for i in order], logs, [orders[i] for i in order], splines=inner.splines)
        table = weights.reshape(len(weights), *map(len, knots)).transpose(0, *order + 1)
        return grid.axes, table.reshape(weights.shape)

    def _others(self, x: Array) -> Array:
        return x[[row for row in range(len(x)) if row not in self.values]]

    def _copy(self, x: Array) -> Integers:
        """Which copy serves each point."""
        copy = np.zeros(x.shape[1], np.int64)
        for row, values in self.values.items():
            copy = copy * len(values) + np.searchsorted((values[1:] + values[:-1]) / 2, x[row])
        return copy

    def _spread(self, terms: Array, x: Array) -> Array:
        block = sparse.csc_array(terms)
        rows = block.indices + len(self.inner) * np.repeat(self._copy(x), np.diff(block.indptr))
        matrix: Array = sparse.csc_array((block.data, rows, block.indptr), (len(self), x.shape[1]))
        return matrix
