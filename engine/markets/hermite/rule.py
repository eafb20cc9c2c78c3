"""A price that is a polynomial in the states, and demands that are polynomials in what a trader sees."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.approximation.polynomial import Polynomial
from engine.arrays import Array
from engine.core.rule import Rule
from engine.markets.market import Market
from engine.numerics.polynomials import complete


@dataclass(frozen=True, eq=False)
class MarketRule(Rule):
    """A market's solution: the price as a function of the states, and each trader's demand."""

    model: Market  # type: ignore[assignment]
    #: For the price, in the states; then for each trader, in the price and their signal.
    bases: Sequence[Polynomial]
    weights: Sequence[Array]

    @property
    def degree(self) -> int:
        """The degree of the highest term whose weight is not zero."""
        pairs = zip(self.bases, self.weights, strict=True)
        return max([1, *(sum(basis.powers[j]) for basis, w in pairs for j in np.flatnonzero(w))])

    def price(self, states: Array) -> Array:
        return self.weights[0] @ self.bases[0](states)

    def demand(self, trader: int, price: Array, signal: Array) -> Array:
        return self.weights[trader + 1] @ self.bases[trader + 1](np.array([price, signal]))

    def frames(self, states: Array) -> Array:
        price = self.price(states)
        holdings = [self.demand(j, price, states[j]) for j in range(self.model.traders)]
        return np.vstack([states, price, *holdings])

    def labels(self) -> list[tuple[str, str]]:
        states = self.model.states
        arguments = [states, *(("p", signal) for signal in states[: self.model.traders])]
        return [
            (quantity, term)
            for quantity, names, basis in zip(self.model.variables, arguments, self.bases, strict=True)
            for term in basis.labels(names)
        ]

    @classmethod
    def tabulate(cls, rules: Sequence[Self]) -> tuple[list[tuple[str, str]], Array]:
        """The coefficients' labels, and a row for each rule, in plain powers of the arguments."""
        rows = [
            np.concatenate([w @ basis.expansion for w, basis in zip(rule.weights, rule.bases, strict=True)])
            for rule in rules
        ]
        return rules[0].labels(), np.array(rows)


def standard_basis(x: Array, chances: Array, degree: int) -> Polynomial:
    """Hermite polynomials in the standardised rows of x."""
    center = x @ chances
    spread = np.sqrt((x - center[:, None]) ** 2 @ chances)
    return Polynomial(
        np.zeros(len(x), bool), center, np.diag(1 / np.maximum(spread, 1e-12)), complete(len(x), degree)
    )
