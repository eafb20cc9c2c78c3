"""The shape of the yield curve: over the states, and through a simulated history."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.analysis.dynamics.series import output_of
from engine.analysis.prices.bonds import LONGEST, fitted_yields
from engine.arrays import Array, Integers
from engine.core.settings import Range
from engine.core.simulation import feasible
from engine.core.solution import Solution, analysis
from engine.numerics.cloud import Cloud
from engine.numerics.polynomials import restore, transform

SHAPES = ("rising", "falling", "humped", "dipped")
BASIS_POINT = 1e-4
REACH = 4.0  # how far the map goes from the mean state, in standard deviations of the joint distribution
RECESSIONS = 0.25  # the share of periods, those of lowest output, that count as recessions


def horizon(per_year: int) -> int:
    """The longest maturity at which a shape is judged: 30 years, or 160 quarters."""
    per_year = int(Range(1, LONGEST // 40, whole=True).check("per_year", per_year))
    return 30 if per_year == 1 else 40 * per_year


def curve_shape(yields: Iterable[float], per_year: int = 1) -> str:
    """Classify a yield curve as "rising", "falling", "humped" or "dipped".

    It is humped if it goes a basis point a year above both its ends, and dipped if that far below both.
    `yields` are per period, by rising maturity, and there are `per_year` periods in a year.

    >>> curve_shape([0.0100, 0.0101, 0.0099], per_year=4), curve_shape([0.01, 0.02])
    ('humped', 'rising')
    """
    horizon(per_year)
    values = np.array(list(yields), float)
    if values.ndim != 1 or len(values) < 2 or not np.isfinite(values).all():
        raise ValueError("yields must be one curve of at least two finite numbers.")
    return SHAPES[classify(values[:, None], per_year)[0]]


def classify(yields: Array, per_year: int) -> Integers:
    """The place in SHAPES of each column. A curve with a hump and a dip is named for the larger."""
    hump = yields.max(axis=0) - np.maximum(yields[0], yields[-1])
    dip = np.minimum(yields[0], yields[-1]) - yields.min(axis=0)
    bent = np.maximum(hump, dip) * per_year >= BASIS_POINT
    return np.where(bent, np.where(hump >= dip, 2, 3), np.where(yields[-1] >= yields[0], 0, 1))


@dataclass(frozen=True, eq=False)
class ShapeMap:
    """The curve's shape over two states, whose logs are measured in standard deviations from their means."""

    #: The states along x and y, with the mean and the standard deviation of the log of each.
    names: tuple[str, ...]
    means: Array
    spreads: Array
    #: The cells' centres along either axis, and `shapes` (y, x): places in SHAPES, or NaN.
    grid: Array
    shapes: Array
    #: The model's `labels`.
    labels: dict[str, str]

    def locate(self, states: pd.DataFrame | dict[str, float]) -> Array:
        """The x and y of states."""
        logs = np.log([states[name] for name in self.names])
        return np.asarray(((logs.T - self.means) / self.spreads).T)

    def state(self, x: float, y: float) -> dict[str, float]:
        """The state at a point or, if the map is blank there, at the nearest cell that is not."""
        cells = self.grid[np.argwhere(np.isfinite(self.shapes))[:, ::-1]]
        point = np.array([x, y])
        nearest = cells[np.linalg.norm(cells - point, axis=1).argmin()]
        if np.abs(nearest - point).max() > (self.grid[1] - self.grid[0]) / 2:
            point = nearest
        return dict(zip(self.names, np.exp(self.means + self.spreads * point).tolist(), strict=True))


@analysis
@np.errstate(all="ignore")
def shape_map(solution: Solution, per_year: int = 1, cells: int = 80) -> ShapeMap:
    """The `curve_shape` at each cell of a grid over two states. It is blank where the economy never goes.

    >>> import engine
    >>> found = engine.shape_map(engine.solve(engine.Growth(), engine.PEA(degree=3)))
    >>> found.names, found.shapes.shape
    (('k_lag', 'theta'), (80, 80))
    """
    model, maturities = solution.model, np.arange(1, horizon(per_year) + 1)
    cells = int(Range(4, 300, whole=True).check("cells", cells))
    if len(model.states) != 2 or not model.logs.all():
        raise ValueError(
            f"A map needs two positive states, but {model.title} has {', '.join(model.states)}. "
            "Use yield_history, which takes any model."
        )
    cloud = Cloud(transform(solution.visited(), model.logs))
    if cloud.flat_axes.size:
        raise ValueError("A map needs two states that move apart, and these do not. Make the shocks larger.")
    spreads, grid = cloud.points.std(axis=1), np.linspace(-REACH, REACH, cells)
    gaps = spreads[:, None] * np.reshape(np.meshgrid(grid, grid), (2, -1))
    inside = np.flatnonzero(np.linalg.norm(cloud.whitener @ gaps, axis=0) <= REACH)
    frames = solution.rule.frames(restore(cloud.center[:, None] + gaps[:, inside], model.logs))
    usable = feasible(model, frames)
    shapes = np.full(cells * cells, np.nan)
    shapes[inside[usable]] = classify(fitted_yields(solution, maturities, frames[:, usable]), per_year)
    return ShapeMap(
        model.states, cloud.center, spreads, grid, shapes.reshape(cells, cells), dict(model.labels)
    )


@analysis
def yield_history(solution: Solution, per_year: int = 1, periods: int = 300, seed: int = 0) -> pd.DataFrame:
    """`Solution.simulate`, with the `short` and `long` yield per period, the `shape` and `recession`.

    Recessions are the 25% of these periods with the lowest output.

    >>> import engine
    >>> int(engine.yield_history(engine.solve(engine.Growth(), engine.PEA()))["recession"].sum())
    75
    """
    Range(1, 100_000, whole=True).check("periods", periods)
    history = solution.simulate(periods, seed)
    frames = solution.rule.frames(history[list(solution.model.states)].to_numpy().T)
    yields = fitted_yields(solution, np.arange(1, horizon(per_year) + 1), frames)
    output = history[output_of(solution.model)]
    return history.assign(
        short=yields[0],
        long=yields[-1],
        shape=np.array(SHAPES)[classify(yields, per_year)],
        recession=output < output.quantile(RECESSIONS),
    )
