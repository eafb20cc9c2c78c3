"""The register machine that runs every model, so that no model is ever compiled.

An instruction is (operation, target, a, b). Registers are the rows of an array and points are
its columns, so one instruction serves many points.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Array, Flags, Integers
from engine.kernels.compiling import inline, kernel
from engine.kernels.elementary import MANY, exp, log
from engine.kernels.elimination import eliminate

ADD, SUB, MUL, DIV, POW, EXP, LOG, MAX, MIN, STEP, COPY, LINEAR, NEWTON, SIN, COS, ATAN, ERFC = range(17)
IF, UNLESS, MOVE = range(17, 20)


class Bytecode(NamedTuple):
    """A function of a model, as instructions. Its inputs are the first registers."""

    #: The instructions that need only constants, which are run once.
    setup: Integers
    #: The instructions that are run at every point.
    code: Integers
    #: The operands of instructions that have more than two.
    table: Integers
    #: The first value of each register.
    initial: Array
    #: The register of each of the model's constants, or -1 if it is not used.
    slots: Integers
    #: The register of each result.
    results: Integers
    #: For each input, whether anything reads it.
    reads: Flags


CHUNK = 128  # points at a time: the registers stay in the processor's cache
NEWTON_STEPS = 60


@inline
def run(code: Integers, table: Integers, r: Array, points: int) -> None:
    """Carry out the instructions on the first `points` columns of the registers r."""
    at, count = 0, int(np.int64(points))  # given a literal 1, numba would compile the callees again for it
    while at < len(code):
        op, to, a, b = code[at, 0], np.uint64(code[at, 1]), np.uint64(code[at, 2]), np.uint64(code[at, 3])
        at += 1
        if op == MUL:
            for n in range(points):
                r[to, n] = r[a, n] * r[b, n]
        elif op == ADD:
            for n in range(points):
                r[to, n] = r[a, n] + r[b, n]
        elif op == SUB:
            for n in range(points):
                r[to, n] = r[a, n] - r[b, n]
        elif op == DIV:
            for n in range(points):
                r[to, n] = r[a, n] / r[b, n]
        elif points >= MANY and POW <= op <= LOG:
            _transcendental(op, code[at - 1, 1], code[at - 1, 2], code[at - 1, 3], r, count)
        elif op == POW:
            for n in range(points):
                r[to, n] = r[a, n] ** r[b, n]
        elif op == EXP:
            for n in range(points):
                r[to, n] = np.exp(r[a, n])
        elif op == LOG:
            for n in range(points):
                r[to, n] = np.log(r[a, n])
        elif _rare(op, code[at - 1, 1], code[at - 1, 2], code[at - 1, 3], table, r, count):
            at = code[at - 1, 1]


@kernel
def run_many(code: Integers, table: Integers, r: Array, points: int) -> None:
    """`run` as a call, compiled once for all the loops in which a call costs little."""
    run(code, table, r, points)


@kernel
def _transcendental(op: int, to: int, a: int, b: int, r: Array, points: int) -> None:
    if op == EXP:
        for n in range(points):
            r[to, n] = exp(r[a, n])
        return
    for n in range(points):
        r[to, n] = log(r[a, n])
    if op == POW:
        undefined = 0
        for n in range(points):
            r[to, n] = exp(r[to, n] * r[b, n])
            undefined += not r[to, n] > 0
        for n in range(points if undefined else 0):
            if not r[to, n] > 0:  # such as (-2)^3 and 0^0, which logs cannot reach
                r[to, n] = r[a, n] ** r[b, n]


@kernel
def _rare(op: int, to: int, a: int, b: int, table: Integers, r: Array, points: int) -> bool:
    """Run one of the less common instructions. True asks for a jump back to `to`."""
    if op == NEWTON:
        return _newton(table[a:], b, r, points)
    if op == MOVE:
        _move(table[a], table[a + 1], table[a + 2], b, to, r, points)
        return False
    if op == STEP:
        for n in range(points):
            r[to, n] = 1.0 if r[a, n] >= 0 else 0.0
        return False
    if op == LINEAR:
        work = np.empty((b, b + 1))
        for n in range(points):
            _solve_linear(table[a:], b, r, n, work)
            for i in range(b):
                r[table[a + i], n] = work[i, b]
        return False
    for n in range(points):
        x, y = r[a, n], r[b, n]
        if op == MAX:
            r[to, n] = x if x >= y or x != x else y
        elif op == MIN:
            r[to, n] = x if x <= y or x != x else y
        elif op == IF:
            r[to, n] = y if x >= 0 else 0.0
        elif op == UNLESS:
            r[to, n] = 0.0 if x >= 0 else y
        elif op == COPY:
            r[to, n] = x
        elif op == SIN:
            r[to, n] = np.sin(x)
        elif op == COS:
            r[to, n] = np.cos(x)
        elif op == ATAN:
            r[to, n] = np.arctan(x)
        else:
            r[to, n] = math.erfc(x)
    return False


@inline
def _move(value: int, innovation: int, first: int, count: int, to: int, r: Array, points: int) -> None:
    """A Markov chain's next value. From register `first` come its values, and then each row's cuts."""
    for n in range(points):
        today = 0
        for i in range(1, count):
            if abs(r[first + i, 0] - r[value, n]) < abs(r[first + today, 0] - r[value, n]):
                today = i
        cuts, tomorrow = first + count + today * (count - 1), 0
        for j in range(count - 1):
            tomorrow += r[innovation, n] > r[cuts + j, 0]
        r[to, n] = r[first + tomorrow, 0]


@kernel
def _solve_linear(operands: Integers, size: int, r: Array, n: int, work: Array) -> None:
    """Solve a linear system at one point; the answer ends in the last column of `work`.

    `operands` lists the registers of the unknowns, the right side, and the matrix by rows.
    """
    for i in range(size):
        work[i, size] = r[operands[size + i], n]
        for j in range(size):
            work[i, j] = r[operands[(2 + i) * size + j], n]
    eliminate(work)


@kernel
def _newton(operands: Integers, size: int, r: Array, points: int) -> bool:
    """One Newton step at each unsettled point, or half a step back where the last one hurt.

    After the operands of `_solve_linear` come registers for the last step, the last residual and
    the count of steps. A point that does not settle becomes NaN. True asks for another round.
    """
    steps = (2 + size) * size
    last, count = operands[steps + size], operands[steps + size + 1]
    work, again = np.empty((size, size + 1)), False
    for n in range(points):
        if r[count, n] < 0:
            continue
        residual = 0.0
        for i in range(size):
            residual += r[operands[size + i], n] ** 2
        r[count, n] += 1
        if r[count, n] > NEWTON_STEPS or (r[count, n] == 1 and not np.isfinite(residual)):
            r[count, n] = -1
            for i in range(size):
                r[operands[i], n] = np.nan
        elif r[count, n] > 1 and not residual < r[last, n]:
            for i in range(size):
                r[operands[steps + i], n] /= 2
                r[operands[i], n] += r[operands[steps + i], n]
            again = True
        else:
            _solve_linear(operands, size, r, n, work)
            settled = True
            for i in range(size):
                settled &= abs(work[i, size]) <= 1e-10 * abs(r[operands[i], n]) + 1e-14
                r[operands[steps + i], n] = work[i, size]
                r[operands[i], n] -= work[i, size]
            r[last, n] = residual
            if settled:
                r[count, n] = -1
            else:
                again = True
    return again


@inline
def registers(bytecode: Bytecode, constants: Array, points: int) -> Array:
    """Fresh registers, with all that depends on constants alone already computed."""
    setup, _, table, initial, slots, _, _ = bytecode
    column = np.empty((len(initial), 1))
    for i in range(len(initial)):
        column[i, 0] = initial[i]
    for i in range(len(slots)):
        if slots[i] >= 0:
            column[slots[i], 0] = constants[i]
    run_many(setup, table, column, column.shape[1])
    r = np.empty((len(initial), points))
    for i in range(len(initial)):
        value = column[i, 0]
        for n in range(points):
            r[i, n] = value
    return r


@kernel
def evaluate(bytecode: Bytecode, constants: Array, inputs: tuple[Array, Array, Array]) -> Array:
    """Run the bytecode at many points. An input with fewer points than the widest repeats."""
    code, table, results = bytecode.code, bytecode.table, bytecode.results
    total = max(inputs[0].shape[1], inputs[1].shape[1], inputs[2].shape[1])
    r, out = registers(bytecode, constants, min(total, CHUNK)), np.empty((len(results), total))
    for first in range(0, total, CHUNK):
        points, register = min(CHUNK, total - first), 0
        for block in inputs:
            for i in range(len(block)):
                done = 0 if bytecode.reads[register] else points
                while done < points:
                    column = (first + done) % block.shape[1]
                    count = min(points - done, block.shape[1] - column)
                    _copy(block[i, column:], r[register, done:], count)
                    done += count
                register += 1
        run_many(code, table, r, points)
        for i in range(len(results)):
            _copy(r[results[i]], out[i, first:], points)
    return out


@inline
def _copy(source: Array, target: Array, count: int) -> None:
    for n in range(count):
        target[n] = source[n]
