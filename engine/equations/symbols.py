"""The SymPy objects of which a model's equations are made."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NoReturn

import sympy

from engine.equations.chains import MOST_STATES, Formula

Expr = Any  # SymPy ships no type information


class Parameter(sympy.Symbol):
    """A number that is constant during a solve."""


class Shock(sympy.Symbol):
    """A standard normal innovation, independent of all others."""


class Psi(sympy.Symbol):
    """The value of one conditional expectation."""


class Variable(sympy.Symbol):
    """A variable at a date relative to today. It prints as `k`, `k(-1)` or `k(+1)`."""

    @classmethod
    def at(cls, label: str, shift: int = 0) -> Variable:
        return cls(f"{label}({shift:+d})" if shift else label)

    @property
    def label(self) -> str:
        return str(self.name.partition("(")[0])

    @property
    def shift(self) -> int:
        return int(self.name.partition("(")[2].rstrip(")") or 0)

    def shifted(self, by: int) -> Variable:
        return Variable.at(self.label, self.shift + by)


class Expect(sympy.Function):
    """E(integrand), with the states that it depends on and whether it may be exponentiated."""


class Step(sympy.Function):
    """1 where the argument is at least zero, and 0 elsewhere."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return sympy.S.Zero


class Maximum(sympy.Function):
    """The larger of two values. At a tie, the derivative is that of the first."""

    def fdiff(self, argindex: int = 1) -> Expr:
        first = Step(self.args[0] - self.args[1])
        return first if argindex == 1 else 1 - first


class Minimum(sympy.Function):
    """The smaller of two values. At a tie, the derivative is that of the first."""

    def fdiff(self, argindex: int = 1) -> Expr:
        first = Step(self.args[1] - self.args[0])
        return first if argindex == 1 else 1 - first


class Select(sympy.Function):
    """Select(test, a, b) is a where test >= 0, and otherwise b. The one not chosen may be undefined."""

    def fdiff(self, argindex: int = 1) -> Expr:
        first = Step(self.args[0])
        return (sympy.S.Zero, first, 1 - first)[argindex - 1]


class Move(sympy.Function):
    """Move(value, innovation, first, count): where a Markov chain of `count` states goes from this value.

    The chain's numbers are the constants from `first` on.
    """

    def fdiff(self, argindex: int = 1) -> Expr:
        return sympy.S.Zero


# SymPy's own versions of these rewrite themselves into functions that the kernel lacks.
class Sine(sympy.Function):
    def fdiff(self, argindex: int = 1) -> Expr:
        return Cosine(self.args[0])


class Cosine(sympy.Function):
    def fdiff(self, argindex: int = 1) -> Expr:
        return -Sine(self.args[0])


class Arctangent(sympy.Function):
    def fdiff(self, argindex: int = 1) -> Expr:
        return 1 / (1 + self.args[0] ** 2)


class Erfc(sympy.Function):
    def fdiff(self, argindex: int = 1) -> Expr:
        return -2 / math.sqrt(math.pi) * sympy.exp(-(self.args[0] ** 2))


KINKS = (Maximum, Minimum, Step)

#: Each comparison, of its left side less its right. True is 1 and false is 0.
COMPARISONS: dict[str, Callable[[Expr], Expr]] = {
    ">=": Step,
    "<=": lambda gap: Step(-gap),
    ">": lambda gap: 1 - Step(-gap),
    "<": lambda gap: 1 - Step(gap),
    "==": lambda gap: Step(gap) * Step(-gap),
    "!=": lambda gap: 1 - Step(gap) * Step(-gap),
}


def absolute(x: Expr) -> Expr:
    """As in Dynare, its slope at zero is zero."""
    return (Maximum(x, -x) + Maximum(-x, x)) / 2


def normal_cdf(x: Expr, mean: Expr = 0, sd: Expr = 1) -> Expr:
    return Erfc((mean - x) / sd / math.sqrt(2)) / 2


@dataclass(frozen=True, eq=False)
class DeclaredChain:
    """What `v.chain` returns: the values and the transition matrix, as formulas."""

    values: Formula
    transition: Formula

    def __post_init__(self) -> None:
        shape = self.values.shape
        if len(shape) != 1 or not 1 <= shape[0] <= MOST_STATES:
            raise ValueError(f"A chain needs a list of 1 to {MOST_STATES} values, but its shape is {shape}.")
        if self.transition.shape != shape * 2:
            raise ValueError(
                f"A chain with {shape[0]} values needs {shape[0]} rows of {shape[0]} probabilities, "
                f"but the shape of its transition matrix is {self.transition.shape}."
            )
        if moving := [x for x in self.values.arguments if x.has(Variable, Shock)]:
            raise ValueError(
                f"A chain's values may depend on parameters but not on variables, as {moving[0]} does."
            )
        for x in in_order(set().union(*(x.atoms(Variable, Shock) for x in self.transition.arguments))):
            if isinstance(x, Shock) or x.shift >= 0:
                raise ValueError(
                    f"A chain's probabilities may depend only on what was known before it moved, such as "
                    f"v.risk(-1), but they hold {x}."
                )

    @property
    def varies(self) -> bool:
        """Whether the probabilities depend on variables."""
        return any(argument.has(Variable) for argument in self.transition.arguments)

    def __len__(self) -> int:
        return self.values.shape[0]

    def refuse_arithmetic(self, *_: object) -> NoReturn:
        raise ValueError("Give a chain a variable of its own, as in v.z = v.chain(...), and then use v.z.")

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __neg__ = refuse_arithmetic
    __truediv__ = __rtruediv__ = __pow__ = __rpow__ = refuse_arithmetic

    def constants(self, name: str) -> list[Parameter]:
        """Symbols for the numbers of `MarkovChain.constants`."""
        return [Parameter(f"{name}.{i}") for i in range(1 + len(self) ** 2)]


@dataclass(frozen=True)
class Equation:
    """left = right. `assigned` says that it was written as the definition of `left`."""

    left: Expr
    right: Expr
    label: str
    assigned: bool = False
    #: It reads minimum(multiplier, slack) = 0, with the two in that order.
    complementary: bool = False
    #: The Markov chain whose law of motion this is.
    chain: DeclaredChain | None = None

    @classmethod
    def complementarity(cls, multiplier: Expr, slack: Expr, label: str) -> Equation:
        """Both are at least zero, and one of them is zero. The constraint binds where `slack` is."""
        return cls(Minimum(multiplier, slack), sympy.S.Zero, label, complementary=True)

    @property
    def pair(self) -> tuple[Expr, Expr] | None:
        """The a and b of an equation that says minimum(a, b) = 0, or maximum(-a, -b) = 0."""
        for side, other in ((self.left, self.right), (self.right, self.left)):
            if isinstance(side, Minimum | Maximum) and other.is_zero:  # the second test is slow
                a, b = side.args
                return (a, b) if isinstance(side, Minimum) else (-a, -b)
        return None

    @property
    def residual(self) -> Expr:
        return self.left - self.right

    def atoms(self, kind: type) -> set[Expr]:
        return {node for node in self._nodes if isinstance(node, kind)}

    @cached_property
    def _nodes(self) -> set[Expr]:
        return set(self.left.atoms(sympy.Basic) | self.right.atoms(sympy.Basic))

    def replaced(self, new: dict[Expr, Expr]) -> Equation:
        return replace(self, left=self.left.xreplace(new), right=self.right.xreplace(new))


def steady(label: str) -> Parameter:
    """The steady-state value of a variable, as a constant."""
    return Parameter(f"{label}*")


def in_order(symbols: Any) -> list[Expr]:
    """A set of expressions in an order that is the same in every process."""
    return sorted(symbols, key=str)
