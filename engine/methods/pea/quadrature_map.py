"""The map S with expectations computed by quadrature at a fixed set of states."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache, partial
from typing import NamedTuple, cast

import numpy as np

from engine.arrays import Array, plain
from engine.core.rule import expected_by
from engine.core.shocks import Quadrature
from engine.core.simulation import check
from engine.equations.assembler import assemble
from engine.equations.system import System
from engine.kernels.instructions import Bytecode
from engine.kernels.polynomials import Packed
from engine.methods.bases import steady_frames
from engine.methods.pea.beliefs import Family
from engine.methods.pea.kernels import damped_steps, mean_outcomes, outcome_slopes, refit_slopes
from engine.methods.projection.residual import Problem, Residual
from engine.methods.projection.space import Space, sum_over_nodes
from engine.methods.projection.unknowns import Unknowns
from engine.numerics.polynomials import transform
from engine.numerics.updates import UPDATES, Guess, Map, Update

LONGEST_RUN = 32  # damped steps in one call of the kernel
RUN_WORK = 500_000  # terms times points in one call, so that a large solve can still be stopped


class Outcomes(NamedTuple):
    """What follows from the beliefs beta at each fitted state: today's variables, and the mean of phi."""

    beta: Array
    frames: Array
    phi: Array


class QuadratureMap:
    """S(beta): act on beta today and tomorrow, take the mean of phi over the shocks, and refit."""

    def __init__(self, family: Family, quadrature: Quadrature) -> None:
        self.family, self.model, self.quadrature = family, family.model, quadrature
        self.nodes = quadrature.at(family.states)

    @property
    def updates(self) -> Mapping[str, Update]:
        """The ways to step towards the fixed point."""
        return UPDATES

    def simulate(self, beta: Array) -> Outcomes:
        """Act on the beliefs at each fitted state, and one period later at each node of the shocks."""
        frames, phi = self._outcomes(beta)
        check(self.model, frames, "at one of the fitted states")
        return Outcomes(beta, frames, phi)

    def regress(self, sample: Outcomes) -> Guess:
        """The change in beta that best fits the mean of phi."""
        residual = self.family.fit(sample.phi) - sample.beta
        return Guess(sample.beta, residual, math.sqrt(residual @ residual), partial(self._jacobian, sample))

    def _outcomes(self, beta: Array) -> tuple[Array, Array]:
        rule = self.family.rule(beta)
        frames = rule.frames(self.family.states)
        return frames, expected_by(rule, self.quadrature, frames)

    def _jacobian(self, sample: Outcomes) -> Array:
        """The derivative of S(beta) - beta, which is projection's residual on the fitted states."""
        family, model = self.family, self.model
        unknowns = Unknowns(model, None, family.exponential, model.positive_psi, family.units)
        weights = family.weights(sample.beta) / family.units[:, None]
        problem = Problem(unknowns, Space(family.basis, family.states), self.nodes)
        residual = Residual(problem, weights @ family.terms, weights)
        now, later = residual.slopes

        def block(e: int, u: int) -> Array:
            by_weight = now[e, u] * family.terms + sum_over_nodes(residual.terms, later[e, u])
            return family.regressors[family.blocks[e]] @ (family.spans[u] @ by_weight).T / now.shape[2]

        return np.block([[block(e, u) for u in range(len(now))] for e in range(len(now))])


class CompiledMap(QuadratureMap):
    """The same map for a polynomial basis, in compiled loops."""

    def __init__(self, family: Family, quadrature: Quadrature) -> None:
        super().__init__(family, quadrature)
        model, system, count = self.model, self.model.system, family.states.shape[1]
        self.closure = system.closure("expectations")

        # Tomorrow's exogenous states do not depend on beliefs, so they are found once.
        later = system.advance(model.constants, steady_frames(model, family.states), self.nodes.shocks)
        both = self.nodes.split(np.array([later, transform(later, model.logs)]))
        weights = self.nodes.weights * np.ones(count)
        sources = np.full(len(system.states), -1, np.int64)
        sources[system.moved] = system.carried[system.moved]
        self._arguments = (
            (self.closure.today.bytecode, _phi_by_node(system), model.constants, model.guarded),
            (family.scaled, family.regressors, family.ends, family.exponential, family.units),
            (cast(Packed, family.basis.as_polynomial), family.states, family.terms),
            (plain(both.transpose(2, 0, 1, 3)), sources, weights),
        )

    def _outcomes(self, beta: Array) -> tuple[Array, Array]:
        return mean_outcomes(*self._arguments, plain(beta))

    @property
    def updates(self) -> Mapping[str, Update]:
        return {**UPDATES, "damped": self._damped}

    def _damped(self, refit: Map, guess: Guess, damping: float) -> Iterator[Guess]:
        """The guesses of `updates.damped`, many to a call, since a call can cost more than a step."""
        run = min(LONGEST_RUN, 1 + RUN_WORK // (self.family.terms.size * len(self.nodes.weights)))
        yield guess
        while True:
            betas, residuals, distances, last = damped_steps(
                *self._arguments, plain(guess.point), guess.residual, float(damping), run
            )
            guesses = list(map(Guess, betas, residuals, distances.tolist()))
            yield from guesses
            if len(guesses) == run:
                guess = guesses[-1]
            else:
                yield (guess := refit(last))  # it raises, and says why

    def _jacobian(self, sample: Outcomes) -> Array:
        """The derivative of S(beta) - beta, by the chain rule."""
        (_, _, constants, guarded), regression, fitted, future = self._arguments
        slopes = (
            self.closure.today.derivative.bytecode,
            self.closure.ahead.derivative.bytecode,
            constants,
            guarded,
        )
        parts = outcome_slopes(slopes, regression, fitted, future, plain(sample.beta), plain(sample.frames))
        return refit_slopes(regression, sample.phi, *parts)


@lru_cache(maxsize=64)
def _phi_by_node(system: System) -> Bytecode:
    """`Closure.ahead`, with all that today's choices settle in its `setup`, so that no node repeats it."""
    ahead = system.closure("expectations").ahead
    settled = {*system.frame, *system.tomorrow([system.states[i] for i in system.moved])}
    return assemble(ahead.inputs, ahead.constants, ahead.steps, ahead.results, held=settled)
