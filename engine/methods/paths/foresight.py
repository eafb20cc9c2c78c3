"""Decide today as if no shock will ever come again (Fair and Taylor, 1983)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from engine.arrays import Array, Flags, in_batches, plain
from engine.core.model import Model
from engine.core.rule import Rule
from engine.equations.system import System
from engine.methods.endowment import exogenous_paths
from engine.methods.linearisation import Linear, natural_units, steady_jacobian
from engine.methods.paths.kernels import Layout, solve_paths
from engine.numerics.continuation import Stages
from engine.numerics.polynomials import restore, transform

BATCH = 1_000_000  # numbers in the paths that are solved at a time
STAGES, HALVINGS = 6, 4  # on the way from the steady state to a state where Newton's method failed


@dataclass(frozen=True, eq=False)
class ForesightRule(Rule):
    """Where no path is found, the frame is NaN."""

    quick = False

    #: It gives the first guess.
    linear: Linear
    #: The slopes by which the last date follows its states.
    ending: Array
    horizon: int

    def frames(self, states: Array) -> Array:
        return self._today(states)[: len(self.model.system.frame)]

    def beliefs(self, states: Array) -> Array:
        return self._today(states)[len(self.model.system.frame) :]

    def _today(self, states: Array) -> Array:
        size = BATCH // (self.horizon * len(self.linear.steady))
        today = in_batches(lambda some: self.plans(some)[:, 0].copy(), states, size)
        today[: len(states)] = states
        return today

    def plans(self, states: Array) -> Array:
        """The paths (rows, dates, states) that agents foresee. The rows are the frame, then psi."""
        paths, solved = self._newton(self._guess(states))
        paths[:, :, ~solved] = np.nan
        for n in np.flatnonzero(~solved & np.isfinite(states).all(axis=0)):
            paths[:, :, [n]] = self._approach(states[:, [n]])
        return paths

    def _guess(self, states: Array) -> Array:
        """The linear solution's path, with the exogenous variables on their exact one."""
        linear, count = self.linear, len(states)
        quiet = np.zeros((len(self.model.system.shocks), self.horizon + 1, states.shape[1]))
        x = linear.deviations(transform(states, linear.logs[:count]) - linear.steady[:count, None], quiet)
        paths = restore(linear.steady[:, None, None] + np.tensordot(linear.slopes, x, 1), linear.logs)
        paths[self._exogenous] = exogenous_paths(self.model, states, quiet)[self._exogenous]
        return paths

    def _newton(self, paths: Array) -> tuple[Array, Flags]:
        linear, count = self.linear, len(self.model.states)
        last = transform(paths[:count, -1], linear.logs[:count]) - linear.steady[:count, None]
        paths[count:, -1] = restore(linear.steady[:, None] + self.ending @ last, linear.logs)[count:]
        stacked = plain(paths.transpose(2, 0, 1))
        solved = solve_paths(_layout(self.model.system), self.model.constants, *self._scaling, stacked)
        return stacked.transpose(1, 2, 0), solved

    def _approach(self, state: Array) -> Array | float:
        """The path from one state, or NaN. It is reached in stages from the steady state.

        Each guess is the linear path, corrected by extrapolating what the last two stages needed.
        """
        logs, logged = self._scaling[0][:, 0], self.linear.logs[: len(state)]
        steady = self.linear.steady[: len(state), None]
        stride, stages = (transform(state, logged) - steady) / STAGES, Stages(STAGES, HALVINGS)
        correction = trend = np.zeros((len(logs), 1, 1))
        for position in stages:
            linear = transform(self._guess(restore(steady + position * stride, logged)), logs)
            step = position - stages.done
            path, solved = self._newton(restore(linear + correction + step * trend, logs))
            if solved.all():
                needed = transform(path, logs) - linear
                correction, trend = needed, (needed - correction) / step
                stages.passed()
        return path if stages.done == STAGES else np.nan

    @cached_property
    def _exogenous(self) -> list[int]:
        return [i for i in range(len(self.model.states)) if i not in self.model.system.moved]

    @cached_property
    def _scaling(self) -> tuple[Flags, Array, Array, Array]:
        """Only what must stay positive moves in logs: investment, say, may cross zero."""
        model, linear, count = self.model, self.linear, len(self.model.states)
        positive = np.concatenate([model.guarded, model.positive_psi]) | carrying(model, model.logs)
        logs = linear.logs & positive
        units = natural_units(model, linear.logs)
        now, ahead, _ = steady_jacobian(model)
        sizes = np.abs(np.hstack([now * units, ahead * units[: ahead.shape[1]]])).max(axis=1)[count:]
        scale, moved = np.where(linear.logs, 1.0, units), model.system.moved
        terminal = self.ending[count:, moved] * scale[moved] / scale[count:, None]
        return np.column_stack([logs, linear.logs]), units, plain(sizes), plain(terminal)


def carrying(model: Model, states: Flags) -> Flags:
    """The rows of a path that hold these states' variables, at any date."""
    system = model.system
    labels = {symbol.label for symbol, flagged in zip(system.states, states, strict=True) if flagged}
    return np.array([symbol.label in labels for symbol in system.frame] + [False] * len(system.psi))


@lru_cache(maxsize=32)
def _layout(system: System) -> Layout:
    """The residuals after the laws of motion, with only those derivatives that are not always zero."""
    count, today = len(system.states), system.frame + system.psi
    tomorrow, rows = system.tomorrow(today), [*range(count, len(today)), *system.moved]
    residuals = system.function([today, tomorrow], system.residuals.results[count:])
    function, entries = residuals.with_slopes([date[row] for row in rows for date in (today, tomorrow)])
    inherits = [rows.index(system.carried[i]) for i in system.moved]
    return (
        function.bytecode,
        np.column_stack([entries[:, 0], *np.divmod(entries[:, 1], 2)]),
        np.array(rows, np.int64),
        np.array(inherits, np.int64),
    )
