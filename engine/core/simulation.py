"""Shocks, the loop over periods, and the check that an economy stayed feasible."""

from __future__ import annotations

from enum import IntEnum
from functools import lru_cache
from math import prod

import numpy as np

from engine.arrays import Array, Flags, inline, kernel
from engine.core.model import Model
from engine.elementary import MANY, exp
from engine.equations.kernel import CHUNK, Program, registers, run, run_many
from engine.numerics.polynomials import Packed, fill_terms, standardise, take_logs, whiten
from engine.numerics.updates import OutOfDomain

BURN_IN = 200
MOST_PERIODS = 2_000_000
MOST_REMEMBERED = 50_000  # draws in one sample
LANES = 8  # numbers in the widest vector of a processor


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


_remembered = lru_cache(maxsize=16)(_draw)  # as a slider moves, every solve meets the same shocks


def feasible(model: Model, frames: Array) -> Flags:
    """Where every variable is a number, and those that must be positive are."""
    return np.asarray(np.isfinite(frames).all(axis=0) & (frames[model.guarded] > 0).all(axis=0))


def check(model: Model, frames: Array, where: str | None = None) -> None:
    """Raise, naming the first variable that went wrong. Frames are a path unless `where` is given."""
    point, row = first_fault(frames.reshape(len(frames), -1), model.guarded)
    if point >= 0:
        value = frames.reshape(len(frames), -1)[row, point]
        fault = "falls to zero or below" if value <= 0 else "is not a finite number"
        where = where or f"in period {point // frames.shape[-1]:,} of the simulation"
        raise OutOfDomain(f"{model.system.names[row]} {fault} {where}")


@kernel
def first_fault(frames: Array, guarded: Flags) -> tuple[int, int]:
    point, row = frames.shape[1], -1
    for i in range(len(frames)):
        floor = 0.0 if guarded[i] else -np.inf
        for n in range(point):
            if not floor < frames[i, n] < np.inf:
                point, row = n, i
                break
    return (point if row >= 0 else -1), row


@inline
def apply_rule(
    coefficients: Array, exponential: Flags, terms: Array, r: Array, first: int, points: int
) -> None:
    """Write each polynomial, or its exponential, to the registers from `first` on."""
    for u in range(len(coefficients)):
        for n in range(points):
            total = 0.0
            for j in range(coefficients.shape[1]):
                total += coefficients[u, j] * terms[j, n]
            r[first + u, n] = np.exp(total) if exponential[u] else total


@kernel
def apply_rule_many(coefficients: Array, exponential: Flags, terms: Array, r: Array, first: int) -> None:
    """`apply_rule` at every point, a row at a time."""
    for u in range(len(coefficients)):
        row = r[first + u]
        row.fill(0.0)
        for j in range(coefficients.shape[1]):
            coefficient = coefficients[u, j]
            for n in range(len(row)):
                row[n] += coefficient * terms[j, n]
        if exponential[u]:
            for n in range(len(row)):
                row[n] = exp(row[n])


def walk(
    period: Program,
    constants: Array,
    basis: Packed,
    coefficients: Array,
    exponential: Flags,
    start: Array,
    shocks: Array,
    bounds: Array,
) -> Array:
    """Frames (rows, periods, paths) under a polynomial rule.

    `shocks[:, t]` leads from period t to t + 1. States are clipped to `bounds` (states, 2).
    """
    walker = _walk_abreast if start.shape[1] >= MANY else _walk_in_turn
    return walker(period, constants, basis, coefficients, exponential, start, shocks, bounds)


@kernel
def _walk_in_turn(
    period: Program,
    constants: Array,
    basis: Packed,
    coefficients: Array,
    exponential: Flags,
    start: Array,
    shocks: Array,
    bounds: Array,
) -> Array:
    code, table, results = period[1], period[2], period[5]
    (states, paths), periods = start.shape, shocks.shape[1]
    rows, first_shock = len(results) - states, states + len(coefficients)
    r, frames = registers(period, constants, 1), np.empty((rows, periods, paths))
    z, terms = np.empty((states, 1)), np.empty((coefficients.shape[1], 1))
    logs, center, scale, parents, factors = basis
    for n in range(paths):
        for i in range(states):
            r[i, 0] = start[i, n]
        for t in range(periods):
            standardise(logs, center, scale, r, z, 1)
            fill_terms(parents, factors, z, terms, 1)
            apply_rule(coefficients, exponential, terms, r, states, 1)
            for i in range(len(shocks)):
                r[first_shock + i, 0] = shocks[i, t, n]
            run(code, table, r, 1)
            for i in range(rows):
                frames[i, t, n] = r[results[i], 0]
            for i in range(states):
                z[i, 0] = r[results[rows + i], 0]
            for i in range(states):
                r[i, 0] = _clip(z[i, 0], bounds[i, 0], bounds[i, 1])
    return frames


@kernel
def _walk_abreast(
    period: Program,
    constants: Array,
    basis: Packed,
    coefficients: Array,
    exponential: Flags,
    start: Array,
    shocks: Array,
    bounds: Array,
) -> Array:
    """Many paths at once, in whole vectors. What the spare lanes compute is dropped."""
    code, table, results = period[1], period[2], period[5]
    (states, paths), periods = start.shape, shocks.shape[1]
    rows, first_shock = len(results) - states, states + len(coefficients)
    lanes = min(CHUNK, paths + -paths % LANES)
    r, frames = registers(period, constants, lanes), np.empty((rows, periods, paths))
    x, z, terms = (
        np.empty((states, lanes)),
        np.empty((states, lanes)),
        np.empty((coefficients.shape[1], lanes)),
    )
    logs, center, scale, parents, factors = basis
    for first in range(0, paths, lanes):
        count = min(lanes, paths - first)
        for i in range(states):
            for n in range(lanes):
                r[i, n] = start[i, first + min(n, count - 1)]
        for t in range(periods):
            take_logs(logs, r, x)
            whiten(center, scale, x, z)
            fill_terms(parents, factors, z, terms, lanes)
            apply_rule_many(coefficients, exponential, terms, r, states)
            for i in range(len(shocks)):
                for n in range(count):
                    r[first_shock + i, n] = shocks[i, t, first + n]
            run_many(code, table, r, lanes)
            for i in range(rows):
                result = results[i]
                for n in range(count):
                    frames[i, t, first + n] = r[result, n]
            for i in range(states):
                result, low, high = results[rows + i], bounds[i, 0], bounds[i, 1]
                for n in range(lanes):
                    x[i, n] = _clip(r[result, n], low, high)
            for i in range(states):
                for n in range(lanes):
                    r[i, n] = x[i, n]
    return frames


@inline
def _clip(x: float, low: float, high: float) -> float:
    return low if x < low else high if x > high else x
