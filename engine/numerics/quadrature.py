"""Rules for expectations over independent standard normal shocks."""

from functools import cache
from itertools import combinations, product
from math import gamma, pi, prod

import numpy as np

from engine.arrays import Array, plain

LARGEST_PRODUCT = 256
MOST_EVEN_SHOCKS = 4
MOST_PAIRED_SHOCKS = 10  # for the rule of degree 5, which has nodes for every pair of shocks
REACH = 6.0  # standard deviations that evenly spaced nodes cover


@cache
def gauss_hermite(count: int, nodes: int) -> tuple[Array, Array]:
    """The product rule: points (count, nodes ** count) and weights that sum to one."""
    z, w = np.polynomial.hermite_e.hermegauss(nodes)
    points = np.array(list(product(z, repeat=count))).T
    return plain(points), np.array([prod(each) for each in product(w / w.sum(), repeat=count)], float)


@cache
def monomial(count: int, degree: int) -> tuple[Array, Array]:
    """Stroud's rules: exact to degree 3 with 2n points, or to degree 5 with 2n^2 + 1."""
    axes = np.hstack([np.eye(count), -np.eye(count)])
    if degree == 3:
        return count**0.5 * axes, np.full(2 * count, 0.5 / count)
    pairs = [
        a * axes[:, i] + b * axes[:, j]
        for i, j in combinations(range(count), 2)
        for a, b in product((1, -1), repeat=2)
    ]
    r = count + 2
    points = np.column_stack([np.zeros(count), *(r**0.5 * axes.T), *((r / 2) ** 0.5 * p for p in pairs)])
    return plain(points), np.r_[2 / r, [(4 - count) / (2 * r**2)] * (2 * count), [r**-2.0] * len(pairs)]


@cache
def turned_monomial(count: int) -> tuple[Array, Array]:
    """The rule of degree 3, turned in a fixed but arbitrary way so that every node moves every shock.

    Along an axis Stroud's rule has a fourth moment of n. This one has about 3 in any direction, as it should.
    """
    points, weights = monomial(count, 3)
    turn = np.linalg.qr(np.random.default_rng(0).standard_normal((count, count)))[0]
    return plain(turn @ points), weights


@cache
def evenly_spaced(count: int, nodes: int) -> tuple[Array, Array]:
    """A lattice with normal weights, which resolves a kink that Gauss-Hermite's wide middle would miss.

    One shock gets `nodes` points, and each further shock about four times as many. The lattice is
    turned, so that a kink in one shock meets its rows at many different distances.
    """
    ball = (pi**0.5 * REACH) ** count / gamma(count / 2 + 1)
    step = min((ball / (nodes * 4 ** (count - 1))) ** (1 / count), 1.0)
    side = step * np.arange(-int(REACH / step), int(REACH / step) + 1)
    points = np.array(np.meshgrid(*[side] * count)).reshape(count, -1)
    cosines = np.cos(
        np.pi
        * np.outer(np.arange(1, 2 * count, 2), np.arange(1, 2 * count, 2))
        / (4 * count + 2 * (count % 2))
    )
    turn = cosines / np.linalg.norm(cosines, axis=0)  # orthogonal, with rows of irrational slope
    points = turn @ points[:, (points**2).sum(axis=0) <= REACH**2]
    density = np.exp(-(points**2).sum(axis=0) / 2)
    return plain(points), density / density.sum()


def normal_rule(count: int, nodes: int, fine: bool = False) -> tuple[Array, Array]:
    """Gauss-Hermite while it is affordable, and then a monomial rule.

    A `fine` rule, for checking a solution, is never the coarse one that a solver would take.
    """
    if count <= 1 or nodes**count <= LARGEST_PRODUCT * (4 if fine else 1):
        return gauss_hermite(count, nodes)
    if fine and count <= 4:
        return gauss_hermite(count, 5)
    if fine and count > MOST_PAIRED_SHOCKS:
        return turned_monomial(count)
    return monomial(count, 5 if fine or count <= 4 else 3)
