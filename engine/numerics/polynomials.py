"""The exponents of polynomials in several variables, and the logs in which variables are taken."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from itertools import combinations_with_replacement

import numpy as np

from engine.arrays import Array, Flags

Powers = tuple[tuple[int, ...], ...]


@cache
def complete(count: int, degree: int) -> Powers:
    """The exponents of all terms of total degree up to `degree`, lowest first."""
    return tuple(
        tuple(factors.count(i) for i in range(count))
        for total in range(degree + 1)
        for factors in combinations_with_replacement(range(count), total)
    )


def lowered(power: Iterable[int], variable: int, by: int = 1) -> tuple[int, ...]:
    return tuple(n - by * (i == variable) for i, n in enumerate(power))


def transform(x: Array, logs: Flags) -> Array:
    """Take the log of the flagged rows."""
    if all(logs.tolist()):
        return np.asarray(np.log(x, dtype=float))
    t = np.array(x, dtype=float)
    t[logs] = np.log(t[logs])
    return t


def restore(t: Array, logs: Flags) -> Array:
    """Undo `transform`."""
    if all(logs.tolist()):
        return np.asarray(np.exp(t, dtype=float, order="C"))
    x = np.array(t, dtype=float, order="C")
    x[logs] = np.exp(x[logs])
    return x
