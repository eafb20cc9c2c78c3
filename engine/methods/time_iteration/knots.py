"""Where time iteration puts its knots: evenly, or where the economy goes and the rule bends."""

from __future__ import annotations

import numpy as np

from engine.approximation.table import CUBIC, LINEAR, NEAREST, Grid
from engine.arrays import Array
from engine.core.shocks import Stream, draw_shocks
from engine.methods.bases import chain_values
from engine.methods.search.region import Region
from engine.methods.time_iteration.rule import TableRule
from engine.methods.time_iteration.today import compiled
from engine.numerics.polynomials import transform

PATHS, PERIODS = 8, 1500  # of the simulation that shows where the economy goes
EVEN = 0.2  # the share of the knots that is spread evenly, whether or not the economy goes there


def grid_on(
    region: Region, count: int, order: int, last: TableRule | None = None, visited: Array | None = None
) -> Grid:
    """`count` knots along each state: even ones or, for straight lines, where the `last` rule bends."""
    chains, knots = chain_values(region.model), []
    for axis in range(len(region.logs)):
        if axis in chains:
            knots.append(chains[axis])
        elif last is None or visited is None or order == CUBIC:
            knots.append(region.spread(axis, count))
        else:
            knots.append(_placed(last, region, axis, visited[axis], count))
    walls = np.where(region.walls == region.limits, [-np.inf, np.inf], region.walls)  # none at a constraint
    orders = [
        NEAREST if axis in chains else LINEAR if np.isfinite(ends).any() else order
        for axis, ends in enumerate(walls)
    ]
    return Grid(knots, region.logs, orders, walls)


def visits(rule: TableRule, briefly: bool = False) -> Array:
    """Simulated states (states, periods), in logs where the grid is.

    It is enough to simulate `briefly` for placing the knots, but not for finding the ends of the box.
    """
    model, count = rule.model, len(rule.model.states)
    periods = PERIODS // 10 if briefly else PERIODS
    shocks = draw_shocks(model, periods, 0, Stream.SOLVER, PATHS)
    frames = rule.rough.path(np.repeat(rule.resting_state, PATHS, axis=1), shocks)
    return transform(frames[:count].reshape(count, PATHS * periods), rule.grid.logs)


def _placed(last: TableRule, region: Region, axis: int, visited: Array, count: int) -> Array:
    """Knots whose density is the cube root of the density of visits times the rule's curvature.

    That makes the mean error of linear interpolation at the visited states as small as it can be.
    """
    old, forecast = last.grid.knots[axis], compiled(last.model.system).forecast
    table = last.choices[forecast].reshape(len(forecast), *last.grid.shape)
    table = np.moveaxis(table, axis + 1, -1).reshape(len(forecast), len(last.grid) // len(old), len(old))
    widths = np.diff(old)
    turns = np.abs(np.diff(np.diff(table) / widths)).mean(axis=1)  # changes of slope at the inner knots
    turns = (turns / (np.ptp(table, axis=(1, 2))[:, None] + 1e-9)).sum(axis=0)
    edges = np.r_[turns[:1], turns, turns[-1:]] if len(turns) else np.ones(2)
    seen = np.histogram(np.clip(visited[np.isfinite(visited)], old[0], old[-1]), old)[0]
    seen = np.convolve(seen, [0.1, 0.8, 0.1])[1:-1] + 1e-3 * seen.mean()
    need = np.r_[0, np.cbrt(seen * (edges[1:] + edges[:-1]) * widths).cumsum()]
    even = region.spread(axis, count)
    places = np.union1d(even, old[(old > even[0]) & (old < even[-1])])
    by_need = np.interp(places, old, need / (need[-1] + 1e-300))
    shares = (1 - EVEN) * by_need + EVEN * region.shares(axis, places)
    return np.asarray(np.interp(np.linspace(shares[0], shares[-1], count), shares, places))
