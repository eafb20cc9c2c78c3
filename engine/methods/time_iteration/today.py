"""Today's equations at many states, solved for all of today's choices given tomorrow's rule."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from math import prod

import numpy as np

from engine.approximation.table import Grid
from engine.arrays import Array, Flags, Integers, plain
from engine.core.model import Model
from engine.core.shocks import Quadrature
from engine.equations.ordering import Unsolvable
from engine.equations.steps import differentiate
from engine.equations.symbols import Expr
from engine.equations.system import System
from engine.kernels.instructions import Program
from engine.methods.bases import steady_frames
from engine.methods.time_iteration.kernels import Answers, Equations, solve_at
from engine.numerics.polynomials import restore, transform

BATCH = 2000  # states times nodes in one call of the kernel, so that its arrays stay in the cache
INWARDS = 0.01  # the share of the way to the steady state from which a node that failed is tried again


@lru_cache(maxsize=64)
def compiled(system: System) -> Equations:
    """The system's equations and their derivatives, as the kernels take them."""
    used = set().union(*(phi.free_symbols for phi in system.phi))
    forecast = [i for i, symbol in enumerate(system.tomorrow(system.choices)) if symbol in used]
    later = system.tomorrow([system.choices[i] for i in forecast])
    moved = system.tomorrow([system.states[i] for i in system.moved])

    def with_slopes(
        second: Sequence[Expr], results: Sequence[Expr], by: list[Expr]
    ) -> tuple[Program, Integers]:
        steps, slopes = differentiate((), results, by)
        kept = [k for k, slope in enumerate(slopes) if slope != 0]
        function = system.function([system.frame, second], [*results, *(slopes[k] for k in kept)], steps)
        return function.program, np.array([divmod(k, len(by)) for k in kept], np.int64).reshape(-1, 2)

    residuals = [equation.residual for equation in system.equations]
    return Equations(
        *with_slopes(system.tomorrow(system.states) + later, system.phi, system.choices + moved + later),
        *with_slopes(system.psi, residuals, system.choices + system.psi),
        np.array(system.moved, np.int64),
        system.carried[system.moved],
        np.array(forecast, np.int64),
    )


def logged_choices(model: Model) -> Flags:
    """The choices that are solved for and interpolated in logs, since they must stay positive."""
    return model.stays_positive[len(model.states) :]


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

        Where no solution is found, the choices stay at `start` and psi is NaN.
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
        model, nodes = self.model, self.quadrature.at(self.states)
        frames = np.vstack([self.states, restore(start, self.logs)])
        arrivals = model.system.advance(model.constants, frames, nodes.shocks)
        later = np.vstack([arrivals, restore(grid.combine(tomorrow, arrivals), self.logs)])
        psi = nodes.mean(model.system.integrand(model.constants, frames, later))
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
