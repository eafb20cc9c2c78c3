"""A function's results along curves through one point, as Taylor series to the cubic term."""

from __future__ import annotations

from functools import cache, reduce
from itertools import accumulate

import numpy as np
import sympy

from engine.arrays import Array
from engine.equations import series, symbols
from engine.equations.algebra import slope, value
from engine.equations.function import Function
from engine.equations.symbols import Expr


def expand(function: Function, constants: Array, inputs: Array) -> Array:
    """Series (results, 4, curves), from series (inputs, 4, curves) that share their constant terms."""
    known = dict(zip(function.inputs, inputs, strict=True))
    known |= {symbol: series.constant(x) for symbol, x in zip(function.constants, constants, strict=True)}

    def evaluate(exprs: tuple[Expr, ...], memory: dict[Expr, Array]) -> Array:
        return np.array([np.broadcast_to(_series(expr, memory), inputs.shape[1:]) for expr in exprs])

    for step in function.steps:
        if step.kind == "assign":
            known[step.unknowns[0]] = _series(step.exprs[0], known)
            continue
        values = evaluate(step.guesses, known)
        for _ in range(3):  # the guesses solve the constant terms, and each of Newton's steps one more
            memory = known | dict(zip(step.unknowns, values, strict=True))
            slopes = evaluate(step.matrix, memory)[:, 0, 0].reshape(len(values), -1)
            values = values - np.tensordot(np.linalg.inv(slopes), evaluate(step.exprs, memory), 1)
        known.update(zip(step.unknowns, values, strict=True))
    return evaluate(tuple(function.results), known)


def _series(expr: Expr, known: dict[Expr, Array]) -> Array:
    if expr not in known:
        known[expr] = _apply(expr, [_series(part, known) for part in expr.args])
    return known[expr]


def _apply(expr: Expr, parts: list[Array]) -> Array:
    if not parts:
        return series.constant(float(expr))
    a, x = parts[0], parts[0][0, 0]
    if expr.is_Add:
        return reduce(np.add, parts)
    if expr.is_Mul:
        return reduce(series.product, parts)
    if expr.is_Pow and parts[1][1:].any():
        return series.exp(series.product(parts[1], series.log(a)))
    if not any(part[1:].any() for part in parts) and expr.is_Pow:
        return series.constant(x ** parts[1][0, 0])
    match expr.func:
        case sympy.Pow:
            return series.power(a, parts[1][0, 0])
        case sympy.exp:
            return series.exp(a)
        case sympy.log:
            return series.log(a)
        case symbols.Maximum:
            return a if x >= parts[1][0, 0] else parts[1]
        case symbols.Minimum:
            return a if x <= parts[1][0, 0] else parts[1]
        case symbols.Step | symbols.Sine | symbols.Cosine | symbols.Arctangent | symbols.Erfc:
            return series.compose([value(each, {"x": x}) for each in _derivatives(expr.func)], a)
    raise ValueError(f"The equations use {expr}, which the engine cannot expand.")


@cache
def _derivatives(function: type) -> list[Expr]:
    """function(x), and its first three derivatives."""
    x = sympy.Symbol("x")
    return list(accumulate([x, x, x], slope, initial=function(x)))
