"""The rounds of PEA when psi adapts its terms to the model: a sparse polynomial, or a network."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from engine.approximation.basis import Basis
from engine.approximation.chains import by_value
from engine.approximation.network import Network, Units
from engine.approximation.sparse import Sparse
from engine.approximation.standardised import STILL, Standardised
from engine.arrays import Array
from engine.methods.bases import across_chains, chain_levels
from engine.methods.pea.beliefs import Family
from engine.methods.pea.large_map import LargeMap, SharedFamily
from engine.methods.pea.rounds import DRIFT, MOST_MOVES, BeliefMap, Round
from engine.methods.pea.setup import Setup
from engine.methods.pea.simulation_map import SimulationMap
from engine.numerics.cloud import Cloud
from engine.numerics.polynomials import transform
from engine.numerics.updates import Guess

BLUR = 0.05  # standard deviations by which fitted states are scattered, since many states move together
TRAININGS, TRAINING_STEPS = 9, 20
READY = 2e-5  # the distance at which beliefs are near enough to their fixed point to train on


def round_on(setup: Setup, visited: Cloud, drifted: bool) -> Round:
    """A first round, of the kind that the form of psi calls for."""
    kinds: dict[type, type[Round]] = {Sparse: SparseRound, Network: NetworkRound}
    return kinds.get(type(setup.form.basis), Round)(setup, visited, drifted)


@dataclass(frozen=True, eq=False)
class AdaptiveRound(Round, ABC):
    """A round whose terms are chosen by the first round, and handed on to the later ones."""

    #: The terms in the states that are not chains, if an earlier round has chosen them.
    inherited: Basis | None = None

    @abstractmethod
    def first_terms(self) -> Basis: ...

    @cached_property
    def terms(self) -> Basis:
        return self.inherited or self.first_terms()

    @cached_property
    def rows(self) -> list[int]:
        """The rows of the states that are not Markov chains."""
        model = self.setup.model
        return [row for row, name in enumerate(model.states) if name not in model.chains]

    @cached_property
    def standardised(self) -> Standardised:
        return Standardised.over(self.visited.points[self.rows], self.setup.model.logs[self.rows])

    @cached_property
    def typical_states(self) -> Cloud:
        model, visited = self.setup.model, self.visited
        points = visited.points[:, visited.representatives(self.setup.form.states(model))]
        noise = np.random.default_rng(0).standard_normal(points[self.rows].shape)
        spread = self.standardised.spread
        points[self.rows] += np.where(spread == STILL, spread, BLUR * spread) * noise
        return across_chains(model, Cloud(points))

    def family(self) -> Family:
        basis = by_value(self.terms, chain_levels(self.setup.model))
        return SharedFamily(self.setup.model, self.setup.form, self.fitted_states, basis)

    @cached_property
    def map(self) -> BeliefMap:
        quadrature = self.setup.quadrature
        return super().map if quadrature is None else LargeMap(self.family(), quadrature)

    def moved(self, guess: Guess) -> Any:
        """A round on the states that these beliefs lead to, if any one of them has drifted.

        Thin directions of the cloud do not count, since the fitted states are scattered across them.
        """
        if self.setup.quadrature is None or self.changes >= MOST_MOVES:
            return None
        visited, ours = self.setup.experiment.cloud(self.beliefs(guess.point)), self.standardised
        theirs = Standardised.over(visited.points[self.rows], ours.logs)
        drifts = np.abs([theirs.mean - ours.mean, theirs.spread - ours.spread] / ours.spread)
        if drifts.max(where=ours.spread != STILL, initial=0) <= DRIFT:
            return None
        numbers: dict[str, Any] = {"number": self.number + 1, "changes": self.changes + 1}
        return replace(self, visited=visited, drifted=True, inherited=self.terms, **numbers)


@dataclass(frozen=True, eq=False)
class SparseRound(AdaptiveRound):
    def first_terms(self) -> Basis:
        states = self.standardised
        points = (self.typical_states.points[self.rows] - states.mean) / states.spread
        return cast(Sparse, self.setup.form.basis).suited_to(self._first_outcomes, states, points)

    def _first_outcomes(self, z: Array) -> Array:
        """phi, or its log, if agents hold the first beliefs today and tomorrow, and no shock comes."""
        model, first = self.setup.model, self.setup.first
        states = np.repeat(model.states_at_rest, z.shape[1], axis=1)
        states[self.rows] = self.standardised.levels(z)
        today = model.frames_given(states, first.beliefs(states))
        later = model.system.advance(model.constants, today, np.zeros((len(model.system.shocks), 1)))
        phi = model.system.integrand(model.constants, today, model.frames_given(later, first.beliefs(later)))
        return transform(phi / model.psi_units[:, None], model.positive_psi)

    def following(self, guess: Guess, steps: int) -> Round | None:
        if self.setup.quadrature is None:
            return super().following(guess, steps)
        return self.moved(guess) if guess.distance <= self.setup.tolerance else None


@dataclass(frozen=True, eq=False)
class NetworkRound(AdaptiveRound):
    """Within a round the hidden layer is held still. Between rounds it is trained on the outcomes."""

    trainings: int = 0

    def first_terms(self) -> Basis:
        return cast(Network, self.setup.form.basis).untrained(self.standardised)

    def following(self, guess: Guess, steps: int) -> Round | None:
        if self.bounded:
            return super().following(guess, steps)
        if self.trainings == TRAININGS or guess.distance > max(READY, self.setup.tolerance):
            return None
        trained = self._trained(guess.point)
        following = (self.trainings < 3 and self.moved(guess)) or self
        return replace(following, number=self.number + 1, inherited=trained, trainings=self.trainings + 1)

    def _trained(self, beta: Array) -> Units:
        family, units = cast(SharedFamily, self.map.family), cast(Units, self.terms)
        sample = self.map.simulate(beta)
        states, phi = family.states, sample.phi
        if isinstance(self.map, SimulationMap):
            kept = self.map.experiment.kept
            states, phi = sample.frames[: len(states), kept], phi[:, kept.start :]
        psi = family.rule(beta).beliefs(states)
        values, z = family.index(psi) + (phi - psi) / family.slope(psi), units.states(states[self.rows])
        chains = states[list(chain_levels(family.model))]
        group = np.unique(chains.round(12), axis=1, return_inverse=True)[1].ravel()
        samples = [(z[:, group == each], values[:, group == each]) for each in np.unique(group)]
        return units.trained(samples, TRAINING_STEPS)
