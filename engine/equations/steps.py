"""The steps of a calculation, and their exact derivatives by the chain rule."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import sympy

from engine.equations import symbols
from engine.equations.algebra import slope
from engine.equations.symbols import Expr, Select, in_order


@dataclass(frozen=True)
class Step:
    """Values for `unknowns`, found as `kind` says.

    "assign": the one unknown is `exprs[0]`. "linear": `matrix` (by rows) times the unknowns is
    `exprs`. "newton": the unknowns make `exprs` zero; `matrix` is their Jacobian.
    """

    kind: str
    unknowns: tuple[Expr, ...]
    exprs: tuple[Expr, ...]
    matrix: tuple[Expr, ...] = ()
    guesses: tuple[Expr, ...] = ()

    @property
    def needs(self) -> set[Expr]:
        parts = (*self.exprs, *self.matrix, *self.guesses)
        return set().union(*(part.free_symbols for part in parts)) - set(self.unknowns)

    def replaced(self, new: dict[Expr, Expr]) -> Step:
        parts = (self.unknowns, self.exprs, self.matrix, self.guesses)
        return Step(self.kind, *(tuple(expr.xreplace(new) for expr in part) for part in parts))


def assign(symbol: Expr, expr: Expr) -> Step:
    return Step("assign", (symbol,), (expr,))


def needed(steps: Sequence[Step], results: Sequence[Expr]) -> list[Step]:
    """Only those steps on which the results depend."""
    wanted = set().union(*(result.free_symbols for result in set(results)))
    kept = []
    for step in reversed(steps):
        if wanted.intersection(step.unknowns):
            wanted |= step.needs
            kept.append(step)
    return kept[::-1]


def powers_cancelled(expr: Expr, steps: Sequence[Step]) -> Expr:
    """With u in the place of c ** -gamma where a step has c = u ** (-1 / gamma), and so on.

    Such powers are half the work of a growth model. A negative u still gives no finite number.
    """
    powers = {step.unknowns[0]: step.exprs[0] for step in steps if step.kind == "assign"}
    new = {}
    for node in expr.atoms(sympy.Pow):
        inner = powers.get(node.base)
        if inner is not None and inner.is_Pow and not inner.exp.is_Integer and inner.exp * node.exp == 1:
            new[node] = inner.base / symbols.Step(inner.base)
    return expr.xreplace(new)


def differentiate(
    steps: Sequence[Step], results: Sequence[Expr], by: Sequence[Expr]
) -> tuple[list[Step], list[Expr]]:
    """The steps and results of the Jacobian, row by row.

    Each intermediate derivative gets a symbol of its own, so expressions never swell.
    """
    out: list[Step] = []
    slopes: dict[Expr, dict[int, Expr]] = {symbol: {j: sympy.S.One} for j, symbol in enumerate(by)}

    def named(expr: Expr) -> Expr:
        if expr.is_Atom:
            return expr
        out.append(assign(sympy.Symbol(f"#{len(out)}"), expr))
        return out[-1].unknowns[0]

    def chain(expr: Expr) -> dict[int, Expr]:
        if isinstance(expr, Select):  # weighting by 0 and 1 would let in the NaN of the branch not chosen
            test, (a, b) = expr.args[0], map(chain, expr.args[1:])
            return {j: named(Select(test, a.get(j, 0), b.get(j, 0))) for j in sorted({*a, *b})}
        total: dict[int, Expr] = {}
        for symbol in in_order(expr.free_symbols):
            if slopes.get(symbol):
                partial = named(slope(expr, symbol))
                for j, inner in slopes[symbol].items():
                    total[j] = total.get(j, 0) + partial * inner
        return {j: named(part) for j, part in total.items() if part != 0}

    for step in needed(steps, results):
        out.append(step)
        rows = [chain(expr) for expr in step.exprs]
        if step.kind == "assign":
            slopes[step.unknowns[0]] = rows[0]
            continue
        for j in sorted(set().union(*rows)):  # the implicit function theorem
            answers = tuple(sympy.Symbol(f"#{len(out)}.{i}") for i in range(len(rows)))
            out.append(Step("linear", answers, tuple(-row.get(j, sympy.S.Zero) for row in rows), step.matrix))
            for unknown, answer in zip(step.unknowns, answers, strict=True):
                slopes.setdefault(unknown, {})[j] = answer
    rows = [chain(result) for result in results]
    return out, [row.get(j, sympy.S.Zero) for row in rows for j in range(len(by))]
