"""The inner loops of the three steps. An index s counts the chains' values, and i and j the grid's points."""

import numpy as np

from engine.arrays import Array, Flags, Integers
from engine.kernels.compiling import kernel
from engine.kernels.instructions import CHUNK, Bytecode, evaluate, registers, run_many

NOBODY = 1e-30  # a share of agents that is dropped, since arithmetic on the tiniest floats is slow
PLAIN_STEPS = 12  # of the histogram, between exact solves of its merged chain


# Backward


@kernel
def endogenous_step(
    free: Bytecode,
    bound: Bytecode,
    wanted: Bytecode,
    constants: Array,
    states: Array,
    grid: Array,
    expected: Array,
    marginal: int,
    doomed: float,
) -> tuple[Array, bool, bool]:
    """The rows that are `wanted` at each state, and whether wealth is defined and rises with the saving.

    `free` goes from a saving to the wealth behind it, and `bound` gives the choices at the borrowing limit.
    """
    (rows, kinds, points), unused = expected.shape, np.empty((0, 0))
    found = evaluate(free, constants, (states, expected.reshape(rows, kinds * points), unused))
    shaped = found.reshape(len(found), kinds, points)
    known, at_limit, rises = _from_endogenous_grid(shaped, grid, expected[marginal], doomed)
    if len(at_limit):
        there, starts = _columns(states, at_limit), _columns(known, at_limit)
        held = evaluate(bound, constants, (there, starts, unused))
        for row in range(len(known)):
            for n in range(len(at_limit)):
                known[row, at_limit[n]] = held[row, n]
    out = evaluate(wanted, constants, (states, known, unused))
    return out.reshape(len(out), kinds, points), rises or np.isfinite(found[0].sum()), rises


@kernel
def _columns(values: Array, columns: Integers) -> Array:
    out = np.empty((len(values), len(columns)))
    for row in range(len(values)):
        for n in range(len(columns)):
            out[row, n] = values[row, columns[n]]
    return out


@kernel
def _from_endogenous_grid(
    found: Array, grid: Array, marginal: Array, doomed: float
) -> tuple[Array, Integers, bool]:
    """Carry what was found at each saving `grid[j]` over to each inherited `grid[i]`.

    `found[0, s, j]` is the wealth from which that saving is best, and the other rows go with it. The
    result has the saving as its first row. With it come the cells that are at the borrowing limit, which
    get the values at that limit, and whether that wealth rises with the saving. The limit is the first
    saving whose `marginal` value is below `doomed`, since a deeper debt might never be repaid.
    """
    rows, kinds, points = found.shape
    out, at_limit, count = np.empty_like(found), np.empty(kinds * points, np.int64), 0
    lower, upper, rises = np.empty(points, np.uint64), np.empty(points), True
    one, last = np.uint64(1), np.uint64(points - 2)  # an unsigned index is not checked for its sign
    for s in range(kinds):
        wealth, j = found[0, s], np.uint64(0)
        while j < last and marginal[s, j] > doomed:
            j += one
        limit = wealth[j]
        for i in range(np.int64(j) + 1, points):
            rises &= wealth[i] > wealth[i - 1]
        for i in range(points):
            while j < last and wealth[j + one] < grid[i]:
                j += one
            lower[i], upper[i] = j, max((grid[i] - wealth[j]) / (wealth[j + one] - wealth[j]), 0.0)
            if grid[i] < limit:
                at_limit[count], count = s * points + i, count + 1
        for row in range(rows):
            source, target = found[row, s] if row else grid, out[row, s]
            for i in range(points):
                target[i] = source[lower[i]] + upper[i] * (source[lower[i] + one] - source[lower[i]])
    return out.reshape(rows, kinds * points), at_limit[:count], rises


@kernel
def search(
    objective: Bytecode,
    constants: Array,
    states: Array,
    grid: Array,
    expected: Array,
    by_choice: Flags,
    cells: Integers,
    first: Integers,
    last: Integers,
    best: Array,
    index: Integers,
) -> None:
    """At each of `cells`, try the choices from `first` to `last`, and record the `best` and its `index`.

    The objective takes the `states`, the choice, and the rows of `expected`. Such a row is read at the
    choice if it is `by_choice`, and otherwise at the cell. The lowest choice wins a tie.
    """
    r, reads, points = registers(objective, constants, CHUNK), objective.reads, len(grid)
    cell, choice, ahead = np.empty(CHUNK, np.uint64), np.empty(CHUNK, np.uint64), np.empty(CHUNK, np.uint64)
    at, j = 0, -1
    while at < len(cells):
        count = 0
        while count < CHUNK and at < len(cells):
            j, here = max(j, first[at]), cells[at]
            more, row_start = min(last[at] + 1 - j, CHUNK - count), here - here % points
            for n in range(more):
                cell[count + n], choice[count + n], ahead[count + n] = here, j + n, row_start + j + n
            count, j = count + more, j + more
            if j > last[at]:
                at, j = at + 1, -1
        for row in range(len(reads)):
            if reads[row]:
                k = row - len(states) - 1
                source = states[row] if k < -1 else grid if k == -1 else expected[k]
                places = cell if k < -1 else choice if k == -1 else ahead if by_choice[k] else cell
                for n in range(count):
                    r[row, n] = source[places[n]]
        run_many(objective.code, objective.table, r, count)
        values = r[objective.results[0]]
        for n in range(count):
            if values[n] > best[cell[n]]:
                best[cell[n]], index[cell[n]] = values[n], choice[n]


# Expectations


@kernel
def locate(grid: Array, x: Array) -> tuple[Integers, Array]:
    """The point below each x, and the share of the way to the next. It is quickest where x rises."""
    lower, upper, j, last = np.empty(len(x), np.int64), np.empty(len(x)), 0, len(grid) - 2
    for i in range(len(x)):
        if x[i] < grid[j] or x[i] > grid[min(j + 4, last + 1)]:
            j = min(max(np.searchsorted(grid, x[i]) - 1, 0), last)
        while j < last and grid[j + 1] <= x[i]:
            j += 1
        lower[i], upper[i] = j, min(max((x[i] - grid[j]) / (grid[j + 1] - grid[j]), 0.0), 1.0)
    return lower, upper


@kernel
def gather(values: Array, lower: Integers, upper: Array) -> Array:
    """`values[s]` at the places `lower[s, i] + upper[s, i]`, by straight lines."""
    out = np.empty(lower.shape)
    for s in range(lower.shape[0]):
        for i in range(lower.shape[1]):
            j, weight = lower[s, i], upper[s, i]
            out[s, i] = values[s, j] * (1 - weight) + values[s, j + 1] * weight if weight else values[s, j]
    return out


# Forward


@kernel
def scatter(mass: Array, lower: Integers, upper: Array, points: int) -> Array:
    """The transpose of `gather`: agents are split between the points around their place (Young, 2010)."""
    out = np.zeros((len(mass), points))
    for s in range(lower.shape[0]):
        for i in range(lower.shape[1]):
            j, moved = lower[s, i], mass[s, i] * upper[s, i]
            out[s, j] += mass[s, i] - moved
            if moved:
                out[s, j + 1] += moved
    return out


@kernel
def stationary_histogram(
    start: Array, lower: Integers, upper: Array, grid: Array, moves: Array, block: Integers, tolerance: float
) -> tuple[Array, bool]:
    """The histogram that repeats itself, and whether it was found.

    Agents go to the places `lower + upper`, as in `scatter`. Neighbouring points with the same `block`
    are merged, the smaller chain is solved exactly, and plain steps then mend the shape within blocks.
    So the work grows in proportion to the grid, where a direct solve would grow with its cube.
    """
    kinds, bins = start.shape
    mass, above, band = start.copy(), np.zeros(bins), 0
    for s in range(kinds):
        for i in range(bins):
            band = max(band, block[lower[s, i] + 1] - block[i], block[i] - block[lower[s, i]])
    band, size = (band + 1) * kinds - 1, (block[-1] + 1) * kinds
    for _ in range(500):
        chain, totals = np.zeros((size, 2 * band + 1)), np.zeros(size)
        for s in range(kinds):
            for i in range(bins):
                mass[s, i] += NOBODY
                totals[block[i] * kinds + s] += mass[s, i]
        for s in range(kinds):
            for i in range(bins):
                row, n = block[i] * kinds + s, lower[s, i]
                mass[s, i] /= totals[row]
                for s1 in range(kinds):
                    flow, shift = mass[s, i] * moves[s, s1], s1 - row + band
                    chain[row, block[n] * kinds + shift] += flow * (1 - upper[s, i])
                    chain[row, block[n + 1] * kinds + shift] += flow * upper[s, i]
        totals = _banded_stationary(chain, band)
        for s in range(kinds):
            for i in range(bins):
                mass[s, i] *= totals[block[i] * kinds + s]
        if size == mass.size:
            return mass, True
        for _ in range(PLAIN_STEPS):
            mass = np.dot(moves.T, scatter(mass, lower, upper, bins))
        moved, mean, richer = 0.0, 0.0, 0.0  # the area between this distribution function and the last
        for i in range(bins - 1, 0, -1):
            for s in range(kinds):
                richer += mass[s, i]
            moved += abs(richer - above[i]) * (grid[i] - grid[i - 1])
            mean, above[i] = mean + richer * (grid[i] - grid[i - 1]), richer
        if moved <= tolerance * mean:
            return mass, True
    return mass, False


@kernel
def _banded_stationary(chain: Array, band: int) -> Array:
    """The stationary distribution of the chain that goes from a to b with chance `chain[a, b − a + band]`.

    Grassmann, Taksar and Heyman's elimination never subtracts, so even tiny shares come out right.
    """
    size = len(chain)
    leaving = np.empty(size)
    for a in range(size - 1, 0, -1):
        first = max(0, a - band)
        down = chain[a, first - a + band : band]
        leaving[a] = max(down.sum(), 1e-100)
        for b in range(first, a):
            detour = chain[b, a - b + band] / leaving[a]
            if detour > 0:
                row = chain[b, first - b + band : a - b + band]
                for n in range(len(down)):
                    row[n] += detour * down[n]
    shares = np.zeros(size)
    shares[0] = 1.0
    for a in range(1, size):
        for b in range(max(0, a - band), a):
            shares[a] += shares[b] * chain[b, a - b + band] / leaving[a]
        if shares[a] > 1e100:
            shares /= shares[a]
    return shares / shares.sum()
