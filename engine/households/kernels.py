"""The inner loops: households' choices by endogenous grids, and the histogram of their wealth.

Indices are named alike throughout: z is the state of the economy (bad or good times), j a node of
aggregate capital, s a household's own state (its patience and whether it works), and i a level of
its wealth.
"""

import numpy as np

from engine.arrays import Array, Integers
from engine.kernels.compiling import kernel
from engine.kernels.elementary import exp, log
from engine.programs.kernels import deal, split_saving

STRIDE, MEMORY = 4, 8  # Anderson's method mixes the last 8 results of 4 steps each
REACH = 1.5  # a polynomial in aggregate capital is trusted this many half-widths from its centre
CUBIC = np.linspace(-1, 1, 4)  # the nodes between which prices are interpolated


@kernel
def euler_step(
    c: Array,
    new: Array,
    grid: Array,
    gamma: float,
    discounted: Array,
    gross: Array,
    income: Array,
    gross_next: Array,
    weights: Array,
    work: Array,
) -> None:
    """Today's consumption `new[z, j, s, i]`, given tomorrow's `c`.

    `discounted[z, s, z', s']` is a probability times the discount factor. `weights[z, j]` interpolate
    between the nodes at the capital that is believed to follow, where the return is `gross_next[z, j, z']`.
    """
    times, nodes, kinds, points = c.shape
    today, wealth = work[times * kinds], work[times * kinds + 1]
    for z in range(times):
        for j in range(nodes):
            for row in range(times * kinds):  # tomorrow's return times marginal utility, at each saving
                z1, s1, value = row // kinds, row % kinds, work[row]
                value[:] = 0.0
                for j1 in range(nodes):
                    weight, source = weights[z, j, j1], c[z1, j1, s1]
                    for i in range(points):
                        value[i] += weight * source[i]
                _scaled_power(value, gross_next[z, j, z1], -gamma)
            for s in range(kinds):
                today[:] = 0.0
                for row in range(times * kinds):
                    chance, value = discounted[z, s, row // kinds, row % kinds], work[row]
                    if chance > 0:
                        for i in range(points):
                            today[i] += chance * value[i]
                _scaled_power(today, 1.0, -1 / gamma)
                r, y, out = gross[z, j], income[z, j, s], new[z, j, s]
                for i in range(points):  # the wealth from which grid[i] is the best saving
                    wealth[i] = (today[i] + grid[i] - y) / r
                n = 0
                for i in range(points):
                    if grid[i] <= wealth[0]:
                        out[i] = r * grid[i] + y  # at the borrowing limit
                    else:
                        while n < points - 2 and wealth[n + 1] < grid[i]:
                            n += 1
                        slope = (today[n + 1] - today[n]) / (wealth[n + 1] - wealth[n])
                        out[i] = today[n] + slope * (grid[i] - wealth[n])


@kernel
def _scaled_power(x: Array, scale: float, power: float) -> None:
    if power == -1:
        for i in range(len(x)):
            x[i] = scale / x[i]
    else:
        for i in range(len(x)):
            x[i] = log(x[i])
        for i in range(len(x)):
            x[i] = scale * exp(power * x[i])


@kernel
def best_consumption(
    start: Array,
    grid: Array,
    gamma: float,
    discounted: Array,
    gross: Array,
    income: Array,
    gross_next: Array,
    weights: Array,
    tolerance: float,
    most: int,
) -> tuple[Array, bool]:
    """The fixed point of `euler_step`, and whether it was reached within `most` rounds.

    Patient households make plain iteration slow, so Anderson's method extrapolates from recent rounds.
    It is dropped for a round whenever it proposes consumption that is not positive and rising in wealth.
    """
    c, after, spare = start.copy(), np.empty_like(start), np.empty_like(start)
    size, points = start.size, len(grid)
    work = np.empty((start.shape[0] * start.shape[2] + 2, points))
    x, image, scale = c.reshape(size), after.reshape(size), start.reshape(size)
    gap, last_gap, last_image = np.empty(size), np.empty(size), np.empty(size)
    gap_moves, image_moves = np.zeros((MEMORY, size)), np.zeros((MEMORY, size))
    products, mix = np.zeros((MEMORY, MEMORY)), np.zeros(MEMORY)
    known = -1  # moves on record
    for _ in range(most):
        for half in range(STRIDE // 2):
            source = after if half else c
            euler_step(source, spare, grid, gamma, discounted, gross, income, gross_next, weights, work)
            euler_step(spare, after, grid, gamma, discounted, gross, income, gross_next, weights, work)
        largest, total = 0.0, 0.0
        for i in range(size):
            gap[i] = (image[i] - x[i]) / scale[i]
            largest = max(largest, abs(image[i] - x[i]) / abs(image[i]))
            total += image[i]
        if not np.isfinite(total):
            return after, False
        if largest < tolerance:
            return after, True
        slot = known % MEMORY
        for i in range(size):
            if known >= 0:
                gap_moves[slot, i], image_moves[slot, i] = gap[i] - last_gap[i], image[i] - last_image[i]
            last_gap[i], last_image[i], x[i] = gap[i], image[i], image[i]
        known += 1
        count = min(known, MEMORY)
        for a in range(count):
            products[a, slot] = products[slot, a] = np.dot(gap_moves[a], gap_moves[slot])
            mix[a] = np.dot(gap_moves[a], gap)
        _solve_normal(products, mix, count)
        for a in range(count):
            weight, move = mix[a], image_moves[a]
            for i in range(size):
                x[i] -= weight * move[i]
        if not _positive_and_rising(x, points):
            known = 0
            for i in range(size):
                x[i] = image[i]
    return after, False


@kernel
def _solve_normal(products: Array, right: Array, count: int) -> None:
    """Overwrite `right` with the solution of the first `count` normal equations, lightly regularised."""
    matrix = products.copy()
    for a in range(count):
        matrix[a, a] = matrix[a, a] * (1 + 1e-10) + 1e-300
    for a in range(count):
        for b in range(a + 1, count):
            factor = matrix[b, a] / matrix[a, a]
            right[b] -= factor * right[a]
            for n in range(a, count):
                matrix[b, n] -= factor * matrix[a, n]
    for a in range(count - 1, -1, -1):
        for b in range(a + 1, count):
            right[a] -= matrix[a, b] * right[b]
        right[a] /= matrix[a, a]


@kernel
def _positive_and_rising(c: Array, points: int) -> bool:
    for first in range(0, len(c), points):
        below = 0.0
        for i in range(first, first + points):
            if not c[i] > below:
                return False
            below = c[i]
    return True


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
