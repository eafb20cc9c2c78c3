"""The linear recursion x[t + 1] = A[t] x[t] + f[t], which NumPy cannot vectorise."""

import numpy as np

from engine.arrays import Array, kernel


@kernel
def recur(transition: Array, forcing: Array, stride: int) -> Array:
    """Paths that start at zero, with `stride` of them interleaved along the last axis.

    `forcing` is (n, columns, dates). `transition` is (n, n, dates), or (n, n, 1) if constant.
    The result has `stride` more dates than the forcing.
    """
    n, columns, dates = forcing.shape
    x = np.zeros((n, columns, dates + stride))
    varying = transition.shape[2] > 1
    for t in range(dates):
        at = t if varying else 0
        for i in range(n):
            for column in range(columns):
                total = forcing[i, column, t]
                for k in range(n):
                    total += transition[i, k, at] * x[k, column, t]
                x[i, column, t + stride] = total
    return x
