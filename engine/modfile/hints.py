"""Guesses at what a file does not say: what its author meant, and how far a parameter might move."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache

import sympy

from engine.equations.algebra import lead, value
from engine.equations.symbols import Equation, Expr, Parameter, Variable
from engine.modfile.errors import ModFileError
from engine.modfile.source import Source

ALTERNATIVES = 4  # each costs a reading of the file and a solve


@lru_cache(maxsize=32)
def late_stocks(source: Source) -> list[tuple[str, tuple[str, ...]]]:
    """The commonest slip: a stock dated as k and k(+1). For each guess, advice and the stocks."""
    early = [x for x in source.variables if min(source.dates[x]) == 0 < max(source.dates[x])]
    stocks = [x for x in early if any(_accumulates(e, x) for e in source.equations)]
    stocks.sort(key=lambda name: not name.lower().startswith("k"))
    guesses = []
    for names in [*([name] for name in stocks[:ALTERNATIVES]), *([stocks] * (len(stocks) > 1))]:
        line = f"predetermined_variables {' '.join(names)};"
        law = next(e for e in source.equations if _accumulates(e, names[0]))
        advice = (
            f"{', '.join(names)} never appear{'s' * (len(names) == 1)} lagged, so {law.label} seems to have "
            f"the textbook's timing, where {names[0]} is the stock at the start of the period. If so, add "
            f"`{line}` after `var`: the model then has one stable solution."
        )
        guesses.append((advice, tuple(names)))
    return guesses


def _accumulates(equation: Equation, name: str) -> bool:
    """Whether an equation reads as the law of a stock, and not as a forecast such as the Phillips curve."""
    alone = {x.label for x in equation.atoms(Variable) if x.shift > 0} == {name}
    today = Variable.at(name)
    defines_flow = (
        isinstance(equation.left, Variable) and equation.left != today and equation.right.has(today)
    )
    return alone and (lead(equation.left) > 0 or defines_flow or name.lower().startswith(("k", "cap")))


def check_exponentials(source: Source, numbers: Mapping[str, float]) -> None:
    """Refuse e^a where e is a shock that rests at zero. Its author meant exp(a)."""
    if "e" not in source.shocks or numbers.get("e"):
        return
    places = [(f"line {step.line}", step.expr, Parameter("e")) for step in source.formulas]
    places += [(e.label, e.residual, Variable.at("e")) for e in source.equations]
    for place, expr, shock in places:
        for exponent in (power.exp for power in expr.atoms(sympy.Pow) if power.base == shock):
            moves = exponent.atoms(Variable) or source.uses_variables(exponent)
            if moves or not _is_whole(exponent, numbers):
                raise ModFileError(
                    f"In {place}, e is raised to a power, but e is a shock here, and zero in the steady "
                    "state. For the exponential, write exp(x) in the place of e^x."
                )


def _is_whole(exponent: Expr, numbers: Mapping[str, float]) -> bool:
    with suppress(KeyError):
        return value(exponent, numbers) in range(1, 100)
    return False


def slider_range(x: float) -> tuple[float, float]:
    """A share or a persistence stays below 1, and nothing changes sign."""
    if x == 0 or not math.isfinite(x):
        return 0.0, 1.0
    if 0.5 <= x < 1:
        return max(0.0, 1 - 10 * (1 - x)), max(1 - (1 - x) / 10, 0.99)
    if 1 < x < 1.05:  # a gross rate
        return 1.0, 1 + 5 * (x - 1)
    low, high = abs(x) / 4, min(2 * abs(x), 0.99) if abs(x) < 1 else 4 * abs(x)
    return (low, high) if x > 0 else (-high, -low)
