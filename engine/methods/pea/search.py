"""The heart of PEA: believe psi, see what happens, refit psi, and repeat until nothing changes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from engine.arrays import Array
from engine.core.method import Iterate, Start
from engine.core.model import Model
from engine.core.rule import PolynomialRule, Rule, solver_nodes
from engine.core.solve import solve
from engine.core.status import Failure, Status
from engine.methods.pea.beliefs import Family, Form, rule_of_thumb
from engine.methods.pea.quadrature_map import QuadratureMap
from engine.methods.pea.sampling import Experiment, first_rule, fitting_states, state_count
from engine.methods.pea.simulation_map import SimulationMap
from engine.numerics.cloud import Cloud
from engine.numerics.polynomials import restore, transform
from engine.numerics.quadrature import normal_rule
from engine.numerics.updates import UPDATES, Guess, OutOfDomain

if TYPE_CHECKING:
    from engine.methods.pea.method import PEA

BeliefMap = QuadratureMap | SimulationMap

DRIFT = 0.5  # standard deviations by which the economy may leave the fitted states before they move
ROUNDS = 4
WIDTHS = (1, 2, 4, 8, 16)  # of the moving bounds, in standard deviations
LARGEST_ARRAY = 100_000_000  # numbers: 800 MB


class Beliefs(PolynomialRule):
    """A rule that remembers the map S and its own place in it.

    A solve makes one at every iteration and few are ever used, so it does no work until then.
    """

    map: BeliefMap
    beta: Array
    #: The visited states, if they had left those of the linear solution.
    drifted: Cloud | None

    def __init__(self, s: BeliefMap, beta: Array, drifted: Cloud | None) -> None:
        family = s.family
        vars(self).update(
            model=family.model,
            given="expectations",
            basis=family.basis,
            exponential=family.exponential,
            used=family.used,
            map=s,
            beta=beta,
            drifted=drifted,
        )

    @cached_property
    def weights(self) -> Array:
        return self.map.family.weights(self.beta)


class Search:
    """One solve of one model."""

    def __init__(self, method: PEA, model: Model) -> None:
        self.method, self.model = method, model
        model.require_stationary("PEA")
        self.simulated = method.integration == "simulation"
        self.form = Form.of(model, method.degree, method.polynomial, tuple(method.omit))
        self.nodes = normal_rule(len(model.system.shocks), method.nodes or solver_nodes(model))
        periods = method.periods or max(
            10_000 if self.simulated else 2500, 4 * state_count(model, method.degree)
        )
        self._check_size(periods)
        self.experiment = Experiment.plan(model, periods, method.seed, dict(method.origin))
        self.drifted: Cloud | None = None

    def begin(self, start: Start) -> tuple[BeliefMap, Guess, Cloud, str]:
        """The first map, the first guess, the states that the map was built on, and any note."""
        first, note = first_rule(self.model)
        self.drifted = self._inherited_cloud(start)
        cloud = self.drifted or self.experiment.cloud(first)
        s = self.map_on(cloud)
        if isinstance(s, SimulationMap) and self.method.moving_bounds:
            s = self._bounded(s, WIDTHS[0])
        guess, rescue = self._first_guess(s, start, first)
        return s, guess, cloud, f"{note} {rescue}".strip()

    def iterates(self, start: Start) -> Iterator[Iterate]:
        s, guess, cloud, note = self.begin(start)
        tolerance = self.method.limits[0]
        for round_ in count(1):
            for steps, guess in enumerate(self._guesses(s, guess)):  # noqa: B020
                rule = self.beliefs(s, guess.point)
                successor: BeliefMap | None = None
                if isinstance(s, SimulationMap):
                    if s.bounds is not None and (guess.distance < 1e-3 or steps == 30):
                        successor = self._bounded(s, WIDTHS[round_] if round_ < len(WIDTHS) else None)
                elif guess.distance <= tolerance:
                    visited = self.experiment.cloud(rule)
                    if round_ < ROUNDS and cloud.drift(visited) > DRIFT:
                        cloud = self.drifted = visited
                        successor = self.map_on(cloud)
                bounded = isinstance(s, SimulationMap) and s.bounds is not None
                yield Iterate(rule, guess.distance, round_, bounded or successor is not None, note)
                note = ""
                if successor is not None:
                    s = successor
                    guess = s(s.family.fit(rule.beliefs(s.family.states)))
                    break

    def _guesses(self, s: BeliefMap, guess: Guess) -> Iterator[Guess]:
        if isinstance(s, QuadratureMap) and self.method.update == "damped":
            return s.damped(guess, self.method.damping)
        return UPDATES[self.method.update](s, guess, self.method.damping)

    def map_on(self, cloud: Cloud) -> BeliefMap:
        if self.simulated and cloud.flat_axes.size == len(cloud.center) ** 2 > 0:
            raise Failure(
                Status.UNSUPPORTED,
                "The states never move, so there is nothing to regress on. Use quadrature.",
            )
        states = fitting_states(cloud, state_count(self.model, self.form.degree))
        family = Family(self.model, self.form, states)
        if self.simulated:
            return SimulationMap(family, self.experiment, self.method.weights)
        return QuadratureMap(family, *self.nodes)

    def beliefs(self, s: BeliefMap, beta: Array) -> Beliefs:
        return Beliefs(s, beta, self.drifted)

    def _first_guess(self, s: BeliefMap, start: Start, first: Rule) -> tuple[Guess, str]:
        """Evaluate S at the start or, unless the caller gave it, at the first feasible substitute."""
        family = s.family
        if isinstance(start, Rule):
            return s(family.fit(start.beliefs(family.states))), ""
        if start is not None:
            return s(family.fit(family.read(*start))), ""
        options: dict[str, Callable[[Array], Array]] = {
            "the linear solution": first.beliefs,
            "the rule of thumb": lambda states: rule_of_thumb(self.model, states),
        }
        if self.method.beliefs == "rule_of_thumb":
            options = dict(reversed(options.items()))
        if self.simulated:
            options["the solution by quadrature"] = self._by_quadrature
        asked, fault = next(iter(options)), None
        for name, beliefs in options.items():
            try:
                guess = s(family.fit(beliefs(family.states)))
            except OutOfDomain as error:
                fault = fault or error
            except Failure:
                if fault is None:
                    raise
            else:
                return guess, f"Started from {name}, because under {asked} {fault}." if fault else ""
        assert fault is not None
        raise fault

    def _by_quadrature(self, states: Array) -> Array:
        settings = {"damping": 1.0, "moving_bounds": False, "weights": "equal", "periods": None}
        method = replace(self.method, integration="quadrature", update="newton", beliefs="linear", **settings)  # type: ignore[arg-type]
        solution = solve(self.model, method)
        if not solution.converged:
            raise OutOfDomain(solution.reason)
        return solution.rule.beliefs(states)

    def _inherited_cloud(self, start: Start) -> Cloud | None:
        """A start whose economy had drifted knows better than the linear solution where ours lives."""
        if not isinstance(start, Beliefs) or start.drifted is None:
            return None
        ours, theirs = (
            transform(m.steady_frame[: len(m.states), None], m.logs) for m in (self.model, start.model)
        )
        return Cloud(start.drifted.points + ours - theirs)

    def _bounded(self, s: SimulationMap, width: float | None) -> SimulationMap:
        """The same map with the endogenous states kept in a box (Maliar and Maliar, 2003)."""
        bounds = None
        if width is not None:
            points, moved = transform(s.family.states, self.model.logs), self.model.system.moved
            box = points.mean(axis=1)[:, None] + width * np.outer(points.std(axis=1), [-1, 1])
            bounds = np.tile([-np.inf, np.inf], (len(box), 1))
            bounds[moved] = restore(box, self.model.logs)[moved]
        return SimulationMap(s.family, s.experiment, s.weights, bounds)

    def _check_size(self, periods: int) -> None:
        system, terms = self.model.system, self.form.terms
        points = periods if self.simulated else state_count(self.model, self.form.degree) * len(self.nodes[1])
        size = terms * points
        if self.method.update == "newton":
            history = len(system.psi) * (len(system.psi) + len(system.moved)) if self.simulated else 1
            size = max(size * history, (terms * len(system.psi)) ** 2)
        if size > LARGEST_ARRAY:
            raise Failure(
                Status.UNSUPPORTED,
                f"Degree {self.form.degree} in {len(system.states)} states has {terms:,} terms, and at "
                f"{points:,} points that takes {size * 8e-9:,.1f} GB; "
                f"the limit is {LARGEST_ARRAY * 8e-9:.1f} GB. "
                "Use a lower degree, fewer periods or Anderson updates.",
            )
