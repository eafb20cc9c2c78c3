"""Interpolation on a product grid.

The *stencil* of a point is the list of the nodes whose values decide the value at that point.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from engine.arrays import Array, Flags, Integers
from engine.kernels.compiling import inline, kernel


class Axes(NamedTuple):
    """A product grid. Its nodes are numbered with the last axis varying fastest."""

    #: The knots of all axes, one axis after another: axis i has `knots[ends[i] : ends[i + 1]]`.
    knots: Array
    ends: Integers
    #: The knots that each axis puts in a stencil: 1 (the nearest), 2 (a line) or 4 (a cubic).
    orders: Integers
    #: Whether the knots of each axis are logs.
    logs: Flags
    #: (axes, 2): where the function becomes infinitely steep, below and above the knots; or else ±inf.
    #: In the last interval before a wall and beyond it, lines are straight in the log of the distance to it.
    walls: Array
    #: Whether cubics are B-splines on even knots, which pass near the values and not through them.
    splines: bool


@inline
def _along(axes: Axes, axis: int, x: float, local: Array) -> int:
    """The first knot of x's stencil on one axis. Its weights and their slopes go in the rows of `local`."""
    knots, base, order = axes.knots, axes.ends[axis], axes.orders[axis]
    count = axes.ends[axis + 1] - base
    t = np.log(x) if axes.logs[axis] else x
    low, high = 0, count - 1
    while high - low > 1:
        middle = (low + high) // 2
        if t < knots[base + middle]:
            high = middle
        else:
            low = middle
    left, right = knots[base + low], knots[base + high]
    if order == 1:
        local[0, 0], local[1, 0] = 1.0, 0.0
        return low if t - left <= right - t else high
    stretch = 1 / x if axes.logs[axis] else 1.0
    if order == 2:
        share, slope = (t - left) / (right - left), stretch / (right - left)
        wall = axes.walls[axis, 0] if low == 0 else axes.walls[axis, 1] if high == count - 1 else np.inf
        if np.isfinite(wall):
            span = np.log((right - wall) / (left - wall))
            share, slope = np.log((t - wall) / (left - wall)) / span, stretch / ((t - wall) * span)
        local[0, 0], local[0, 1], local[1, 0], local[1, 1] = 1 - share, share, -slope, slope
        return low
    first = min(max(low - 1, 0), count - 4)
    if axes.splines:
        left, right = knots[base + first + 1], knots[base + first + 2]
    inside = min(max(t, left), right)  # beyond the ends, the cubic goes on along its tangent
    if axes.splines:
        u, past = (inside - left) / (right - left), (t - inside) / (right - left)
        s = 1 - u
        levels = (s**3 / 6, 2 / 3 - u * u * (1 + s) / 2, 2 / 3 - s * s * (1 + u) / 2, u**3 / 6)
        slopes = (-s * s / 2, u * (1.5 * u - 2), s * (2 - 1.5 * s), u * u / 2)
        for i in range(4):
            local[0, i], local[1, i] = levels[i] + slopes[i] * past, slopes[i] * stretch / (right - left)
        return first
    for i in range(4):  # Lagrange's polynomials
        value, slope, scale = 1.0, 0.0, 1.0
        for j in range(4):
            if j != i:
                slope = slope * (inside - knots[base + first + j]) + value
                value *= inside - knots[base + first + j]
                scale *= knots[base + first + i] - knots[base + first + j]
        local[0, i], local[1, i] = (value + slope * (t - inside)) / scale, slope * stretch / scale
    return first


@inline
def fill_stencils(
    axes: Axes, x: Array, by: Integers, nodes: Integers, weights: Array, local: Array, points: int
) -> None:
    """For each column n of x: `nodes[n]`, their `weights[0, n]`, and the slopes of those by the axes `by`.

    `local` is room to work in, of shape (2, 4).
    """
    size = 1
    for n in range(points):
        nodes[n, 0] = 0
        for k in range(len(weights)):
            weights[k, n, 0] = 1.0
    for axis in range(len(axes.orders)):
        order, count = axes.orders[axis], axes.ends[axis + 1] - axes.ends[axis]
        for n in range(points):
            first = _along(axes, axis, x[axis, n], local)
            for s in range(size):  # unsigned indices spare the test for a negative one
                node = nodes[n, s] * count + first
                for j in range(order):
                    nodes[n, np.uint64(j * size + s)] = node + j
                for k in range(len(weights)):
                    weight, row = weights[k, n, s], np.uint64(k > 0 and by[k - 1] == axis)
                    for j in range(order):
                        weights[k, n, np.uint64(j * size + s)] = weight * local[row, j]
        size *= order


@kernel
def stencils(axes: Axes, x: Array, by: Integers) -> tuple[Integers, Array]:
    """`fill_stencils`, into new arrays (points, stencil) and (1 + len(by), points, stencil)."""
    size = 1
    for order in axes.orders:
        size *= order
    nodes, weights = np.empty((x.shape[1], size), np.int64), np.empty((1 + len(by), x.shape[1], size))
    fill_stencils(axes, x, by, nodes, weights, np.empty((2, 4)), len(nodes))
    return nodes, weights


@inline
def combine_into(table: Array, nodes: Integers, weights: Array, r: Array, first: int, points: int) -> None:
    """Write the values of each quantity in a table (quantities, nodes) to the rows of r from `first` on."""
    for u in range(len(table)):
        for n in range(points):
            total = 0.0
            for s in range(nodes.shape[1]):
                total += weights[n, s] * table[u, nodes[n, s]]
            r[first + u, n] = total


@kernel
def combine(table: Array, nodes: Integers, weights: Array) -> Array:
    """`combine_into` a new array (quantities, points)."""
    values = np.empty((len(table), len(nodes)))
    combine_into(table, nodes, weights, values, 0, len(nodes))
    return values
