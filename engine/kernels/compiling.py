"""The three ways in which the engine compiles a function with numba."""

from __future__ import annotations

import hashlib
import sys
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.extending
import numpy as np

F = TypeVar("F", bound=Callable[..., Any])
#: No C code calls a kernel, and a wrapper for it would only lengthen the first start.
OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile once, cache on disk, release the GIL, and give NaN where Python would raise."""
    return _cached(function, nogil=True)


def inline(function: F) -> F:
    """A kernel that is copied into its callers, where a call would cost as much as the work."""
    return _cached(function, inline="always")


def formula(function: F) -> F:
    """A function of numbers alone, which is copied into its caller's loop and may round a * b + c once.

    With numba's compiler switched off, NumPy's function of the same name stands in, being far quicker.
    """
    if numba.config.DISABLE_JIT:
        return cast(F, getattr(np, function.__name__, function))
    return cast(F, numba.njit(forceinline=True, fastmath={"contract"}, **OPTIONS)(function))


def _cached(function: F, **options: Any) -> F:
    # numba misses an edit to a kernel that this one calls from another file. And it reads its old notes on
    # this file before it sees that they are out of date, which fails if they name a class that is gone.
    function.__qualname__ += f"_{_digest(function.__module__)}"
    try:
        return cast(F, numba.njit(cache=True, **OPTIONS, **options)(function))
    except RuntimeError:  # numba can write neither beside the code nor in the user's home
        _warn_of_no_cache()
        return cast(F, numba.njit(**OPTIONS, **options)(function))


@cache
def _digest(module: str) -> str:
    """It changes with this file, the module's, and any from which that takes a kernel, however indirectly."""
    held = vars(sys.modules[module])
    sources = {x.__module__ for x in held.values() if numba.extending.is_jitted(x)} - {module}
    texts = [Path(file).read_bytes() for file in (__file__, held["__file__"])]
    return hashlib.sha256(b"".join(texts) + "".join(map(_digest, sorted(sources))).encode()).hexdigest()[:8]


@cache
def _warn_of_no_cache() -> None:
    warnings.warn(
        "There is no folder in which to keep the compiled solvers, so each start compiles them again. "
        "Set the environment variable NUMBA_CACHE_DIR to a folder that you can write to.",
        stacklevel=1,
    )
