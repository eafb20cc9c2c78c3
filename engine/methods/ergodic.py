"""Projection on the ergodic set: every choice is a polynomial, fitted at the states that the economy visits.

PEA and `Projection` approximate a few quantities, and solve today's equations for the rest. Those equations
may have no solution a little way from the steady state, or be very sensitive to the expectations, as a
Taylor rule makes them. Here nothing is solved for. At each state one Newton step on all of today's equations
says how far each choice is off, and the polynomials move until those steps are uncorrelated with their terms.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import comb, sqrt
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.core.method import Iterate, Iterative, Start, require_affordable
from engine.core.model import Model
from engine.core.reporting import core_of
from engine.core.rule import FittedRule, Rule, expected_by
from engine.core.settings import parameter, whole
from engine.core.shocks import MOST_NODES, Quadrature
from engine.core.status import LOST, Advice, Status
from engine.methods.bases import basis_on
from engine.methods.linearisation import Linear
from engine.methods.pea.beliefs import HIGHEST_DEGREE
from engine.methods.pea.rounds import DRIFT
from engine.methods.pea.sampling import Experiment
from engine.methods.perturbation import TaylorRule
from engine.methods.search.first_rules import linear_rule
from engine.methods.search.starts import Starts
from engine.numerics.cloud import Cloud
from engine.numerics.least_squares import orthonormaliser
from engine.numerics.polynomials import restore, transform
from engine.numerics.updates import Guess, OutOfDomain, Stalled, nearly_newton, unless_stalled

PERIODS, PATHS = 10_000, 10
BLUR = 0.05  # standard deviations by which the fitted states are scattered, since many states move together
LEAST_BLUR = 1e-3  # for a state that the linear solution never moves, as it does not the dispersion of prices
BLURRED_PERIODS = 20  # for which those small shocks go on
RAREST = 3.5  # standard deviations from the centre, beyond which a state is not fitted
ROUGHLY = 1e-6  # the distance at which the economy is simulated, to see if it has left the fitted states
PATIENCE = 20  # steps within which the distance must halve
PROBES = 64  # states at which Jacobians are taken at once
UNDEFINED = "an equation is undefined at one of the fitted states"


@dataclass(frozen=True, kw_only=True)
class ErgodicProjection(Iterative):
    """Make every choice a polynomial, and all equations hold on average at the states that are visited.

    It suits a smooth model with many variables, such as a New Keynesian one, where PEA finds no solution
    of today's equations. It starts from the linear solution. Budgets and identities hold only as
    closely as the other equations do.

    >>> import engine
    >>> engine.verdict(engine.solve(engine.Countries(), engine.ErgodicProjection())).grade
    'good'
    """

    needs_long_run = True

    degree: int = whole(3, 1, HIGHEST_DEGREE)
    #: Quadrature nodes for each shock: by default one more than the degree.
    nodes: int | None = whole(None, 2, MOST_NODES)
    #: On the root-mean-square relative step that the choices still have to take.
    tolerance: float = parameter(1e-9, above=0, below=1)
    max_iterations: int = whole(300, 1, 100_000)

    @property
    def label(self) -> str:
        return f"ErgodicProjection of degree {self.degree}"

    @property
    def approximation(self) -> str:
        return f"Polynomials of degree {self.degree} cannot fit these choices closely enough."

    def size(self, model: Model) -> int:
        """It holds tomorrow's terms for only one node of the shocks at a time."""
        model = core_of(model)
        terms, points = self._terms_and_points(model)
        rows = len(model.system.frame) + len(model.system.psi)
        nodes = len(Quadrature.of(model, self._nodes))
        return points * (nodes * (terms // 8 + rows) + rows**2 // 8) + terms**2

    @property
    def _nodes(self) -> int:
        return self.nodes or self.degree + 1

    def _terms_and_points(self, model: Model) -> tuple[int, int]:
        terms = comb(len(model.states) + self.degree, self.degree)
        return terms, max(300, 4 * terms)

    def finer_settings(self, model: Model) -> Mapping[str, Mapping[str, Any]]:
        higher = {"degree": self.degree + 1} if self.degree < HIGHEST_DEGREE else {}
        now, more = (
            len(Quadrature.of(model, n)) for n in (self._nodes, min(self._nodes + 1, HIGHEST_DEGREE + 2))
        )
        return {"approximation": higher, "quadrature": {"nodes": self._nodes + 1} if more > now else {}}

    def improvements(self, model: Model) -> Sequence[Advice]:
        degrees = range(self.degree + 1, min(self.degree + 2, HIGHEST_DEGREE) + 1)
        return [Advice(f"Raise the degree to {degree}.", {"degree": degree}) for degree in degrees]

    def cures(self, status: Status, closest: Iterate | None) -> Sequence[Advice]:
        return [Advice("Try another degree, or smaller shocks.")] * (status in LOST)

    def iterates(self, model: Model, start: Start) -> Iterator[Iterate]:
        if start is not None and not isinstance(start, Rule):
            raise ValueError("ErgodicProjection's start must be a solution, and not coefficients.")
        model.refuse_chains("ErgodicProjection")
        terms, points = self._terms_and_points(model)
        require_affordable(
            self.size(model), f"{self.label} has {terms:,} terms at {points:,} points", "Use a lower degree."
        )
        linear, quadrature = linear_rule(model), Quadrature.of(model, self._nodes)
        experiment = Experiment.plan(model, max(PERIODS, 2 * points), 0, {}, PATHS)

        def on(cloud: Cloud, first: Rule, provisional: bool = False) -> Iterator[Iterate]:
            conditions = _Conditions(linear, cloud, self.degree, quadrature, first)
            for guess in unless_stalled(conditions.guesses(), PATIENCE):
                yield Iterate(conditions.rule(guess.point), guess.distance, provisional=provisional)
                if provisional and guess.distance <= max(ROUGHLY, self.tolerance):
                    return

        starts, fitted = Starts(), _scattered(experiment.linear_cloud(linear.linear), points, linear.linear)
        rule = (yield from starts.run(on(fitted, start or linear, provisional=True))).rule
        with suppress(OutOfDomain, Stalled):  # then the linear solution's states have to do
            moved = _scattered(experiment.cloud(rule), points, linear.linear)
            if fitted.drift(moved) > DRIFT:
                rule, fitted = (yield from starts.run(on(moved, rule, provisional=True))).rule, moved
        yield from starts.run(on(fitted, rule))


def _scattered(visited: Cloud, count: int, linear: Linear) -> Cloud:
    """Some visited states, as they would be if each state had also had small shocks of its own.

    Tomorrow's states then lie within the cloud, even along directions in which the economy hardly moves.
    The rarest are left out, since a polynomial would follow them at the cost of all the others.
    """
    random = np.random.default_rng(0)
    points = random.permutation(
        visited.points[:, np.linspace(0, visited.points.shape[1] - 1, count).astype(int)], axis=1
    )
    blur = np.maximum(BLUR * visited.points.std(axis=1), LEAST_BLUR)[:, None, None]
    noise = blur * random.standard_normal((len(points), BLURRED_PERIODS, count))
    cloud = Cloud(points + linear.propagate(noise[:, 0], noise[:, 1:])[:, -1])
    return Cloud(cloud.points[:, np.abs(cloud.whitener @ cloud.deviations).max(axis=0, initial=0) < RAREST])


class _Conditions:
    """The step that each choice has to take, regressed on polynomials that are orthonormal on the cloud.

    A point holds a row of coefficients for each choice: of its log, or else of its level in `units`.
    """

    def __init__(
        self, linear: TaylorRule, cloud: Cloud, degree: int, quadrature: Quadrature, first: Rule
    ) -> None:
        self.model, self.logs = (model := linear.model), linear.exponential
        self.states, self.basis = restore(cloud.points, model.logs), basis_on(model, cloud, degree)
        self.quadrature, count = quadrature, len(self.states)
        self.quiet = np.zeros((len(model.system.shocks), 1))
        terms = self.basis(self.states)
        self.span = orthonormaliser(terms)
        self.regressors = self.span @ terms / terms.shape[1]
        choices = transform(first.frames(self.states)[count:], self.logs)
        if not np.isfinite(choices).all():
            choices = transform(linear.frames(self.states)[count:], self.logs)
        self.units = np.where(self.logs, 1.0, np.maximum(np.abs(choices).mean(axis=1), 1e-3))[:, None]
        self.first = np.ravel(choices / self.units @ self.regressors.T)

        # Newton's step takes the median of the states' Jacobians, so that no rare state dominates.
        rule = self.rule(self.first)
        today, sizes, size = self._with_expectations(rule), [], len(choices)
        for first_point in range(0, today.shape[1], PROBES):
            now, later = self._jacobians(rule, today[:, first_point : first_point + PROBES])
            sizes.append(np.abs(now).sum(axis=1, keepdims=True))
            if not first_point:
                by_today, by_tomorrow = (np.median(part / sizes[0], axis=2) for part in (now, later))
        self.sizes = np.concatenate(sizes, axis=2)[:size, 0]
        if not np.isfinite(self.sizes.sum() + by_today.sum() + by_tomorrow.sum()):
            raise OutOfDomain(UNDEFINED)
        inverse = np.linalg.pinv(by_today)[:size]
        self.inverse, self.feedback = inverse[:, :size], -inverse @ by_tomorrow

    def rule(self, point: Array) -> FittedRule:
        weights = self.units * point.reshape(len(self.units), len(self.span)) @ self.span
        return FittedRule(self.model, "everything", self.basis, weights, self.logs)

    def guesses(self) -> Iterator[Guess]:
        return nearly_newton(self._evaluate, self._evaluate(self.first), 1.0, self._slopes)

    def _with_expectations(self, rule: Rule) -> Array:
        """The frames at the fitted states, with the true expectations below them."""
        frames = rule.frames(self.states)
        return np.vstack([frames, expected_by(rule, self.quadrature, frames)])

    def _evaluate(self, point: Array) -> Guess:
        model, today = self.model, self._with_expectations(self.rule(point))
        frames = today[: len(model.system.frame)]
        misses = model.system.residuals(model.constants, today, frames, self.quiet)
        residual = -np.ravel(
            self.inverse @ (misses[len(self.states) : len(frames)] / self.sizes) @ self.regressors.T
        )
        if not np.isfinite(residual).all():
            raise OutOfDomain(UNDEFINED)
        return Guess(point, residual, sqrt(residual @ residual / max(len(self.units), 1)))

    def _jacobians(self, rule: FittedRule, today: Array) -> tuple[Array, Array]:
        """The slopes (equations, unknowns, points) by today's choices and psi, and by tomorrow's choices.

        The first include the effects through tomorrow's states.
        """
        model, system, count = self.model, self.model.system, len(self.states)
        size = len(system.frame)
        arrivals = rule.advance(today[:size], self.quiet)
        later, terms = rule.frames(arrivals), self.basis(arrivals)
        now, ahead, _ = (
            x[count:] for x in system.residuals.jacobian(model.constants, today, later, self.quiet)
        )
        by_later = ahead[:, count:] * np.where(self.logs[:, None], later[count:], self.units)
        for i in system.moved:
            slopes = rule.weights @ self.basis.derivative(arrivals, terms, i) / self.units
            now[:, system.carried[i]] += ahead[:, i] + np.einsum("eun,un->en", by_later, slopes)
        now[:, count:size] *= np.where(self.logs[:, None], today[count:size], self.units)
        now[:, size:] *= np.where(model.positive_psi[:, None], today[size:], model.psi_units[:, None])
        return now[:, count:], by_later

    def _slopes(self, point: Array) -> tuple[Array, Array, Array]:
        """As `nearly_newton` takes them. The last regresses tomorrow's expected polynomials on today's."""
        rule, quadrature = self.rule(point), self.quadrature
        frames, expected = rule.frames(self.states), np.zeros((len(self.basis), self.states.shape[1]))
        for shocks, weight in zip(quadrature.points.T, quadrature.weights, strict=True):
            expected += weight * self.basis(rule.advance(frames, shocks[:, None]))
        return np.zeros(self.feedback.shape), self.feedback, self.span @ (expected @ self.regressors.T)
