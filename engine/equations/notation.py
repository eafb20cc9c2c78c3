"""What the author of a model writes with: `v`, `E`, and functions such as `exp` and `maximum`."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any, NoReturn

import numpy as np
import sympy

from engine.equations.chain_laws import chain_equations
from engine.equations.chains import Formula
from engine.equations.symbols import (
    COMPARISONS,
    DeclaredChain,
    Equation,
    Expect,
    Expr,
    Maximum,
    Minimum,
    Shock,
    Variable,
    absolute,
    normal_cdf,
)


def expression(value: Term | float) -> Expr:
    """A term or a number, as SymPy holds it."""
    if isinstance(value, Term):
        return value.expr
    if isinstance(value, DeclaredChain):
        value.refuse_arithmetic()
    if isinstance(value, Real):
        return sympy.Integer(int(value)) if float(value).is_integer() else sympy.Float(float(value), 17)
    raise ValueError(f"An equation can hold numbers, parameters and variables, but not {value!r}.")


def _operator(apply: Callable[[Expr, Expr], Expr]) -> Callable[[Term, Any], Term]:
    return lambda self, other: Term(apply(self.expr, expression(other)))


def _reflected(apply: Callable[[Expr, Expr], Expr]) -> Callable[[Term, Any], Term]:
    return _operator(lambda a, b: apply(b, a))


def _comparison(sign: str) -> Callable[[Term, Any], Term]:
    return _operator(lambda a, b: COMPARISONS[sign](a - b))


class Term:
    """A piece of an equation. It stands for every value at once, so an `if` cannot test it.

    A comparison such as `v.x > 0` is a term too: 1 where it is true, and 0 elsewhere.
    """

    def __init__(self, expr: Expr) -> None:
        self.expr = expr

    __add__, __radd__ = _operator(operator.add), _reflected(operator.add)
    __sub__, __rsub__ = _operator(operator.sub), _reflected(operator.sub)
    __mul__, __rmul__ = _operator(operator.mul), _reflected(operator.mul)
    __truediv__, __rtruediv__ = _operator(operator.truediv), _reflected(operator.truediv)
    __pow__, __rpow__ = _operator(operator.pow), _reflected(operator.pow)
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))

    def __abs__(self) -> Term:
        return Term(absolute(self.expr))

    def __neg__(self) -> Term:
        return Term(-self.expr)

    def __pos__(self) -> Term:
        return self

    def __call__(self, shift: int, **pins: Any) -> Term:
        if pins:
            raise ValueError(
                "v.population works only in a subclass of engine.HeterogeneousModel, and setting tomorrow's "
                "state, as in v.V(+1, b=0), only in a subclass of engine.Program."
            )
        if not isinstance(self.expr, Variable) or not isinstance(shift, int):
            raise ValueError(
                f"Only a variable takes a date, and the date is a whole number, as in v.k(-1); "
                f"got ({self.expr})({shift!r})."
            )
        return Term(self.expr.shifted(shift))

    def _refuse(self, *_: object) -> NoReturn:
        raise ValueError(
            f"{self.expr} is a symbol, so `if`, `==` and the functions of `math` cannot use it. "
            "Write a constraint with engine.maximum or engine.minimum, a switch as a product such as "
            "(v.x > 0) * v.y, and use engine.exp, engine.log, engine.sqrt and engine.normcdf."
        )

    __bool__ = __float__ = __eq__ = __ne__ = _refuse

    def __repr__(self) -> str:
        return str(self.expr)


def exp(x: Term | float) -> Term:
    """The exponential, for use in equations."""
    return Term(sympy.exp(expression(x)))


def log(x: Term | float) -> Term:
    """The natural logarithm, for use in equations."""
    return Term(sympy.log(expression(x)))


def sqrt(x: Term | float) -> Term:
    """The square root, for use in equations."""
    return Term(sympy.sqrt(expression(x)))


def normcdf(x: Term | float, mean: Term | float = 0, sd: Term | float = 1) -> Term:
    """The probability that a normal variable is at most x, for use in equations."""
    return Term(normal_cdf(expression(x), expression(mean), expression(sd)))


def maximum(a: Term | float, b: Term | float) -> Term:
    """The larger of two values: the way to write a floor."""
    return Term(Maximum(expression(a), expression(b)))


def minimum(a: Term | float, b: Term | float) -> Term:
    """The smaller of two values: the way to write a ceiling."""
    return Term(Minimum(expression(a), expression(b)))


def E(integrand: Term, on: Sequence[Term] | None = None, positive: bool = True) -> Term:
    """Today's expectation of an expression in today's and tomorrow's variables.

    `on` lists the only states that it depends on. An expectation that is positive at the steady
    state is approximated by exp(polynomial); pass `positive=False` if it can change sign.
    """
    states = sympy.Tuple(*(expression(state) for state in on or ()))
    return Term(Expect(expression(integrand), states, sympy.Integer(positive)))


class Variables:
    """The `v` of `equations(p, v)`. Reading `v.k` names a variable; assigning to it defines it."""

    _equations: list[Equation]

    def __init__(self, equations: list[Equation]) -> None:
        object.__setattr__(self, "_equations", equations)

    def __getitem__(self, name: str) -> Term:
        if not name.isidentifier() or name.startswith("_") or hasattr(Variables, name):
            raise ValueError(f"{name!r} cannot name a variable. Use a name such as 'k' or 'k2'.")
        return Term(Variable.at(name))

    def __setitem__(self, name: str, value: Term | float | DeclaredChain) -> None:
        left = self[name].expr
        if any(equation.assigned and equation.left == left for equation in self._equations):
            raise ValueError(f"v.{name} is assigned twice. Use v.equation for a second condition.")
        label = f"the line for {name}"
        if isinstance(value, DeclaredChain):
            self._equations.extend(chain_equations(left, value, label))
        else:
            self._equations.append(Equation(left, expression(value), label, assigned=True))

    def __getattr__(self, name: str) -> Term:
        if name.startswith("__"):
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: Term | float | DeclaredChain) -> None:
        self[name] = value

    def shock(self, name: str) -> Term:
        """A standard normal innovation, independent of all others."""
        return Term(Shock(name))

    def chain(self, values: Any, transition: Any) -> DeclaredChain:
        """A Markov chain, to assign to a variable: `v.g = v.chain([0.1, 0.2], [[0.9, 0.1], [0.5, 0.5]])`.

        Row i of `transition` holds the probabilities of tomorrow's values when today's is `values[i]`.
        Both may depend on parameters, and the probabilities on yesterday's exogenous variables, such as
        `v.risk(-1)`. If values repeat, the state is a further variable, `g_state`, which counts from 0.
        """
        return DeclaredChain(_formula(values), _formula(transition))

    def complementary(self, multiplier: Term | float, slack: Term | float) -> None:
        """A constraint `slack` >= 0 with its `multiplier` >= 0, one of which is always zero.

        It counts as one equation. For a borrowing limit, write `v.complementary(v.multiplier, v.a)`.
        """
        label = f"equation {len(self._equations) + 1}"
        self._equations.append(Equation.complementarity(expression(multiplier), expression(slack), label))

    def equation(self, left: Term | float, right: Term | float) -> None:
        """A condition left = right that is not solved for any one variable."""
        label = f"equation {len(self._equations) + 1}"
        self._equations.append(Equation(expression(left), expression(right), label))


def _formula(entries: Any) -> Formula:
    """A list, or a list of lists, of numbers and terms."""
    if isinstance(entries, Formula):
        return entries
    array = np.array(entries, dtype=object)
    if any(isinstance(entry, Sequence) for entry in array.flat):
        raise ValueError("Every row of a chain's transition matrix needs one probability for each value.")
    return Formula.listing([*map(expression, array.flat)], array.shape)
