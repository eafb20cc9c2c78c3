"""The fixed point of a backward step that has been made linear. Arrays are (rows, chains, grid).

The chains come as `moves`, which holds each one's matrix in turn, and `sizes`, their numbers of values.
"""

import numpy as np

from engine.arrays import Array, Integers
from engine.kernels.compiling import kernel

MOST_ROUNDS = 400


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
def linear_fixed_point(
    gap: Array,
    units: Array,
    slopes: Array,
    reads: Integers,
    sources: Integers,
    moves: Array,
    sizes: Integers,
    tolerance: float,
) -> Array:
    """The x = gap + Σₙ slopes[n] × (the expectations of units × x, at the places `reads[n]`), by BiCGSTAB."""
    size, shape, scale = gap.size, gap.shape, units.ravel()
    cells, scaled = reads.shape[1], np.empty(size)

    def one_minus_step(x: Array, out: Array) -> None:
        for i in range(size):
            scaled[i], out[i] = scale[i] * x[i], x[i]
        expected = _expectations(scaled.reshape(shape), sources, moves, sizes).ravel()
        for n in range(len(reads)):
            for row in range(len(gap)):
                own, slope, read = out[row * cells :], slopes[n, row], reads[n]
                for i in range(cells):
                    own[i] -= slope[i] * expected[np.uint64(read[i])]

    x, first, left, direction = np.zeros(size), gap.ravel(), gap.flatten(), gap.flatten()
    image, second = np.empty(size), np.empty(size)
    overlap = np.dot(first, first)
    enough = tolerance**2 * overlap
    for _ in range(MOST_ROUNDS):
        one_minus_step(direction, image)
        alpha = overlap / np.dot(first, image)
        for i in range(size):
            left[i] -= alpha * image[i]
        one_minus_step(left, second)
        omega = np.dot(second, left) / (np.dot(second, second) + 1e-300)
        for i in range(size):
            x[i] += alpha * direction[i] + omega * left[i]
            left[i] -= omega * second[i]
        if not np.dot(left, left) > enough:
            break
        last, overlap = overlap, np.dot(first, left)
        beta = overlap / last * alpha / omega
        for i in range(size):
            direction[i] = left[i] + beta * (direction[i] - omega * image[i])
    return x.reshape(shape)
