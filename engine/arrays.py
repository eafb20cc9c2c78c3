"""Array types.

Throughout the engine, quantities run down the rows of an array and points along its last axis.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


# glibc hands freed memory back to the system until it has seen one large block freed, and fetching
# the same pages again at every iteration takes a third of a solve by simulation. See mallopt(3).
np.empty(16_000_000, np.uint8)


def plain(values: Any) -> Array:
    """Contiguous, writable floats: any other layout would make numba compile again."""
    array = np.ascontiguousarray(values, dtype=np.float64)
    return array if array.flags.writeable else array.copy()


def in_batches(function: Callable[[Array], Array], points: Array, size: int) -> Array:
    """`function(points)`, for at most `size` points at a time (and at least one), to bound the memory."""
    size = max(size, 1)
    return np.hstack([function(points[:, n : n + size]) for n in range(0, points.shape[1] or 1, size)])
