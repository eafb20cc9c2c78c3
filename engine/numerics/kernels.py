"""The compiled loops of this folder."""

import numpy as np

from engine.arrays import Array, Integers
from engine.kernels.compiling import kernel

LARGE = 16  # states, from which a product of matrices is quicker than plain loops


@kernel
def recur(transition: Array, pushes: Array) -> Array:
    """Paths of x[t] = transition x[t - 1] + pushes[t] from zero, shaped like `pushes`: (n, dates, paths)."""
    (n, dates, paths), x = pushes.shape, pushes.copy()
    for t in range(1, dates):
        if n >= LARGE:
            carried = np.dot(transition, x[:, t - 1].copy())
            for i in range(n):  # numba takes seconds to compile an assignment of a whole slice
                for path in range(paths):
                    x[i, t, path] += carried[i, path]
            continue
        for i in range(n):
            for path in range(paths):
                total = pushes[i, t, path]
                for k in range(n):
                    total += transition[i, k] * x[k, t - 1, path]
                x[i, t, path] = total
    return x


@kernel
def farthest_points(z: Array, count: int) -> Integers:
    """Starting from the centre, pick each time the point farthest from all those picked."""
    picked = np.empty(count, np.int64)
    gaps, distance = np.full(z.shape[1], np.inf), np.empty(z.shape[1])
    last = np.zeros(len(z))
    for j in range(count):
        for n in range(len(gaps)):
            distance[n] = 0.0
        for i in range(len(z)):
            for n in range(len(gaps)):
                distance[n] += (z[i, n] - last[i]) ** 2
        best, widest = 0, -1.0
        for n in range(len(gaps)):
            gaps[n] = min(gaps[n], distance[n])
            if gaps[n] > widest:
                best, widest = n, gaps[n]
        picked[j] = best
        for i in range(len(z)):
            last[i] = z[i, best]
    return picked


@kernel
def tangent_terms(powers: Integers, z: Array, variable: int) -> Array:
    """Each term at each point, or its slope by one variable."""
    terms, line = np.ones((len(powers), z.shape[1])), np.empty((powers.max() + 1, z.shape[1]))
    for i in range(len(z)):
        for n in range(z.shape[1]):
            inside = min(max(z[i, n], -1.0), 1.0)
            level, slope, last_level, last_slope = 1.0, 0.0, inside, 1.0  # T(0), and T(-1) = T(1)
            for degree in range(len(line)):
                line[degree, n] = slope if i == variable else level + slope * (z[i, n] - inside)
                slope, last_slope = 2 * (level + inside * slope) - last_slope, slope
                level, last_level = 2 * inside * level - last_level, level
        for j in range(len(powers)):
            for n in range(z.shape[1]):
                terms[j, n] *= line[powers[j, i], n]
    return terms
