"""Where a cloud of points lies, and a few points that stand for it."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from engine.arrays import Array, Integers, plain
from engine.numerics.kernels import farthest_points, moments, whitening

FLAT = 1e-7  # a standard deviation this far below the largest is rounding, not spread
EDGE = 0.03  # the share of the representatives that is taken from the edges


class Cloud:
    """Its moments are compiled: NumPy's would add a tenth to a small solve by PEA."""

    def __init__(self, points: Array) -> None:
        self.points = plain(points)
        self.center, self.deviations, self.covariance = moments(self.points)
        variances, self._axes, _ = lapack.dsyevd(self.covariance)
        #: The standard deviation along each principal axis, the smallest first; and the symmetric matrix
        #: that gives deviations unit variance and no correlation.
        self._spreads, self.whitener = whitening(variances, plain(self._axes), FLAT)

    @property
    def flat_axes(self) -> Array:
        """The directions, in columns, along which the points do not vary."""
        return self._axes[:, : self._spreads.tolist().count(0)]

    @cached_property
    def _whitened(self) -> Array:
        return plain(self.whitener @ self.deviations)

    def drift(self, other: Cloud) -> float:
        """How far another cloud's centre or spread is from this one's, in standard deviations."""
        live = self._spreads > 0
        units = self._axes[:, live] / self._spreads[live]
        shift = (other.center - self.center) @ units
        variances = (other.covariance @ units * units).sum(axis=0)
        return float(max(np.sqrt(shift @ shift), np.abs(np.sqrt(np.abs(variances)) - 1).max(initial=0)))

    def representatives(self, count: int) -> Integers:
        """The indices of `count` points: mostly typical ones, with some spread out to the edges."""
        total = self.points.shape[1]
        if count >= total:
            return np.arange(total)
        edge = int(count * EDGE)
        typical = np.arange(count - edge) * (total - 1) // max(count - edge - 1, 1)
        return np.concatenate([typical, farthest_points(self._whitened, edge)])
