"""The loop over periods under a polynomial rule."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.arrays import Array, Flags, plain
from engine.kernels.compiling import inline, kernel
from engine.kernels.elementary import MANY, exp
from engine.kernels.instructions import CHUNK, Program, registers, run, run_many
from engine.kernels.polynomials import Packed, fill_terms, take_logs, whiten

LANES = 8  # numbers in the widest vector of a processor
LONG, STRETCHES = 20_000, 16  # a path of this many periods is walked in this many stretches at once
LEG, PASSES = 200, 2  # periods between looks at whether two courses have met, and tries at each stretch
MET = 1e-14  # two courses have met when their states differ by this share: only rounding is left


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
    rule = period, constants, basis, coefficients
    if start.shape[1] >= MANY:
        return _walk_abreast(*rule, start, shocks, bounds)
    if start.shape[1] == 1 and shocks.shape[1] >= LONG:
        frames = _in_stretches(lambda x, e: _walk_abreast(*rule, x, plain(e), bounds), start, shocks)
        if frames is not None:
            return frames
    return _walk_in_turn(*rule, start, shocks, bounds)


def _in_stretches(abreast: Callable[[Array, Array], Array], start: Array, shocks: Array) -> Array | None:
    """One long path, cut into stretches that are walked abreast; or None if the economy forgets too slowly.

    Every stretch first sets out from `start`. It then sets out again from where the one before it
    ended, and goes only until it meets its first course, as two paths under the same shocks soon do.
    """
    count, periods = len(start), shocks.shape[1]
    length = -(-periods // STRETCHES)
    padded = np.zeros((len(shocks), STRETCHES * length + 1))
    padded[:, :periods] = shocks[:, :, 0]
    shocks = plain(sliding_window_view(padded, length + 1, axis=1)[:, ::length].transpose(0, 2, 1))
    frames = abreast(np.repeat(start, STRETCHES, axis=1), shocks)
    lowest, highest = (ends(frames[:count], axis=(1, 2)) for ends in (np.min, np.max))
    near = MET * np.maximum(-lowest, highest)[:, None]
    if not np.isfinite(near).all():
        return None
    for _ in range(PASSES):
        states = np.hstack([start, frames[:count, -1, :-1]])
        for first in range(0, length, LEG):
            last = min(first + LEG, length)
            before = frames[:count, last].copy()
            frames[:, first : last + 1] = abreast(states, shocks[:, first : last + 1])
            states = frames[:count, last].copy()
            if (np.abs(states - before) <= near).all():
                return _joined(frames, periods)
    return None


@kernel
def _joined(stretches: Array, periods: int) -> Array:
    """One path from stretches (rows, periods, stretches), each of which ends where the next begins."""
    frames, length = np.empty((len(stretches), periods, 1)), stretches.shape[1] - 1
    for i in range(len(frames)):
        for t in range(length):
            for k in range(-((t - periods) // length)):
                frames[i, k * length + t, 0] = stretches[i, t, k]
    return frames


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
