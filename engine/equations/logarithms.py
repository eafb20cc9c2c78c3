"""Rewrite a calculation to use the logs that are at hand, since logs and powers are most of its cost."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import cache

import sympy

from engine.equations.steps import Step, assign
from engine.equations.symbols import Expr


def using_logs(
    steps: Sequence[Step], results: Sequence[Expr], logs: Mapping[Expr, Expr], positive: Collection[Expr]
) -> tuple[list[Step], list[Expr]]:
    """The same steps and results, given the log of each key of `logs` and some `positive` constants.

    So k ** alpha becomes exp(alpha * log k), and the log of exp(z) is z.
    """
    known = {**{symbol: sympy.log(symbol) for symbol in positive}, **logs}

    @cache
    def log_of(expr: Expr) -> Expr | None:
        """None unless it needs no new logarithm, and `expr` is sure to be positive."""
        if isinstance(expr, sympy.exp):
            return rewritten(expr.args[0])
        if expr.is_Pow and (base := log_of(expr.base)) is not None:
            return rewritten(expr.exp) * base
        if expr.is_Mul and None not in (factors := [log_of(factor) for factor in expr.args]):
            return sympy.Add(*factors)
        return sympy.log(float(expr)) if expr.is_Number and expr.is_positive else known.get(expr)

    @cache
    def rewritten(expr: Expr) -> Expr:
        if isinstance(expr, sympy.log) and (found := log_of(expr.args[0])) is not None:
            return found
        if expr.is_Pow and not expr.exp.is_Integer and (found := log_of(expr)) is not None:
            return sympy.exp(found, evaluate=False)
        parts = tuple(map(rewritten, expr.args))
        return expr if parts == expr.args else expr.func(*parts)

    new: list[Step] = []
    for step in steps:
        if step.kind == "assign" and (found := log_of(step.exprs[0])) is not None:
            known[step.unknowns[0]] = name = sympy.Symbol(f"log #{len(new)}")
            new.append(assign(name, found))
        parts = (tuple(map(rewritten, part)) for part in (step.exprs, step.matrix, step.guesses))
        new.append(Step(step.kind, step.unknowns, *parts))
    return new, [rewritten(result) for result in results]
