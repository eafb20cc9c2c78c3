"""Small linear systems inside compiled loops, where a call to LAPACK would cost more than the work."""

from engine.arrays import Array
from engine.kernels.compiling import kernel


@kernel
def eliminate(work: Array) -> None:
    """Gauss-Jordan elimination in place: [A | B] becomes [I | A⁻¹ B], not finite if A is singular."""
    size, width = work.shape
    for k in range(size):
        pivot = k
        for i in range(k + 1, size):
            if abs(work[i, k]) > abs(work[pivot, k]):
                pivot = i
        largest = work[pivot, k]
        for j in range(k, width):
            work[pivot, j], work[k, j] = work[k, j], work[pivot, j] / largest
        for i in range(size):
            factor = work[i, k]
            if i != k and factor != 0:
                for j in range(k, width):
                    work[i, j] -= factor * work[k, j]
