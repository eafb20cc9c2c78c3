"""The terms of a polynomial basis, and their derivatives, at many points."""

from __future__ import annotations

import numpy as np

from engine.arrays import Array, Flags, Integers
from engine.kernels.compiling import inline, kernel
from engine.kernels.elementary import log
from engine.kernels.instructions import CHUNK

#: Which variables are logged, their centre and their scale; then two arrays with a row for each term.
#: Rows (i, parent, elder) and (a, b) make the term a z[i] terms[parent] - b terms[elder].
Packed = tuple[Flags, Array, Array, Integers, Array]
#: In the place of `elder`, this makes the term max(z[i] - a, 0) terms[parent].
HINGE = -1


@kernel
def take_logs(logs: Flags, x: Array, t: Array) -> None:
    """Write x to t, in logs where flagged."""
    for i in range(len(logs)):
        if logs[i]:
            for n in range(t.shape[1]):
                t[i, n] = log(x[i, n])
        else:
            for n in range(t.shape[1]):
                t[i, n] = x[i, n]


@inline
def multiply(matrix: Array, x: Array, center: Array | None, out: Array, first: int, points: int) -> None:
    """Write matrix @ (x - center) to the rows of `out` from `first` on."""
    for i in range(len(matrix)):
        row, total = np.uint64(first + i), 0.0
        for n in range(points):
            out[row, n] = 0.0
        for k in range(matrix.shape[1]):
            factor, middle = matrix[i, k], 0.0 if center is None else center[k]
            if points == 1:  # a lone sum need not be read back from memory
                out[row, 0] = total = total + factor * (x[k, 0] - middle)
                continue
            for n in range(points):
                out[row, n] += factor * (x[k, n] - middle)


@kernel
def whiten(center: Array, scale: Array, t: Array, z: Array) -> None:
    """z = scale @ (t - center), the variables in which the polynomial is written."""
    multiply(scale, t, center, z, 0, z.shape[1])


@inline
def fill_terms(parents: Integers, factors: Array, z: Array, terms: Array, points: int) -> None:
    """Build each term from earlier ones, as `Packed` says."""
    for n in range(points):
        terms[0, n] = 1.0
    for j in range(1, len(parents)):
        i, parent, elder = parents[j, 0], parents[j, 1], parents[j, 2]
        a, b = factors[j, 0], factors[j, 1]
        if elder == HINGE:
            for n in range(points):
                terms[j, n] = max(z[i, n] - a, 0.0) * terms[parent, n]
            continue
        for n in range(points):
            terms[j, n] = a * z[i, n] * terms[parent, n] - b * terms[elder, n]


@kernel
def basis_terms(basis: Packed, x: Array) -> Array:
    logs, center, scale, parents, factors = basis
    t, z, terms = np.empty(x.shape), np.empty(x.shape), np.empty((len(parents), x.shape[1]))
    take_logs(logs, x, t)
    whiten(center, scale, t, z)
    fill_terms(parents, factors, z, terms, x.shape[1])
    return terms


@kernel
def block_terms(basis: Packed, x: Array, first: int, t: Array, z: Array, terms: Array) -> None:
    """The terms at as many points from `first` on as `terms` has columns. The last point fills any spare."""
    logs, center, scale, parents, factors = basis
    width, count = terms.shape[1], min(terms.shape[1], x.shape[1] - first)
    for i in range(len(x)):
        row = x[i, first:]
        for n in range(count):
            z[i, n] = row[n]
        for n in range(count, width):
            z[i, n] = row[count - 1]
    take_logs(logs, z, t)
    whiten(center, scale, t, z)
    fill_terms(parents, factors, z, terms, width)


@kernel
def basis_sums(basis: Packed, weights: Array, x: Array) -> Array:
    """`weights @ basis_terms(basis, x)`, a block of points at a time."""
    total, width = x.shape[1], min(x.shape[1], CHUNK)
    t, z, terms = np.empty((len(x), width)), np.empty((len(x), width)), np.empty((weights.shape[1], width))
    block, sums = np.empty((len(weights), width)), np.empty((len(weights), total))
    for first in range(0, total, CHUNK):
        block_terms(basis, x, first, t, z, terms)
        np.dot(weights, terms, block)
        for i in range(len(weights)):
            row = sums[i, first:]
            for n in range(min(width, total - first)):
                row[n] = block[i, n]
    return sums


@kernel
def basis_slopes(basis: Packed, x: Array, terms: Array, variable: int) -> Array:
    logs, center, scale, parents, factors = basis
    t, z, slopes = np.empty(x.shape), np.empty(x.shape), np.zeros(terms.shape)
    take_logs(logs, x, t)
    whiten(center, scale, t, z)
    for j in range(1, len(parents)):
        i, parent, elder = parents[j, 0], parents[j, 1], parents[j, 2]
        a, b, dz = factors[j, 0], factors[j, 1], scale[i, variable]
        if elder == HINGE:
            for n in range(x.shape[1]):
                if z[i, n] > a:
                    slopes[j, n] = dz * terms[parent, n] + (z[i, n] - a) * slopes[parent, n]
            continue
        for n in range(x.shape[1]):
            product = dz * terms[parent, n] + z[i, n] * slopes[parent, n]
            slopes[j, n] = a * product - b * slopes[elder, n]
    if logs[variable]:
        for j in range(len(parents)):
            for n in range(x.shape[1]):
                slopes[j, n] /= x[variable, n]
    return slopes
