"""A neural network: a straight line plus one hidden layer of tanh units.

With the hidden layer held still, the units are terms like any others. `trained` moves them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from engine.approximation.basis import Basis
from engine.approximation.forms import Approximation
from engine.approximation.standardised import Standardised
from engine.arrays import Array
from engine.numerics.least_squares import solve_normal

MOST_UNITS = 64
#: Penalties on the squares of the output weights and of the hidden ones, as shares of the mean squared
#: error. They stop units from cancelling one another, or turning into steps, between the fitted states.
OUTPUT_PENALTY, HIDDEN_PENALTY = 1e-2, 1e-4

#: Standardised states (states, points), and the values to fit there (functions, points).
Sample = tuple[Array, Array]


@dataclass(frozen=True, kw_only=True)
class Network(Approximation):
    units: int
    seed: int = 0

    def __str__(self) -> str:
        return f"a network of {self.units} unit{'s' * (self.units != 1)}"

    def size(self, states: int) -> int:
        return 1 + states + self.units

    def finer(self) -> Network | None:
        return replace(self, units=min(2 * self.units, MOST_UNITS)) if self.units < MOST_UNITS else None

    def untrained(self, states: Standardised) -> Units:
        """Units that face in random directions, and bend at places spread over the states."""
        directions = np.random.default_rng(self.seed).standard_normal((self.units, len(states.logs)))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        places = 1.5 * ndtri((np.arange(self.units) + 0.5) / self.units)
        return Units(states, 0.6 * np.column_stack([places, directions]))


@dataclass(frozen=True, eq=False)
class Units(Basis):
    """A constant, the standardised states z, and tanh(a + b z) for each row (a, b) of `hidden`."""

    states: Standardised
    hidden: Array

    def __len__(self) -> int:
        return sum(self.hidden.shape)

    def __call__(self, x: Array) -> Array:
        return _terms(self.hidden, self.states(x))

    def derivative(self, x: Array, terms: Array, variable: int) -> Array:
        slopes, first = np.zeros(terms.shape), 1 + len(x)
        slopes[1 + variable], slopes[first:] = 1, (1 - terms[first:] ** 2) * self.hidden[:, [1 + variable]]
        return np.asarray(slopes * self.states.slope(x, variable))

    def labels(self, states: Sequence[str]) -> list[str]:
        return ["constant", *(f"z({x})" for x in states), *(f"unit{i + 1}" for i in range(len(self.hidden)))]

    def trained(self, samples: Sequence[Sample], steps: int) -> Units:
        """After some steps of Levenberg and Marquardt's method. Each sample has its own output weights.

        Those are found by least squares inside each step, so that only the hidden weights are searched for.
        """
        hidden, caution = self.hidden, 1e-2
        error = _Fit(hidden, samples, 1e-8).error
        for step in range(steps):
            if step % 10 == 0:  # the penalties shrink with the error
                fit = _Fit(hidden, samples, error)
                curvature, gradient = fit.slopes()
            damping = caution * np.trace(curvature) / hidden.size * np.eye(hidden.size)
            moved = hidden + solve_normal(curvature + damping, gradient).reshape(hidden.shape)
            if (trial := _Fit(moved, samples, fit.scale)).loss < fit.loss:
                hidden, fit, error, caution = moved, trial, trial.error, caution / 5
                curvature, gradient = fit.slopes()
            else:
                caution = min(4 * caution, 1e6)
        return replace(self, hidden=hidden)


def _terms(hidden: Array, z: Array) -> Array:
    return np.vstack([np.ones(z.shape[1]), z, np.tanh(hidden[:, 1:] @ z + hidden[:, :1])])


class _Fit:
    """The best output weights for these hidden ones. `scale` is the error that the penalties refer to."""

    def __init__(self, hidden: Array, samples: Sequence[Sample], scale: float) -> None:
        self.hidden, self.scale, self._parts = hidden, max(scale, 1e-16), []
        self._points, first = sum(z.shape[1] for z, _ in samples), hidden.shape[1]
        ridge = OUTPUT_PENALTY * self.scale * (np.arange(sum(hidden.shape)) >= first) + 1e-14
        self.error, penalty = 0.0, HIDDEN_PENALTY * self.scale * float((hidden**2).sum())
        for z, values in samples:
            terms = _terms(hidden, z)
            moments = terms @ terms.T / self._points + np.diag(ridge)
            weights = solve_normal(moments, terms @ values.T / self._points).T
            misses = values - weights @ terms
            self.error += float((misses**2).sum()) / self._points
            penalty += float((weights**2 * ridge).sum())
            self._parts.append((terms, moments, weights[:, first:], misses))
        self.loss = self.error + penalty

    def slopes(self) -> tuple[Array, Array]:
        """Gauss and Newton's matrix and right side, net of what the output weights can undo."""
        hidden, first, decay = self.hidden, self.hidden.shape[1], HIDDEN_PENALTY * self.scale
        curvature, gradient = decay * np.eye(hidden.size), -decay * hidden.ravel()
        for terms, moments, weights, misses in self._parts:
            by_hidden = ((1 - terms[first:, None] ** 2) * terms[:first]).reshape(hidden.size, -1)
            outputs, shared = np.repeat(weights, first, axis=1), terms @ by_hidden.T / self._points
            net = by_hidden @ by_hidden.T / self._points - shared.T @ solve_normal(moments, shared)
            curvature += net * (outputs.T @ outputs)
            gradient += (misses @ by_hidden.T * outputs).sum(axis=0) / self._points
        return curvature, gradient
