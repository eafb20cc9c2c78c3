"""The loop over periods, under a rule that is a polynomial or a table."""

from __future__ import annotations

from math import ceil
from typing import NamedTuple

import numpy as np

from engine.arrays import Array, Flags
from engine.kernels.compiling import kernel
from engine.kernels.elementary import MANY, exp
from engine.kernels.instructions import CHUNK, Bytecode, registers, run
from engine.kernels.interpolation import Axes, combine_into, fill_stencils, stencils
from engine.kernels.polynomials import Packed, fill_terms, multiply, take_logs

LANES = 8  # numbers in the widest vector of a processor


@kernel
def first_fault(frames: Array, guarded: Flags) -> tuple[int, int]:
    """The first point and row that is not finite, or not positive though `guarded`; or else -1, -1."""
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
def apply_rule(weights: Array, exponential: Flags, terms: Array, r: Array, first: int) -> None:
    """Write each polynomial, or its exponential, to the registers from `first` on."""
    multiply(weights, terms, None, r, first, r.shape[1])
    for u in range(len(weights)):
        row = r[first + u]
        for n in range(len(row) if exponential[u] else 0):
            row[n] = exp(row[n])


class Simulation(NamedTuple):
    """All that a simulation needs but the form of its rule."""

    #: One period of the model, as in `Closure.walking`, and the model's constants.
    period: Bytecode
    constants: Array
    #: For each quantity that the rule gives, its weight on each term of a polynomial or node of a grid.
    weights: Array
    #: (states, paths), and (shocks, periods, paths). `shocks[:, t]` leads from period t to t + 1.
    start: Array
    shocks: Array
    #: The states are clipped to these (states, 2), unless it is empty.
    bounds: Array
    #: These (quantities, periods, paths) are added to what the rule gives, unless it is empty.
    shifts: Array


def walk(simulation: Simulation, polynomial: Packed | None, grid: Axes | None) -> Array:
    """Frames (rows, periods, paths) under a rule on the terms of a `polynomial`, or else on a `grid`."""
    paths = simulation.start.shape[1]
    if paths < MANY:
        return _walk(simulation, polynomial, grid, None)
    abreast = ceil(paths / ceil(paths / CHUNK))
    spare = -abreast % LANES if polynomial else 0  # a polynomial is quicker in whole vectors
    return _walk(simulation, polynomial, grid, abreast + spare)


@kernel
def _walk(simulation: Simulation, polynomial: Packed | None, grid: Axes | None, abreast: int | None) -> Array:
    """So many paths go `abreast`, or else one after another.

    numba compiles it apart for each set of arguments that are None, and leaves out what those rule out.
    """
    lanes = int(np.int64(1 if abreast is None else abreast))
    period, constants, weights, start, shocks, bounds, shifts = simulation
    code, table, results = period.code, period.table, period.results
    (states, paths), periods = start.shape, shocks.shape[1]
    rows, first_shock = len(results) - 2 * states, 2 * states + len(weights)
    r, frames = registers(period, constants, lanes), np.empty((rows, periods, paths))
    later, taken, logs = np.empty((2 * states, lanes)), r[states : 2 * states], np.zeros(states, np.bool_)
    if polynomial is not None:
        logs, center, scale, parents, factors = polynomial
        z, terms = np.empty((states, lanes)), np.empty((weights.shape[1], lanes))
    if grid is not None:
        no_slopes, local = np.empty(0, np.int64), np.empty((2, 4))
        nodes, shares = stencils(grid, r, no_slopes)
    for first in range(0, paths, lanes):
        count = 1 if lanes == 1 else min(lanes, paths - first)  # what spare lanes compute is dropped
        for i in range(states):
            for n in range(lanes):
                r[i, n] = start[i, first + min(n, count - 1)]
        take_logs(logs, r, taken)
        for t in range(periods):
            if polynomial is not None:
                multiply(scale, taken, center, z, 0, lanes)
                fill_terms(parents, factors, z, terms, lanes)
                multiply(weights, terms, None, r, 2 * states, lanes)
            if grid is not None:
                fill_stencils(grid, r, no_slopes, nodes, shares, local, lanes)
                combine_into(weights, nodes, shares[0], r, 2 * states, lanes)
            for u in range(len(shifts)):
                for n in range(count):
                    r[2 * states + u, n] += shifts[u, t, first + n]
            for i in range(len(shocks)):
                for n in range(count):
                    r[first_shock + i, n] = shocks[i, t, first + n]
            run(code, table, r, lanes)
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
            for i in range(len(bounds)):
                for n in range(lanes):
                    x, low, high = r[i, n], bounds[i, 0], bounds[i, 1]
                    r[i, n] = low if x < low else high if x > high else x
            if len(bounds):
                take_logs(logs, r, taken)
    return frames
