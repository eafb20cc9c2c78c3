"""The compiled loops of prices: over the maturities of bonds, and over the nodes of the shocks."""

from __future__ import annotations

import numpy as np

from engine.arrays import Array
from engine.kernels.compiling import kernel
from engine.kernels.elementary import exp, log


@kernel
def roll_back(first: Array, discounts: Array, terms_later: Array, fit: Array, longest: int) -> Array:
    nodes, states = discounts.shape
    rows, log_price = np.zeros((longest, len(fit))), np.empty(states)
    for i in range(len(first)):
        rows[0, i] = first[i]
    for j in range(1, longest):
        later, price = np.dot(rows[j - 1], terms_later).reshape(nodes, states), np.zeros(states)
        for q in range(nodes):
            for n in range(states):
                price[n] += discounts[q, n] * exp(later[q, n])
        for n in range(states):
            log_price[n] = log(price[n])
        new = np.dot(fit, log_price)
        for i in range(len(new)):
            rows[j, i] = new[i]
    return rows


@kernel
def weighted_sums(terms: Array, weights: Array) -> Array:
    """From terms (terms, nodes, states) to their sums over the nodes, with weights (nodes, states)."""
    sums = np.zeros((len(terms), terms.shape[2]))
    for j in range(len(terms)):
        for q in range(len(weights)):
            for n in range(terms.shape[2]):
                sums[j, n] += weights[q, n] * terms[j, q, n]
    return sums


@kernel
def node_moments(values: Array, weights: Array) -> tuple[Array, Array]:
    """The mean and the standard deviation over the nodes, of values and weights (nodes, states)."""
    mean, variance = np.zeros(values.shape[1]), np.zeros(values.shape[1])
    for q in range(len(values)):
        for n in range(len(mean)):
            mean[n] += weights[q, n] * values[q, n]
    for q in range(len(values)):
        for n in range(len(mean)):
            variance[n] += weights[q, n] * (values[q, n] - mean[n]) ** 2
    return mean, np.sqrt(variance)
