"""The limits that a model puts on its variables, and which of them can reach zero.

A global method takes the log of a state, a control or an expectation that stays positive. The model must
say that it does, by taking its log or a power, by a limit, or by building it from positive parts; or else
the linear solution must keep it far from zero.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from functools import lru_cache

import numpy as np
import sympy

from engine.arrays import Array
from engine.equations.algebra import slope, value
from engine.equations.chains import MarkovChain
from engine.equations.function import Function
from engine.equations.statics import restricted_terms
from engine.equations.symbols import Expr, Maximum, Minimum, Parameter, Psi, Variable
from engine.equations.system import System
from engine.numerics.qz import Pencil

FAR = 6.0  # standard deviations from zero, at which a variable is taken never to get there
MOST_LINEARISED = 150  # variables. In a larger model the linear solution costs more than logs would gain
POSITIVE, NOT_NEGATIVE, ANY_SIGN = 2, 1, 0
#: Names of variables, or constant expressions, each with its sign.
Signs = tuple[tuple[str | Expr, int], ...]


def find_limits(system: System, constants: Array) -> dict[str, tuple[float, float]]:
    """The lowest and highest value of each variable that a constraint bounds by a constant."""
    limits: dict[str, tuple[float, float]] = {}
    known = _named(system, constants) if system.kinked else {}
    for name, weight, rest in _bounds(system):
        low, high = limits.get(name, (-math.inf, math.inf))
        if a := value(weight, known):
            end = -value(rest, known) / a + 0.0
            limits[name] = (max(low, end), high) if a > 0 else (low, min(high, end))
    return limits


@lru_cache(maxsize=128)
def _bounds(system: System) -> list[tuple[str, Expr, Expr]]:
    """Each (x, a, b) for which the model says a x + b >= 0, with constant a and b."""
    slacks = [side for equation in system.equations for side in equation.pair or ()]
    for equation in system.equations:
        if isinstance(kink := equation.right, Maximum | Minimum):
            slacks += [(equation.left - arg) * (1 if kink.func is Maximum else -1) for arg in kink.args]
    bounds = []
    for slack in slacks:
        moving = [symbol for symbol in slack.free_symbols if not isinstance(symbol, Parameter)]
        if len(moving) == 1 and (x := moving[0]) in system.choices and not slope(slack, x).has(x):
            bounds.append((x.label, slope(slack, x), slack.xreplace({x: sympy.S.Zero})))
    return bounds


def find_crossing(
    system: System, constants: Array, point: Array, chains: Mapping[str, MarkovChain], signed: Collection[str]
) -> frozenset[str]:
    """The states, controls and expectations that are positive at the steady `point`, but may not stay so.

    `signed` names those variables that are known not to.
    """
    labels = _labels(system)
    positive = {x for x, level in zip(labels, point.tolist(), strict=True) if level > 0 and x not in signed}
    if doubtful := positive & _not_stated(system):
        floors = {name: low for name, (low, _) in find_limits(system, constants).items() if low >= 0}
        floors |= {name: float(chain.values.min()) for name, chain in chains.items()}
        numbers, evaluate = _constant_parts(system)
        known = [
            *floors.items(),
            *zip(numbers, evaluate(constants, np.zeros((1, 1)))[:, 0].tolist(), strict=True),
        ]
        signs = tuple((x, POSITIVE if y > 0 else NOT_NEGATIVE if y == 0 else ANY_SIGN) for x, y in known)
        doubtful -= _provably_positive(system, frozenset(positive), signs)
    if not doubtful:
        return frozenset()
    relative = [
        i for i, x in enumerate(labels) if x in positive and (x not in doubtful or i >= len(system.frame))
    ]
    spreads = None if chains or len(point) > MOST_LINEARISED else _spreads(system, constants, point, relative)
    if spreads is None:
        return frozenset(doubtful)
    held = system.kinked & (spreads < 1e-10 * point)  # by a constraint, so that nothing shows how it moves
    return frozenset(doubtful & {labels[i] for i in np.flatnonzero(held | ~(FAR * spreads < point))})


def _named(system: System, constants: Array) -> dict[str, float]:
    return dict(zip((symbol.name for symbol in system.constants), constants.tolist(), strict=True))


def _label(symbol: Expr) -> str:
    return str(symbol.label if isinstance(symbol, Variable) else symbol.name)


@lru_cache(maxsize=128)
def _labels(system: System) -> list[str]:
    return [_label(symbol) for symbol in (*system.frame, *system.psi)]


def _sides(system: System) -> list[Expr]:
    return [*(x for e in (*system.laws, *system.equations) for x in (e.left, e.right)), *system.integrands]


@lru_cache(maxsize=128)
def stated_positive(system: System) -> frozenset[str]:
    """What the equations take the log or a root of, or divide by."""
    factors = (x for node in restricted_terms(_sides(system)) for x in sympy.Mul.make_args(node.args[0]))
    return frozenset(_label(factor) for factor in factors if isinstance(factor, Variable | Psi))


@lru_cache(maxsize=128)
def _not_stated(system: System) -> frozenset[str]:
    return frozenset(map(_label, (*system.states, *system.controls, *system.psi))) - stated_positive(system)


@lru_cache(maxsize=4096)
def _split(expr: Expr) -> tuple[list[Expr], list[Expr]]:
    """The parts of an expression that are constants, and the others. A sum or a product has at most one."""
    constant = [x for x in expr.args if all(isinstance(symbol, Parameter) for symbol in x.free_symbols)]
    others = [x for x in expr.args if x not in constant]
    if expr.is_Pow and expr.exp in constant:
        return [-expr.exp], others
    return [expr.func(*constant)] if constant and (expr.is_Add or expr.is_Mul) else constant, others


@lru_cache(maxsize=128)
def _constant_parts(system: System) -> tuple[list[Expr], Function]:
    """Each constant on whose sign that of an equation may depend, and the function that gives them all."""
    waiting, found = [sympy.Tuple(*_sides(system))], dict[Expr, None]()
    while waiting:
        constant, others = _split(waiting.pop())
        found |= dict.fromkeys(constant)
        waiting += others
    return list(found), system.function([[sympy.Symbol("unused")]], list(found))


@lru_cache(maxsize=128)
def _provably_positive(system: System, positive: frozenset[str], known: Signs) -> frozenset[str]:
    """Of those that are `positive` at rest, the largest set that sums and products build from its members.

    `known` has the sign of each constant part, and of each variable that a limit or a chain holds in.
    """
    given = {**dict.fromkeys(stated_positive(system) & positive, POSITIVE), **dict(known)}
    for equation in system.equations:  # an Euler equation such as u'(c) = delta psi gives psi a sign too
        for side, other in ((equation.left, equation.right), (equation.right, equation.left)):
            for psi in set(sympy.Mul.make_args(side)) & set(system.psi) - other.free_symbols:
                if _sign(side, {**given, psi.name: POSITIVE}) == _sign(other, given) == POSITIVE:
                    given[psi.name] = POSITIVE
    definitions = {e.left.label: e.right for e in (*system.laws, *system.equations) if e.assigned}
    definitions |= {each.symbol.name: each.integrand for each in system.expectations}
    open_ = {name: definitions[name] for name in positive if name in definitions and name not in given}
    signs = {**dict.fromkeys(open_, POSITIVE), **given}
    while lower := {name: s for name, expr in open_.items() if (s := _sign(expr, signs)) < signs[name]}:
        signs |= lower
    return frozenset(name for name in positive if signs.get(name) == POSITIVE)


def _sign(expr: Expr, signs: Mapping[str | Expr, int]) -> int:
    if expr in signs:
        return signs[expr]
    if expr.is_Symbol:
        return signs.get(_label(expr), ANY_SIGN)
    constant, others = _split(expr)
    if expr.is_Pow:
        if expr.exp not in others and signs[constant[0]] == POSITIVE:
            return POSITIVE  # a negative power cannot pass through zero
        return max(_sign(expr.base, signs), ANY_SIGN if expr.exp.is_odd else NOT_NEGATIVE)
    if not (expr.is_Add or expr.is_Mul or isinstance(expr, Maximum | Minimum)):
        return POSITIVE if expr.func is sympy.exp else ANY_SIGN
    parts = [_sign(part, signs) for part in (*constant, *others)]
    return max(parts) if expr.func is Maximum or (expr.is_Add and min(parts) > ANY_SIGN) else min(parts)


@np.errstate(all="ignore")
def _spreads(system: System, constants: Array, point: Array, relative: list[int]) -> Array | None:
    """The standard deviation of each row of `point` after 1,000 periods of the linear solution, if any."""
    rows, count, quiet = len(system.frame), len(system.states), np.zeros((len(system.shocks), 1))
    parts = system.residuals.jacobian(constants, point[:, None], point[:rows, None], quiet)
    now, ahead, hit = (part[:, :, 0] for part in parts)
    units = np.where(abs(point) > 1e-6, abs(point), 1)
    units[relative] = point[relative]
    a, b = np.pad(ahead, ((0, 0), (0, len(point) - rows))) * units, now * units
    pencil = Pencil.of(a, b) if np.isfinite(a + b).all() else None
    if not (found := pencil and pencil.solution(count)):
        return None
    (slopes, transition), impact = found, hit[:count] / units[:count, None]
    covariance = impact @ impact.T
    for _ in range(10):
        covariance, transition = covariance + transition @ covariance @ transition.T, transition @ transition
    return np.asarray(units * np.sqrt(np.abs((slopes @ covariance * slopes).sum(axis=1))))
