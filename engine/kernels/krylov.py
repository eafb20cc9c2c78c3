"""Large linear systems in compiled code, for steps so quick that SciPy's solvers would cost far more."""

from collections.abc import Callable
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.kernels.compiling import inline


@inline
def linear_fixed_point(
    step: Callable[[Any, Array], Array], given: Any, gap: Array, tolerance: float, most_rounds: int
) -> Array:
    """The x with x = gap + step(given, x), by van der Vorst's (1992) BiCGSTAB.

    `step` is a kernel that is linear in x, and returns a new array of the same shape. A round calls it
    twice. The search ends when the residual is `tolerance` times as long as the gap. Call this from a
    kernel of your own, so that numba can keep the result in its cache.
    """
    size, first = gap.size, gap.ravel()
    x, residual, direction = np.zeros(size), gap.flatten(), gap.flatten()
    overlap = np.dot(first, first)
    enough = tolerance**2 * overlap
    for _ in range(most_rounds if overlap > 0 else 0):
        image = step(given, direction.reshape(gap.shape)).ravel()
        for i in range(size):  # numba compiles a loop far sooner than an expression in arrays
            image[i] = direction[i] - image[i]
        alpha = overlap / np.dot(first, image)
        for i in range(size):
            residual[i] -= alpha * image[i]
        second = step(given, residual.reshape(gap.shape)).ravel()
        for i in range(size):
            second[i] = residual[i] - second[i]
        omega = np.dot(second, residual) / (np.dot(second, second) + 1e-300)
        for i in range(size):
            x[i] += alpha * direction[i] + omega * residual[i]
            residual[i] -= omega * second[i]
        if not np.dot(residual, residual) > enough:
            break
        last, overlap = overlap, np.dot(first, residual)
        beta = overlap / last * alpha / omega
        for i in range(size):
            direction[i] = residual[i] + beta * (direction[i] - omega * image[i])
    return x.reshape(gap.shape)
