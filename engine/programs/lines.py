"""Straight lines between the points of a grid: for reading values, and for placing agents."""

import numpy as np

from engine.arrays import Array, Integers, plain
from engine.programs.kernels import locate, scatter


def brackets(grid: Array, x: Array) -> tuple[Integers, Array]:
    """For each x, the grid point below it, and how far it lies towards the next, from 0 to 1."""
    if len(grid) == 1:
        return np.zeros(x.shape, np.int64), np.zeros(x.shape)
    lower, upper = locate(plain(grid), plain(x).ravel())
    return lower.reshape(x.shape), upper.reshape(x.shape)


def interpolated(values: Array, grid: Array, x: Array) -> Array:
    """`values[..., i]`, which belong to `grid[i]`, at the points x."""
    lower, upper = brackets(grid, x)
    return np.ascontiguousarray(values[..., lower] * (1 - upper) + values[..., lower + 1] * upper)


def rebinned(mass: Array, held: Array, grid: Array) -> Array:
    """The agents `mass[..., i]`, who have `held[i]`, split between grid points so as to keep the mean."""
    rows = mass.reshape(-1, len(held))
    lower, upper = brackets(grid, np.tile(held, (len(rows), 1)))
    return scatter(rows, lower, upper, len(grid)).reshape(*mass.shape[:-1], len(grid))
