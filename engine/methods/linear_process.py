"""A first-order solution as a stochastic process: its exact covariances, and what has a unit root."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from engine.arrays import Array, Flags
from engine.core.model import Model
from engine.methods.linearisation import Linear, steady_jacobian

UNIT = 1 - 1e-6  # a root above this in modulus never dies out
UNFILTERED = np.ones(1)


@dataclass(frozen=True, eq=False)
class LinearProcess:
    """y = loadings x and x' = transition x + impact e, where y is as in `Linear`.

    The first `stable` of the x die out, and the rest have unit roots. Neither group moves the other.
    """

    loadings: Array
    transition: Array
    impact: Array
    stable: int

    @classmethod
    def of(cls, model: Model, linear: Linear, held: Sequence[int] = ()) -> LinearProcess:
        """The states in the places `held` stay still. A Markov chain counts as a shock."""
        count = len(model.states)
        chains = [model.system.row[name] for name in model.chains]
        impact = np.hstack([linear.impact, np.eye(count)[:, chains]])
        transition = linear.transition.copy()
        transition[list(held)], impact[list(held)] = 0, 0

        # Each state is measured by how far it could move, so that none is lost in the rounding of another.
        spreads, response = np.zeros(len(linear.slopes)), impact
        for _ in range(count + 1):
            spreads = np.maximum(spreads, np.abs(linear.slopes @ response).max(axis=1, initial=0))
            response = transition @ response
        moving = _truly_moving(model, linear, spreads)
        kept = np.flatnonzero(moving[:count])
        units = np.maximum(spreads[:count], np.abs(transition) @ spreads[:count])[kept]
        loadings = linear.slopes[:, kept] * units * moving[:, None]
        transition, impact = (
            transition[np.ix_(kept, kept)] * units / units[:, None],
            impact[kept] / units[:, None],
        )

        t, basis, stable = linalg.schur(transition, sort=lambda real, imag: np.hypot(real, imag) < UNIT)
        loadings, impact = loadings @ basis, basis.T @ impact
        if 0 < stable < len(t):
            coupling = linalg.solve_sylvester(t[:stable, :stable], -t[stable:, stable:], -t[:stable, stable:])
            loadings[:, stable:] += loadings[:, :stable] @ coupling
            impact[:stable] -= coupling @ impact[stable:]
            t[:stable, stable:] = 0
        return cls(loadings, t, impact, stable)

    def _responses(self, weights: Array) -> Iterator[Array]:
        """The moving average of x with these weights, by state and shock, a period for each weight."""
        response = np.zeros_like(self.impact)
        for weight in weights:
            yield (response := self.transition @ response + weight * self.impact)

    def wanders(self, weights: Array = UNFILTERED) -> Flags:
        """The y whose moving average with these weights has no finite variance."""
        return self.lasting_effects(weights) > 0

    def lasting_effects(self, weights: Array = UNFILTERED) -> Array:
        """How far a shock moves each y for good, after a moving average with these weights."""
        lasting = np.zeros(len(self.loadings))
        if unit_roots := len(self.transition) - self.stable:
            for period, response in enumerate(self._responses(np.pad(weights, (0, unit_roots)))):
                if period >= len(weights):
                    effects = self.loadings[:, self.stable :] @ response[self.stable :]
                    lasting = np.maximum(lasting, np.abs(effects).max(axis=1))
        return np.where(lasting > 1e-8 * np.abs(self.loadings).sum(axis=1), lasting, 0.0)

    def covariances(self, weights: Array) -> tuple[Array, Array]:
        """Of the moving averages of y: their covariance matrix, and each one's covariance with its own lag.

        They are sums of products of impulse responses. Once the weights have run out the responses follow
        the transition alone, so the rest of each sum solves a Lyapunov equation.
        """
        covariance, lagged = np.zeros((len(self.loadings),) * 2), np.zeros(len(self.loadings))
        before = np.zeros((len(self.loadings), self.impact.shape[1]))
        for response in self._responses(weights):
            effects = self.loadings @ response
            covariance += effects @ effects.T
            lagged += (effects * before).sum(axis=1)
            before = effects
        if count := self.stable:
            loadings, transition, last = (
                self.loadings[:, :count],
                self.transition[:count, :count],
                response[:count],
            )
            rest = linalg.solve_discrete_lyapunov(transition, last @ last.T, method="bilinear")
            ahead = loadings @ transition
            covariance += ahead @ rest @ ahead.T
            lagged += (ahead @ rest * loadings).sum(axis=1)
        return covariance, lagged


def _truly_moving(model: Model, linear: Linear, spreads: Array) -> Flags:
    """The variables whose `spreads` are more than rounding, by a test that is free of units.

    Such a variable is a noticeable term in an equation, beside a shock or another such variable.
    """
    now, ahead, hit = (np.abs(part) for part in steady_jacobian(model))
    now[:, : ahead.shape[1]] += ahead
    levels = np.abs(model.steady_point)
    moves = spreads * np.where(linear.logs, levels, 1)
    terms = np.hstack([now * moves * (moves > 1e-15 * levels), hit])
    noticeable = terms > 1e-11 * terms.max(axis=1, keepdims=True)
    moving = np.arange(terms.shape[1]) >= len(spreads)
    moving[[model.system.row[name] for name in model.chains]] = True
    while (more := noticeable[noticeable[:, moving].any(axis=1)].any(axis=0) & ~moving).any():
        moving |= more
    return moving[: len(spreads)]
