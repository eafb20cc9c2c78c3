"""Plain backward steps while the fixed point is far, and Newton's once it is near."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from engine.arrays import Array, Integers
from engine.core.status import Failure, Status
from engine.numerics.updates import OutOfDomain
from engine.programs.lines import brackets
from engine.programs.newton.kernels import LinearStep, newton_change
from engine.programs.problem import DOOMED, Progress

#: The plain steps that are taken where Newton's step fails. A distance is one step's move times this.
STRIDE = 24
NUDGE = 1e-6  # relative, for a finite difference
NEAR = 1.0  # the distance within which Newton's steps are tried
LINEAR_TOLERANCE = 3e-3  # the share of the gap that the linear solve in a Newton step may leave

Step = Callable[[Array], Array]


def nudged_slopes(
    step: Step, expected: Array, base: Array, grid: Array, saving: Array
) -> tuple[Array, Integers]:
    """The slopes (n, rows, states) of `step`, which gives `base`, in the places (n, states) of `expected`.

    A state reads each forecast at the two points around its saving. One is even and the other odd,
    so nudging all even points and then all odd ones gives every slope.
    """
    lower = brackets(grid, saving.reshape(-1, len(grid)))[0]
    below = lower + np.arange(0, lower.size, len(grid))[:, None]
    sizes = NUDGE * np.where(expected == 0, 1.0, np.abs(expected))
    slopes, reads = [], []
    for k in range(len(expected)):
        for parity in (0, 1):
            nudged = expected.copy()
            nudged[k, ..., parity::2] += sizes[k, ..., parity::2]
            reads.append((k * lower.size + below + ((lower + parity) & 1)).ravel())
            slopes.append((step(nudged) - base).reshape(len(base), -1) / sizes.take(reads[-1]))
    return np.array(slopes), np.array(reads)


class Stepped(NamedTuple):
    """One backward step, from the `old` carried quantities to the `new`."""

    old: Array
    expected: Array
    #: What is carried, and then the saving.
    rows: Array
    gap: Array
    distance: float

    @property
    def new(self) -> Array:
        return self.rows[:-1]


class Settling:
    """The search for the fixed point of a backward step.

    `expect` goes from what is carried to its forecasts, and `step` from those to the rows of `Stepped`.
    Newton's steps take the forecasts to be the rows `sources`, weighted by `moves`, a matrix for each chain.
    """

    def __init__(
        self, expect: Step, step: Step, grid: Array, sources: Sequence[int], moves: Sequence[Array]
    ) -> None:
        self.expect, self.step, self.grid = expect, step, grid
        sizes = np.array([len(x) for x in moves])
        self.chains = np.array(sources), np.concatenate([x.ravel() for x in moves]), sizes

    def iterates(self, start: Array) -> Iterator[Progress]:
        self.logs = (start > 0).all(axis=(1, 2), keepdims=True)  # marginal values are compared in logs
        latest, near = self._stepped(start, 1), NEAR
        while True:
            if (latest.new > DOOMED).all(axis=(1, 2)).any():
                raise Failure(Status.INFEASIBLE, "No plan keeps consumption positive, from any state.")
            yield Progress(latest.new, latest.distance)
            trial = None
            if latest.distance < near and np.array_equal(latest.new > DOOMED, latest.old > DOOMED):
                trial = self._closer(latest)
                near = near if trial else 0.7 * latest.distance
            latest = trial or self._stepped(latest.new, STRIDE)

    def _closer(self, latest: Stepped) -> Stepped | None:
        """What up to three of Newton's steps reach, if that is any closer."""
        trial = latest
        with suppress(OutOfDomain):
            for _ in range(3):
                if (trial := self._stepped(self._newton(trial), 2)).distance < latest.distance:
                    return trial
        return None

    def _stepped(self, new: Array, count: int) -> Stepped:
        """The last of `count` plain steps."""
        for _ in range(count):
            old, expected = new, self.expect(new)
            new = (rows := self.step(expected))[:-1]
        self.logs &= (new > 0).all(axis=(1, 2), keepdims=True)
        gap = np.where(self.logs, np.log(new / old), new - old)
        if not np.isfinite(distance := STRIDE * float(np.abs(gap).max())):
            raise OutOfDomain("what the agent expects is undefined at some state")
        return Stepped(old, expected, rows, gap, distance)

    def _newton(self, at: Stepped) -> Array:
        """What is carried after Newton's step, which is shortened so that no log moves by more than 1."""
        slopes, reads = nudged_slopes(self.step, at.expected, at.rows, self.grid, at.rows[-1])
        units, factors = self.units(at)
        slopes = slopes[:, :-1] * factors.take(reads)[:, None]
        slopes /= np.where(self.logs, at.new, 1.0).reshape(len(at.new), -1)
        change = newton_change(LinearStep(units, slopes, reads, *self.chains), at.gap, LINEAR_TOLERANCE)
        change /= max(np.abs(change * self.logs).max(), 1.0)
        return np.where(self.logs, at.old * np.exp(change), at.old + change)

    def units(self, at: Stepped) -> tuple[Array, Array]:
        """u and f, such that a change x in what is carried moves the forecasts by f × (`moves` @ (u × x))."""
        return np.where(self.logs, at.old, 1.0), np.ones(at.expected.shape)
