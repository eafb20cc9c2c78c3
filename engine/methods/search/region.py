"""A box that widens until it holds the economy, and stops where the model says or where nothing solves."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Array, Flags
from engine.core.rule import Rule
from engine.methods.search.box import CLEARANCE, Box, Ends, moved_states, state_limits
from engine.methods.search.natural_limits import PrudentRule
from engine.numerics.polynomials import restore, transform

STRAYS = 0.001  # the share of periods that may lie beyond one end of the box
MARGIN = 0.4  # by which a new end passes the furthest visited state, as a share of the range


@dataclass(frozen=True, eq=False)
class Region(Box):
    """A box, and how far its ends may move. The states that stay positive are in logs."""

    #: The states whose ranges the caller did not fix, and that are not Markov chains.
    free: Flags
    #: (states, 2): the limits that the model's constraints set.
    limits: Array

    @classmethod
    def first(cls, rule: Rule, given: Ends, width: float) -> Region:
        """The region with which a search begins: the `Box` around a rule."""
        model, box = rule.model, Box.around(rule, given, width, logs=True)
        fixed = {*dict(given), *model.chains, *(model.box() if model.unit_root else ())}
        free, limits = np.array([name not in fixed for name in model.states], bool), state_limits(model)
        limits = transform(np.where(box.logs[:, None], limits.clip(0), limits), box.logs)
        return cls(model, box.logs, box.low, box.high, box.walls, free, limits)

    @property
    def prudent(self) -> Rule | None:
        """The rule to start from, if the box ends at a natural limit."""
        if not (walled := np.isfinite(self.walls)).any():
            return None
        return PrudentRule(self.model, np.where(walled, restore(self.walls, self.logs), self.walls))

    def covering(self, other: Mapping[str, tuple[float, float]], walls: Array) -> Region:
        """The region, stretched to hold the box of another solution, and stopped at that one's `walls`."""
        ends = [other.get(name, (1, 1)) for name in self.model.states]
        theirs = transform(np.reshape(ends, (-1, 2)), self.logs)
        both = np.column_stack([np.fmin(self.low, theirs[:, 0]), np.fmax(self.high, theirs[:, 1])])
        stopped = np.isfinite(walls) & self.free[:, None]
        stretched = self._with(*np.where(stopped, theirs, both).T)
        return replace(stretched, walls=np.where(stopped, walls, self.walls))

    def widened(self, visited: Array) -> Region | None:
        """A region that holds more of these states, or None if this one holds all that it can."""
        low, high = self.low, self.high
        span = high - low
        below = (visited < (low - 1e-6 * span)[:, None]).mean(axis=1) > STRAYS
        above = (visited > (high + 1e-6 * span)[:, None]).mean(axis=1) > STRAYS
        floor = np.maximum(self.limits[:, 0], self.walls[:, 0] + CLEARANCE * span)
        ceiling = np.minimum(self.limits[:, 1], self.walls[:, 1] - CLEARANCE * span)
        below, above = below & (low > floor + CLEARANCE * span), above & (high < ceiling - CLEARANCE * span)
        if not ((below | above) & self.free).any():
            return None
        # Far outside the box the rule is a guess, and so is the simulation: the box grows in stages.
        lowest = np.clip(np.fmin.reduce(visited, axis=1), low - 2 * span, low)
        highest = np.clip(np.fmax.reduce(visited, axis=1), high, high + 2 * span)
        lowest, highest = lowest - MARGIN * (high - lowest), highest + MARGIN * (highest - low)
        lowest, highest = np.maximum(lowest, floor), np.minimum(highest, ceiling)
        wider = self._with(np.where(below, lowest, low), np.where(above, highest, high))
        return wider.within_natural_limits(moved_states(self.model) & self.free & (below | above))

    def steps_towards(self, wider: Region) -> Iterator[Region]:
        """The wider region; then, in case its edge has no solution, one side of it, and less of each."""
        low, high = self.low, self.high
        down, up = wider.low - low, wider.high - high
        if (down.any() and up.any()) or (wider.walls != self.walls).any():
            yield wider
        for share in (1, 1 / 3, 1 / 9):
            if up.any():
                yield self._with(low, high + share * up)
            if down.any():
                yield self._with(low + share * down, high)

    def without(self, points: Array, lost: Flags) -> Region | None:
        """The region less the points of its grid that are `lost`, if they lie at one end of a chosen state.

        That is how a natural limit shows where it could not be found beforehand.
        """
        if not (lost.any() and self.model.system.constraints):
            return None
        cuts = []  # each keeps at least half of the points
        for i in (i for i in self.model.system.moved if self.free[i]):
            for side, sign in enumerate((1, -1)):
                wall = (sign * points[i, lost]).max()
                if (kept := sign * points[i] > wall).mean() >= 0.5:
                    cuts.append((kept.mean(), side, i, sign * wall, sign * (sign * points[i, kept]).min()))
        if not cuts:
            return None
        _, side, i, wall, end = max(cuts)
        ends, walls = self.ends, self.walls.copy()
        if wall == self.limits[i, side]:  # perhaps only the limit itself leaves nothing to consume
            end, walls[i, side] = wall + 1e-3 * (end - wall), wall
        ends[i, side] = end
        return replace(self, low=ends[:, 0], high=ends[:, 1], walls=walls)

    def shares(self, axis: int, places: Array) -> Array:
        """Rising places of one state as shares of its range, stretched near a wall, where a rule is steep."""
        parts = [places, *(np.log(np.abs(places - wall)) for wall in self.walls[axis] if np.isfinite(wall))]
        return np.asarray(np.mean([(part - part[0]) / (part[-1] - part[0]) for part in parts], axis=0))

    def spread(self, axis: int, count: int) -> Array:
        """So many places along one state, with equal `shares` between them."""
        low, high = self.low[axis], self.high[axis]
        if np.isinf(self.walls[axis]).all():
            return np.linspace(low, high, count)
        near = (high - low) * np.geomspace(1e-12, 0.5, 200)
        places = np.unique(np.r_[low, low + near, high - near, high])
        return np.asarray(np.interp(np.linspace(0, 1, count), self.shares(axis, places), places))

    def _with(self, low: Array, high: Array) -> Region:
        """The region with these ends for its free states."""
        low, high = np.where(self.free, low, self.low), np.where(self.free, high, self.high)
        return replace(self, low=low, high=high)
