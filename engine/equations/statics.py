"""A model's equations when nothing ever changes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
import sympy

from engine.arrays import Array
from engine.equations.function import Function
from engine.equations.symbols import Equation, Expr, Parameter, Shock, Variable, steady


def must_be_positive(exprs: Iterable[Expr]) -> set[str]:
    """The variables whose logs or powers are taken, or that divide."""
    found: set[str] = set()
    for expr in exprs:
        inner = [node.args[0] for node in expr.atoms(sympy.log)]
        inner += [node.base for node in expr.atoms(sympy.Pow) if not (node.exp.is_Integer and node.exp > 0)]
        found.update(f.label for x in inner for f in sympy.Mul.make_args(x) if isinstance(f, Variable))
    return found


class Statics:
    """The residual of each equation with every date the same and no shock."""

    def __init__(
        self, equations: Sequence[Equation], variables: Sequence[str], parameters: Sequence[str]
    ) -> None:
        self.labels = [equation.label for equation in equations]
        self.variables = list(variables)
        unknowns = [Variable.at(name) for name in variables]
        still: dict[Expr, Expr] = {steady(unknown.label): unknown for unknown in unknowns}
        for equation in equations:
            still.update({symbol: Variable.at(symbol.label) for symbol in equation.atoms(Variable)})
            still.update(dict.fromkeys(equation.atoms(Shock), sympy.S.Zero))
        terms = [
            [term.xreplace(still) for side in (e.left, -e.right) for term in sympy.Add.make_args(side)]
            for e in equations
        ]
        constants = [Parameter(name) for name in parameters]
        self._starts = np.cumsum([0, *map(len, terms)])[:-1]
        self._terms = Function([unknowns], constants, (), [term for row in terms for term in row])
        self._residuals = Function([unknowns], constants, (), [sympy.Add(*row) for row in terms])
        positive = must_be_positive(side for e in equations for side in (e.left, e.right))
        self.positive = np.array([name in positive for name in variables])

    def residuals(self, parameters: Array, values: Array) -> tuple[Array, Array]:
        """Left less right for each equation, and the size of its largest term."""
        terms = self._terms(parameters, values[:, None])[:, 0]
        return np.add.reduceat(terms, self._starts), np.maximum.reduceat(np.abs(terms), self._starts)

    def jacobian(self, parameters: Array, values: Array) -> Array:
        return self._residuals.jacobian(parameters, values[:, None])[0][:, :, 0]
