"""Array types, and the one way in which kernels are compiled.

Throughout the engine, quantities run down the rows of an array and points along its last axis.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

F = TypeVar("F", bound=Callable[..., Any])

# glibc hands freed memory back to the system until it has seen one large block freed, and fetching
# the same pages again at every iteration takes a third of a solve by simulation. See mallopt(3).
np.empty(16_000_000, np.uint8)


def kernel(function: F) -> F:
    """Compile once, cache on disk, release the GIL, and give NaN where Python would raise."""
    return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def inline(function: F) -> F:
    """A kernel for inner loops, where a call would cost as much as the work."""
    return cast(F, numba.njit(cache=True, error_model="numpy", inline="always")(function))


def formula(function: F) -> F:
    """A function of numbers alone, which melts into its caller's loop and may fuse a * b + c."""
    return cast(F, numba.njit(error_model="numpy", forceinline=True, fastmath={"contract"})(function))


def plain(values: Any) -> Array:
    """Contiguous, writable floats: any other layout would make numba compile again."""
    array = np.ascontiguousarray(values, dtype=np.float64)
    return array if array.flags.writeable else array.copy()
