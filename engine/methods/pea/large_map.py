"""The map S for sparse polynomials and networks. In many states its Jacobian would not fit in memory."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from engine.approximation.basis import dense
from engine.arrays import Array, Flags
from engine.methods.pea.beliefs import UNFIT, Family
from engine.methods.pea.quadrature_map import QuadratureMap
from engine.numerics.cloud import Cloud
from engine.numerics.polynomials import restore, transform
from engine.numerics.updates import UPDATES, Guess, Map, OutOfDomain, Update, nearly_newton

PROBES, NUDGE = 24, 1e-6  # the states at which slopes are taken, and the step of their differences
REPEATED = 1e-9  # the least variance of a combination of terms, as a share of the largest


class SharedFamily(Family):
    """A family in which every expectation has the same terms, so that they are stored only once."""

    def _orthonormal(self, used: Flags, cloud: Cloud) -> Array:
        """Some of the chosen terms may be almost collinear. Their tiny differences are left out."""
        moments = self.terms @ self.terms.T / self.terms.shape[1]
        sizes = np.sqrt(np.maximum(moments.diagonal(), REPEATED))
        variances, directions = np.linalg.eigh(moments / np.outer(sizes, sizes))
        kept = variances > REPEATED * variances[-1]
        return np.asarray((directions[:, kept] / np.sqrt(variances[kept])).T / sizes)

    def weights(self, beta: Array) -> Array:
        if not self.spans:
            return super().weights(beta)
        return np.asarray(self.units[:, None] * (beta.reshape(len(self.spans), -1) @ self.spans[0]))

    def index(self, psi: Array) -> Array:
        """What the terms add up to: the log of psi, or psi in its units."""
        return transform(psi / self.units[:, None], self.exponential)

    def fit(self, psi: Array) -> Array:
        if not np.isfinite(index := self.index(psi)).all():
            raise OutOfDomain(UNFIT)
        return np.ravel(index @ self.terms.T @ self.spans[0].T) / psi.shape[1] if self.spans else np.empty(0)


class LargeMap(QuadratureMap):
    """`QuadratureMap`, whose "newton" update assumes that S has the same slopes at every state."""

    family: SharedFamily

    @property
    def updates(self) -> Mapping[str, Update]:
        return {**UPDATES, "newton": self._nearly_newton}

    def _nearly_newton(self, refit: Map, guess: Guess, damping: float) -> Iterator[Guess]:
        return nearly_newton(refit, guess, damping, lambda beta: (*self._slopes(beta), self._motion(beta)))

    def _slopes(self, beta: Array) -> tuple[Array, Array]:
        """The mean effect on each index of phi of each index of psi, today and tomorrow."""
        family, model, rule = self.family, self.model, self.family.rule(beta)
        count, picked = len(family.spans), np.linspace(0, family.states.shape[1] - 1, PROBES).astype(int)
        states = np.tile(family.states[:, picked], 2 * count + 1)
        nudges = np.repeat(NUDGE * np.eye(2 * count, 2 * count + 1), PROBES, axis=1)

        def frames(states: Array, nudges: Array) -> Array:
            psi = restore(family.index(rule.beliefs(states)) + nudges, family.exponential)
            return model.frames_given(states, psi * family.units[:, None])

        now = frames(states, nudges[:count])
        later = frames(rule.advance(now, np.zeros((len(model.system.shocks), 1))), nudges[count:])
        phi = family.index(model.system.integrand(model.constants, now, later)).reshape(count, -1, PROBES)
        slopes = (phi[:, :-1] - phi[:, -1:]).mean(axis=2) / NUDGE
        return slopes[:, :count], slopes[:, count:]

    def _motion(self, beta: Array) -> Array:
        """Row i is the regression on today's polynomials of the expected value of tomorrow's i-th."""
        family, rule = self.family, self.family.rule(beta)
        frames, expected = rule.frames(family.states), np.zeros(family.terms.shape)
        shocks = self.nodes.split(self.nodes.shocks)
        for node, weight in enumerate(self.nodes.weights):
            expected += weight * dense(family.basis(rule.advance(frames, shocks[:, node])))
        return np.asarray(family.spans[0] @ (expected @ family.terms.T) @ family.spans[0].T / frames.shape[1])
