"""Grids of wealth, and how values are carried from one to another."""

from functools import lru_cache

import numpy as np

from engine.arrays import Array

TOP = 1000.0  # the richest grid point, in multiples of the insured economy's capital
IN_THE_BULK = 0.75  # the share of points that go where most households are
NEAR_THE_LIMIT = 0.03  # below this multiple of capital, the other points are evenly spaced


def wealth_grid(capital: float, points: int, top: float) -> Array:
    """From 0 to `top` times `capital`.

    Most points lie within a few times `capital`, since a coarse histogram there overstates inequality.
    The rest are evenly spaced in logs, for the bend near the borrowing limit and for the very rich.
    """
    return capital * _unit_grid(points, top)


@lru_cache(maxsize=32)
def _unit_grid(points: int, top: float) -> Array:
    logs = np.linspace(0, np.log1p(top / NEAR_THE_LIMIT), 4000)
    k = NEAR_THE_LIMIT * np.expm1(logs)
    below = IN_THE_BULK * np.arctan(k) / np.arctan(top) + (1 - IN_THE_BULK) * logs / logs[-1]
    return np.asarray(NEAR_THE_LIMIT * np.expm1(np.interp(np.linspace(0, 1, points), below, logs)))
