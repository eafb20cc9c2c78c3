"""Linear least squares, with regressors in rows. Callers pass finite numbers only."""

from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from engine.arrays import Array


def least_squares(regressors: Array, target: Array, cutoff: float = 1e-13) -> Array:
    """The shortest b that minimises |b @ regressors - target|, for each row of `target`."""
    return np.linalg.lstsq(regressors.T, target.T, rcond=cutoff)[0].T


def solve_square(matrix: Array, right: Array) -> Array:
    """The x with matrix @ x = right, or NaN if the matrix is singular. It is quick on small ones."""
    if not right.size:
        return right
    _, _, solution, singular = lapack.dgesv(matrix, right)
    return np.full(right.shape, np.nan) if singular else solution


def solve_normal(moments: Array, right: Array) -> Array:
    """Solve normal equations by Cholesky, or by least squares where they are singular."""
    _, solution, failed = lapack.dposv(moments, right)
    return np.linalg.lstsq(moments, right, rcond=1e-14)[0] if failed else np.asarray(solution)


def inverse_root(moments: Array) -> Array | None:
    """`orthonormaliser` from the regressors' second moments alone, or None if it would lose 6 digits."""
    sizes = np.sqrt(moments.diagonal())
    factor, failed = lapack.dpotrf(moments / sizes / sizes[:, None], lower=True)
    if failed or not lapack.dlange("F", inverse := lapack.dtrtri(factor, lower=True)[0]) < 1e3:
        return None
    return np.asarray(inverse / sizes)


def orthonormaliser(regressors: Array) -> Array:
    """A matrix M such that the rows of M @ regressors are uncorrelated, with mean square one.

    Directions in which the regressors do not vary are dropped.
    """
    count, points = regressors.shape
    factor = lapack.dgeqrf(regressors.T)[0][:count]
    triangle = factor * _upper(*factor.shape)
    if points >= count:  # where nothing is near being dropped, the inverse will do
        inverse, singular = lapack.dtrtri(triangle)
        if not singular and lapack.dlange("F", triangle) * lapack.dlange("F", inverse) < 1e9:
            return np.asarray(inverse.T * points**0.5)
    _, sizes, directions = np.linalg.svd(triangle, full_matrices=False)
    keep = sizes > 1e-11 * sizes[0]
    return np.asarray(directions[keep] * (points**0.5 / sizes[keep, None]))


@lru_cache(maxsize=32)
def _upper(rows: int, columns: int) -> Array:
    return np.triu(np.ones((rows, columns)))
