"""A parsed expression as a SymPy one, built node by node and kept within the limits."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy

from engine.equations.algebra import shifted, value
from engine.equations.symbols import COMPARISONS, Expr, Variable, steady
from engine.modfile.errors import (
    MOST_DATED,
    MOST_IN_ONE,
    MOST_NESTING,
    MOST_WORK,
    ModFileError,
    PastLimit,
    excerpt,
    unsupported,
)
from engine.modfile.functions import FUNCTIONS, literal, number
from engine.modfile.statements import Statement


class Budget:
    """Limits the work on a file's expressions, which doubles with each # local that uses the last twice."""

    def __init__(self) -> None:
        self.work = 0

    def spend(self, expr: Expr, line: int) -> None:
        size = count_terms(expr, MOST_IN_ONE, line)
        self.work += size
        if size > MOST_IN_ONE:
            raise PastLimit(f"an expression has more than {MOST_IN_ONE:,} terms, the limit.", line)
        if self.work > MOST_WORK:
            problem = f"the parts of all expressions have more than {MOST_WORK:,} terms, the limit."
            raise PastLimit(problem, line)


@dataclass(frozen=True)
class Scope:
    """What names mean in one part of a file."""

    #: The meaning of a name that is used on a line. It raises if there is none.
    meaning: Callable[[str, int], Expr]
    declared: Callable[[str], bool]
    budget: Budget
    #: Whether this is the model block, where names take dates.
    dated: bool = False


def build(tree: Any, statement: Statement, scope: Scope) -> Expr:
    return _Builder(statement, scope).expr(tree, 0)


def count_terms(expr: Expr, most: int, line: int) -> int:
    """The names and numbers in an expression. Counting stops soon after `most`."""
    count, stack = 0, [(expr, 0)]
    while stack and count <= most:
        node, depth = stack.pop()
        if depth > MOST_NESTING:
            raise _too_deep(line)
        count += not node.args
        stack += [(part, depth + 1) for part in node.args]
    return count


def _too_deep(line: int) -> ModFileError:
    advice = "Give a part of it a variable of its own."
    return PastLimit(f"an expression nests more than {MOST_NESTING} deep, the limit. {advice}", line)


@dataclass(frozen=True)
class _Builder:
    statement: Statement
    scope: Scope

    def expr(self, node: Any, depth: int) -> Expr:
        if depth > MOST_NESTING:
            raise _too_deep(self.statement.line)
        first = node.children[0]
        if node.data == "number":
            return number(literal(first))
        if node.data == "name":
            if first.lower() in ("inf", "nan") and not self.scope.declared(first):
                return number(float(first))
            return self.scope.meaning(str(first), self.statement.line_of(first))
        if node.data == "call":
            return self.call(first, node.children[1:], depth + 1)
        values = [self.expr(x, depth + 1) for x in node.children if not isinstance(x, str)]
        signs = [x for x in node.children if isinstance(x, str)]
        if node.data == "signed":
            return -values[0] if first == "-" else values[0]
        if node.data == "comparison":
            return self.apply(lambda a, b: COMPARISONS[signs[0]](a - b), values)
        if node.data == "power":
            return self.apply(sympy.Pow, values)
        pairs = list(zip(["", *signs], values, strict=True))
        if node.data == "sum":
            return self.tidy(sympy.Add(*(-x if sign == "-" else x for sign, x in pairs)))
        factors = (self.apply(sympy.Pow, [x, sympy.S.NegativeOne]) if sign == "/" else x for sign, x in pairs)
        return self.tidy(sympy.Mul(*factors))

    def apply(self, function: Callable[..., Expr], arguments: list[Expr]) -> Expr:
        """Numbers alone are worked out in floating point, where a huge power is just infinite."""
        if all(x.is_Number for x in arguments):
            stand_ins = sympy.symbols(f"x:{len(arguments)}")
            known = {str(x): value(y, {}) for x, y in zip(stand_ins, arguments, strict=True)}
            return number(value(function(*stand_ins), known))
        return self.tidy(function(*arguments))

    def tidy(self, expr: Expr) -> Expr:
        """Keep every number that SymPy has formed within the range of floating point."""
        self.scope.budget.spend(expr, self.statement.line)
        wild = [
            x
            for x in expr.atoms(sympy.Number)
            if (x.is_Rational and max(abs(x.p), x.q) > 1000) or (x.is_Float and not 1e-300 < abs(x) < 1e300)
        ]
        expr = expr.xreplace({x: number(float(sympy.Float(x))) for x in wild})
        if expr.args and expr.has(sympy.oo, -sympy.oo) and not isinstance(expr, sympy.Function):
            return expr if not self.scope.dated else number(math.nan)
        return number(math.nan) if expr.has(sympy.zoo, sympy.I, sympy.AccumBounds) else expr

    def call(self, token: Any, nodes: list[Any], depth: int) -> Expr:
        name, line = token.lower(), self.statement.line_of(token)
        if self.scope.declared(token) and (self.scope.dated or name not in FUNCTIONS):
            self.check_no_t(token, nodes)
            return self.at_date(token, [self.expr(node, depth) for node in nodes])
        if name in ("steady_state", "diff") and self.scope.dated and len(nodes) == 1:
            inner = self.expr(nodes[0], depth)
            if name == "diff":
                return self.tidy(inner - shifted(inner, -1))
            return inner.xreplace({symbol: steady(symbol.label) for symbol in inner.atoms(Variable)})
        if name in ("e", "et", "e_t") and self.scope.dated:
            raise ModFileError(
                f"drop the {token}(…): the expectation covers the whole equation already.", line
            )
        if name not in FUNCTIONS:
            if self.scope.dated and len(nodes) == 1 and nodes[0].data in ("number", "signed"):
                self.scope.meaning(str(token), line)
            advice = "It is not one of Dynare's built-in functions, nor a declared name."
            raise unsupported(f"{token}(…)", "an external function", line, advice)
        function, counts = FUNCTIONS[name]
        if len(nodes) not in counts:
            wanted = " or ".join(map(str, counts))
            raise ModFileError(f"{token} takes {wanted} argument(s), but it has {len(nodes)}.", line)
        return self.apply(function, [self.expr(node, depth) for node in nodes])

    def check_no_t(self, token: Any, nodes: list[Any]) -> None:
        """k(t-1), as papers write it."""
        written = re.match(r"\w+\s*\(\s*t\s*([-+]\s*\d{1,9})?\s*\)", self.statement.text[token.start_pos :])
        if written and len(nodes) == 1 and not self.scope.declared("t"):
            right = f"{token}({''.join(written[1].split())})" if written[1] else token
            raise ModFileError(
                f"write {right} for {excerpt(written[0])}: dates count from today.",
                self.statement.line_of(token),
            )

    def at_date(self, token: Any, dates: list[Expr]) -> Expr:
        line, date = self.statement.line_of(token), dates[0]
        if len(dates) != 1 or not date.is_Number or not value(date, {}).is_integer():
            problem = f"{token}(…) needs a whole number as its date, as in {token}(-1). Is a * missing?"
            raise ModFileError(problem, line)
        if not self.scope.dated:
            raise ModFileError(f"{token} has a date here, but only the model block has dates.", line)
        if abs(date) > MOST_DATED:
            raise ModFileError(f"{token} has a lead or lag above {MOST_DATED}, which is the limit.", line)
        return shifted(self.scope.meaning(str(token), line), int(date))
