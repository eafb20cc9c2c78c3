"""The map S with expectations computed by quadrature at a fixed set of states."""

from __future__ import annotations

from functools import partial

import numpy as np

from engine.arrays import Array
from engine.core.rule import PolynomialRule
from engine.core.simulation import check
from engine.methods.pea.beliefs import Family
from engine.numerics.updates import Guess


class QuadratureMap:
    """S(beta): act on beta today and tomorrow, take the mean of phi over the shocks, and refit."""

    def __init__(self, family: Family, nodes: Array, weights: Array) -> None:
        self.family, self.model, self.weights = family, family.model, weights
        self.shocks = np.repeat(nodes, family.states.shape[1], axis=1)

    def mean(self, values: Array) -> Array:
        """Over the nodes, which vary slowest along the last axis."""
        return self.weights @ values.reshape(
            *values.shape[:-1], len(self.weights), self.family.states.shape[1]
        )

    def __call__(self, beta: Array) -> Guess:
        family, constants = self.family, self.model.constants
        rule = family.rule(beta)
        psi = rule.outputs(family.terms)
        frames = rule.closure.today(constants, family.states, psi)
        check(self.model, frames, "at one of the fitted states")
        later = self.model.system.advance(constants, frames, self.shocks)
        terms = family.basis(later)
        psi_later = rule.outputs(terms)
        phi = self.mean(rule.closure.ahead(constants, frames, later, psi_later))
        residual = family.fit(phi) - beta
        jacobian = partial(self._jacobian, rule, psi, frames, later, terms, psi_later, phi)
        return Guess(beta, residual, float(np.sqrt(residual @ residual)), jacobian)

    def _jacobian(
        self,
        rule: PolynomialRule,
        psi: Array,
        frames: Array,
        later: Array,
        terms: Array,
        psi_later: Array,
        phi: Array,
    ) -> Array:
        """The derivative of S(beta) - beta, by the chain rule."""
        family, system, constants = self.family, self.model.system, self.model.constants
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
