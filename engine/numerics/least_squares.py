"""Linear least squares, with regressors in rows. Callers pass finite numbers only."""

import numpy as np
from scipy import linalg

from engine.arrays import Array


def least_squares(regressors: Array, target: Array, cutoff: float = 1e-13) -> Array:
    """The shortest b that minimises |b @ regressors - target|, for each row of `target`."""
    return np.linalg.lstsq(regressors.T, target.T, rcond=cutoff)[0].T


def solve_square(matrix: Array, right: Array) -> Array:
    """The x with matrix @ x = right, or NaN if the matrix is singular."""
    try:
        return np.linalg.solve(matrix, right)
    except np.linalg.LinAlgError:
        return np.full(right.shape, np.nan)


def solve_normal(moments: Array, right: Array) -> Array:
    """Solve normal equations by Cholesky, or by least squares where they are singular."""
    try:
        factor = linalg.cho_factor(moments, check_finite=False)
        return np.asarray(linalg.cho_solve(factor, right, check_finite=False))
    except np.linalg.LinAlgError:
        return np.linalg.lstsq(moments, right, rcond=1e-14)[0]


def inverse_root(moments: Array) -> Array | None:
    """`orthonormaliser` from the regressors' second moments alone, or None if it would lose 6 digits."""
    sizes = np.sqrt(moments.diagonal())
    try:
        inverse = np.linalg.inv(np.linalg.cholesky(moments / sizes / sizes[:, None]))
    except np.linalg.LinAlgError:
        return None
    return inverse / sizes if np.linalg.norm(inverse) < 1e3 else None


def orthonormaliser(regressors: Array) -> Array:
    """A matrix M such that the rows of M @ regressors are uncorrelated, with mean square one.

    Directions in which the regressors do not vary are dropped.
    """
    count, points = regressors.shape
    triangle = np.asarray(np.linalg.qr(regressors.T, mode="r"))
    if points >= count:  # where nothing is near being dropped, the inverse will do
        inverse = solve_square(triangle, np.eye(count))
        if np.vdot(triangle, triangle) * np.vdot(inverse, inverse) < 1e18:
            return np.asarray(inverse.T * points**0.5)
    _, sizes, directions = np.linalg.svd(triangle, full_matrices=False)
    keep = sizes > 1e-11 * sizes[0]
    return np.asarray(directions[keep] * (points**0.5 / sizes[keep, None]))
