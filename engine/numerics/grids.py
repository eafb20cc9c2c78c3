"""Which terms a basis holds, and the points of [-1, 1]^n at which it is fitted."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

from engine.arrays import Array
from engine.numerics.polynomials import Powers, complete


@cache
def tensor(degrees: tuple[int, ...]) -> Powers:
    """Every product of powers up to each variable's degree, lowest total first."""
    return tuple(sorted(product(*(range(n + 1) for n in degrees)), key=sum))


@cache
def truncated(degrees: tuple[int, ...]) -> Powers:
    """Those terms of `tensor` whose total degree is at most the largest of `degrees`."""
    terms = complete(len(degrees), max(degrees, default=0))
    return tuple(power for power in terms if all(n <= most for n, most in zip(power, degrees, strict=True)))


def _added_at(level: int) -> range:
    """Smolyak's nested sets have 1, 3, 5, 9, 17, ... members. These are the new ones."""
    return range(level if level < 2 else 2 ** (level - 1) + 1, 2**level + 1 if level else 1)


@cache
def smolyak(levels: tuple[int, ...]) -> Powers:
    """The terms of Smolyak's sparse basis."""
    terms = (power for level in truncated(levels) for power in product(*map(_added_at, level)))
    return tuple(sorted(terms, key=sum))


@cache
def sparse_size(degrees: tuple[int, ...], nested: bool) -> int:
    """The length of `smolyak` if `nested`, or else of `truncated`, without listing the terms."""
    top = max(degrees, default=0)
    added = [_added_at(n).stop - _added_at(n).start if nested else 1 for n in range(top + 1)]
    ways = [1] + [0] * top  # by total degree
    for most in degrees:
        ways = [
            sum(ways[total - n] * added[n] for n in range(min(total, most) + 1)) for total in range(top + 1)
        ]
    return sum(ways)


def smolyak_grid(levels: tuple[int, ...]) -> Array:
    """One point for each term of `smolyak`, among the extrema of Chebyshev polynomials."""
    line = [0.0, -1.0, 1.0]
    for level in range(2, max(levels, default=0) + 1):
        line.extend(-np.cos(np.pi * np.arange(1, 2**level, 2) / 2**level))
    return np.array(line)[np.array(smolyak(levels), np.int64).T]


def chebyshev_zeros(count: int) -> Array:
    return -np.cos(np.pi * (np.arange(count) + 0.5) / count)


def uniform(count: int) -> Array:
    return np.linspace(-1, 1, count) if count > 1 else np.zeros(1)


def product_grid(lines: Sequence[Array]) -> Array:
    """Every combination, as an array (variables, points). The last variable varies fastest."""
    return (
        np.array([axis.ravel() for axis in np.meshgrid(*lines, indexing="ij")]) if lines else np.empty((0, 1))
    )
