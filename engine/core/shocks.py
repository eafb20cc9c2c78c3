"""A model's shocks: random draws for simulations, and nodes and weights for expectations.

Every shock is a standard normal innovation, including the one that drives each Markov chain.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from math import prod

import numpy as np

from engine.arrays import Array
from engine.core.chains import next_moves
from engine.core.model import Model
from engine.numerics.quadrature import MOST_EVEN_SHOCKS, evenly_spaced, gauss_hermite, normal_rule

NODES, NODES_AT_A_KINK = 5, 15
MOST_HERMITE_NODES_AT_A_KINK, MOST_NODES = 31, 2001
MOST_REMEMBERED = 120_000  # draws in one sample


class Stream(IntEnum):
    """One seed gives unrelated shocks for each purpose, so no check reuses a solver's draws."""

    USER = 0
    SOLVER = 1
    CHECK = 2
    REGION = 3


def draw_shocks(model: Model, periods: int, seed: int, stream: Stream, paths: int = 1) -> Array:
    """Standard normal draws (shocks, periods, paths). A longer sample extends a shorter one."""
    shape = (periods, len(model.system.shocks), paths)
    draw = _remembered if prod(shape) <= MOST_REMEMBERED else _draw
    return draw(seed, stream, shape).transpose(1, 0, 2).copy()


def _draw(seed: int, stream: Stream, shape: tuple[int, int, int]) -> Array:
    return np.random.default_rng([seed, stream]).standard_normal(shape)


_remembered = lru_cache(maxsize=32)(_draw)  # as a slider moves, every solve meets the same shocks


def solver_nodes(model: Model) -> int:
    """The nodes for each normal shock that a solver takes unless it is told otherwise."""
    return NODES_AT_A_KINK if model.system.kinks.results else NODES


@dataclass(frozen=True, eq=False)
class Nodes:
    """What can happen tomorrow at each of some points, and how likely it is."""

    #: (shocks, nodes * points), with the nodes varying slowest.
    shocks: Array
    #: (nodes, points), or (nodes, 1) if the probabilities are the same at every point.
    weights: Array

    def split(self, values: Array) -> Array:
        """From (..., nodes * points) to (..., nodes, points)."""
        return values.reshape(*values.shape[:-1], len(self.weights), values.shape[-1] // len(self.weights))

    def mean(self, values: Array) -> Array:
        """The expectation (..., points) of values (..., nodes * points)."""
        if self.weights.shape[1] == 1:
            return self.weights[:, 0] @ self.split(values)
        return np.asarray(np.einsum("...qn,qn->...n", self.split(values), self.weights))


@dataclass(frozen=True, eq=False)
class Quadrature:
    """A way to take expectations: `points` and `weights` for the normal shocks, and chains exactly."""

    model: Model
    #: (normal shocks, nodes)
    points: Array
    weights: Array

    @classmethod
    def of(cls, model: Model, nodes: int | None = None) -> Quadrature:
        """A solver's: Gauss-Hermite with this many nodes a shock, or a monomial rule for many shocks.

        More than 101 nodes are evenly spaced, and so are more than 31 if the model has a kink.
        """
        shocks, nodes = len(model.system.normal_shocks), nodes or solver_nodes(model)
        even = nodes > (MOST_HERMITE_NODES_AT_A_KINK if model.system.kinked else 101)
        rule = evenly_spaced if even and 0 < shocks <= MOST_EVEN_SHOCKS else normal_rule
        return cls(model, *rule(shocks, nodes if shocks else 1))

    @classmethod
    def fine(cls, model: Model, nodes: int = 2 * NODES) -> Quadrature:
        """For checking a solution: more nodes than a solver takes, and at a kink more than `nodes`."""
        if (
            model.system.kinked
            and len(model.states) - len(model.chains) == len(model.system.normal_shocks) == 1
        ):
            return cls.of(model, 405)  # with one state, a kink can be resolved at little cost
        nodes = MOST_HERMITE_NODES_AT_A_KINK if model.system.kinks.results else nodes
        return cls(model, *normal_rule(len(model.system.normal_shocks), nodes, fine=True))

    @classmethod
    def product(cls, model: Model, shocks: int, nodes: int) -> Quadrature:
        """Every combination of Gauss-Hermite nodes for this many of the shocks, however many that makes."""
        return cls(model, *gauss_hermite(shocks, nodes))

    @classmethod
    def for_prices(cls, model: Model) -> Quadrature:
        """Gauss-Hermite nodes are too far apart in the middle to find a kink, so it gets even ones."""
        if model.system.kinks.results and len(model.system.normal_shocks) == 1:
            return cls.of(model, 47)
        return cls.of(model, solver_nodes(model) + 2)

    def __len__(self) -> int:
        """The number of nodes at each state."""
        return len(self.weights) * prod(len(chain) for chain in self.model.system.chains.values())

    def at(self, states: Array) -> Nodes:
        """The nodes and weights given today's states (states, points). Whole frames will do too."""
        system, count = self.model.system, states.shape[1]
        if not system.chains:
            return Nodes(np.repeat(self.points, count, axis=1), self.weights[:, None])
        sizes = [len(self.weights), *map(len, system.chains.values())]
        normal, *moves = np.indices(sizes).reshape(len(sizes), -1)
        shocks = np.empty((len(system.shocks), len(self), count))
        shocks[system.normal_shocks] = self.points[:, normal, None]
        weights = self.weights[normal, None]
        for (name, chain), to in zip(self.model.chains.items(), moves, strict=True):
            chances, innovations = next_moves(system, self.model.constants, chain, states)
            shocks[system.chain_shocks[name]] = innovations.T[to]
            weights = weights * chances.T[to]
        return Nodes(shocks.reshape(len(shocks), -1), weights)
