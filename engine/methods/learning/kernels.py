"""The compiled loop of recursive least squares."""

import numpy as np

from engine.arrays import Array, Flags, Integers
from engine.kernels.compiling import kernel
from engine.kernels.instructions import Program, registers, run
from engine.kernels.polynomials import Packed, fill_terms, take_logs, whiten
from engine.kernels.simulation import apply_rule


@kernel
def learn(
    period: Program,
    integrand: Program,
    constants: Array,
    basis: Packed,
    exponential: Flags,
    sizes_of_psi: tuple[Array, Array],
    estimator: tuple[Array, Integers, Array, Array],
    state: Array,
    shocks: Array,
    gains: Array,
) -> int:
    """Live through some periods, updating the estimator and `state` in place.

    The last period is only looked at, and is lived again by the next call.
    Returns the period in which the economy became undefined, or -1.
    """
    logs, center, scale, parents, factors = basis
    (spans, sizes, beta, inverses), (units, scales) = estimator, sizes_of_psi
    states, count, width = len(state), len(beta), beta.shape[1]
    results, rows = period.results, len(period.results) - len(state)
    r, q = registers(period, constants, 1), registers(integrand, constants, 1)
    logged, z = np.empty((states, 1)), np.empty((states, 1))
    terms, weights = np.empty((width, 1)), np.empty((count, width))
    gradient, psi, direction = np.zeros((count, width)), np.zeros(count), np.empty(width)
    for t in range(len(gains)):
        for e in range(count):
            for j in range(width):
                weights[e, j] = 0.0
                for i in range(sizes[e]):
                    weights[e, j] += units[e] * beta[e, i] * spans[e, i, j]
        for i in range(states):
            r[i, 0] = state[i]
        take_logs(logs, r, logged)
        whiten(center, scale, logged, z)
        fill_terms(parents, factors, z, terms, 1)
        apply_rule(weights, exponential, terms, r, states)
        for i in range(len(shocks)):
            r[states + count + i, 0] = shocks[i, t]
        run(period.code, period.table, r, 1)
        for i in range(rows):  # what was tomorrow's frame is now yesterday's
            q[i, 0], q[rows + i, 0] = q[rows + i, 0], r[results[i], 0]
            if not np.isfinite(q[rows + i, 0]):
                return t
        run(integrand.code, integrand.table, q, 1)
        for e in range(count):
            if t > 0:  # yesterday's forecast can now be judged
                error = (q[integrand.results[e], 0] - psi[e]) / scales[e]
                _update(beta, inverses, gradient, direction, e, sizes[e], error, gains[t])
            psi[e] = r[states + e, 0]
            for i in range(sizes[e]):
                gradient[e, i] = 0.0
                for j in range(width):
                    gradient[e, i] += spans[e, i, j] * terms[j, 0]
                if exponential[e]:
                    gradient[e, i] *= psi[e] / scales[e]
        if t + 1 < len(gains):
            for i in range(states):
                state[i] = r[results[rows + i], 0]
    return -1


@kernel
def _update(
    beta: Array,
    inverses: Array,
    gradient: Array,
    direction: Array,
    e: int,
    size: int,
    error: float,
    gain: float,
) -> None:
    """R <- (1 - gain) R + gain g g', kept as its inverse, and then beta <- beta + gain R⁻¹ g error."""
    total = 1 - gain
    for i in range(size):
        direction[i] = 0.0
        for j in range(size):
            direction[i] += inverses[e, i, j] * gradient[e, j]
        total += gain * gradient[e, i] * direction[i]
    for i in range(size):
        beta[e, i] += gain * direction[i] * error / total
        for j in range(size):
            inverses[e, i, j] = (inverses[e, i, j] - direction[i] * direction[j] * (gain / total)) / (
                1 - gain
            )
