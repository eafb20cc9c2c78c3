"""Quadrature on a grid (Tauchen and Hussey, 1991), with Nyström's extension to every other state."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from engine.arrays import Array, Flags, Integers, in_batches
from engine.core.method import Iterate, Method, Start, require_affordable
from engine.core.model import Model
from engine.core.reporting import core_of
from engine.core.settings import whole
from engine.core.shocks import Quadrature, Stream, draw_shocks
from engine.core.status import Failure, Status
from engine.methods.endowment import EndowmentRule, exogenous_paths, nearby_states, require_endowment
from engine.numerics.polynomials import restore, transform

DEFAULT_NODES, DEFAULT_POINTS, MOST_NODES = 41, 400, 201
NEGLIGIBLE = 1e-14  # a move this improbable is left out: the economy may be undefined there
BATCH = 200_000  # states times nodes at a time


@dataclass(frozen=True, kw_only=True)
class Tauchen(Method):
    """Replace the shocks of an endowment economy by a Markov chain, and solve one linear system.

    >>> import engine
    >>> round(float(engine.solve(engine.LucasTree(), engine.Tauchen(nodes=41)).policy(d=1.0)["p"]), 3)
    19.016
    """

    #: For each exogenous state: by default 41, or fewer if the grid would pass 400 points.
    nodes: int | None = whole(None, 2, MOST_NODES)

    @property
    def approximation(self) -> str:
        return "The grid covers the range of one period's shock, and a persistent state goes further."

    @property
    def label(self) -> str:
        return f"Tauchen on {self.nodes} nodes" if self.nodes else "Tauchen"

    def size(self, model: Model) -> int:
        """The entries of the linear system's matrix, with the copies that solving it takes."""
        model = core_of(model)
        return 8 * (self._points(model) * max(len(model.system.psi), 1)) ** 2

    def finer_settings(self, model: Model) -> Mapping[str, Mapping[str, Any]]:
        nodes = 3 * self._nodes(core_of(model)) // 2
        return {"approximation": {"nodes": nodes} if nodes <= MOST_NODES else {}}

    def iterates(self, model: Model, start: Start) -> Iterator[Iterate]:
        require_endowment(model, "Tauchen")
        require_affordable(
            self.size(model),
            f"{self._nodes(model)} nodes for each exogenous state make {self._points(model):,} points",
            "Use fewer nodes, or MonteCarlo or PEA, whose cost barely grows with the number of states.",
        )
        chain = Chain(model, self._nodes(model))
        yield Iterate(NystromRule(model, chain, chain.solve()))

    def _nodes(self, model: Model) -> int:
        affordable = int(DEFAULT_POINTS ** (1 / max(len(_spanned(model)[0]), 1)) + 1e-9)
        return self.nodes or min(DEFAULT_NODES, max(affordable, 3))

    def _points(self, model: Model) -> int:
        spanned, depth = _spanned(model)
        return int(self._nodes(model) ** max(len(spanned), int((model.system.carried < 0).sum()) * depth))


def _spanned(model: Model) -> tuple[list[int], int]:
    """The states on which some expectation depends, and the number of dates that they cover."""
    system = model.system
    needed = {s for e in system.expectations for s in e.on or system.states}
    spanned = [
        i
        for i, s in enumerate(system.states)
        if any(other.label == s.label and other.shift <= s.shift for other in needed)
    ]
    return spanned, 1 + max((-system.states[i].shift for i in spanned), default=0)


class Chain:
    """Gauss-Hermite nodes for each exogenous variable and its lags, and the odds of moving to them."""

    def __init__(self, model: Model, nodes: int) -> None:
        self.model, system = model, model.system
        self.current = np.flatnonzero(system.carried < 0)
        self.logs, self.spreads = _normal_laws(model, self.current)
        self.centers = transform(model.steady_frame[self.current], self.logs)
        self.nodes, (self.spanned, self.depth) = nodes, _spanned(model)
        quadrature = Quadrature.product(model, len(self.current), self.nodes)
        self.z, self.weights = quadrature.points, quadrature.weights
        self.arrivals = restore(self.centers[:, None] + self.spreads[:, None] * self.z, self.logs)
        labels = [system.states[i].label for i in self.current]
        self.axes = [np.unique(self.arrivals[labels.index(system.states[i].label)]) for i in self.spanned]

    def step(self, states: Array) -> tuple[Array, Array, Array]:
        """Today's frames, the states that may follow (nodes varying slowest), and their probabilities."""
        model, system = self.model, self.model.system
        frames = model.frames_given(states, model.steady_psi[:, None])
        quiet = system.advance(model.constants, frames, np.zeros((len(system.shocks), 1)))
        means = (transform(quiet[self.current], self.logs) - self.centers[:, None]) / self.spreads[:, None]
        # The node's weight, times the density given today over the density at the steady state.
        odds = special.softmax(np.log(self.weights)[:, None] + self.z.T @ means, axis=0)
        later = np.tile(quiet, len(self.weights))
        later[self.current] = np.repeat(self.arrivals, states.shape[1], axis=1)
        return frames, later, np.where(odds < NEGLIGIBLE, 0, odds)

    def index(self, states: Array) -> Integers:
        """The place in the grid of states that lie on it."""
        place = np.zeros(states.shape[1], np.int64)
        for axis, row in zip(self.axes, states[self.spanned], strict=True):
            place = place * self.nodes + np.searchsorted((axis[1:] + axis[:-1]) / 2, row)
        return place

    def solve(self) -> Array:
        """psi on the grid, from psi = sum of odds (a + B psi'), in deviations from the steady state."""
        model, count, points = self.model, len(self.model.steady_psi), self.nodes ** len(self.spanned)
        grid = np.repeat(model.states_at_rest, points, axis=1)
        for i, axis in zip(self.spanned, np.meshgrid(*self.axes, indexing="ij"), strict=True):
            grid[i] = axis.ravel()
        frames, later, odds = self.step(grid)
        ahead, steady = model.system.closure("expectations").ahead, model.steady_psi[:, None]
        phi = _weighted(ahead(model.constants, frames, later, steady), odds).sum(axis=1)
        slopes = _weighted(ahead.jacobian(model.constants, frames, later, steady)[2], odds)
        if not (np.isfinite(phi).all() and np.isfinite(slopes).all()):
            raise Failure(
                Status.INFEASIBLE,
                "The economy is undefined at a node of the grid.",
                "Try fewer nodes or smaller shocks.",
            )
        matrix = np.zeros((points, points, count, count))
        moves = np.tile(np.arange(points), len(odds)), self.index(later)
        np.add.at(matrix, moves, slopes.reshape(count, count, odds.size).transpose(2, 0, 1))
        system = np.eye(count * points) - matrix.transpose(2, 0, 3, 1).reshape(count * points, count * points)
        try:
            return steady + np.linalg.solve(system, (phi - steady).ravel()).reshape(count, points)
        except np.linalg.LinAlgError:
            raise Failure(
                Status.INDETERMINATE, "The equations on the grid have no unique solution."
            ) from None


@dataclass(frozen=True, eq=False)
class NystromRule(EndowmentRule):
    """From any state, each lag in turn is replaced by a node, until the state is on the grid."""

    chain: Chain
    values: Array

    def beliefs(self, states: Array) -> Array:
        depth = self.chain.depth
        return in_batches(
            partial(self._extend, depth=depth), states, BATCH // len(self.chain.weights) ** depth
        )

    def _extend(self, states: Array, depth: int) -> Array:
        if depth == 0:
            return self.values[:, self.chain.index(states)]
        frames, later, odds = self.chain.step(states)
        ahead = self.model.system.closure("expectations").ahead
        phi = ahead(self.model.constants, frames, later, self._extend(later, depth - 1))
        return np.asarray(_weighted(phi, odds).sum(axis=1))


def _weighted(values: Array, odds: Array) -> Array:
    """Values (..., moves) times their odds, as (..., nodes, states)."""
    return np.where(odds == 0, 0, values.reshape(*values.shape[:-1], *odds.shape) * odds)


def _normal_laws(model: Model, current: Integers) -> tuple[Flags, Array]:
    """For each exogenous variable, whether it or its log is normal given today, and its deviation."""
    count = len(current)
    draws = draw_shocks(model, 2, 0, Stream.CHECK, 8)
    starts = nearby_states(model, 8)
    hit, quiet = (exogenous_paths(model, starts, e)[current, 1] for e in (draws, 0 * draws))
    logs, spreads = np.zeros(count, bool), np.zeros(count)
    unused = list(draws[:, 0])
    for i in range(count):
        for logged in (False, True):
            moves = np.log(hit[i] / quiet[i]) if logged else hit[i] - quiet[i]
            for j, draw in enumerate(unused):
                slope = moves @ draw / (draw @ draw)
                if not spreads[i] and np.abs(moves - slope * draw).max() < 1e-7 * abs(slope):
                    logs[i], spreads[i] = logged, abs(slope)
                    del unused[j]
        if not spreads[i]:
            raise Failure(
                Status.UNSUPPORTED,
                f"Tauchen needs each exogenous variable, or its log, to have a normal shock of its own, "
                f"of a constant size above zero. {model.states[current[i]]} has none.",
                "Use PEA or MonteCarlo.",
            )
    return logs, spreads
