"""Time iteration's compiled loops: Newton's method at each state, and the linear step that accelerates it.

A choice is held as its *index*: its log if it must be positive, and otherwise itself.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from engine.arrays import Array, Flags, Integers
from engine.kernels.compiling import inline, kernel
from engine.kernels.elimination import eliminate
from engine.kernels.instructions import Bytecode, evaluate
from engine.kernels.interpolation import Axes, combine, stencils
from engine.kernels.krylov import linear_fixed_point

NEWTON_STEPS = 80
CYCLING = 12  # steps after which a point is taken to be jumping to and fro across a kink
HALVINGS, HALVINGS_UPHILL = 14, 3  # of a step that leads to undefined values, or to a larger residual
LONGEST_STEP = 1.0  # in the log of a choice
LINEAR_ROUNDS, LINEAR_TOLERANCE = 30, 1e-3  # of the Krylov solver in a leap


class Equations(NamedTuple):
    """A model's equations with their derivatives. Each row of a list of entries is (row, column)."""

    #: (frame, tomorrow's states and forecast choices) -> phi, then its derivatives that are not zero.
    ahead: Bytecode
    #: The columns are today's choices, tomorrow's moved states, and tomorrow's forecast choices.
    ahead_entries: Integers
    #: (frame, psi) -> the residuals of today's equations, then their derivatives that are not zero.
    today: Bytecode
    #: The columns are today's choices, and psi.
    today_entries: Integers
    #: The states that choices move, and the row of today's frame that each inherits.
    moved: Integers
    sources: Integers
    #: The choices whose values tomorrow enter phi.
    forecast: Integers


class Answers(NamedTuple):
    """What `solve_at` finds at each point, and how that responds to tomorrow's rule."""

    #: (choices, points), the indices. On entry they are the starting values.
    choices: Array
    #: (expectations, points)
    psi: Array
    solved: Flags
    #: (points, choices, expectations): the response of today's indices to a shift in psi.
    by_psi: Array
    #: (points, nodes, expectations, forecast choices): that of psi to tomorrow's indices at each node.
    by_tomorrow: Array
    #: (points, nodes, stencil): where in the grid tomorrow's indices are read, and with what weights.
    places: Integers
    weights: Array


@kernel
def solve_at(
    equations: Equations,
    constants: Array,
    logs: Flags,
    rule: tuple[Axes, Array],
    points: tuple[Array, Array, Array],
    tolerance: float,
    out: Answers,
    first: int,
) -> None:
    """Solve today's equations at some states, and write to `out` from column `first` on.

    `rule` is tomorrow's: a grid, and the indices of the forecast choices at its nodes. `points` holds
    the states (states, points), tomorrow's exogenous states (states, nodes, points) and the nodes'
    probabilities (nodes, points). A point is solved once a step is below `tolerance`.
    """
    size, count, expectations = len(logs), points[0].shape[1], len(out.psi)
    active, remaining = np.arange(count), count  # the first `remaining` of these points are still unsolved
    # For each point: its last step, the scales of its residuals, their sum of squares before that step,
    # and how often that step has been halved.
    steps, scales = np.zeros((count, size)), np.zeros((count, size))
    before, halvings = np.full(count, np.inf), np.zeros(count, np.int64)
    work, psi_slopes = np.empty((size, size + 1 + expectations)), np.empty((expectations, size))
    # Once a point is cycling, its steps in the `watched` choices may be no longer than its `reach`.
    reach, watched = np.full(count, np.inf), logs.copy() if logs.any() else ~logs
    for attempt in range(NEWTON_STEPS):
        frames, psi, slopes = _expect(
            equations, constants, logs, rule, points, active[:remaining], out, first
        )
        today = evaluate(equations.today, constants, (frames, psi, np.empty((0, 0))))
        unsettled = 0
        for a in range(remaining):
            n = active[a]
            at, miss = first + n, 0.0
            for i in range(size):
                miss += (today[i, a] * scales[n, i]) ** 2
            uphill = miss > before[n] and halvings[n] < HALVINGS_UPHILL and attempt < CYCLING
            if np.isfinite(miss) and not uphill:
                # The Jacobian by today's indices; then the residuals, and their slopes by psi.
                work.fill(0.0)
                for k in range(len(equations.today_entries)):
                    i, j = equations.today_entries[k, 0], equations.today_entries[k, 1]
                    if j < size:
                        work[i, j] += today[size + k, a]
                    else:
                        work[i, j + 1] = -today[size + k, a]
                        for u in range(size):
                            work[i, u] += today[size + k, a] * slopes[a, j - size, u]
                for u in range(size):
                    level = frames[len(frames) - size + u, a] if logs[u] else 1.0
                    for i in range(size):
                        work[i, u] *= level
                    for e in range(expectations):
                        psi_slopes[e, u] = slopes[a, e, u] * level
                for i in range(size):
                    work[i, size] = -today[i, a]
                miss = _solve_scaled(work, scales[n])
            if uphill or not np.isfinite(miss):  # take back half of the last step
                if halvings[n] == HALVINGS or before[n] == np.inf:
                    continue  # the point is given up
                halvings[n] += 1
                for u in range(size):
                    steps[n, u] /= 2
                    out.choices[u, at] -= steps[n, u]
            else:  # take Newton's step, or a share of it
                longest, largest, overlap, last = LONGEST_STEP, 0.0, 0.0, 0.0
                for u in range(size):
                    step = abs(work[u, size])
                    largest = max(largest, step if logs[u] else step / (abs(out.choices[u, at]) + 0.01))
                    longest = max(longest, step if logs[u] else 0.0)
                    if watched[u]:
                        last = max(last, abs(steps[n, u]))
                        overlap += work[u, size] * steps[n, u]
                share = LONGEST_STEP / longest
                if attempt >= CYCLING:  # each turn halves the step, as in bisection
                    reach[n] = last / 2 if overlap < 0 else 1.2 * reach[n]
                    for u in range(size):
                        share = min(share, reach[n] / abs(work[u, size])) if watched[u] else share
                before[n], halvings[n] = miss, 0
                for u in range(size):
                    steps[n, u] = work[u, size] * share
                    out.choices[u, at] += steps[n, u]
                if largest <= tolerance:
                    out.solved[at] = True
                    for e in range(expectations):
                        out.psi[e, at] = psi[e, a]
                        for u in range(size):
                            out.psi[e, at] += psi_slopes[e, u] * steps[n, u]
                            out.by_psi[at, u, e] = work[u, size + 1 + e]
                    continue
            active[unsettled] = n
            unsettled += 1
        remaining = unsettled
        if remaining == 0:
            return


@kernel
def _expect(
    equations: Equations,
    constants: Array,
    logs: Flags,
    rule: tuple[Axes, Array],
    points: tuple[Array, Array, Array],
    active: Integers,
    out: Answers,
    first: int,
) -> tuple[Array, Array, Array]:
    """At the active points: the frames, psi, and its slopes (points, expectations, choices) by levels."""
    (axes, table), (states, arrivals, probabilities) = rule, points
    moved, sources, forecast = equations.moved, equations.sources, equations.forecast
    known, size, count, nodes = len(states), len(logs), len(active), len(probabilities)
    frames, later = np.empty((known + size, count)), np.empty((known + len(forecast), nodes * count))
    for a in range(count):
        for i in range(known):
            frames[i, a] = states[i, active[a]]
            for q in range(nodes):
                later[i, q * count + a] = arrivals[i, q, active[a]]
        for u in range(size):
            index = out.choices[u, first + active[a]]
            frames[known + u, a] = np.exp(index) if logs[u] else index
        for j in range(len(moved)):
            for q in range(nodes):
                later[moved[j], q * count + a] = frames[sources[j], a]

    places, weights = stencils(axes, later, moved)
    indices, by_state = combine(table, places, weights[0]), np.empty((len(moved), len(table), nodes * count))
    for c in range(len(table)):
        for p in range(nodes * count):
            later[known + c, p] = np.exp(indices[c, p]) if logs[forecast[c]] else indices[c, p]
            for j in range(len(moved)):
                total = 0.0
                for s in range(places.shape[1]):
                    total += weights[1 + j, p, s] * table[c, np.uint64(places[p, s])]
                by_state[j, c, p] = total
    phi = evaluate(equations.ahead, constants, (frames, later, np.empty((0, 0))))

    expectations = len(out.psi)
    psi, slopes = np.zeros((expectations, count)), np.zeros((count, expectations, known + size))
    for q in range(nodes):
        for a in range(count):
            p, at, probability = q * count + a, first + active[a], probabilities[q, active[a]]
            for s in range(places.shape[1]):
                out.places[at, q, s], out.weights[at, q, s] = places[p, s], weights[0, p, s]
            for e in range(expectations):
                psi[e, a] += probability * phi[e, p]
            for k in range(len(equations.ahead_entries)):
                e, column = equations.ahead_entries[k, 0], equations.ahead_entries[k, 1]
                slope, c = probability * phi[expectations + k, p], column - size - len(moved)
                if column < size:
                    slopes[a, e, known + column] += slope
                elif c < 0:
                    slopes[a, e, sources[column - size]] += slope
                else:
                    slope *= later[known + c, p] if logs[forecast[c]] else 1.0
                    out.by_tomorrow[at, q, e, c] = slope
                    for j in range(len(moved)):
                        slopes[a, e, sources[j]] += slope * by_state[j, c, p]
    return frames, psi, slopes[:, :, known:]


@inline
def _solve_scaled(work: Array, scales: Array) -> float:
    """Solve the square part of `work` against its other columns, in place.

    Each row is first divided by its largest slope, whose inverse goes in `scales`. Returns the sum of
    squares of the first right side in those units, or NaN if the system has no solution.
    """
    size, width, miss = len(work), work.shape[1], 0.0
    for i in range(size):
        largest = 1e-300
        for j in range(size):
            largest = max(largest, abs(work[i, j]))
        scales[i] = 1 / largest
        for j in range(width):
            work[i, j] *= scales[i]
        miss += work[i, size] ** 2
    eliminate(work)
    for i in range(size):
        miss += 0 * work[i, size]  # NaN unless the step is finite
    return miss


@kernel
def _pass_back(answers: Answers, change: Array) -> Array:
    """To first order, the change in today's forecast indices from a `change` in tomorrow's.

    Both are arrays (forecast choices, nodes of the grid), and `answers.by_psi` holds only those choices.
    """
    by_psi, by_tomorrow, places, weights = (
        answers.by_psi,
        answers.by_tomorrow,
        answers.places,
        answers.weights,
    )
    points, nodes, expectations, forecast = by_tomorrow.shape
    result, psi = np.zeros(change.shape), np.empty(expectations)
    for n in range(points):
        for e in range(expectations):
            psi[e] = 0.0
        for q in range(nodes):
            for c in range(forecast):
                total = 0.0
                for s in range(places.shape[2]):  # an unsigned index spares the test for a negative one
                    total += weights[n, q, s] * change[c, np.uint64(places[n, q, s])]
                for e in range(expectations):
                    psi[e] += by_tomorrow[n, q, e, c] * total
        for c in range(forecast):
            for e in range(expectations):
                result[c, n] += by_psi[n, c, e] * psi[e]
    return result


@kernel
def add_up(answers: Answers, change: Array) -> Array:
    """The sum of a `change` in the rule and of all that it changes in later iterations, to first order."""
    return linear_fixed_point(_pass_back, answers, change, LINEAR_TOLERANCE, LINEAR_ROUNDS)
