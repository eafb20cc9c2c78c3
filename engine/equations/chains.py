"""Markov chains, as numbers once a model's parameters are known.

A chain is driven by a standard normal innovation, like every other shock. The real line is cut into
one interval for each state, with that state's probability, and the chain moves to the state in whose
interval the innovation falls. So one simulation loop, and one set of draws, serves all models.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array
from scipy.special import ndtri

from engine.arrays import Array, Integers

MOST_STATES = 101
LONG_SIMULATION = 20_000  # periods
FEW_ENTRIES = 5  # a state that a simulation enters less often than this may well be missed


@dataclass(frozen=True, eq=False)
class Formula:
    """An array of this `shape` that is `function(*arguments)`, where the arguments are SymPy expressions."""

    function: Callable[..., Array]
    arguments: tuple[Any, ...]
    shape: tuple[int, ...]
    is_listing: bool = False

    @classmethod
    def listing(cls, entries: Sequence[Any], shape: tuple[int, ...]) -> Formula:
        """The array whose entries, row by row, are the arguments themselves."""
        return cls(lambda *numbers: np.reshape(numbers, shape), tuple(entries), shape, is_listing=True)


@dataclass(frozen=True, eq=False)
class MarkovChain:
    """`transition[i, j]` is the probability that `values[j]` follows `values[i]`."""

    name: str
    values: Array
    transition: Array
    #: Whether the probabilities depend on other variables. `transition` then has those at their steady state.
    varies: bool = False

    def __post_init__(self) -> None:
        if not np.isfinite(self.values).all() or len(np.unique(self.values)) < len(self.values):
            raise ValueError(
                f"The values of the chain {self.name} must be finite and all differ, since a state is "
                f"known by its value, but they are {self.listed}. To repeat a value, write it in the same "
                "way each time."
            )
        wrong = ~((self.transition >= -1e-14).all(axis=1) & (np.abs(self.transition.sum(axis=1) - 1) < 1e-9))
        if wrong.any():
            row = ", ".join(f"{x:.10g}" for x in self.transition[wrong.argmax()])
            raise ValueError(
                f"Each row of the transition matrix of {self.name} must hold probabilities that sum to 1, "
                f"but row {wrong.argmax() + 1} is {row}."
            )
        object.__setattr__(self, "transition", self.transition.clip(0))

    @property
    def listed(self) -> str:
        return ", ".join(f"{x:.8g}" for x in self.values)

    @cached_property
    def _long_runs(self) -> Array:
        """A row for each group of states that the chain never leaves: its stationary distribution."""
        possible = self.transition > 0
        count, groups = csgraph.connected_components(csr_array(possible, dtype=float), connection="strong")
        members = sorted((groups == group for group in range(count)), key=np.argmax)
        closed = [inside for inside in members if not possible[inside][:, ~inside].any()]
        rows = np.zeros((len(closed), len(self.values)))
        for row, inside in zip(rows, closed, strict=True):
            row[inside] = _stationary(self.transition[inside][:, inside])
        return rows

    @property
    def has_single_long_run(self) -> bool:
        """Whether the long run is the same wherever the chain starts."""
        return len(self._long_runs) == 1

    @property
    def stationary(self) -> Array:
        """The long-run probability of each state. It raises `ValueError` if that depends on the start."""
        if not self.has_single_long_run:
            raise ValueError(self.long_run_doubt())
        if self.varies:
            raise ValueError(f"The probabilities of {self.name} vary. For its frequencies, use a simulation.")
        return self._long_runs[0]

    @cached_property
    def usual(self) -> float:
        """The value that is most frequent in a long run. The steady state has the chain stay there."""
        return float(self.values[self._long_runs.max(axis=0).round(9).argmax()])

    @property
    def spread(self) -> float:
        """The long-run standard deviation. If there are several long runs, they count equally."""
        return float(np.sqrt(self._variance_by_state.sum()))

    @property
    def _variance_by_state(self) -> Array:
        chances = self._long_runs.mean(axis=0)
        return np.asarray(chances * (self.values - chances @ self.values) ** 2)

    def long_run_doubt(self, periods: int = LONG_SIMULATION) -> str:
        """A sentence on why a simulation of this length would not show the long run; empty if it would.

        There must be a single long run. The chain must come near it in a tenth of the periods, and must
        often enter the states that give nine tenths of its variance.

        >>> sticky = MarkovChain("z", np.array([1.0, 2.0]), np.array([[0.9999, 0.0001], [0.0001, 0.9999]]))
        >>> bool(sticky.long_run_doubt(20_000)), bool(sticky.long_run_doubt(2_000_000))
        (True, False)
        """
        if not self.has_single_long_run:
            ends = " or ".join(f"{x:.8g}" for x in self.values[self._long_runs.argmax(axis=1)])
            return (
                f"The chain {self.name} has no single long run: it can be trapped for ever in "
                f"{len(self._long_runs)} separate groups of values, those that hold {ends}."
            )
        stationary, power, visits = self._long_runs[0], self.transition, np.eye(len(self.values))
        for _ in range(int(np.log2(max(periods / 10, 1)))):  # each step doubles the periods in the mean
            power, visits = power @ power, (visits + power @ visits) / 2
        slow = stationary @ np.abs(visits - stationary).sum(axis=1) / 2 > 0.25
        entries = periods * stationary @ (self.transition - np.diag(self.transition.diagonal()))
        if slow or self._variance_by_state[entries < FEW_ENTRIES].sum() > 0.1 * self.spread**2:
            return (
                f"The chain {self.name} moves between some of its values so rarely that a simulation of "
                f"{periods:,} periods does not show its long run."
            )
        return ""

    def index(self, values: Array) -> Integers:
        """The place of the chain's value that is nearest to each of these."""
        order = np.argsort(self.values)
        ranked = self.values[order]
        return order[np.searchsorted((ranked[1:] + ranked[:-1]) / 2, values)]

    @cached_property
    def innovations(self) -> Array:
        """`[i, j]` moves the chain from state i to state j or, if it never goes there, to its likeliest."""
        return innovations_for(self.transition)

    @property
    def constants(self) -> Array:
        """For the compiled equations: the usual value, all values, and each row's cuts of the real line."""
        cuts = np.maximum.accumulate(_quantiles(self.transition, 1.0)[:, :-1], axis=1)
        return np.concatenate([[self.usual], self.values, cuts.ravel()])


def innovations_for(chances: Array) -> Array:
    """For rows of probabilities, the innovation that leads to each state, or else to the likeliest."""
    middles = _quantiles(chances, 0.5)
    return np.where(
        chances > 0, middles, np.take_along_axis(middles, chances.argmax(axis=1)[:, None], axis=1)
    )


def _quantiles(p: Array, share: float) -> Array:
    """The innovation that lies this share of the way through each interval, by probability."""
    below = p.cumsum(axis=1) - (1 - share) * p
    above = p[:, ::-1].cumsum(axis=1)[:, ::-1] - share * p  # 1 - below would lose a small tail
    return np.where(below < above, ndtri(below), -ndtri(above))


def _stationary(transition: Array) -> Array:
    """For a chain in which every state leads to every other, by Grassmann, Taksar and Heyman's (1985) method.

    It never subtracts, so it is exact however rarely the chain moves.
    """
    p, chances = transition.copy(), np.ones(len(transition))
    for last in range(len(p) - 1, 0, -1):  # remove a state, and pass on what flowed through it
        p[:last, last] /= p[last, :last].sum()
        p[:last, :last] += np.outer(p[:last, last], p[last, :last])
    for state in range(1, len(p)):
        chances[state] = chances[:state] @ p[:state, state]
        chances[: state + 1] /= chances[: state + 1].sum()
    return chances
