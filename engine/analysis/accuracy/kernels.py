"""The compiled loop of den Haan and Marcet's test."""

import numpy as np

from engine.arrays import Array
from engine.kernels.compiling import kernel
from engine.kernels.instructions import CHUNK
from engine.kernels.polynomials import Packed, block_terms


@kernel
def product_moments(instruments: Packed, states: Array, errors: Array) -> Array:
    """The mean of m m', where m holds each error times each instrument, and lastly 1."""
    count, periods = len(instruments[3]), errors.shape[1]
    t, z, terms = np.empty((len(states), CHUNK)), np.empty((len(states), CHUNK)), np.empty((count, CHUNK))
    size = len(errors) * count + 1
    m, block, moments = np.ones((size, CHUNK)), np.empty((size, size)), np.zeros((size, size))
    for first in range(0, periods, CHUNK):
        block_terms(instruments, states, first, t, z, terms)
        width = min(CHUNK, periods - first)
        for e in range(len(errors)):
            error = errors[e, first:]
            for j in range(count):
                for n in range(width):
                    m[e * count + j, n] = error[n] * terms[j, n]
        for i in range(size):
            for n in range(width, CHUNK):
                m[i, n] = 0.0
        np.dot(m, m.T, block)
        for i in range(size):
            for j in range(size):
                moments[i, j] += block[i, j] / periods
    return moments
