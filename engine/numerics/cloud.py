"""Where a cloud of points lies, and a few points that stand for it."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from engine.arrays import Array, Integers, plain
from engine.numerics.kernels import farthest_points

FLAT = 1e-7  # a standard deviation this far below the largest is rounding, not spread
EDGE = 0.03  # the share of the representatives that is taken from the edges


class Cloud:
    def __init__(self, points: Array) -> None:
        self.points, count = plain(points), points.shape[1]
        self.center = self.points.sum(axis=1) / count
        self.deviations = self.points - self.center[:, None]
        self.covariance = self.deviations @ self.deviations.T / count

    @cached_property
    def _principal_axes(self) -> tuple[Array, Array, Array]:
        """In columns, those along which the points stay still and those along which they vary; and the
        standard deviation along each of the latter."""
        variances, axes = np.linalg.eigh(self.covariance)
        still = np.count_nonzero(variances <= max(FLAT**2 * variances.max(initial=0), 1e-22))
        return axes[:, :still], axes[:, still:], np.sqrt(variances[still:])

    @property
    def flat_axes(self) -> Array:
        """The directions, in columns, along which the points do not vary."""
        return self._principal_axes[0]

    @cached_property
    def whitener(self) -> Array:
        """The symmetric matrix that gives the deviations unit variance and no correlation."""
        _, axes, spreads = self._principal_axes
        return np.asarray(axes / spreads @ axes.T)

    def drift(self, other: Cloud) -> float:
        """How far another cloud's centre or spread is from this one's, in standard deviations."""
        _, axes, spreads = self._principal_axes
        units = axes / spreads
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
        return np.concatenate([typical, farthest_points(self.whitener @ self.deviations, edge)])
