"""The one residual: what correct expectations imply at each point of the grid, less the guess."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from engine.arrays import Array
from engine.core.shocks import Nodes
from engine.core.simulation import check
from engine.methods.projection.space import Space, sum_over_nodes
from engine.methods.projection.unknowns import Unknowns
from engine.numerics.updates import Guess, OutOfDomain, Stalled, newton

NEWTON_STEPS = 30
#: Points times nodes whose derivatives stay in the processor's cache. It saves a quarter on a large grid.
AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class Problem:
    unknowns: Unknowns
    space: Space
    nodes: Nodes


class Residual:
    """Agents choose the index `today` now, and follow the rule's `weights` tomorrow.

    `gap` is the index that correct expectations imply, less `today`. An index is an unknown or its log.
    """

    def __init__(self, problem: Problem, today: Array, weights: Array) -> None:
        unknowns, states, model = problem.unknowns, problem.space.states, problem.unknowns.model
        self.problem, self.today, self.weights = problem, today, weights
        self.values = unknowns.values(today)
        self.frames = unknowns.closure.today(model.constants, states, self.values)
        self.later = model.system.advance(model.constants, self.frames, problem.nodes.shocks)
        self.terms = problem.space.basis(self.later)
        self.values_later = unknowns.values(weights @ self.terms)
        phi = unknowns.closure.ahead(model.constants, self.frames, self.later, self.values_later)
        self.psi = problem.nodes.mean(phi)
        self.implied = unknowns.implied(states, self.psi)
        self.gap = unknowns.index(self.implied) - today

    def require_defined(self) -> None:
        unknowns = self.problem.unknowns
        check(unknowns.model, self.frames, "at a point of the grid")
        if not (np.isfinite(self.gap).all() and (self.values_later[unknowns.guarded] > 0).all()):
            raise OutOfDomain("the economy is undefined one period after a point of the grid")

    @cached_property
    def slopes(self) -> tuple[Array, Array]:
        """The gap's derivatives by today's index at its point, and by tomorrow's at each node."""
        unknowns, states = self.problem.unknowns, self.problem.space.states
        system, constants, closure = unknowns.model.system, unknowns.model.constants, unknowns.closure
        by_frame, later = self._phi_slopes()
        _, frame_by_values = closure.today.jacobian(constants, states, self.values)
        now = np.einsum("ewn,wun->eun", by_frame, frame_by_values * unknowns.slope(self.values))

        if unknowns.rows is not None:
            _, frame_by_psi = system.closure("expectations").today.jacobian(constants, states, self.psi)
            by_psi = frame_by_psi[unknowns.rows]
            now, later = np.einsum("gen,eun->gun", by_psi, now), np.einsum("gen,euqn->guqn", by_psi, later)
        scale = unknowns.slope(self.implied)
        return now / scale[:, None] - np.eye(len(unknowns))[:, :, None], later / scale[:, None, None]

    def _phi_slopes(self) -> tuple[Array, Array]:
        """The derivatives of E[phi] by today's frame, and by tomorrow's index at each node."""
        problem, unknowns, weights = self.problem, self.problem.unknowns, self.problem.nodes.weights
        system, points = unknowns.model.system, self.frames.shape[1]
        index_by_state = [problem.space.slopes(self.weights, self.later, self.terms, i) for i in system.moved]
        now = np.zeros((len(self.psi), *self.frames.shape))
        later = np.empty((len(self.psi), len(unknowns), len(weights), points))
        count = max(1, AT_ONCE // points)
        for first in range(0, len(weights), count):
            some, part = slice(first, first + count), slice(first * points, (first + count) * points)
            nodes = Nodes(problem.nodes.shocks[:, part], weights[some])
            by_frame, by_state, by_later = unknowns.closure.ahead.jacobian(
                unknowns.model.constants, self.frames, self.later[:, part], self.values_later[:, part]
            )
            by_later = by_later * unknowns.slope(self.values_later[:, part])
            later[:, :, some] = nodes.split(by_later) * nodes.weights

            # Today's choices reach phi directly, and through the states that they leave behind.
            now += nodes.mean(by_frame)
            for i, index in zip(system.moved, index_by_state, strict=True):
                total = by_state[:, i] + np.einsum("eun,un->en", by_later, index[:, part])
                now[:, system.carried[i]] += nodes.mean(total)
        return now, later

    def derivative(self, row: int, column: int) -> Array:
        """One unknown's gap by another's coordinates, today and tomorrow alike: (terms, points)."""
        (now, later), space = self.slopes, self.problem.space
        by_weights_tomorrow = sum_over_nodes(self.terms, later[row, column])
        return now[row, column] * space.orthonormal + space.span @ by_weights_tomorrow

    def best_response(self) -> Array:
        """The index that closes the gap at each point while tomorrow's rule stays as it is."""

        def as_guess(residual: Residual) -> Guess:
            residual.require_defined()
            gap = residual.gap
            return Guess(residual.today, gap, float(np.linalg.norm(gap)), lambda: residual.slopes[0])

        def evaluate(today: Array) -> Guess:
            return as_guess(Residual(self.problem, today, self.weights))

        with suppress(OutOfDomain, Stalled, np.linalg.LinAlgError):
            for guess in islice(
                newton(evaluate, as_guess(self), step_from=_step_at_each_point), NEWTON_STEPS
            ):
                if np.abs(guess.residual).max(initial=0) < 1e-7:  # one more step leaves the square of this
                    return np.asarray(guess.point + _step_at_each_point(guess))
        raise OutOfDomain("no choice today satisfies the Euler equation at a point of the grid")


def _step_at_each_point(guess: Guess) -> Array:
    """Newton's step, where the Jacobian is one small matrix a point: (unknowns, unknowns, points)."""
    return -np.linalg.solve(guess.jacobian().transpose(2, 0, 1), guess.residual.T[:, :, None])[:, :, 0].T
