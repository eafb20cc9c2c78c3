"""The rule that time iteration gives: a table of choices and expectations at the nodes of a grid."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.approximation.table import NEAREST, Grid
from engine.arrays import Array, in_batches
from engine.core.rule import BATCH, FittedRule, Rule
from engine.core.shocks import Quadrature, Stream, draw_shocks
from engine.equations.ordering import Unsolvable
from engine.methods.time_iteration.today import Today, interpolating
from engine.numerics.polynomials import restore, transform

PROBES, PROBE_GAP = 60, 5  # simulated states at which two ways to interpolate are compared, and periods apart
SWEEPS = 40  # corrections of a path, after which it is found period by period


@dataclass(frozen=True, eq=False)
class TableRule(Rule):
    """Between the nodes, today's equations are solved afresh, so budgets and bounds hold exactly.

    Where they can be solved from interpolated expectations, they are, because that is far quicker than
    to integrate over tomorrow again.
    """

    quadrature: Quadrature
    grid: Grid
    #: (choices, nodes): the log of each choice that must be positive, and the level of any other.
    choices: Array
    #: (expectations, nodes)
    psi: Array

    @cached_property
    def box(self) -> Mapping[str, tuple[float, float]]:
        ends = restore(np.reshape([knots[[0, -1]] for knots in self.grid.knots], (-1, 2)), self.grid.logs)
        states = zip(self.model.states, ends.tolist(), self.grid.orders, strict=True)
        return {name: (low, high) for name, (low, high), order in states if order != NEAREST}

    @cached_property
    def rough(self) -> FittedRule:
        """Each choice simply interpolated. It is quick, but its equations hold only roughly."""
        return interpolating(self.model, self.grid, self.choices)

    def indices(self, states: Array) -> Array:
        """The rows of `choices`, interpolated to these states."""
        return self.grid.combine(self.choices, states)

    def frames(self, states: Array) -> Array:
        size = len(self.model.system.frame)
        if self._from_expectations is None:
            return self._solved(states)[:size]
        frames = self._from_expectations.frames(states)
        if (lost := ~np.isfinite(frames).all(axis=0) & np.isfinite(states).all(axis=0)).any():
            frames[:, lost] = self._solved(states[:, lost])[:size]
        return frames

    def beliefs(self, states: Array) -> Array:
        if self._from_expectations is None:
            return self._solved(states)[len(self.model.system.frame) :]
        return self._from_expectations.beliefs(states)

    def path(self, start: Array, shocks: Array) -> Array:
        if not self.box:  # every state is a node
            return self.rough.path(start, shocks)
        if self._from_expectations is not None:
            frames = self._from_expectations.path(start, shocks)
            if np.isfinite(frames).all():
                return frames
        return self._corrected_path(start, shocks)

    def _corrected_path(self, start: Array, shocks: Array) -> Array:
        """The path of `frames`, without calling it once a period.

        Follow the interpolated choices, find the true ones at all the visited states together, and follow
        the path again with those corrections, until it stops moving.
        """
        count, logs = len(start), self.rough.exponential
        shifts: Array = np.zeros((len(logs), *shocks.shape[1:]))
        for _ in range(SWEEPS):
            states = self.rough.path(start, shocks, shifts=shifts)[:count].reshape(count, -1)
            frames = self.frames(states)
            wanted = (transform(frames[count:], logs) - self.indices(states)).reshape(shifts.shape)
            wanted[~np.isfinite(wanted)] = 0  # the frames are NaN there, which the caller will see
            if np.allclose(wanted, shifts, rtol=1e-10, atol=1e-10):
                return frames.reshape(len(frames), *shocks.shape[1:])
            shifts = wanted
        return super().path(start, shocks)

    def _solved(self, states: Array) -> Array:
        """The frames with psi below them, from one more step of time iteration. NaN where that fails."""

        def solve(states: Array) -> Array:
            today = Today(self.quadrature, states)
            answers = today.solve(self.grid, self.choices, self.indices(states), 1e-8)
            levels = np.where(answers.solved, restore(answers.choices, today.logs), np.nan)
            return np.vstack([states, levels, answers.psi])

        return in_batches(solve, states, BATCH // (len(self.quadrature) * max(self.grid.orders, default=1)))

    @cached_property
    @np.errstate(all="ignore")
    def _from_expectations(self) -> FittedRule | None:
        """The rule that interpolates the expectations, if it gives the choices about as well as `rough`."""
        model, logs = self.model, self.model.positive_psi & (self.psi > 0).all(axis=1)
        rule = FittedRule(model, "expectations", self.grid, transform(self.psi, logs), logs)
        shocks = draw_shocks(model, PROBES * PROBE_GAP, 0, Stream.REGION)
        rough = self.rough.path(self.resting_state, shocks)[:, ::PROBE_GAP, 0]
        states = rough[: len(model.states)]
        try:
            quick = rule.frames(states)
        except Unsolvable:
            return None
        exact = self._solved(states)[: len(rough)]
        known = np.isfinite(exact).all(axis=0)
        ours, theirs = (np.abs(frames - exact)[:, known].sum(axis=1) for frames in (quick, rough))
        slack = 1e-3 * np.abs(exact[:, known]).sum(axis=1) + 1e-9
        return rule if (ours <= 2 * theirs + slack).all() else None
