"""The little algebra that models need: solving for one variable, moving dates, and plain values."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy
from scipy import special

from engine.equations import symbols
from engine.equations.symbols import Equation, Expr, Variable

OPERATIONS: dict[type, Callable[..., Any]] = {
    sympy.Add: lambda *terms: sum(terms),
    sympy.Mul: lambda *factors: math.prod(factors),
    sympy.Pow: np.power,
    sympy.exp: np.exp,
    sympy.log: np.log,
    symbols.Maximum: np.maximum,
    symbols.Minimum: np.minimum,
    symbols.Step: lambda x: 1.0 * (x >= 0),
    symbols.Select: lambda test, a, b: np.where(test >= 0, a, b),
    symbols.Sine: np.sin,
    symbols.Cosine: np.cos,
    symbols.Arctangent: np.arctan,
    symbols.Erfc: special.erfc,
    symbols.Expect: lambda integrand: integrand,
}


@np.errstate(all="ignore")
def evaluate(expr: Expr, value_of: Callable[[Expr], Any]) -> Any:
    """An expression in floating point, from a number or an array for each symbol. NaN if undefined.

    It compiles nothing, so it suits an expression that is used a few times. `Function` suits the others.
    """

    def walk(node: Expr) -> Any:
        if node.is_Symbol:
            return value_of(node)
        if node.is_Atom:
            return float(node) if node.is_extended_real else math.nan
        parts = node.args[:1] if isinstance(node, symbols.Expect) else node.args
        return OPERATIONS[node.func](*map(walk, parts))

    return walk(expr)


def value(expr: Expr, known: Mapping[str, float]) -> float:
    """The same from numbers by name, where a variable has one value at every date."""
    return float(evaluate(expr, lambda x: known[x.label if isinstance(x, Variable) else x.name]))


def slope(expr: Expr, symbol: Expr) -> Expr:
    """The derivative. SymPy's own is slower, and has p x^p / x, which is undefined at x = 0."""
    if not expr.args:
        return sympy.S.One if expr == symbol else sympy.S.Zero
    terms = []
    for i, part in enumerate(expr.args):
        if (inner := slope(part, symbol)) is sympy.S.Zero:
            continue
        if expr.is_Add:
            terms.append(inner)
        elif expr.is_Mul:
            terms.append(sympy.Mul(*expr.args[:i], inner, *expr.args[i + 1 :]))
        elif not expr.is_Pow:
            terms.append(expr.fdiff(i + 1) * inner)
        elif i == 1:
            terms.append(expr * sympy.log(expr.base) * inner)
        elif expr.exp.could_extract_minus_sign():  # x is not zero, and x^p is known already
            terms.append(expr * expr.exp / part * inner)
        else:
            terms.append(expr.exp * part ** (expr.exp - 1) * inner)
    return sympy.Add(*terms)


def shifted(expr: Expr, by: int) -> Expr:
    return expr.xreplace({symbol: symbol.shifted(by) for symbol in expr.atoms(Variable)})


def lead(expr: Expr) -> int:
    """How many periods an expression looks ahead."""
    return max([0, *(symbol.shift for symbol in expr.atoms(Variable))])


def isolate(
    equation: Equation, unknown: Variable, sign: Callable[[Expr], float] = lambda _: 1
) -> Expr | None:
    """What `unknown` equals, if it stands in one place and each operation around it can be undone.

    `sign` gives the sign of an expression where the equation is used, so that nothing is
    divided by zero and no root is taken of a negative number.
    """
    side, other = equation.left, equation.right
    if other.has(unknown):
        side, other = (equation.residual, sympy.S.Zero) if side.has(unknown) else (other, side)
    while side != unknown:
        inner = [part for part in side.args if part.has(unknown)]
        if len(inner) != 1:
            return None
        rest = [part for part in side.args if part != inner[0]]
        if side.is_Add:
            other -= sympy.Add(*rest)
        elif side.is_Mul and abs(sign(sympy.Mul(*rest))) == 1:
            other /= sympy.Mul(*rest)
        elif side.func is sympy.log:
            other = sympy.exp(other)
        elif other.is_zero:
            return None
        elif side.func is sympy.exp:
            other = sympy.log(other)
        elif side.is_Pow and side.exp == -1:
            other = 1 / other
        elif side.is_Pow and side.base == inner[0] and not (side.exp.is_Integer and side.exp > 0):
            if sign(side.base) != 1 or abs(sign(side.exp)) != 1:
                return None
            # For a power such as 1 / (alpha - 1), SymPy spends long on the imaginary part of the base.
            other = sympy.exp(sympy.log(other) / side.exp) if side.exp.is_Add else other ** (1 / side.exp)
        else:
            return None
        side = inner[0]
    return other
