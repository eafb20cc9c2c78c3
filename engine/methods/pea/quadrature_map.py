"""The map S with expectations computed by quadrature at a fixed set of states."""

from __future__ import annotations

from functools import partial

import numpy as np

from engine.arrays import Array, Flags, Integers, kernel, plain
from engine.core.simulation import check
from engine.equations.kernel import Program, evaluate
from engine.methods.pea.beliefs import Family
from engine.numerics.polynomials import Packed, fill_terms, standardise, transform
from engine.numerics.updates import Guess


class QuadratureMap:
    """S(beta): act on beta today and tomorrow, take the mean of phi over the shocks, and refit."""

    def __init__(self, family: Family, nodes: Array, weights: Array) -> None:
        self.family, self.model, self.weights = family, family.model, weights
        model, system, count = self.model, self.model.system, family.states.shape[1]
        self.closure = system.closure("expectations")
        self.shocks = np.repeat(nodes, count, axis=1)

        # Tomorrow's exogenous states do not depend on beliefs, so they are found once.
        frames = np.repeat(model.steady_frame[:, None], count, axis=1)
        frames[: len(family.states)] = family.states
        later = system.advance(model.constants, frames, self.shocks)
        both = np.stack([later, transform(later, model.logs)]).reshape(2, len(later), len(weights), count)
        self.tomorrow = plain(both.transpose(2, 0, 1, 3))
        self.inherited = np.array([(i, system.carried[i]) for i in system.moved], np.int64).reshape(-1, 2)

    def mean(self, values: Array) -> Array:
        """Over the nodes, which vary slowest along the last axis."""
        return self.weights @ values.reshape(
            *values.shape[:-1], len(self.weights), self.family.states.shape[1]
        )

    def expect(self, beta: Array) -> tuple[Array, Array]:
        """Today's frames at the fitted states, and the mean of phi at each."""
        family = self.family
        return _expect(
            self.closure.today.program,
            self.closure.ahead.program,
            self.model.constants,
            (family.basis.packed, family.weights(beta), family.exponential),
            (family.states, family.terms),
            (self.tomorrow, self.inherited, self.weights),
        )

    def __call__(self, beta: Array) -> Guess:
        frames, phi = self.expect(beta)
        check(self.model, frames, "at one of the fitted states")
        residual = self.family.fit(phi) - beta
        return Guess(
            beta, residual, float(residual @ residual) ** 0.5, partial(self._jacobian, beta, frames, phi)
        )

    def _jacobian(self, beta: Array, frames: Array, phi: Array) -> Array:
        """The derivative of S(beta) - beta, by the chain rule."""
        family, system, constants = self.family, self.model.system, self.model.constants
        rule, later = family.rule(beta), system.advance(constants, frames, self.shocks)
        terms = family.basis(later)
        psi, psi_later = rule.outputs(family.terms), rule.outputs(terms)
        count = family.states.shape[1]
        frame_by_index = rule.closure.today.jacobian(constants, family.states, psi)[1] * family.slope(psi)
        by_frame, by_state, by_psi = rule.closure.ahead.jacobian(constants, frames, later, psi_later)
        by_index_later = by_psi * family.slope(psi_later)

        # Today's choices reach phi directly, and through the states that they leave behind.
        by_frame = self.mean(by_frame)
        for i in system.moved:
            index_by_state = rule.weights @ family.basis.derivative(later, terms, i) / family.units[:, None]
            total = by_state[:, i] + np.einsum("eun,un->en", by_index_later, index_by_state)
            by_frame[:, system.carried[i]] += self.mean(total)
        by_index = np.einsum("ewn,wun->eun", by_frame, frame_by_index)

        target_by_mean = 1 / (count * family.slope(phi))
        terms = terms.reshape(len(terms), len(self.weights), count)
        jacobian = -np.eye(family.size)
        for e, rows in enumerate(family.blocks):
            fit = family.regressors[e] * target_by_mean[e]
            for u, columns in enumerate(family.blocks):
                nodes = by_index_later[e, u].reshape(-1, count) * self.weights[:, None]
                total = by_index[e, u] * family.terms + np.einsum("jqn,qn->jn", terms, nodes)
                jacobian[rows, columns] += fit @ total.T @ family.spans[u].T
        return jacobian


@kernel
def _expect(
    today: Program,
    ahead: Program,
    constants: Array,
    beliefs: tuple[Packed, Array, Flags],
    fitted: tuple[Array, Array],
    future: tuple[Array, Integers, Array],
) -> tuple[Array, Array]:
    """One kernel, because a damped solve calls it hundreds of times on small arrays.

    `tomorrow[node]` holds the next states, as they are and as the basis takes them. Each row of
    `inherited` names a state that choices move, and the row of today's frame that it comes from.
    """
    ((logs, center, scale, parents, factors), weights, exponential), (states, terms) = beliefs, fitted
    tomorrow, inherited, probabilities = future
    count, no_logs = states.shape[1], np.zeros_like(logs)
    frames = evaluate(today, constants, (states, _psi(weights, exponential, terms), np.empty((0, 0))))
    x, t, z = np.empty(states.shape), np.empty(states.shape), np.empty(states.shape)
    moved, later, phi = np.zeros_like(logs), np.empty(terms.shape), np.zeros((len(weights), count))
    for k in range(len(inherited)):
        i = inherited[k, 0]
        moved[i] = True
        for n in range(count):
            x[i, n] = frames[inherited[k, 1], n]
            t[i, n] = np.log(x[i, n]) if logs[i] else x[i, n]
    for node in range(len(probabilities)):
        for i in range(len(x)):
            if not moved[i]:
                for n in range(count):
                    x[i, n], t[i, n] = tomorrow[node, 0, i, n], tomorrow[node, 1, i, n]
        standardise(no_logs, center, scale, t, z, count)
        fill_terms(parents, factors, z, later, count)
        values = evaluate(ahead, constants, (frames, x, _psi(weights, exponential, later)))
        for e in range(len(phi)):
            for n in range(count):
                phi[e, n] += probabilities[node] * values[e, n]
    return frames, phi


@kernel
def _psi(weights: Array, exponential: Flags, terms: Array) -> Array:
    psi = np.zeros((len(weights), terms.shape[1]))
    for j in range(len(terms)):
        for e in range(len(psi)):
            weight = weights[e, j]
            for n in range(terms.shape[1]):
                psi[e, n] += weight * terms[j, n]
    for e in range(len(psi)):
        if exponential[e]:
            for n in range(terms.shape[1]):
                psi[e, n] = np.exp(psi[e, n])
    return psi
