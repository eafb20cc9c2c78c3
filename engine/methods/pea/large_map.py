"""The map S for sparse polynomials and networks. In many states its Jacobian would not fit in memory."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from itertools import islice

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from engine.approximation.basis import dense
from engine.arrays import Array, Flags
from engine.methods.pea.beliefs import UNFIT, Family
from engine.methods.pea.quadrature_map import QuadratureMap
from engine.numerics.cloud import Cloud
from engine.numerics.polynomials import restore, transform
from engine.numerics.updates import UPDATES, Guess, Map, OutOfDomain, Update, anderson

PROBES, NUDGE = 24, 1e-6  # the states at which slopes are taken, and the step of their differences
REPEATED = 1e-9  # the least variance of a combination of terms, as a share of the largest
REFRESH = 15  # steps after which the approximate Jacobian is taken again


class SharedFamily(Family):
    """A family in which every expectation has the same terms, so that they are stored only once."""

    def _orthonormal(self, used: Flags, cloud: Cloud) -> Array:
        """Chosen terms may all but repeat one another. What little tells them apart is left out."""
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
    """Its "newton" update takes the Jacobian to be the same at every state, and Anderson's step mends that.

    A change D in the coefficients, a row for each expectation, then changes S by today D + tomorrow D motion.
    So Newton's step solves a Sylvester equation, whose matrices are small.
    """

    family: SharedFamily

    @property
    def updates(self) -> Mapping[str, Update]:
        return {**UPDATES, "newton": self._nearly_newton}

    def _nearly_newton(self, refit: Map, guess: Guess, damping: float) -> Iterator[Guess]:
        def directed(found: Guess) -> Guess:
            """With Newton's step in the place of the residual."""
            nonlocal guess
            guess = found
            return found._replace(residual=step(found.residual))

        yield guess
        while True:
            step = self._newton_step(guess.point)
            guesses = anderson(lambda beta: directed(refit(beta)), directed(guess), damping)
            for _ in islice(guesses, 1, 1 + REFRESH):
                yield guess

    def _newton_step(self, beta: Array) -> Callable[[Array], Array]:
        """From S(beta) - beta to the step. Cayley's transform gives the form that LAPACK solves."""
        today, tomorrow = self._slopes(beta)
        motion, one = self._motion(beta), np.eye(len(today))
        if not np.isfinite(today.sum() + tomorrow.sum() + motion.sum()):
            return lambda residual: residual
        left = np.linalg.pinv(one - today + tomorrow)
        right = np.linalg.inv(np.eye(len(motion)) + motion)
        a, u = linalg.schur(left @ (one - today - tomorrow))
        b, v = linalg.schur(2 * right - np.eye(len(motion)))
        left, right = 2 * u.T @ left, right @ v

        def step(residual: Array) -> Array:
            solution, scale, _ = lapack.dtrsyl(a, b, left @ residual.reshape(len(a), -1) @ right)
            return np.ravel(u @ solution @ v.T / scale)

        return step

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
