"""The rounds of a solve. Within one the map S is fixed; between them its states move or its bounds widen."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter

import numpy as np

from engine.arrays import Array
from engine.core.rule import NO_BOUNDS, FittedRule, Rule
from engine.core.status import Advice, Failure, Status
from engine.methods.bases import across_chains
from engine.methods.pea.beliefs import Family
from engine.methods.pea.quadrature_map import CompiledMap, QuadratureMap
from engine.methods.pea.sampling import fitting_states, with_tails
from engine.methods.pea.setup import Setup
from engine.methods.pea.simulation_map import SimulationMap
from engine.numerics.cloud import Cloud
from engine.numerics.polynomials import restore, transform
from engine.numerics.updates import Guess

BeliefMap = QuadratureMap | SimulationMap

DRIFT = 0.5  # standard deviations by which the economy may leave the fitted states before they move
MOST_MOVES = 3
WIDTHS = (1, 2, 4, 8, 16)  # of the moving bounds, in standard deviations


class Beliefs(FittedRule):
    """PEA's rule: the coefficients `beta`, and the `map` S that they were found with.

    A solve makes one at every iteration and few are ever used, so it does no work until then.
    """

    map: BeliefMap
    beta: Array
    #: The visited states, if they lie far from the linear solution's.
    drifted: Cloud | None

    def __init__(self, s: BeliefMap, beta: Array, drifted: Cloud | None) -> None:
        fields = vars(self)
        fields["map"], fields["beta"], fields["drifted"] = s, beta, drifted

    given = "expectations"
    model = property(attrgetter("map.family.model"))
    basis = property(attrgetter("map.family.basis"))
    exponential = property(attrgetter("map.family.exponential"))
    used = property(attrgetter("map.family.used"))

    @cached_property
    def weights(self) -> Array:
        return self.map.family.weights(self.beta)


@dataclass(frozen=True, eq=False)
class Round:
    """A stretch of the solve in which the fitted states, and so the map S, stay the same."""

    setup: Setup
    #: The simulated states from which the fitted ones are picked. They are the linear solution's, unless
    #: the economy has `drifted` away from those.
    visited: Cloud
    drifted: bool
    number: int = 1
    #: How often the states have moved, or the bounds widened, since the last fresh start.
    changes: int = 0

    @cached_property
    def typical_states(self) -> Cloud:
        model, form = self.setup.model, self.setup.form
        return across_chains(model, fitting_states(self.visited, form.states(model)))

    @cached_property
    def fitted_states(self) -> Cloud:
        setup = self.setup
        if not (setup.tails and setup.linear):
            return self.typical_states
        return with_tails(self.typical_states, setup.linear, setup.model.positive_psi)

    def family(self) -> Family:
        return Family(self.setup.model, self.setup.form, self.fitted_states)

    @cached_property
    def map(self) -> BeliefMap:
        setup = self.setup
        if setup.quadrature is None and self.visited.flat_axes.size == len(self.visited.center) ** 2 > 0:
            raise Failure(
                Status.UNSUPPORTED,
                "The states never move, so there is nothing to regress on.",
                Advice("Use quadrature.", {"integration": "quadrature"}),
            )
        family = self.family()
        if setup.quadrature is None:
            return SimulationMap(family, setup.experiment, setup.weights, self._bounds(family))
        return (CompiledMap if family.basis.as_polynomial else QuadratureMap)(family, setup.quadrature)

    @cached_property
    def bounded(self) -> bool:
        return self.setup.moving_bounds and self.changes < len(WIDTHS)

    def beliefs(self, beta: Array) -> Beliefs:
        return Beliefs(self.map, beta, self.visited if self.drifted else None)

    def fit(self, rule: Rule) -> Array:
        """The coefficients that come closest to another rule's beliefs."""
        return self.map.family.fit(rule.beliefs(self.map.family.states))

    def following(self, guess: Guess, steps: int) -> Round | None:
        """The next round, if this one ends at this guess."""
        setup = self.setup
        if self.bounded and (guess.distance < 1e-3 or steps == 30):
            return replace(self, number=self.number + 1, changes=self.changes + 1)
        if setup.quadrature is not None and guess.distance <= setup.tolerance:
            visited = setup.experiment.cloud(self.beliefs(guess.point))
            if self.changes < MOST_MOVES and self.visited.drift(visited) > DRIFT:
                return Round(setup, visited, True, self.number + 1, self.changes + 1)
        return None

    def _bounds(self, family: Family) -> Array:
        """Moving bounds (Maliar and Maliar, 2003): the lowest and highest value of each state."""
        if not self.bounded:
            return NO_BOUNDS
        logs, moved = self.setup.model.logs, self.setup.model.system.moved
        points = transform(family.states, logs)
        box = points.mean(axis=1)[:, None] + WIDTHS[self.changes] * np.outer(points.std(axis=1), [-1, 1])
        bounds = np.tile([-np.inf, np.inf], (len(box), 1))
        bounds[moved] = restore(box, logs)[moved]
        return bounds
