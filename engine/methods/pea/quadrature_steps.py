"""PEA by quadrature as one kernel, because a damped solve takes hundreds of steps on small arrays."""

import numpy as np

from engine.arrays import Array, Flags, Integers, inline, kernel
from engine.core.simulation import apply_rule_many, first_fault
from engine.elementary import log
from engine.equations.kernel import Program, registers, run_many
from engine.methods.pea.beliefs import regress, weigh
from engine.numerics.polynomials import Packed, fill_terms, whiten


@kernel
def take_steps(
    model: tuple[Program, Program, Array, Flags],
    family: tuple[Array, Array, Integers, Flags, Array],
    fitted: tuple[Packed, Array, Array],
    future: tuple[Array, Integers, Array],
    beta: Array,
    damping: float,
    steps: int,
) -> tuple[Array, Array, Array, Array, Array]:
    """Each beta, S(beta) - beta and its length, then today's frames and the mean of phi at the last.

    The steps end early, before the first beta at which S is undefined.
    `tomorrow[node]` holds the next states, as they are and as the basis takes them. Each row of
    `inherited` names a state that choices move, and the row of today's frame that it comes from.
    """
    (today, ahead, constants, guarded), (scaled, regressors, ends, exponential, units) = model, family
    (logs, center, scale, parents, factors), states, terms = fitted
    tomorrow, inherited, probabilities = future
    (size, count), rows = states.shape, len(guarded)
    now, later = registers(today, constants, count), registers(ahead, constants, count)
    frames, phi = later[:rows], np.empty((len(units), count))
    t, z, terms_later = np.empty(states.shape), np.empty(states.shape), np.empty(terms.shape)
    moved = np.zeros_like(logs)
    betas, residuals, distances = np.empty((steps, len(beta))), np.empty((steps, len(beta))), np.zeros(steps)
    for i in range(size):
        _copy(states, i, now, i)
    for j in range(len(beta)):
        betas[0, j] = beta[j]

    for step in range(steps):
        # Act on the beliefs today.
        weights = weigh(scaled, ends, betas[step])
        apply_rule_many(weights, exponential, terms, now, size)
        run_many(today[1], today[2], now, count)
        for i in range(rows):
            _copy(now, today[5][i], frames, i)
        for k in range(len(inherited)):
            i, source = inherited[k, 0], inherited[k, 1]
            moved[i] = True
            _copy(frames, source, later, rows + i)
            for n in range(count):
                t[i, n] = log(frames[source, n]) if logs[i] else frames[source, n]

        # Act on them tomorrow, at each node of the shocks, and take the mean of phi.
        phi.fill(0.0)
        for node in range(len(probabilities)):
            for i in range(size):
                if not moved[i]:
                    _copy(tomorrow[node, 0], i, later, rows + i)
                    _copy(tomorrow[node, 1], i, t, i)
            whiten(center, scale, t, z)
            fill_terms(parents, factors, z, terms_later, count)
            apply_rule_many(weights, exponential, terms_later, later, rows + size)
            run_many(ahead[1], ahead[2], later, count)
            for e in range(len(phi)):
                result, probability = ahead[5][e], probabilities[node]
                for n in range(count):
                    phi[e, n] += probability * later[result, n]

        # Refit, and update.
        refit = regress(regressors, ends, exponential, units, phi)
        for j in range(len(beta)):
            residuals[step, j] = refit[j] - betas[step, j]
            distances[step] += residuals[step, j] ** 2
            if step + 1 < steps:
                betas[step + 1, j] = betas[step, j] + damping * residuals[step, j]
        distances[step] = np.sqrt(distances[step])
        if first_fault(frames, guarded)[0] >= 0 or not np.isfinite(distances[step]):
            return betas[:step], residuals[:step], distances[:step], frames, phi
    return betas, residuals, distances, frames, phi


@inline
def _copy(source: Array, row: int, target: Array, to: int) -> None:
    for n in range(source.shape[1]):
        target[to, n] = source[row, n]
