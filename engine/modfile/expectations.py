"""Find the expectations in an equation, and take today's variables out of them.

Dynare's expectation covers a whole equation. Written as a sum of terms a × φ, with a known
today, the equation holds a × E(φ) for each, and PEA can solve it for today's variables.
"""

from __future__ import annotations

from collections.abc import Callable

import sympy

from engine.equations.algebra import lead, shifted
from engine.equations.symbols import Equation, Expect, Expr, Variable

ONE = sympy.S.One
MOST_PIECES = 40  # past this many, a product of sums is not multiplied out


class Expectations:
    """`sign` gives signs at the steady state. `deep` multiplies sums out, to free more variables."""

    def __init__(self, sign: Callable[[Expr], float], positive: Callable[[Expr], bool], deep: bool) -> None:
        self.sign, self.positive, self.deep = sign, positive, deep
        #: For leads beyond the first: each expectation that has a variable of its own.
        self.named: dict[Expr, Variable] = {}

    @property
    def definitions(self) -> list[Equation]:
        return [Equation(x, node, f"the long lead {x}", assigned=True) for node, x in self.named.items()]

    def expect(self, expr: Expr, name: bool = False) -> Expr:
        """Today's expectation of `expr`. With `name`, each E(…) in it is a new variable."""
        groups: dict[Expr, list[tuple[Expr, Expr]]] = {}
        known = []
        for today, later in self.pieces(expr):
            if later == ONE:
                known.append(today)
            else:
                constant, variable = _constant_part(today)
                groups.setdefault(variable, []).append((constant, later))
        for variable, terms in groups.items():
            scale, integrand = terms[0] if len(terms) == 1 else (ONE, sympy.Add(*(a * b for a, b in terms)))
            if self.sign(integrand) == -1:
                scale, integrand = -scale, -integrand
            known.append(scale * variable * self._node(integrand, name))
        return sympy.Add(*known)

    def _node(self, integrand: Expr, name: bool) -> Expr:
        positive = self.sign(integrand) == 1 and self.positive(integrand)
        if lead(integrand) > 1:  # the law of iterated expectations
            integrand = self._nearer(integrand)
        node = Expect(integrand, sympy.Tuple(), sympy.Integer(positive))
        return self.named.setdefault(node, Variable.at(f"E.{len(self.named) + 1}")) if name else node

    def _nearer(self, integrand: Expr) -> Expr:
        """Tomorrow's expectation of the integrand, in tomorrow's variables."""
        if isinstance(integrand, Variable):  # a loop, since a lead may be long
            integrand, steps = Variable.at(integrand.label), integrand.shift - 1
            for _ in range(steps):
                integrand = self._node(integrand.shifted(1), name=True)
            return integrand.shifted(1)
        first = min(symbol.shift for symbol in integrand.atoms(Variable))
        back = max(1, min(first, lead(integrand)) - 1)
        nearer = shifted(self.expect(shifted(integrand, -back), name=True), back)
        return self._nearer(nearer) if lead(nearer) > 1 else nearer

    def pieces(self, expr: Expr) -> list[tuple[Expr, Expr]]:
        """Pairs (known today, not known) whose products add up to `expr`."""
        if not lead(expr):
            return [(expr, ONE)]
        if expr.is_Add:
            return [piece for term in expr.args for piece in self.pieces(term)]
        if expr.func is sympy.log:
            today, later = self.factors(expr.args[0])
            if today != ONE and self.sign(today) == 1:
                return [(sympy.log(today), ONE), (ONE, sympy.log(later))]
        today, later = self.factors(expr)
        if later.is_Add:
            return [(today * a, b) for a, b in self.pieces(later)]
        if self.deep and later.is_Mul:
            products = [(today, ONE)]
            for factor in later.args:
                parts = self.pieces(factor)
                if len(parts) * len(products) > MOST_PIECES:
                    parts = [(ONE, factor)]
                products = [(a * c, b * d) for a, b in products for c, d in parts]
            return products
        return [(today, later)]

    def factors(self, expr: Expr) -> tuple[Expr, Expr]:
        """`expr` as what is known today times what is not."""
        if not lead(expr):
            return expr, ONE
        if expr.is_Mul:
            todays, laters = zip(*map(self.factors, expr.args), strict=True)
            return sympy.Mul(*todays), sympy.Mul(*laters)
        if expr.is_Pow and not lead(expr.exp) and not expr.exp.atoms(Variable):
            today, later = self.factors(expr.base)
            if today != ONE and expr.exp.is_Integer:
                return today**expr.exp, later**expr.exp
            if today.atoms(Variable) and self._tame(today, expr.exp):
                parts = [(x.base, x.exp) if x.is_Pow else (x, ONE) for x in sympy.Mul.make_args(today)]
                if all(self._tame(x, n * expr.exp) for x, n in parts):  # so that like powers combine
                    return sympy.Mul(*(x ** (n * expr.exp) for x, n in parts)), later**expr.exp
                return today**expr.exp, later**expr.exp
        if expr.func is sympy.exp:
            pieces = self.pieces(expr.args[0])
            if known := [a for a, b in pieces if b == ONE]:
                later = sympy.Add(*(a * b for a, b in pieces if b != ONE))
                return sympy.exp(sympy.Add(*known)), sympy.exp(later)
        return ONE, expr

    def _tame(self, base: Expr, exponent: Expr) -> bool:
        """Whether a power is real, and far from overflowing, when it stands alone."""
        return self.sign(base) == 1 and self.sign(100**2 - (exponent * sympy.log(base)) ** 2) == 1


def _constant_part(expr: Expr) -> tuple[Expr, Expr]:
    parts = sympy.Mul.make_args(expr)
    return (
        sympy.Mul(*(part for part in parts if not part.atoms(Variable))),
        sympy.Mul(*(part for part in parts if part.atoms(Variable))),
    )
