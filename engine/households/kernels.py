"""The inner loop of the simulation, which moves the histogram of wealth through bad and good times.

Indices are named alike throughout: z is the state of the economy (bad or good times), j a node of
aggregate capital, s a household's own state (its patience and whether it works), and i a level of
its wealth.
"""

import numpy as np

from engine.arrays import Array, Integers
from engine.kernels.compiling import kernel
from engine.programs.kernels import NOBODY

REACH = 1.5  # a polynomial in aggregate capital is trusted this many half-widths from its centre
CUBIC = np.linspace(-1, 1, 4)  # the nodes between which prices are interpolated


@kernel
def node_weights(x: float, nodes: Array, weights: Array) -> None:
    """Lagrange's weights at x, for nodes between −1 and 1."""
    x = min(max(x, -REACH), REACH)
    for j in range(len(nodes)):
        weights[j] = 1.0
        for other in range(len(nodes)):
            if other != j:
                weights[j] *= (x - nodes[other]) / (nodes[j] - nodes[other])


@kernel
def split_saving(held: Array, saving: Array, grid: Array, per_width: Array, out: Array) -> None:
    """Send the households `held[i]` to the two grid points around their saving, so as to keep its mean.

    This is `locate` and `scatter` of `engine.programs.kernels` in one pass. Apart, they take a third longer.
    """
    one, last = np.uint64(1), np.uint64(len(grid) - 2)  # an unsigned index is not checked for its sign
    n, top = np.uint64(0), grid[-1]
    out[:] = 0.0
    for i in range(len(held)):
        n = min(n + one, last)  # where the next saving usually falls
        if held[i] > NOBODY:
            k = min(max(saving[i], grid[0]), top)
            while n < last and grid[n + one] <= k:
                n += one
            while n >= one and grid[n] > k:
                n -= one
            upper = held[i] * (k - grid[n]) * per_width[n]
            out[n] += held[i] - upper
            out[n + one] += upper


@kernel
def deal(saved: Array, moves: Array, mass: Array) -> None:
    """Overwrite `mass` with the households `saved[s, i]` after they have gone from s to s'."""
    for s1 in range(len(mass)):
        arriving = mass[s1]
        arriving[:] = 0.0
        for s in range(len(mass)):
            chance, leaving = moves[s, s1], saved[s]
            if chance > 0:
                for i in range(len(arriving)):
                    arriving[i] += chance * leaving[i]


@kernel
def simulate_histogram(
    mass: Array,
    times: Integers,
    burn_in: int,
    grid: Array,
    c: Array,
    moves: Array,
    nodes: Array,
    centre: float,
    half_width: float,
    log_capitals: Array,
    prices: Array,
    pay: Array,
) -> tuple[Array, Array]:
    """Move the histogram `mass[s, i]` along the history `times`, in place (Young, 2010).

    Returns mean capital at each date, and for each z the sum of its histograms after the burn-in.
    `pay[z, s]` is income in wages, and `moves[z, s, z', s']` the chance of s' given all the rest.
    `prices[:, z, n]` are the gross return and the wage at the evenly spaced `log_capitals[n]`.
    """
    kinds, bins = mass.shape
    capital, seen = np.empty(len(times)), np.zeros((len(pay), kinds, bins))
    weights, saving, saved = np.empty(len(nodes)), np.empty(bins), np.zeros((kinds, bins))
    per_width = 1 / (grid[1:] - grid[:-1])
    near = np.empty(4)
    for t in range(len(times)):
        capital[t] = 0.0
        for s in range(kinds):
            capital[t] += np.dot(mass[s], grid)
        if t == len(times) - 1:
            break
        z, place = times[t], (np.log(capital[t]) - log_capitals[0]) / (log_capitals[1] - log_capitals[0])
        if not 1 <= place < len(log_capitals) - 2:
            capital[t:] = np.nan
            break
        n, gross, wage = int(place) - 1, 0.0, 0.0
        node_weights((place - n) / 1.5 - 1, CUBIC, near)
        for j in range(4):
            gross, wage = gross + near[j] * prices[0, z, n + j], wage + near[j] * prices[1, z, n + j]
        node_weights((np.log(capital[t]) - centre) / half_width, nodes, weights)
        for s in range(kinds):
            held, income = mass[s], wage * pay[z, s]
            for i in range(bins):
                saving[i] = gross * grid[i] + income
            for j in range(len(nodes)):
                weight, source = weights[j], c[z, j, s]
                for i in range(bins):
                    saving[i] -= weight * source[i]
            split_saving(held, saving, grid, per_width, saved[s])
            if t >= burn_in:
                total = seen[z, s]
                for i in range(bins):
                    total[i] += held[i]
        deal(saved, moves[z, :, times[t + 1]].copy(), mass)
    return capital, seen
