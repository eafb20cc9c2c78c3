"""The compiled loop of recursive least squares."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Array, Flags, Integers
from engine.kernels.compiling import inline, kernel
from engine.kernels.instructions import Bytecode, registers, run
from engine.kernels.polynomials import Packed, fill_terms, multiply, take_logs


class Estimator(NamedTuple):
    """What agents have learnt. Entries `ends[e]` to `ends[e + 1]` of beta are expectation e's."""

    beta: Array
    ends: Integers
    #: R⁻¹, where R is the recent mean of ∇psi ∇psi'. It has a block for each expectation.
    inverse: Array


@kernel
def learn(
    period: Bytecode,
    integrand: Bytecode,
    constants: Array,
    family: tuple[Packed, Array, Flags, Array],
    estimator: Estimator,
    state: Array,
    shocks: Array,
    gains: Array,
) -> int:
    """Live through some periods, updating the estimator and `state` in place.

    `family` is the basis, `Family.scaled`, which psi are exponentials, and the usual size of each.
    The last period is only looked at, and is lived again by the next call.
    Returns the period in which the economy became undefined, or -1.
    """
    (logs, center, scale, parents, factors), scaled, exponential, sizes = family
    beta, ends, states, count = estimator.beta, estimator.ends, len(state), len(sizes)
    results, rows = period.results, len(period.results) - len(state)
    r, q = registers(period, constants, 1), registers(integrand, constants, 1)
    logged, z, terms = np.empty((states, 1)), np.empty((states, 1)), np.empty((len(parents), 1))
    regressors, psi = np.empty((len(beta), 1)), np.zeros(count)
    gradient, direction = np.zeros(len(beta)), np.empty(len(beta))
    for t in range(len(gains)):
        # Act on today's beliefs.
        for i in range(states):
            r[i, 0] = state[i]
        take_logs(logs, r, logged)
        multiply(scale, logged, center, z, 0, 1)
        fill_terms(parents, factors, z, terms, 1)
        multiply(scaled, terms, None, regressors, 0, 1)
        for e in range(count):
            index = 0.0
            for i in range(ends[e], ends[e + 1]):
                index += beta[i] * regressors[i, 0]
            r[states + e, 0] = np.exp(index) if exponential[e] else index
        for i in range(len(shocks)):
            r[states + count + i, 0] = shocks[i, t]
        run(period.code, period.table, r, 1)

        # Today's outcome shows how wrong yesterday's forecast was.
        for i in range(rows):
            q[i, 0], q[rows + i, 0] = q[rows + i, 0], r[results[i], 0]
            if not np.isfinite(q[rows + i, 0]):
                return t
        run(integrand.code, integrand.table, q, 1)
        for e in range(count):
            if t > 0:
                error = (q[integrand.results[e], 0] - psi[e]) / sizes[e]
                _update(beta, estimator.inverse, gradient, direction, ends[e], ends[e + 1], error, gains[t])
            psi[e] = r[states + e, 0]
            for i in range(ends[e], ends[e + 1]):
                gradient[i] = regressors[i, 0] * (psi[e] if exponential[e] else 1.0) / sizes[e]
        for i in range(states if t + 1 < len(gains) else 0):
            state[i] = r[results[rows + i], 0]
    return -1


@inline
def _update(
    beta: Array, inverse: Array, g: Array, direction: Array, first: int, end: int, error: float, gain: float
) -> None:
    """R <- (1 - gain) R + gain g g', and then beta <- beta + gain R⁻¹ g error, from `first` to `end`."""
    total = 1 - gain
    for i in range(first, end):
        direction[i] = 0.0
        for j in range(first, end):
            direction[i] += inverse[i, j] * g[j]
        total += gain * g[i] * direction[i]
    for i in range(first, end):
        beta[i] += gain * direction[i] * error / total
        for j in range(first, end):
            inverse[i, j] = (inverse[i, j] - direction[i] * direction[j] * (gain / total)) / (1 - gain)
