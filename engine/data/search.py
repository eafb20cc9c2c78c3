"""Bring the model's moments close to their targets, by Levenberg and Marquardt's method within bounds.

SciPy's `least_squares` cannot pause, as a page needs in order to show the search and to stop it. Nor can it
slide along the edge of a region in which the model has no solution: there it takes more solves, and ends at a
worse fit.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import lsq_linear

from engine.arrays import Array
from engine.core.economy import Economy
from engine.core.method import Method
from engine.core.pausing import Pausing, repeating
from engine.core.solution import Solution
from engine.core.solve import iterate, solve
from engine.core.status import Status
from engine.data.parameters import Parameters
from engine.data.targets import Targets
from engine.methods.perturbation import Perturbation

MOST_STEPS = 60
MOST_RETREATS = 8  # shorter tries of one step
#: A search ends when a step promises less than this share of the distance: at first, and for the best start.
ROUGH, FINE = 2e-3, 5e-5
#: Slopes are taken over a change that moves the moments by about this many standard errors. That is well
#: above a solver's noise and the jumps of a discrete choice, and small enough to be linear.
SLOPE_OVER = 0.2
NARROWEST, WIDEST, ACROSS_JUMPS = 1e-6, 0.05, 0.25  # as shares of a parameter's size
PAUSE = 0.05  # seconds of a solve between pauses


@dataclass(frozen=True, eq=False)
class Point:
    """Parameters at which the model has been solved and measured."""

    x: Array
    solution: Solution
    moments: Array
    #: The weighted gaps from the targets.
    gaps: Array

    @property
    def distance(self) -> float:
        return float(self.gaps @ self.gaps)


@dataclass(frozen=True, eq=False)
class Slopes:
    #: (moments, parameters)
    matrix: Array
    #: The bounds for the next step. Where a solve fails just beside a parameter, it may not go that way.
    low: Array
    high: Array
    #: For each such parameter, by its position: why the solve failed.
    failures: Mapping[int, str]
    #: The curvature of the distance in each parameter that the slopes miss. Where a model cannot match its
    #: targets it is large, and steps that ignore it zigzag. Only central differences measure it.
    curvatures: Array


@dataclass(eq=False)
class Search:
    """One search. It remembers the steps of its differences, so each start has a copy of its own."""

    parameters: Parameters
    method: Method
    targets: Targets
    #: The gaps are multiplied by this matrix, so that its square is the usual weighting matrix.
    weights: Array
    #: The number of "solves", and of "failures" among them.
    tally: Counter[str] = field(default_factory=Counter)
    last_failure: str = ""

    def __post_init__(self) -> None:
        self.widths = 1e-3 * self.parameters.sizes
        self.last_step = np.ones(len(self.widths))  # differences are taken on the side to which it went

    def at(self, x: Array, near: Point | None = None) -> Pausing[Point | None]:
        """Solve and measure the model at x; None if that fails. Tries a start from `near` first."""
        self.tally["solves"] += 1
        try:
            model = self.parameters.model_at(x)
            if model.unit_root and not self.parameters.model.unit_root:
                raise ValueError(f"At those values {model.unit_root} never returns to a steady state.")
            # A warm start could carry a solution to where there is no equilibrium, or where there are many.
            warm = near and _linear_status(model) is _linear_status(near.solution.model)
            for start in (near.solution, None) if near and warm else (None,):
                for solution in iterate(model, self.method, start, every=PAUSE):  # noqa: B007
                    yield
                if solution.converged:
                    return self.measured(x, solution)
            self.last_failure = solution.reason
        except ValueError as error:
            self.last_failure = str(error)
        self.tally["failures"] += 1
        return None

    def measured(self, x: Array, solution: Solution[Any]) -> Point:
        moments = self.targets.in_model(solution)
        for i in np.flatnonzero(~(np.abs(moments) < 1e100)):
            raise ValueError(f"{self.targets.names[i]} is undefined in the model, as it is for a constant.")
        return Point(x, solution, moments, self.weights @ (moments - self.targets.values))

    def slopes(self, point: Point, central: bool) -> Pausing[Slopes]:
        """The derivatives of the moments, by differences. Each parameter's step adapts to its effect."""
        matrix, curvatures = np.zeros((len(point.moments), len(point.x))), np.zeros(len(point.x))
        low, high, failures = self.parameters.low.copy(), self.parameters.high.copy(), {}
        for i, size in enumerate(np.maximum(self.parameters.sizes, np.abs(point.x))):
            for _ in range(3):
                width = self.widths[i]
                matrix[:, i], curvatures[i], failed = yield from self._slope(point, i, width, central)
                steepness = max(float(np.linalg.norm(matrix[:, i] / self.targets.scales)), 1e-100)
                wanted = width / 10 if failed and not matrix[:, i].any() else SLOPE_OVER / steepness
                self.widths[i] = np.clip(wanted, NARROWEST * size, WIDEST * size)
                if 0.03 < width / self.widths[i] < 5:
                    break
            if not failed and not matrix[:, i].any():  # a choice on a grid may move only in rare jumps
                matrix[:, i], _, _ = yield from self._slope(point, i, ACROSS_JUMPS * size, central=True)
            for side in failed:
                (high if side > 0 else low)[i], failures[i] = point.x[i], self.last_failure
        return Slopes(matrix, low, high, failures, curvatures)

    def _slope(
        self, point: Point, i: int, width: float, central: bool
    ) -> Pausing[tuple[Array, float, list[int]]]:
        """The slopes in one parameter, its curvature, and the sides on which the solve failed."""
        low, high = self.parameters.low[i], self.parameters.high[i]
        ends: list[Point] = []
        failed = []
        for side in (1, -1) if self.last_step[i] >= 0 else (-1, 1):
            x = point.x.copy()
            x[i] = np.clip(x[i] + side * width, low, high)
            if abs(x[i] - point.x[i]) >= min(width, high - low) / 10 and (central or not ends):
                if beside := (yield from self.at(x, point)):
                    ends.append(beside)
                else:
                    failed.append(side)
        if not ends:
            return np.zeros(len(point.moments)), 0.0, failed
        first, second = [*ends, point][:2]
        span, curvature = first.x[i] - second.x[i], 0.0
        if len(ends) == 2:
            ahead, behind = ((end.gaps - point.gaps) / (end.x[i] - point.x[i]) for end in ends)
            curvature = max(float(2 * point.gaps @ (ahead - behind) / span), 0.0)
        return (first.moments - second.moments) / span, curvature, failed

    def step(self, point: Point, slopes: Slopes, damping: float) -> tuple[Array, float]:
        """Where the linear approximation leads within the bounds, and the fall in distance that it promises.

        With a `damping` of 1, moving a parameter by its whole size costs as much as the whole distance.
        """
        sizes, low, high = self.parameters.sizes, slopes.low, slopes.high
        jacobian = self.weights @ slopes.matrix * sizes / np.sqrt(point.distance)
        found = lsq_linear(
            np.vstack([jacobian, np.diag(np.sqrt(damping + slopes.curvatures * sizes**2 / point.distance))]),
            np.concatenate([-point.gaps / np.sqrt(point.distance), np.zeros(len(sizes))]),
            ((low - point.x) / sizes, (high - point.x) / sizes + 1e-15),
            method="bvls",
        )
        x = np.choose(found.active_mask.astype(int) + 1, [low, point.x + sizes * found.x, high])
        left = point.gaps + self.weights @ slopes.matrix @ (x - point.x)
        expected = float(left @ left + slopes.curvatures @ (x - point.x) ** 2)
        return np.clip(x, low, high), point.distance - expected

    def descend(self, point: Point, fine: bool) -> Generator[Point, None, tuple[Point, Slopes]]:
        """Yield the best point so far at every pause. Return the last one, with the slopes there."""
        damping = 0.01 if fine else 1.0
        for steps in range(MOST_STEPS + 1):
            yield point
            slopes = yield from repeating(point, self.slopes(point, central=fine))
            if steps == MOST_STEPS or self.is_exact(point):
                break
            extra_damping = 1.0  # for this step alone: a failed solve says nothing of how far the slopes hold
            for retreats in range(MOST_RETREATS):
                least = (FINE if fine else ROUGH) * point.distance
                x, promised = self.step(point, self._within_usual(point, slopes), damping * extra_damping)
                if promised < least:
                    x, promised = self.step(point, slopes, damping * extra_damping)
                if promised < least:
                    return point, slopes
                self.last_step = np.where(x == point.x, self.last_step, x - point.x)
                trial = yield from repeating(point, self.at(x, point))
                if trial is None:
                    extra_damping *= 10
                    continue
                gain = (point.distance - trial.distance) / promised
                damping *= (
                    10 if gain <= 0 else 4 if gain < 0.25 else 1 if gain < 0.75 else 0.3 if retreats else 0.1
                )
                if gain > 0:
                    point = trial
                    break
            else:
                break
        return point, slopes

    def _within_usual(self, point: Point, slopes: Slopes) -> Slopes:
        """Solves often fail beyond the usual ranges, and slowly. So a step leaves those only if it must."""
        low, high = self.parameters.usual_low, self.parameters.usual_high
        low, high = np.where(point.x < low, -np.inf, low), np.where(point.x > high, np.inf, high)
        return replace(slopes, low=np.maximum(slopes.low, low), high=np.minimum(slopes.high, high))

    def is_exact(self, point: Point) -> bool:
        """Whether every moment is as good as on its target."""
        return bool(np.all(np.abs(point.moments - self.targets.values) < 1e-4 * self.targets.scales))

    def from_start(
        self, x: Array, solved: Point, ends: Sequence[Point]
    ) -> Generator[Point, None, Point | None]:
        """A rough search from x or, if that cannot be solved, from nearer to a point that has been.

        One that comes close to where another has ended, and is no better, ends there too.
        """
        point = solved if np.array_equal(x, solved.x) else None
        for share in (1, 0.5, 0.25):
            point = point or (yield from repeating(solved, self.at(solved.x + share * (x - solved.x))))
        for reached in self.descend(point, fine=False) if point else ():
            yield (point := reached)
            for end in ends:
                near = np.all(np.abs(point.x - end.x) < 0.2 * self.parameters.sizes)
                alike = np.linalg.norm((point.moments - end.moments) / self.targets.scales) < 2
                if near and alike and point.distance >= end.distance:
                    return end
        return point


@lru_cache(maxsize=8)
def _linear_status(model: Economy) -> Status:
    return solve(model, Perturbation(order=1, logs=False)).status
