"""Linear least squares, with regressors in rows. Callers pass finite numbers only."""

import numpy as np
from scipy.linalg import lapack

from engine.arrays import Array


def least_squares(regressors: Array, target: Array, cutoff: float = 1e-13) -> Array:
    """The shortest b that minimises |b @ regressors - target|, for each row of `target`."""
    return np.linalg.lstsq(regressors.T, target.T, rcond=cutoff)[0].T


def solve_normal(moments: Array, right: Array) -> Array:
    """Solve normal equations by Cholesky, or by least squares where they are singular."""
    _, solution, failed = lapack.dposv(moments, right)
    return np.linalg.lstsq(moments, right, rcond=1e-14)[0] if failed else np.asarray(solution)


def orthonormaliser(regressors: Array) -> Array:
    """A matrix M such that the rows of M @ regressors are uncorrelated, with mean square one.

    Directions in which the regressors do not vary are dropped.
    """
    triangle = np.triu(lapack.dgeqrf(regressors.T)[0][: len(regressors)])
    if triangle.shape[1] == len(triangle):  # where nothing is near being dropped, the inverse will do
        inverse, singular = lapack.dtrtri(triangle)
        if not singular and np.linalg.norm(triangle) * np.linalg.norm(inverse) < 1e9:
            return np.asarray(inverse.T * regressors.shape[1] ** 0.5)
    _, sizes, directions = np.linalg.svd(triangle, full_matrices=False)
    keep = sizes > 1e-11 * sizes[0]
    return np.asarray(directions[keep] * (regressors.shape[1] ** 0.5 / sizes[keep, None]))
