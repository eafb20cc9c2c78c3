"""The box of states that a grid covers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engine.approximation.chains import at_every_value
from engine.arrays import Array, Flags
from engine.core.model import Model
from engine.core.rule import FittedRule, Rule
from engine.core.settings import Range
from engine.core.status import Failure, Status
from engine.methods.bases import chain_levels
from engine.methods.endowment import exogenous_paths
from engine.methods.search.natural_limits import natural_limits
from engine.numerics.polynomials import restore, transform

Ends = Mapping[str, tuple[float, float]] | Sequence[tuple[str, tuple[float, float]]]

WIDTH = 3.0  # standard deviations on each side of the steady state
LEAST_SPREAD = 0.0025  # so that a state that never moves still has a range
#: The standard deviation that is assumed for a state that choices move, where no linear solution gives one.
UNKNOWN_SPREAD = 0.025
#: It is larger if several such states rest on their limits, or all would leave their ranges at once.
SPREAD_OF_ASSETS = 0.15
HORIZON = 1000  # periods of the impulse responses that give a standard deviation
CLEARANCE = 1e-4  # between a natural limit and the end of a box, as a share of its range


def read_ends(box: Ends) -> tuple[tuple[str, tuple[float, float]], ...]:
    """A user's box, checked and hashable."""
    try:
        pairs = sorted((name, (low, high)) for name, (low, high) in dict(box).items())
    except (TypeError, ValueError):
        raise ValueError(f"box must be ranges such as {{'k_lag': (1, 9)}}, but it is {box!r}.") from None
    checked = []
    for name, (low, high) in pairs:
        low = Range().check(f"the low end of {name} in box", low)
        checked.append((name, (low, Range(low, above=True).check(f"the high end of {name} in box", high))))
    return tuple(checked)


def has_free_states(model: Model, given: Ends) -> bool:
    """Whether some state has no range from the caller, the model or a chain, so that `width` sets it."""
    return not {*model.box(), *dict(given), *model.chains} >= set(model.states)


@dataclass(frozen=True, eq=False)
class Box:
    """From `low` to `high` in each state of a model, or in its log where flagged."""

    model: Model
    logs: Flags
    low: Array
    high: Array
    #: (states, 2): the nearest values below and above that are known to have no solution, or else ±inf.
    walls: Array

    @staticmethod
    def around(linear: Rule, given: Ends, width: float, logs: bool) -> Box:
        """The ranges that are given, else the model's own, else `width` deviations of the linear rule.

        A range of the last kind stops at the model's constraints, and short of a natural limit.
        """
        model = linear.model
        lags = [(name, state.label) for name, state in zip(model.states, model.system.states, strict=True)]
        chains = {name: model.chains[label].values for name, label in lags if label in model.chains}
        ranges = {name: (values.min(), values.max()) for name, values in chains.items()}
        ranges |= {**model.box(), **dict(given)}
        ends: Array = np.zeros((len(model.states), 2))
        unknown = np.zeros(len(ends), bool)
        if set(ranges) != set(model.states):
            ends, unknown = _automatic(linear, width)
        for name, pair in ranges.items():
            row = _row(model, name, pair[0])
            ends[row], unknown[row] = pair, False
        low, high = transform(ends, flags := model.logs & logs).T
        box = Box(model, flags, low, high, np.tile([-np.inf, np.inf], (len(ends), 1)))
        return box.within_natural_limits(unknown)

    @property
    def ends(self) -> Array:
        """`low` and `high` side by side: an array (states, 2)."""
        return np.column_stack([self.low, self.high])

    @property
    def chains(self) -> Mapping[int, Array]:
        """For the row of each state that is a Markov chain, its rising values, in levels."""
        return chain_levels(self.model)

    @property
    def named(self) -> dict[str, tuple[float, float]]:
        """The range, in levels, of each state that is not a Markov chain."""
        ranges = zip(self.model.states, restore(self.ends, self.logs).tolist(), strict=True)
        return {name: (low, high) for name, (low, high) in ranges if name not in self.model.chains}

    def within_natural_limits(self, rows: Flags) -> Self:
        """The box, with these states' ranges cut short of any natural limit."""
        if not rows.any():
            return self
        limits = natural_limits(self.model, restore(self.ends, self.logs), rows)
        if not (found := np.isfinite(limits)).any():
            return self
        walls = np.where(found, transform(np.where(found, limits, 1), self.logs), self.walls)
        gap = CLEARANCE * (self.high - self.low)
        low, high = np.where(found, walls + np.outer(gap, [1, -1]), self.ends).T
        return replace(self, low=low, high=high, walls=walls)

    def states_at(self, points: Array) -> Array:
        """The states, in levels, that stand for points of [-1, 1]^n, at every value of the chains."""
        chains = self.chains
        rows = [row for row in range(len(self.logs)) if row not in chains]
        low, high = self.low[rows, None], self.high[rows, None]
        return at_every_value(restore(low + (points + 1) / 2 * (high - low), self.logs[rows]), chains)


def _row(model: Model, name: str, low: float) -> int:
    if name not in model.states:
        raise Failure(
            Status.UNSUPPORTED, f"box names {name!r}, but the states are {', '.join(model.states)}."
        )
    row = model.states.index(name)
    if model.logs[row] and low <= 0:
        raise Failure(
            Status.UNSUPPORTED, f"box must give {name} in levels, above 0, but it starts at {low:g}."
        )
    return row


def moved_states(model: Model) -> Flags:
    """The states that choices move."""
    return np.array([row in model.system.moved for row in range(len(model.states))], bool)


def state_limits(model: Model) -> Array:
    """The lowest and highest level that the model's constraints allow each state: (states, 2)."""
    limits = [model.limits.get(state.label, (-np.inf, np.inf)) for state in model.system.states]
    return np.reshape(limits, (-1, 2))


def _automatic(linear: Rule, width: float) -> tuple[Array, Flags]:
    """The lowest and highest level of each state, for `width` standard deviations each way.

    With them come the states whose spread the rule cannot tell.
    """
    model = linear.model
    level, limits = model.states_at_rest, state_limits(model)
    steady = transform(level, model.logs)
    spreads, unknown = _spreads(linear, steady)
    ends = restore(steady + width * np.outer(spreads, [-1, 1]), model.logs)
    for i in np.flatnonzero(unknown & (width >= WIDTH)):
        # Such a state may go anywhere between two limits. One that rests on a limit of debt may save as much.
        (low, high), rest = limits[i], level[i, 0]
        if np.isinf(high - low) and (np.isclose(rest, limits[i]).any() or not _has_steady_state(model)):
            mirrored = limits[i] if model.logs[i] else np.r_[limits[i], -limits[i]]
            reach = np.where(np.isfinite(mirrored), mirrored, rest)
            low, high = min(*reach, ends[i, 0]), max(*reach, ends[i, 1])
        if np.isfinite(high - low) and not (model.logs[i] and low <= 0):
            ends[i] = low, high
    return np.clip(ends, limits[:, :1], limits[:, 1:]), unknown


def _has_steady_state(model: Model) -> bool:
    try:
        model.require_steady_state()
    except Failure:
        return False
    return True


@np.errstate(all="ignore")
def _size_in_equations(model: Model, state: int) -> float:
    """For a state that rests at zero, the size of the other terms in its budget, such as income; else 0."""
    frame, psi = model.steady_frame[:, None], model.steady_psi[:, None]
    by_frame, _ = model.system.misses.jacobian(model.constants, frame, psi)
    slopes, point = np.abs(by_frame[: len(model.system.equations), :, 0]), frame[:, 0]
    sizes = (slopes * np.abs(point)).max(axis=1) / slopes[:, state]
    size = float(sizes[np.isfinite(sizes) & (sizes > 0)].min(initial=np.inf))
    return size if abs(point[state]) < 1e-9 * size < np.inf else 0.0


def _spreads(linear: Rule, steady: Array) -> tuple[Array, Flags]:
    """Long-run standard deviations, and the states for which the rule cannot tell, so that one is assumed.

    Each is the root of the summed squares of all impulse responses.
    """
    model, count = linear.model, len(linear.model.system.shocks)
    units = np.where(model.logs, 1, np.maximum(np.abs(steady[:, 0]), 1))
    shocks = np.zeros((count, HORIZON, count + 1))
    shocks[:, 0, 1:] = np.eye(count)
    start = np.repeat(restore(steady, model.logs), count + 1, axis=1)
    responsive = isinstance(linear, FittedRule)
    paths = linear.path(start, shocks) if responsive else exogenous_paths(model, start, shocks)
    paths = transform(paths[: len(steady)], model.logs)
    spreads = np.sqrt(((paths[:, :, 1:] - paths[:, :, :1]) ** 2).sum(axis=(1, 2)))
    held = bool(model.system.constraints) & (spreads < 1e-10)  # the steady state is on a constraint
    unknown = moved_states(model) & (held | bool(model.chains or not responsive))
    for i in np.flatnonzero(unknown & ~model.logs).tolist():
        units[i] = _size_in_equations(model, i) or units[i]
    assumed = SPREAD_OF_ASSETS if (held & unknown).sum() > 1 else UNKNOWN_SPREAD
    return np.maximum(spreads, np.where(unknown, assumed, LEAST_SPREAD) * units), unknown
