"""Bounds that a file states by `mcp` tags or in OccBin's regimes, rewritten with max and min."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import sympy

from engine.equations.algebra import slope
from engine.equations.symbols import Equation, Expr, Maximum, Minimum, Parameter, Variable
from engine.methods.paths.scenario import Switch
from engine.modfile.errors import ModFileError, excerpt


@dataclass(frozen=True)
class Condition:
    """A comparison: `holds` is 1 where it is true, and `margin` is positive there."""

    holds: Expr
    margin: Expr


@dataclass(frozen=True)
class Bound:
    """An `mcp` tag. `sign` is 1 for a floor under the variable, and -1 for a ceiling."""

    variable: Variable
    sign: int
    level: Expr
    line: int


@dataclass(frozen=True)
class Constraint:
    """An entry of `occbin_constraints`."""

    name: str
    bind: Condition
    relax: Condition | None
    line: int

    @property
    def switch(self) -> Switch:
        relaxes = self.relax.holds if self.relax else 1 - self.bind.holds
        return Switch(Parameter(f"{self.name}!binds"), self.bind.holds, relaxes)


@dataclass(frozen=True)
class Version:
    """An equation that holds while the constraints `bind` bind, and those in `relax` do not."""

    equation: Equation
    bind: tuple[str, ...]
    relax: tuple[str, ...]
    line: int


def check_sign(equation: Equation, bound: Bound) -> None:
    """At a floor, left - right may only be positive. So it must not fall as the variable rises."""
    own = slope(equation.residual, bound.variable)
    if own.is_Number and own < 0:
        raise ModFileError(
            f"the sides of this equation are swapped, so its residual has the wrong sign for the mcp tag. "
            f"Dynare takes left minus right, which must rise with {bound.variable}. "
            f"Write it as `{bound.variable} = …;`.",
            bound.line,
        )


def check_relax(versions: Sequence[Version], constraints: Mapping[str, Constraint]) -> None:
    """Without `relax`, a regime ends when `bind` is false. A regime at its edge cannot tell."""
    for version in versions:
        for constraint in (constraints[name] for name in version.bind):
            gaps = (constraint.bind.margin + sign * version.equation.residual for sign in (1, -1))
            if constraint.relax is None and any(sympy.expand(gap, deep=False) == 0 for gap in gaps):
                raise ModFileError(
                    f"the constraint '{constraint.name}' needs a relax condition. While it binds, line "
                    f"{version.line} holds the condition after bind exactly at its edge, so that condition "
                    "cannot say when the regime ends. Add one on the value that the variable would take "
                    "without the constraint, or on the multiplier, as in `relax i_notional > 0;`.",
                    constraint.line,
                )


def with_bound(equation: Equation, bound: Bound) -> Equation:
    """The equation holds, or the variable is at its bound with left - right of the bound's sign."""
    slack = bound.sign * (bound.variable - bound.level)
    if equation.left == bound.variable:
        kink = Maximum if bound.sign > 0 else Minimum
        return Equation(equation.left, kink(equation.right, bound.level), equation.label)
    return Equation.complementarity(bound.sign * equation.residual, slack, equation.label)


def in_regimes(versions: Sequence[Version], constraints: Mapping[str, Constraint]) -> Equation:
    """One equation for all its versions, each weighted by whether its regime holds."""
    names = sorted({name for version in versions for name in (*version.bind, *version.relax)})
    line = versions[0].line
    if strangers := [name for name in names if name not in constraints]:
        raise ModFileError(f"occbin_constraints has no constraint '{excerpt(strangers[0])}'.", line)
    for flags in product((False, True), repeat=len(names)):
        binding = {name for name, flag in zip(names, flags, strict=True) if flag}
        count = sum(binding >= set(x.bind) and not binding & set(x.relax) for x in versions)
        if count != 1:
            regime = f"where {' and '.join(sorted(binding))} binds" if binding else "where nothing binds"
            raise ModFileError(
                f"this equation has {count} versions for the regime {regime}. It needs one.", line
            )
    terms = []
    for version in versions:
        weights: list[Expr] = [constraints[name].switch.binding for name in version.bind]
        weights += [1 - constraints[name].switch.binding for name in version.relax]
        terms.append(sympy.Mul(*weights, version.equation.residual))
    return Equation(sympy.Add(*terms), sympy.S.Zero, versions[0].equation.label)


def with_kink(versions: Sequence[Version], constraints: Mapping[str, Constraint]) -> Equation | None:
    """One equation that finds its own regime, as global methods need; None if there is no such."""
    usual = next(version.equation for version in versions if not version.bind)
    used = [constraints[name] for name in sorted({name for version in versions for name in version.bind})]
    if len(versions) == 2 and len(used) == 1:
        other = next(version.equation for version in versions if version.bind)
        if kinked := _complementary(usual, other, used[0]):
            return kinked
    if any(c.relax and sympy.expand(c.bind.margin + c.relax.margin) != 0 for c in used):
        return None
    weighted = in_regimes(versions, constraints).replaced({c.switch.binding: c.bind.holds for c in used})
    return Equation(weighted.left, weighted.right, usual.label)


def _complementary(usual: Equation, other: Equation, constraint: Constraint) -> Equation | None:
    """min(±usual, ±other) = 0, if each regime ends just where the other's residual changes sign."""
    leaves = constraint.relax.margin if constraint.relax else -constraint.bind.margin

    def sign(margin: Expr, slack: Equation, holding: Equation) -> int:
        for s, times in product((1, -1), (0, 1, -1)):
            if sympy.expand(margin + s * slack.residual + times * holding.residual, deep=False) == 0:
                return s
        return 0

    first, second = sign(leaves, usual, other), sign(constraint.bind.margin, other, usual)
    if not (first and second):
        return None
    if usual.left == other.left and first == second:
        kink = Maximum if first > 0 else Minimum
        return Equation(usual.left, kink(usual.right, other.right), usual.label)
    return Equation.complementarity(first * usual.residual, second * other.residual, usual.label)
