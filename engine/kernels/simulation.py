"""The loop over periods under a polynomial rule."""

from __future__ import annotations

import numpy as np

from engine.arrays import Array, Flags
from engine.kernels.compiling import inline, kernel
from engine.kernels.elementary import MANY, exp
from engine.kernels.instructions import CHUNK, Program, registers, run, run_many
from engine.kernels.polynomials import Packed, fill_terms, take_logs, whiten

LANES = 8  # numbers in the widest vector of a processor


@kernel
def first_fault(frames: Array, guarded: Flags) -> tuple[int, int]:
    point, row = frames.shape[1], -1
    for i in range(len(frames)):
        floor, sound = 0.0 if guarded[i] else -np.inf, 0
        for n in range(point):  # with no way out of it, this loop runs on the processor's vectors
            sound += (floor < frames[i, n]) & (frames[i, n] < np.inf)
        for n in range(point if sound < point else 0):
            if not floor < frames[i, n] < np.inf:
                point, row = n, i
                break
    return (point if row >= 0 else -1), row


@kernel
def apply_rule(coefficients: Array, exponential: Flags, terms: Array, r: Array, first: int) -> None:
    """Write each polynomial, or its exponential, to the registers from `first` on."""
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
    start: Array,
    shocks: Array,
    bounds: Array,
) -> Array:
    """Frames (rows, periods, paths) under a polynomial rule. `period` is as in `Closure.walking`.

    `shocks[:, t]` leads from period t to t + 1. States are clipped to `bounds` (states, 2).
    """
    loop = _walk_abreast if start.shape[1] >= MANY else _walk_in_turn
    return loop(period, constants, basis, coefficients, start, shocks, bounds)


@kernel
def _walk_in_turn(
    period: Program,
    constants: Array,
    basis: Packed,
    coefficients: Array,
    start: Array,
    shocks: Array,
    bounds: Array,
) -> Array:
    code, table, results = period.code, period.table, period.results
    (states, paths), periods = start.shape, shocks.shape[1]
    rows, first_shock = len(results) - 2 * states, 2 * states + len(coefficients)
    r, frames = registers(period, constants, 1), np.empty((rows, periods, paths))
    z, terms, later = np.empty((states, 1)), np.empty((coefficients.shape[1], 1)), np.empty(2 * states)
    logs, center, scale, parents, factors = basis
    for n in range(paths):
        for i in range(states):
            r[i, 0], r[states + i, 0] = start[i, n], np.log(start[i, n]) if logs[i] else start[i, n]
        for t in range(periods):
            for i in range(states):
                total = 0.0
                for k in range(states):
                    total += scale[i, k] * (r[states + k, 0] - center[k])
                z[i, 0] = total
            fill_terms(parents, factors, z, terms, 1)
            for u in range(len(coefficients)):
                total = 0.0
                for j in range(len(terms)):
                    total += coefficients[u, j] * terms[j, 0]
                r[2 * states + u, 0] = total
            for i in range(len(shocks)):
                r[first_shock + i, 0] = shocks[i, t, n]
            run(code, table, r, 1)
            for i in range(rows):
                frames[i, t, n] = r[results[i], 0]
            for i in range(2 * states):
                later[i] = r[results[rows + i], 0]
            for i in range(states):
                r[i, 0], r[states + i, 0] = later[i], later[states + i]
                if later[i] < bounds[i, 0] or later[i] > bounds[i, 1]:
                    r[i, 0] = x = _clip(later[i], bounds[i, 0], bounds[i, 1])
                    r[states + i, 0] = np.log(x) if logs[i] else x
    return frames


@kernel
def _walk_abreast(
    period: Program,
    constants: Array,
    basis: Packed,
    coefficients: Array,
    start: Array,
    shocks: Array,
    bounds: Array,
) -> Array:
    """Many paths at once, in whole vectors. What the spare lanes compute is dropped."""
    code, table, results = period.code, period.table, period.results
    (states, paths), periods = start.shape, shocks.shape[1]
    rows, first_shock = len(results) - 2 * states, 2 * states + len(coefficients)
    lanes = min(CHUNK, paths + -paths % LANES)
    r, frames = registers(period, constants, lanes), np.empty((rows, periods, paths))
    z, terms = np.empty((states, lanes)), np.empty((coefficients.shape[1], lanes))
    later, taken = np.empty((2 * states, lanes)), r[states : 2 * states]
    plainly = np.zeros(len(coefficients), np.bool_)  # `period` takes the exponentials that it needs
    logs, center, scale, parents, factors = basis
    bounded = np.isfinite(bounds).any()
    for first in range(0, paths, lanes):
        count = min(lanes, paths - first)
        for i in range(states):
            for n in range(lanes):
                r[i, n] = start[i, first + min(n, count - 1)]
        take_logs(logs, r, taken)
        for t in range(periods):
            whiten(center, scale, taken, z)
            fill_terms(parents, factors, z, terms, lanes)
            apply_rule(coefficients, plainly, terms, r, 2 * states)
            for i in range(len(shocks)):
                for n in range(count):
                    r[first_shock + i, n] = shocks[i, t, first + n]
            run_many(code, table, r, lanes)
            for i in range(rows):
                result = results[i]
                for n in range(count):
                    frames[i, t, first + n] = r[result, n]
            for i in range(2 * states):
                result = results[rows + i]
                for n in range(lanes):
                    later[i, n] = r[result, n]
            for i in range(2 * states):
                for n in range(lanes):
                    r[i, n] = later[i, n]
            if bounded:
                for i in range(states):
                    for n in range(lanes):
                        r[i, n] = _clip(r[i, n], bounds[i, 0], bounds[i, 1])
                take_logs(logs, r, taken)
    return frames


@inline
def _clip(x: float, low: float, high: float) -> float:
    return low if x < low else high if x > high else x
