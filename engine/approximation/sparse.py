"""A polynomial whose size grows in proportion to the number of states, and which picks its own terms.

It has every state, and those products along which the function to be fitted bends most. A factor may also
be an *aggregate*, a weighted sum of the states such as the world's capital: its square stands for
thousands of small products.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, islice
from math import comb

import numpy as np

from engine.approximation.basis import Basis
from engine.approximation.forms import Approximation
from engine.approximation.standardised import Standardised
from engine.arrays import Array, Integers, in_batches

AGGREGATES = 4
STEP = 0.5  # of the differences that measure curvature, in standard deviations
PASSES = 8  # that separate what a few large products explain from what the aggregates do
STANDS_OUT = 3  # a product is large at this many times most others of the same states
BLOCK = 256  # points at a time, so that their terms stay in the processor's cache

#: The factors of a term, in rising order. The aggregates are numbered after the states.
Product = tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Sparse(Approximation):
    """Up to this degree. Each rise in the degree also admits more terms of the lower ones."""

    degree: int

    def __str__(self) -> str:
        return f"a sparse polynomial of degree {self.degree}"

    def size(self, states: int) -> int:
        return 1 + states + sum(self._counts(states))

    def finer(self) -> Sparse:
        return Sparse(degree=self.degree + 1)

    def _counts(self, states: int) -> list[int]:
        """How many terms it has of degree 2, 3 and so on. In a few states that is all of them."""
        allowed = (self.degree - 1) * (2 * states + 30)
        return [min(allowed, comb(states + n - 1, n)) for n in range(2, self.degree + 1)]

    def suited_to(self, function: Callable[[Array], Array], states: Standardised, points: Array) -> Products:
        """The terms for a function of the standardised states, which lie about as `points` do."""
        count = len(points)
        aggregates: Array = np.empty((0, count))
        strength: Array = np.ones((count, count))
        if self.size(count) < comb(count + self.degree, count):
            few = self._counts(count)[0] < comb(count + 1, 2)
            aggregates, strength = _strengths(_curvature(function, count), points, AGGREGATES * few)
        latest: list[Product] = [(i,) for i in range(len(strength))]
        products = latest[:count]
        for wanted in self._counts(count):
            products += (latest := _strongest(latest, strength, wanted))
        return Products(states, aggregates, tuple(products))


def _curvature(function: Callable[[Array], Array], count: int) -> Array:
    """Second differences at zero, as an array (results, states, states). Undefined ones count as zero."""
    axes, (i, j) = STEP * np.eye(count), np.triu_indices(count, 1)
    moves = np.hstack([np.zeros((count, 1)), axes, axes[:, i] + axes[:, j]])
    both = function(moves) + function(-moves)
    own, joint = np.split(both[:, 1:] - both[:, :1], [count], axis=1)
    curvature = own[:, :, None] * np.eye(count)
    curvature[:, i, j] = curvature[:, j, i] = (joint - own[:, i] - own[:, j]) / 2
    return np.asarray(np.nan_to_num(curvature, posinf=0, neginf=0))


def _strengths(curvature: Array, points: Array, wanted: int) -> tuple[Array, Array]:
    """The aggregates' weights in rows, and how much each product of two states or aggregates matters."""
    count, smooth = len(points), np.zeros(curvature.shape)
    for _ in range(PASSES):
        rest = np.linalg.norm(curvature - smooth, axis=0)
        usual = np.quantile(rest, 0.8, axis=1)
        large = (rest > STANDS_OUT * np.maximum.outer(usual, usual)) | np.eye(count, dtype=bool)
        others = np.where(large, smooth, curvature)
        stacked = others.reshape(-1, count)
        directions = np.linalg.eigh(stacked.T @ stacked)[1][:, ::-1][:, :wanted]
        along = others @ directions
        among = directions.T @ along
        half = (along - directions @ among / 2) @ directions.T
        smooth = half + half.transpose(0, 2, 1)
    spreads = np.maximum((directions.T @ points).std(axis=1), 1e-3)
    mixed = (along - directions @ among) * spreads
    parts = [[curvature - smooth, mixed], [mixed.transpose(0, 2, 1), among * np.outer(spreads, spreads)]]
    strength = np.linalg.norm(np.block(parts), axis=0)
    strength[count:, count:] = strength.max()  # they are few, and gain most as the future is added up
    return directions.T / spreads[:, None], strength + 1e-300


def _strongest(lower: list[Product], strength: Array, wanted: int) -> list[Product]:
    """Of the products with one more factor, those whose pairs of factors matter most."""
    factors, weight = np.array(lower), np.log(strength)
    i, j = np.triu_indices(factors.shape[1], 1)
    scores = weight[factors[:, i], factors[:, j]].sum(axis=1)[:, None] + weight[factors].sum(axis=1)
    best = np.argsort(-scores, axis=None, kind="stable")[: wanted * (factors.shape[1] + 1)]
    rows, extra = np.unravel_index(best, scores.shape)
    found = (tuple(sorted((*lower[row], k))) for row, k in zip(rows.tolist(), extra.tolist(), strict=True))
    return sorted(islice(dict.fromkeys(found), wanted))


@dataclass(frozen=True, eq=False)
class Products(Basis):
    """A constant, and some `products` of the standardised states and their `aggregates`."""

    states: Standardised
    aggregates: Array
    products: tuple[Product, ...]

    def __len__(self) -> int:
        return 1 + len(self.products)

    @cached_property
    def _by_degree(self) -> list[Integers]:
        """For each degree, an array (factors, terms)."""
        return [np.array(list(group)).T for _, group in groupby(self.products, len)]

    def _factors(self, x: Array) -> Array:
        z = self.states(x)
        return np.vstack([z, self.aggregates @ z])

    def __call__(self, x: Array) -> Array:
        factors, terms, first = self._factors(x), np.ones((len(self), x.shape[1])), 1
        for group in self._by_degree:
            block, first = terms[first : first + group.shape[1]], first + group.shape[1]
            for rows in group:
                block *= factors[rows]
        return terms

    def combine(self, weights: Array, x: Array) -> Array:
        return in_batches(lambda part: weights @ self(part), x, BLOCK)

    def derivative(self, x: Array, terms: Array, variable: int) -> Array:
        factors, slopes = self._factors(x), np.r_[np.eye(len(x))[variable], self.aggregates[:, variable]]
        blocks = [
            sum(slopes[rows, None] * factors[np.delete(group, k, 0)].prod(0) for k, rows in enumerate(group))
            for group in self._by_degree
        ]
        return np.asarray(np.vstack([0 * terms[:1], *blocks]) * self.states.slope(x, variable))

    def labels(self, states: Sequence[str]) -> list[str]:
        """Such as "z(k1_lag)*z(theta1)" and "aggregate1^2", where z() standardises a state or its log."""
        names = [*(f"z({x})" for x in states), *(f"aggregate{i + 1}" for i in range(len(self.aggregates)))]
        powers = [{names[i]: product.count(i) for i in product} for product in self.products]
        return ["constant", *("*".join(x + f"^{n}" * (n > 1) for x, n in each.items()) for each in powers)]
