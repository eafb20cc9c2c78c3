"""A model's equations when nothing ever changes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations

import numpy as np
import sympy

from engine.arrays import Array
from engine.equations.function import Function
from engine.equations.symbols import (
    Equation,
    Expect,
    Expr,
    Maximum,
    Minimum,
    Parameter,
    Shock,
    Variable,
    in_order,
    steady,
)

#: For each maximum or minimum in a model, the place (0 or 1) of the argument that it equals.
Regime = tuple[int, ...]


def restricted_terms(exprs: Iterable[Expr]) -> set[Expr]:
    """The logs, roots and divisions, which are not defined for every argument."""
    nodes = set().union(*(expr.atoms(sympy.log, sympy.Pow) for expr in exprs))
    return {node for node in nodes if not (node.is_Pow and node.exp.is_Integer and node.exp > 0)}


def must_be_positive(exprs: Iterable[Expr]) -> set[str]:
    """The variables whose logs or powers are taken, or that divide."""
    factors = (factor for node in restricted_terms(exprs) for factor in sympy.Mul.make_args(node.args[0]))
    return {factor.label for factor in factors if isinstance(factor, Variable)}


class Statics:
    """The residual of each equation with every date the same and no shock."""

    def __init__(
        self, equations: Sequence[Equation], variables: Sequence[str], parameters: Sequence[str]
    ) -> None:
        self.equations, self.variables, self._parameters = list(equations), list(variables), parameters
        self.labels = [equation.label for equation in equations]
        dated = set().union(*(equation.atoms(Variable) for equation in equations))
        self._undated: dict[Expr, Expr] = {
            **{steady(name): Variable.at(name) for name in variables},
            **{symbol: Variable.at(symbol.label) for symbol in dated},
            **{shock: sympy.S.Zero for equation in equations for shock in equation.atoms(Shock)},
        }
        terms = [
            [term for side in (e.left, -e.right) for term in sympy.Add.make_args(side)] for e in equations
        ]
        self._starts = np.cumsum([0, *map(len, terms)])[:-1]
        self._terms = self._function([term for row in terms for term in row])
        self._residuals = self._function([sympy.Add(*row) for row in terms])
        self._sides = [side for equation in equations for side in (equation.left, equation.right)]
        #: The variables that the equations need to be positive, and those that are inherited from the past.
        self.positive = np.isin(variables, list(must_be_positive(self._sides)))
        self.inherited = np.isin(variables, [symbol.label for symbol in dated if symbol.shift < 0])
        #: Each maximum and minimum, with an equation that holds it.
        self.kinks = {x: e for e in equations for x in in_order(e.atoms(Maximum) | e.atoms(Minimum))}
        self._regimes: dict[Regime, Statics] = {}

    def _function(self, exprs: Iterable[Expr]) -> Function:
        results = [expr.xreplace(self._undated).replace(Expect, lambda inner, *_: inner) for expr in exprs]
        unknowns = [Variable.at(name) for name in self.variables]
        return Function([unknowns], [Parameter(name) for name in self._parameters], (), results)

    def residuals(self, parameters: Array, values: Array) -> tuple[Array, Array]:
        """Left less right for each equation, and the size of its largest term."""
        terms = self._terms(parameters, values[:, None])[:, 0]
        return np.add.reduceat(terms, self._starts), np.maximum.reduceat(np.abs(terms), self._starts)

    def jacobian(self, parameters: Array, values: Array) -> Array:
        return self._residuals.jacobian(parameters, values[:, None])[0][:, :, 0]

    @cached_property
    def definitions(self) -> dict[int, int]:
        """By the place of each variable x that has an equation x = (other variables), that equation's."""
        return {
            self.variables.index(e.left.label): row
            for row, e in enumerate(self.equations)
            if isinstance(e.left, Variable) and all(x.label != e.left.label for x in e.right.atoms(Variable))
        }

    def undefined(self, parameters: Array, values: Array) -> list[Expr]:
        """The terms that have no value here. The residuals can hide them, since c(+1) / c cancels."""
        terms, function = self._restricted
        results = function(parameters, values[:, None])[:, 0]
        return [term for term, result in zip(terms, results, strict=True) if not np.isfinite(result)]

    @cached_property
    def _restricted(self) -> tuple[list[Expr], Function]:
        terms = in_order(restricted_terms(self._sides))
        return terms, self._function(terms)

    def regimes(self, parameters: Array, values: Array) -> Iterator[Regime]:
        """Every regime: first the one that holds at these values, and then those that differ least."""
        gaps = self._gaps(parameters, values[:, None])[:, 0]
        for count in range(len(gaps) + 1):
            for switched in combinations(range(len(gaps)), count):
                yield tuple(int((gap < 0) != (i in switched)) for i, gap in enumerate(gaps))

    @cached_property
    def _gaps(self) -> Function:
        """Above zero where a kink equals its first argument."""
        return self._function((x.args[0] - x.args[1]) * (1 if x.func is Maximum else -1) for x in self.kinks)

    def in_regime(self, regime: Regime) -> Statics:
        """The smooth equations that hold in this regime."""
        if regime not in self._regimes:
            chosen = {kink: kink.args[place] for kink, place in zip(self.kinks, regime, strict=True)}
            equations = self.equations
            for _ in chosen:  # one kink may lie inside another
                equations = [equation.replaced(chosen) for equation in equations]
            self._regimes[regime] = Statics(equations, self.variables, self._parameters)
        return self._regimes[regime]

    def describe(self, regime: Regime) -> str:
        """A regime in words, such as "mu = 0"."""
        return " and ".join(
            f"{sympy.N(kink.args[place], 4)} = 0"
            if equation.pair and kink in (equation.left, equation.right)
            else f"the {kink.func.__name__.lower()} in {equation.label} is {sympy.N(kink.args[place], 4)}"
            for (kink, equation), place in zip(self.kinks.items(), regime, strict=True)
        )
