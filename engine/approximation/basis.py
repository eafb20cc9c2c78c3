"""What a method needs of the functions that it combines."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from engine.arrays import Array
from engine.kernels.interpolation import Axes
from engine.kernels.polynomials import Packed


class Basis(ABC):
    """Some functions of the states, called terms. States are arrays (states, points), in levels."""

    @abstractmethod
    def __len__(self) -> int:
        """The number of terms."""

    @abstractmethod
    def __call__(self, x: Array) -> Array:
        """Each term at each point. The array may be sparse."""

    @abstractmethod
    def derivative(self, x: Array, terms: Array, variable: int) -> Array:
        """The derivative of `terms`, which is `self(x)`, by one row of x."""

    def combine(self, weights: Array, x: Array) -> Array:
        """The functions whose coefficients are the rows of `weights`, at each point."""
        return np.asarray(weights @ self(x))

    def labels(self, states: Sequence[str]) -> list[str]:
        """A name for each of the `coefficients`, given the names of the states."""
        return [f"term {j}" for j in range(len(self))]

    def coefficients(self, weights: Array) -> Array:
        """The weights as a person would write them down."""
        return weights

    @property
    def as_polynomial(self) -> Packed | None:
        """Optional: the terms as the compiled loops over polynomials take them."""
        return None

    def as_table(self, weights: Array) -> tuple[Axes, Array] | None:
        """Optional: a grid and values at its nodes, as the compiled loop over tables takes them."""
        return None


def dense(terms: Array) -> Array:
    return np.asarray(terms.toarray()) if sparse.issparse(terms) else terms  # type: ignore[attr-defined]


def in_each_state(chain: str, values: Array, labels: Sequence[str]) -> list[str]:
    """The labels once for each value of a Markov chain: "y=0.87: a_lag" and so on."""
    return [f"{chain}={x:.6g}: {label}" for x in values for label in labels]
