"""The map S with expectations computed by quadrature at a fixed set of states."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from engine.arrays import Array, plain
from engine.core.shocks import Quadrature
from engine.core.simulation import check
from engine.methods.pea.beliefs import Family
from engine.methods.pea.kernels import damped_steps, mean_outcomes, outcome_slopes, refit_slopes
from engine.numerics.kernels import recur
from engine.numerics.polynomials import transform
from engine.numerics.updates import Guess, OutOfDomain

LONGEST_RUN = 32  # damped steps in one call of the kernel
RUN_WORK = 500_000  # terms times points in one call, so that a large solve can still be stopped
NEAR, STRAIGHT_RUN = 1e-6, 64  # from this distance on, a small solve tries so many steps along the tangent
ROUNDING = 2e-14  # they stand if they end this close to the truth


class Outcomes(NamedTuple):
    """What follows from the beliefs beta at each fitted state: today's variables, and the mean of phi."""

    beta: Array
    frames: Array
    phi: Array


class QuadratureMap:
    """S(beta): act on beta today and tomorrow, take the mean of phi over the shocks, and refit."""

    def __init__(self, family: Family, quadrature: Quadrature) -> None:
        self.family, self.model, self.nodes = family, family.model, quadrature.at(family.states)
        model, system, count = self.model, self.model.system, family.states.shape[1]
        self.closure = system.closure("expectations")

        # Tomorrow's exogenous states do not depend on beliefs, so they are found once.
        frames = np.empty((len(system.frame), count))
        frames[:], frames[: len(family.states)] = model.steady_frame[:, None], family.states
        later = system.advance(model.constants, frames, self.nodes.shocks)
        both = self.nodes.split(np.array([later, transform(later, model.logs)]))
        weights = self.nodes.weights * np.ones(count)
        inherited = np.array([(i, system.carried[i]) for i in system.moved], np.int64).reshape(-1, 2)
        self._arguments = (
            (self.closure.today.program, self.closure.ahead.program, model.constants, model.guarded),
            (family.scaled, family.regressors, family.ends, family.exponential, family.units),
            (family.basis.packed, family.states, family.terms),
            (plain(both.transpose(2, 0, 1, 3)), inherited, weights),
        )

    def simulate(self, beta: Array) -> Outcomes:
        """Act on the beliefs at each fitted state, and one period later at each node of the shocks."""
        frames, phi = mean_outcomes(*self._arguments, plain(beta))
        check(self.model, frames, "at one of the fitted states")
        return Outcomes(beta, frames, phi)

    def regress(self, sample: Outcomes) -> Guess:
        """The change in beta that best fits the mean of phi."""
        residual = self.family.fit(sample.phi) - sample.beta
        return Guess(sample.beta, residual, math.sqrt(residual @ residual), partial(self._jacobian, sample))

    def damped(self, guess: Guess, damping: float) -> Iterator[Guess]:
        """The guesses of `updates.damped`, many to a call, since a call can cost more than a step."""
        run = min(LONGEST_RUN, 1 + RUN_WORK // (self.family.terms.size * len(self.nodes.weights)))
        near = NEAR if run == LONGEST_RUN else 0.0
        yield guess
        while True:
            if guess.distance < near:
                guesses, miss = self._straight_run(guess, damping)
                if miss <= ROUNDING:
                    yield from guesses
                    guess = guesses[-1]
                    continue
                near = guess.distance * min(math.sqrt(ROUNDING / miss), 0.5)  # a miss shrinks as its square
            *steps, last = damped_steps(
                *self._arguments, plain(guess.point), guess.residual, float(damping), run
            )
            yield from (guesses := self._guesses(*steps))
            if len(guesses) < run:
                yield (guess := self.regress(self.simulate(last)))  # it raises, and says why
            else:
                guess = guesses[-1]

    def _straight_run(self, guess: Guess, damping: float) -> tuple[list[Guess], float]:
        """Damped steps along the tangent of S, which so near its fixed point is S itself, up to rounding.

        The last guess is S's own. With them comes the amount by which the tangent misses it.
        """
        size = len(guess.point)
        transition, pushes = np.eye(size) + damping * guess.jacobian(), np.zeros((size, 1, STRAIGHT_RUN + 1))
        pushes[:, 0, 0] = guess.residual
        residuals = recur(plain(transition[:, :, None]), pushes, 1)[:, 0, 1:].T
        betas, residuals = guess.point + damping * residuals[:-1].cumsum(axis=0), plain(residuals[1:])
        try:
            last = self.regress(self.simulate(betas[-1]))
        except OutOfDomain:
            return [], math.inf
        guesses = self._guesses(betas[:-1], residuals[:-1], np.linalg.norm(residuals[:-1], axis=1))
        return [*guesses, last], float(np.linalg.norm(last.residual - residuals[-1]))

    def _guesses(self, betas: Array, residuals: Array, distances: Array) -> list[Guess]:
        return [
            Guess(beta, residual, distance, partial(self._jacobian_at, beta))
            for beta, residual, distance in zip(betas, residuals, distances.tolist(), strict=True)
        ]

    def _jacobian_at(self, beta: Array) -> Array:
        return self._jacobian(self.simulate(beta))

    def _jacobian(self, sample: Outcomes) -> Array:
        """The derivative of S(beta) - beta, by the chain rule."""
        (_, _, constants, guarded), regression, fitted, future = self._arguments
        slopes = (
            self.closure.today.derivative.program,
            self.closure.ahead.derivative.program,
            constants,
            guarded,
        )
        parts = outcome_slopes(slopes, regression, fitted, future, plain(sample.beta), plain(sample.frames))
        return refit_slopes(regression, sample.phi, *parts)
