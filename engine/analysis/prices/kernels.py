"""The compiled loop over the maturities of bonds."""

from __future__ import annotations

import numpy as np

from engine.arrays import Array
from engine.kernels.compiling import kernel
from engine.kernels.elementary import exp, log


@kernel
def roll_back(first: Array, discounts: Array, terms_later: Array, fit: Array, longest: int) -> Array:
    """The rows of `Pricing.log_bonds`, from the `first`. Each bond is a claim to one a period shorter."""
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
