"""Dynare's operators and built-in functions, in the terms of the kernel."""

from __future__ import annotations

import math
from collections.abc import Callable

import sympy
from sympy import exp, log, sqrt

from engine.equations.symbols import (
    Arctangent,
    Cosine,
    Erfc,
    Expr,
    Maximum,
    Minimum,
    Sine,
    Step,
    absolute,
    normal_cdf,
)

#: A number as a file writes it. Its exponent may follow a d, as in Fortran.
LITERAL = r"([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][-+]?[0-9]+)?"


def _sign(x: Expr) -> Expr:
    return Step(x) - Step(-x)


def _asin(x: Expr) -> Expr:
    return 2 * Arctangent(x / (1 + sqrt(1 - x**2)))


def _normpdf(x: Expr, mean: Expr = 0, sd: Expr = 1) -> Expr:
    return exp(-(((x - mean) / sd) ** 2) / 2) / sd / math.sqrt(2 * math.pi)


_UNARY: dict[str, Callable[[Expr], Expr]] = {
    "exp": exp,
    "log": log,
    "ln": log,
    "log10": lambda x: log(x) / math.log(10),
    "sqrt": sqrt,
    "cbrt": lambda x: _sign(x) * absolute(x) ** (1 / 3),
    "abs": absolute,
    "sign": _sign,
    "sin": Sine,
    "cos": Cosine,
    "tan": lambda x: Sine(x) / Cosine(x),
    "asin": _asin,
    "acos": lambda x: math.pi / 2 - _asin(x),
    "atan": Arctangent,
    "sinh": lambda x: (exp(x) - exp(-x)) / 2,
    "cosh": lambda x: (exp(x) + exp(-x)) / 2,
    "tanh": lambda x: 1 - 2 / (exp(2 * x) + 1),
    "asinh": lambda x: log(x + sqrt(x**2 + 1)),
    "acosh": lambda x: log(x + sqrt(x**2 - 1)),
    "atanh": lambda x: log((1 + x) / (1 - x)) / 2,
    "erf": lambda x: 1 - Erfc(x),
    "erfc": Erfc,
}

#: Each function, with the numbers of arguments that it may take.
FUNCTIONS: dict[str, tuple[Callable[..., Expr], tuple[int, ...]]] = {
    **{name: (function, (1,)) for name, function in _UNARY.items()},
    # At a tie Dynare takes the slope of the second argument, and the engine that of the first.
    "max": (lambda a, b: Maximum(b, a), (2,)),
    "min": (lambda a, b: Minimum(b, a), (2,)),
    "normcdf": (normal_cdf, (1, 3)),
    "normpdf": (_normpdf, (1, 3)),
}


def literal(text: str) -> float:
    """The value of a `LITERAL`."""
    return float(text.lower().replace("d", "e"))


def number(x: float) -> Expr:
    """Only small whole numbers are exact, since SymPy would work out any power of those."""
    if math.isfinite(x) and x == int(x) and abs(x) <= 16:
        return sympy.Integer(int(x))
    return sympy.Float(x, precision=53)
