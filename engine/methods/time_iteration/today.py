"""Today's equations at many states, solved for all of today's choices given tomorrow's rule."""

from __future__ import annotations

from functools import lru_cache
from math import prod

import numpy as np

from engine.approximation.table import Grid
from engine.arrays import Array, Flags, plain
from engine.core.model import Model
from engine.core.rule import FittedRule, expected_by
from engine.core.shocks import Quadrature
from engine.equations.ordering import Unsolvable
from engine.equations.system import System
from engine.methods.bases import steady_frames
from engine.methods.time_iteration.kernels import Answers, Equations, solve_at
from engine.numerics.polynomials import restore, transform

BATCH = 2000  # states times nodes in one call of the kernel, which bounds its memory
INWARDS = 0.01  # the share of the way to the steady state from which a node that failed is tried again


@lru_cache(maxsize=64)
def compiled(system: System) -> Equations:
    """The system's equations and their derivatives, as the kernels take them."""
    used = set().union(*(phi.free_symbols for phi in system.phi))
    forecast = [i for i, symbol in enumerate(system.tomorrow(system.choices)) if symbol in used]
    later = system.tomorrow([system.choices[i] for i in forecast])
    moved = system.tomorrow([system.states[i] for i in system.moved])

    ahead = system.function([system.frame, system.tomorrow(system.states) + later], system.phi)
    today = system.function([system.frame, system.psi], [equation.residual for equation in system.equations])
    ahead, ahead_entries = ahead.with_slopes(system.choices + moved + later)
    today, today_entries = today.with_slopes(system.choices + system.psi)
    return Equations(
        ahead.bytecode,
        ahead_entries,
        today.bytecode,
        today_entries,
        np.array(system.moved, np.int64),
        system.carried[system.moved],
        np.array(forecast, np.int64),
    )


def logged_choices(model: Model) -> Flags:
    """The choices that are solved for and interpolated in logs, since they must stay positive."""
    return model.stays_positive[len(model.states) :]


def interpolating(model: Model, grid: Grid, indices: Array) -> FittedRule:
    """The rule that interpolates each choice on its own, so that the equations hold only at the nodes."""
    return FittedRule(model, "everything", grid, indices, logged_choices(model))


class Today:
    """The equations at these states (states, points). What does not depend on the rule is found once."""

    def __init__(self, quadrature: Quadrature, states: Array) -> None:
        self.quadrature, self.model = quadrature, (model := quadrature.model)
        self.equations, self.logs, self.states = compiled(model.system), logged_choices(model), states
        self.count, self.nodes = states.shape[1], len(quadrature)
        frames, nodes = steady_frames(model, states), quadrature.at(states)
        arrivals = nodes.split(model.system.advance(model.constants, frames, nodes.shocks))
        parts = states, arrivals, np.broadcast_to(nodes.weights, (self.nodes, self.count))
        size = max(1, BATCH // self.nodes)
        self._batches = {
            first: tuple(plain(part[..., first : first + size]) for part in parts)
            for first in range(0, self.count, size)
        }

    def solve(self, grid: Grid, tomorrow: Array, start: Array, tolerance: float) -> Answers:
        """`tomorrow` holds the index of every choice at the grid's nodes, and `start` at our states.

        A point that fails is tried from two other starts. Where no solution is found, the choices stay at
        `start` and psi is NaN.
        """
        answers = self._newton(grid, tomorrow, start, tolerance)
        for other_start in (Today._nearer_steady, Today._from_expectations):
            if (lost := ~answers.solved).any():
                part = Today(self.quadrature, self.states[:, lost])
                again = part._newton(
                    grid, tomorrow, other_start(part, grid, tomorrow, start[:, lost]), tolerance
                )
                answers.choices[:, lost], answers.psi[:, lost] = again.choices, again.psi
                for ours, theirs in zip(answers[2:], again[2:], strict=True):
                    ours[lost] = theirs
        np.copyto(answers.choices, start, where=~answers.solved)
        return answers

    def _nearer_steady(self, grid: Grid, tomorrow: Array, start: Array) -> Array:
        """A choice at the edge of its domain, such as a probability of 1, may start just beyond it."""
        steady = transform(self.model.steady_frame[len(self.states) :, None], self.logs)
        return np.asarray(start + INWARDS * (steady - start))

    def _from_expectations(self, grid: Grid, tomorrow: Array, start: Array) -> Array:
        """The choices on the expectations that `start` leads to. They are exactly on one side of a kink."""
        model, frames = self.model, np.vstack([self.states, restore(start, self.logs)])
        psi = expected_by(interpolating(model, grid, tomorrow), self.quadrature, frames)
        try:
            return transform(model.frames_given(self.states, psi)[len(self.states) :], self.logs)
        except Unsolvable:
            return np.full(start.shape, np.nan)

    def _newton(self, grid: Grid, tomorrow: Array, start: Array, tolerance: float) -> Answers:
        expectations, forecast = len(self.model.system.psi), self.equations.forecast
        stencils = (self.count, self.nodes, prod(grid.orders))
        answers = Answers(
            np.array(start, order="C"),
            np.full((expectations, self.count), np.nan),
            np.zeros(self.count, bool),
            np.zeros((self.count, len(start), expectations)),
            np.zeros((self.count, self.nodes, expectations, len(forecast))),
            np.empty(stencils, np.int64),
            np.empty(stencils),
        )
        rule, constants = (grid.axes, plain(tomorrow[forecast])), self.model.constants
        for first, points in self._batches.items():
            solve_at(self.equations, constants, self.logs, rule, points, tolerance, answers, first)  # type: ignore[arg-type]
        return answers
