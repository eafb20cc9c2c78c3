"""The fixed point of a backward step that has been made linear. Arrays are (rows, chains, grid)."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Array, Integers
from engine.kernels.compiling import kernel
from engine.kernels.krylov import linear_fixed_point

MOST_ROUNDS = 400


class LinearStep(NamedTuple):
    """From a change x tomorrow to Σₙ slopes[n] × (the forecasts of units × x, at the places reads[n])."""

    units: Array
    slopes: Array
    reads: Integers
    #: For each forecast, the row of which it is the mean.
    sources: Integers
    #: Each chain's transition matrix in turn, flattened, and each chain's number of values.
    moves: Array
    sizes: Integers


@kernel
def _expectations(carried: Array, sources: Integers, moves: Array, sizes: Integers) -> Array:
    """The means of tomorrow's rows `sources`, by today's chains."""
    out = np.empty((len(sources), *carried[0].shape))
    for k in range(len(sources)):
        values, first, before = carried[sources[k]].ravel(), 0, 1
        for place, size in enumerate(sizes):
            matrix = moves[first : first + size * size].reshape(size, size)
            means = out[k].ravel() if place == len(sizes) - 1 else np.empty(len(values))
            for n in range(before):
                np.dot(matrix, values.reshape(before, size, -1)[n], means.reshape(before, size, -1)[n])
            values, first, before = means, first + size * size, before * size
    return out


@kernel
def _linear_step(given: LinearStep, change: Array) -> Array:
    """The change in what is carried today, from a `change` in what is carried tomorrow."""
    scaled, units, out = change.flatten(), given.units.ravel(), np.zeros(change.shape)
    for i in range(len(scaled)):
        scaled[i] *= units[i]
    expected = _expectations(scaled.reshape(change.shape), given.sources, given.moves, given.sizes).ravel()
    for n in range(len(given.reads)):
        for row in range(len(out)):
            own, slope, read = out[row].ravel(), given.slopes[n, row], given.reads[n]
            for i in range(len(own)):
                own[i] += slope[i] * expected[np.uint64(read[i])]
    return out


@kernel
def newton_change(given: LinearStep, gap: Array, tolerance: float) -> Array:
    """The change in what is carried that closes the `gap` that one backward step leaves."""
    return linear_fixed_point(_linear_step, given, gap, tolerance, MOST_ROUNDS)
