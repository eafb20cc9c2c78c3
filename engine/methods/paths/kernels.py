"""Newton's method on all the dates of a perfect-foresight path at once.

The Jacobian is block tridiagonal, so one sweep back and one forward solve it (Laffargue,
Boucekkine and Juillard's method), and the cost is linear in the horizon.
"""

from __future__ import annotations

import numpy as np

from engine.arrays import Array, Flags, Integers
from engine.kernels.compiling import kernel
from engine.kernels.elimination import eliminate
from engine.kernels.instructions import Bytecode, evaluate

# The bytecode that gives the residuals and then the Jacobian's entries; for each entry its row,
# its column and whether that is tomorrow's; for each column its row in a path; and for each
# endogenous state the column that it inherits. The columns are the unknowns, then those states.
Layout = tuple[Bytecode, Integers, Integers, Integers]

MOST_STEPS = 60
SETTLED = 1e-7  # the error after a full step of this size is about its square
SETBACK = 100.0  # a kink can make the residuals worse on the way to the solution


@kernel
def solve_paths(
    layout: Layout,
    constants: Array,
    logs: Flags,
    units: Array,
    sizes: Array,
    terminal: Array,
    paths: Array,
) -> Flags:
    """Turn guesses (paths, rows, dates) into solutions, in place, and say which were found.

    `logs` (rows, 2) flags what moves in logs before the last date and at it. There the unknowns
    follow the endogenous states by the slopes `terminal`. `sizes` scales the residuals.
    """
    bytecode, rows = layout[0], layout[2]
    solved, dates = np.zeros(len(paths), np.bool_), paths.shape[2]
    for n in range(len(paths)):
        y, base = paths[n], paths[n].copy()
        step: Array = np.zeros((dates, len(rows)))
        length, limit = 0.0, np.inf
        for _ in range(MOST_STEPS):
            today, tomorrow = y[:, :-1].copy(), y[:, 1:].copy()
            values = evaluate(bytecode, constants, (today, tomorrow, np.empty((0, 0))))
            merit = 0.0
            for i in range(len(sizes)):
                for t in range(dates - 1):
                    merit += (values[i, t] / sizes[i]) ** 2
            if merit < limit:
                base, length, limit = y.copy(), 1.0, min(limit, SETBACK * merit + 1e-20)
                step = _direction(layout, values, y, logs, units, sizes, terminal)
            else:
                length /= 2
            if length < 1e-4:
                break
            largest = 0.0
            for j in range(len(rows)):
                i = rows[j]
                for t in range(dates):
                    move = length * step[t, j]
                    largest = move if not abs(move) <= abs(largest) and largest == largest else largest
                    if logs[i, 1 if t == dates - 1 else 0]:
                        y[i, t] = base[i, t] * np.exp(move)
                    else:
                        y[i, t] = base[i, t] + move * units[i]
            if length == 1 and abs(largest) < SETTLED:
                solved[n] = True
                break
    return solved


@kernel
def _direction(
    layout: Layout, values: Array, y: Array, logs: Flags, units: Array, sizes: Array, terminal: Array
) -> Array:
    """The Newton step (dates, columns), in logs or in `units`."""
    _, entries, rows, inherits = layout
    moved, size, dates = len(inherits), len(sizes), y.shape[1]
    # At each date, the step in the unknowns is rules[t] @ (the step in the states, 1).
    rules, work = np.zeros((dates, size, moved + 1)), np.empty((size, size + moved + 1))
    for i in range(size):
        for m in range(moved):
            rules[-1, i, m] = terminal[i, m]
    for t in range(dates - 2, -1, -1):
        for i in range(size):
            for j in range(moved + size):
                work[i, j] = 0.0
            work[i, -1] = values[i, t] / sizes[i]
        for e in range(len(entries)):
            i, j, ahead = entries[e, 0], entries[e, 1], entries[e, 2]
            row, date = rows[j], t + ahead
            unit = y[row, date] if logs[row, 1 if date == dates - 1 else 0] else units[row]
            slope = values[size + e, t] * unit / sizes[i]
            if not ahead:
                work[i, j] += slope
            elif j >= size:
                work[i, inherits[j - size]] += slope
            else:
                for m in range(moved):
                    work[i, inherits[m]] += slope * rules[t + 1, j, m]
                work[i, -1] += slope * rules[t + 1, j, moved]
        eliminate(work)
        for i in range(size):
            for m in range(moved + 1):
                rules[t, i, m] = -work[i, size + m]
    step = np.zeros((dates, size + moved))
    for t in range(dates):
        for m in range(moved if t else 0):
            step[t, size + m] = step[t - 1, inherits[m]]
        for i in range(size):
            step[t, i] = rules[t, i, moved]
            for m in range(moved):
                step[t, i] += rules[t, i, m] * step[t, size + m]
    return step
