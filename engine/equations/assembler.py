"""SymPy expressions in, the kernel's instructions out."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import reduce

import numpy as np
import sympy

from engine.equations import symbols
from engine.equations.steps import Step, needed
from engine.equations.symbols import Expr
from engine.kernels import instructions as op
from engine.kernels.instructions import Bytecode

FUNCTIONS = {
    sympy.exp: op.EXP,
    sympy.log: op.LOG,
    symbols.Maximum: op.MAX,
    symbols.Minimum: op.MIN,
    symbols.Step: op.STEP,
    symbols.Sine: op.SIN,
    symbols.Cosine: op.COS,
    symbols.Arctangent: op.ATAN,
    symbols.Erfc: op.ERFC,
}


def assemble(
    inputs: Sequence[Expr],
    constants: Sequence[Expr],
    steps: Sequence[Step],
    results: Sequence[Expr],
    held: Collection[Expr] = (),
) -> Bytecode:
    """The inputs take the first registers. Whatever is computed twice is computed once.

    What depends only on constants and on the `held` inputs goes in the bytecode's `setup`, which the
    caller must then run again whenever those inputs change.
    """
    machine = _Assembler(constants)
    machine.known.update((symbol, machine.fresh(constant=symbol in held)) for symbol in inputs)
    for step in needed(steps, results):
        machine.step(step)
    outputs = [machine.value(result) for result in results]
    return Bytecode(
        np.array(machine.setup, np.int64).reshape(-1, 4),
        np.array(machine.code, np.int64).reshape(-1, 4),
        np.array(machine.table, np.int64),
        np.array(machine.initial),
        np.array(machine.slots, np.int64),
        np.array(outputs, np.int64),
        np.array([symbol in machine.read for symbol in inputs], bool),
    )


class _Assembler:
    def __init__(self, constants: Sequence[Expr]) -> None:
        self.places = {symbol: place for place, symbol in enumerate(constants)}
        self.slots = [-1] * len(constants)
        self.setup: list[tuple[int, int, int, int]] = []
        self.code: list[tuple[int, int, int, int]] = []
        self.table: list[int] = []
        self.initial: list[float] = []
        self.constant: set[int] = set()
        self.known: dict[Expr, int] = {}
        self.read: set[Expr] = set()
        self.emitted: dict[tuple[int, int, int], int] = {}

    def fresh(self, value: float = 0.0, constant: bool = False) -> int:
        self.initial.append(value)
        if constant:
            self.constant.add(len(self.initial) - 1)
        return len(self.initial) - 1

    def emit(self, operation: int, a: int, b: int) -> int:
        if (operation, a, b) not in self.emitted:
            constant = a in self.constant and b in self.constant
            to = self.emitted[operation, a, b] = self.fresh(constant=constant)
            (self.setup if constant else self.code).append((operation, to, a, b))
        return self.emitted[operation, a, b]

    def fold(self, operation: int, exprs: Sequence[Expr]) -> int:
        """Combine constants first, so that their part is done once and not at each point."""
        operands = sorted(map(self.value, exprs), key=lambda r: (r not in self.constant, r))
        return reduce(lambda a, b: self.emit(operation, a, b), operands)

    def value(self, expr: Expr) -> int:
        self.read.add(expr)
        if expr not in self.known:
            self.known[expr] = self.translate(expr)
        return self.known[expr]

    def load(self, first: Expr, count: int = 1) -> int:
        """Give `count` constants, from `first` on, registers in a row. Returns the first register."""
        place = self.places[first]
        self.slots[place : place + count] = [self.fresh(constant=True) for _ in range(count)]
        return self.slots[place]

    def translate(self, expr: Expr) -> int:
        if expr in self.places:
            slot = self.slots[self.places[expr]]
            return slot if slot >= 0 else self.load(expr)
        if isinstance(expr, symbols.Select):
            test, a, b = map(self.value, expr.args)
            return self.emit(op.ADD, self.emit(op.IF, test, a), self.emit(op.UNLESS, test, b))
        if isinstance(expr, symbols.Move):
            value, innovation, first, count = expr.args
            operands, to = [self.value(value), self.value(innovation)], self.fresh()
            self.code.append((op.MOVE, to, len(self.table), int(count)))
            self.table += [*operands, self.load(first, int(count) ** 2)]
            return to
        if expr.is_Atom and expr.is_number:
            return self.fresh(float(expr) if expr.is_extended_real else np.nan, constant=True)
        if expr.is_Add:
            minus = [term for term in expr.args if term.is_Mul and term.args[0] == -1]
            plus = [term for term in expr.args if term not in minus]
            return self.combine(op.ADD, plus or [sympy.S.Zero], op.SUB, [-term for term in minus])
        if expr.is_Mul:
            below = [f for f in expr.args if f.is_Pow and f.exp.is_Integer and f.exp < 0]
            above = [f for f in expr.args if f not in below]
            return self.combine(op.MUL, above or [sympy.S.One], op.DIV, [1 / f for f in below])
        if expr.is_Pow:
            if expr.exp.is_Integer and 0 < expr.exp <= 4:
                return self.fold(op.MUL, [expr.base] * int(expr.exp))
            if expr.exp == -1:
                return self.emit(op.DIV, self.value(sympy.S.One), self.value(expr.base))
            return self.emit(op.POW, self.value(expr.base), self.value(expr.exp))
        if expr.func not in FUNCTIONS:
            raise ValueError(f"The equations use {expr}, which the engine cannot evaluate.")
        return self.emit(FUNCTIONS[expr.func], self.value(expr.args[0]), self.value(expr.args[-1]))

    def combine(self, join: int, direct: list[Expr], undo: int, inverse: list[Expr]) -> int:
        total = self.fold(join, direct)
        return self.emit(undo, total, self.fold(join, inverse)) if inverse else total

    def step(self, step: Step) -> None:
        if step.kind == "assign":
            self.known[step.unknowns[0]] = self.value(step.exprs[0])
            return
        unknowns = [self.fresh() for _ in step.unknowns]
        self.known.update(zip(step.unknowns, unknowns, strict=True))
        scratch = []
        if step.kind == "newton":
            scratch = [self.fresh() for _ in range(len(unknowns) + 2)]
            for to, first in zip([*unknowns, scratch[-1]], [*step.guesses, sympy.S.Zero], strict=True):
                self.code.append((op.COPY, to, self.value(first), self.value(first)))
        top, outside = len(self.code), (dict(self.known), dict(self.emitted))
        operands = [self.value(expr) for expr in (*step.exprs, *step.matrix)]
        operation = op.NEWTON if step.kind == "newton" else op.LINEAR
        self.code.append((operation, top, len(self.table), len(unknowns)))
        self.table += [*unknowns, *operands, *scratch]
        if step.kind == "newton":  # what the loop computed is one step out of date
            self.known, self.emitted = outside
