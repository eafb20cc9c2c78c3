"""The path of a linear system that does not explode, by the QZ decomposition (Klein, 2000)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from engine.arrays import Array
from engine.numerics.least_squares import solve_square

STABLE = 1 + 1e-6  # a unit root counts as stable


@dataclass(frozen=True, eq=False)
class Pencil:
    """a y' + b y = 0, split into its stable and its explosive directions."""

    #: The moduli of all finite roots, smallest first.
    roots: Array
    #: The triangular forms of a and -b, and the directions in columns, the stable ones first.
    s: Array
    t: Array
    z: Array

    @classmethod
    def of(cls, a: Array, b: Array) -> Pencil | None:
        """None if some rows repeat the others. The entries of y should be in units of about their size."""
        sizes = np.maximum(np.abs(a), np.abs(b)).max(axis=1, keepdims=True) + 1e-300
        a, b = a / sizes, b / sizes
        # SciPy's ordqz also builds the left directions, which would add a quarter to a large model's second.
        t, s, _, real, imaginary, bottom, _, z, _, fault = lapack.dgges(_is_stable, -b, a, jobvsl=0, sort_t=1)
        ratios = list(zip(np.hypot(real, imaginary).tolist(), bottom.tolist(), strict=True))
        if fault not in (0, len(a) + 2) or min(map(max, ratios)) < 1e-11:  # + 2: a root is on the edge
            return None
        return cls(np.array(sorted(top / bottom for top, bottom in ratios if bottom > 1e-9 * top)), s, t, z)

    @property
    def stable(self) -> int:
        """The number of stable roots."""
        return int(self.roots.searchsorted(STABLE))

    def solution(self, count: int) -> tuple[Array, Array] | None:
        """The matrices in y = slopes x and x' = transition x, where x is the first `count` entries of y.

        None unless there is exactly one stable path from each x.
        """
        if self.stable != count:
            return None
        inverse = solve_square(self.z[:count, :count], np.eye(count))
        if not np.vdot(inverse, inverse) ** 0.5 < 1e11:
            return None
        slopes = self.z[:, :count] @ inverse
        slopes[:count] = np.eye(count)
        motion = solve_square(self.s[:count, :count], self.t[:count, :count])
        return slopes, self.z[:count, :count] @ motion @ inverse


def _is_stable(real: float, imaginary: float, bottom: float) -> bool:
    """Of a root as LAPACK gives it: (real + i imaginary) / bottom."""
    return math.hypot(real, imaginary) < STABLE * abs(bottom)
