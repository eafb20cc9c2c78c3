"""The rule that time iteration gives: a table of choices and expectations at the nodes of a grid."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.approximation.table import NEAREST, Grid
from engine.arrays import Array, Flags, plain
from engine.core.rule import BATCH, Rule
from engine.core.shocks import Quadrature, Stream, draw_shocks
from engine.equations.ordering import Unsolvable
from engine.kernels.interpolation import walk_on_grid
from engine.methods.time_iteration.today import Today, logged_choices
from engine.numerics.polynomials import restore, transform

PROBES, PROBE_GAP = 60, 5
SWEEPS = 40
_NO_SHIFTS = np.empty((0, 0, 0))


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

    def frames(self, states: Array) -> Array:
        if not self._by_expectations:
            return self._solved(states)[0]
        frames = self._from_expectations(states)
        if (lost := ~np.isfinite(frames).all(axis=0) & np.isfinite(states).all(axis=0)).any():
            frames[:, lost] = self._solved(states[:, lost])[0]
        return frames

    def beliefs(self, states: Array) -> Array:
        return self._expectations(states) if self._by_expectations else self._solved(states)[1]

    def path(self, start: Array, shocks: Array) -> Array:
        if not self.box:  # every state is a node
            return self.rough_path(start, shocks)
        if self._by_expectations:
            frames = self._walk("expectations", *self._psi_table, start, shocks)
            if np.isfinite(frames).all():
                return frames
        return self._corrected_path(start, shocks)

    def _corrected_path(self, start: Array, shocks: Array) -> Array:
        """The path of `frames`, without calling it once a period.

        Follow the interpolated choices, find the true ones at all the visited states together, and follow
        the path again with those corrections, until it stops moving.
        """
        count, logs = len(start), logged_choices(self.model)
        shifts: Array = np.zeros((len(logs), *shocks.shape[1:]))
        for _ in range(SWEEPS):
            states = self._walk("everything", self.choices, logs, start, shocks, shifts)[:count]
            frames = self.frames(states := states.reshape(count, -1))
            wanted = (transform(frames[count:], logs) - self.indices(states)).reshape(shifts.shape)
            wanted[~np.isfinite(wanted)] = 0  # the frames are NaN there, which the caller will see
            if np.allclose(wanted, shifts, rtol=1e-10, atol=1e-10):
                return frames.reshape(len(frames), *shocks.shape[1:])
            shifts = plain(wanted)
        return super().path(start, shocks)

    def indices(self, states: Array) -> Array:
        """The rows of `choices`, interpolated to these states."""
        return self.grid.combine(self.choices, states)

    def rough_path(self, start: Array, shocks: Array) -> Array:
        """A path on which each choice is simply interpolated, so that the equations hold only roughly."""
        return self._walk("everything", self.choices, logged_choices(self.model), start, shocks)

    def _walk(
        self, given: str, table: Array, logs: Flags, start: Array, shocks: Array, shifts: Array = _NO_SHIFTS
    ) -> Array:
        period = self.model.system.closure(given).period.program
        return walk_on_grid(
            period,
            self.model.constants,
            self.grid.axes,
            plain(table),
            logs,
            plain(start),
            plain(shocks),
            shifts,
        )

    @cached_property
    def _psi_table(self) -> tuple[Array, Flags]:
        logs = self.model.positive_psi & (self.psi > 0).all(axis=1)
        return transform(self.psi, logs), logs

    def _expectations(self, states: Array) -> Array:
        table, logs = self._psi_table
        return restore(self.grid.combine(table, states), logs)

    def _from_expectations(self, states: Array) -> Array:
        return self.model.frames_given(states, self._expectations(states))

    def _solved(self, states: Array) -> tuple[Array, Array]:
        """The frames and psi, from one more step of time iteration at these states. NaN where it fails."""
        size, frames, psi = max(1, BATCH // (len(self.quadrature) * max(self.grid.orders, default=1))), [], []
        for part in np.split(states, range(size, states.shape[1], size), axis=1):
            today = Today(self.quadrature, part)
            answers = today.solve(self.grid, self.choices, self.indices(part), 1e-8)
            levels = np.where(answers.solved, restore(answers.choices, today.logs), np.nan)
            frames.append(np.vstack([part, levels]))
            psi.append(answers.psi)
        return np.hstack(frames), np.hstack(psi)

    @cached_property
    @np.errstate(all="ignore")
    def _by_expectations(self) -> bool:
        """Whether interpolated expectations give the choices, and about as well as interpolating those."""
        model, count = self.model, len(self.model.states)
        shocks = draw_shocks(model, PROBES * PROBE_GAP, 0, Stream.REGION)
        rough = self.rough_path(self.resting_state, shocks)[:, ::PROBE_GAP, 0]
        try:
            quick = self._from_expectations(rough[:count])
        except Unsolvable:
            return False
        exact = self._solved(rough[:count])[0]
        known = np.isfinite(exact).all(axis=0)
        ours, theirs = (np.abs(frames - exact)[:, known].sum(axis=1) for frames in (quick, rough))
        return bool((ours <= 2 * theirs + 1e-3 * np.abs(exact[:, known]).sum(axis=1) + 1e-9).all())
