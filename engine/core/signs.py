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
from engine.core.steady_state import slopes_at_rest
from engine.equations.algebra import slope, value
from engine.equations.chains import MarkovChain
from engine.equations.function import Function
from engine.equations.statics import restricted_terms
from engine.equations.symbols import KINKS, Expr, Maximum, Minimum, Parameter, Psi, Variable, in_order
from engine.equations.system import System
from engine.numerics.qz import Pencil

FAR = 8.0  # standard deviations from zero, at which a variable never gets there: no automatic box is so wide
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


def proved_signs(
    system: System, constants: Array, positive: Collection[str], chains: Mapping[str, MarkovChain]
) -> dict[str | Expr, int]:
    """The signs that the equations guarantee, given what is `positive` at the steady state."""
    floors = {name: low for name, (low, _) in find_limits(system, constants).items() if low >= 0}
    floors |= {name: float(chain.values.min()) for name, chain in chains.items()}
    numbers, evaluate = _constant_parts(system)
    known = [
        *floors.items(),
        *zip(numbers, evaluate(constants, np.zeros((1, 1)))[:, 0].tolist(), strict=True),
    ]
    given = tuple((x, POSITIVE if y > 0 else NOT_NEGATIVE if y == 0 else ANY_SIGN) for x, y in known)
    return _provable_signs(system, frozenset(positive), given)


def find_crossing(
    system: System, constants: Array, point: Array, chains: Mapping[str, MarkovChain], signed: Collection[str]
) -> frozenset[str]:
    """The states, controls and expectations that are positive at the steady `point`, but may not stay so.

    `signed` names those variables that are known not to.
    """
    labels = _labels(system)
    positive = {x for x, level in zip(labels, point.tolist(), strict=True) if level > 0 and x not in signed}
    if doubtful := positive & _not_stated(system):
        signs = proved_signs(system, constants, positive, chains)
        doubtful = {name for name in doubtful if signs.get(name) != POSITIVE}
    if not doubtful or chains or len(point) > MOST_LINEARISED:
        return frozenset(doubtful)
    relative = [
        i for i, x in enumerate(labels) if x in positive and (x not in doubtful or i >= len(system.frame))
    ]
    parts = tuple(_uncertain_part(phi, signs) for phi in system.integrands)
    if (found := _levels_and_spreads(system, constants, point, relative, parts)) is None:
        return frozenset(doubtful)
    levels, spreads = found
    held = system.kinked & (spreads < 1e-10 * levels)  # by a constraint, so that nothing shows how it moves
    return frozenset(doubtful & {labels[i] for i in np.flatnonzero(held | ~(FAR * spreads < levels))})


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
def _implied(system: System) -> list[tuple[str, Expr]]:
    """What a doubtful quantity equals by each equation that is linear in it, as in u'(c) = delta psi."""
    wanted = [x for x in (*system.choices, *system.psi) if _label(x) in _not_stated(system)]
    equations = system.equations if len(system.frame) <= MOST_LINEARISED else []
    return [
        (_label(x), -e.residual.xreplace({x: sympy.S.Zero}) / weight)
        for e in equations
        for x in in_order(e.residual.free_symbols & set(wanted))
        if not (weight := slope(e.residual, x)).has(x) and weight != 0 and not e.residual.has(*KINKS)
    ]


@lru_cache(maxsize=128)
def _constant_parts(system: System) -> tuple[list[Expr], Function]:
    """Each constant on whose sign that of an equation may depend, and the function that gives them all."""
    waiting, found = (
        [sympy.Tuple(*_sides(system), *(expr for _, expr in _implied(system)))],
        dict[Expr, None](),
    )
    while waiting:
        constant, others = _split(waiting.pop())
        found |= dict.fromkeys(constant)
        waiting += others
    return list(found), system.function([[sympy.Symbol("unused")]], list(found))


@lru_cache(maxsize=128)
def _provable_signs(system: System, positive: frozenset[str], known: Signs) -> dict[str | Expr, int]:
    """The sign that sums and products of positive parts assure each of those that are `positive` at rest.

    `known` has the sign of each constant part, and of each variable that a limit or a chain holds in.
    """
    given = {**dict.fromkeys(stated_positive(system) & positive, POSITIVE), **dict(known)}
    while more := [
        name
        for name, expr in _implied(system)
        if name in positive and name not in given and _sign(expr, {**given, name: POSITIVE}) == POSITIVE
    ]:
        given |= dict.fromkeys(more, POSITIVE)

    # Definitions may lean on one another, as a price does on tomorrow's: strike out those that fail.
    definitions = {e.left.label: e.right for e in (*system.laws, *system.equations) if e.assigned}
    definitions |= {each.symbol.name: each.integrand for each in system.expectations}
    open_ = {name: definitions[name] for name in positive if name in definitions and name not in given}
    signs = {**dict.fromkeys(open_, POSITIVE), **given}
    while lower := {name: s for name, expr in open_.items() if (s := _sign(expr, signs)) < signs[name]}:
        signs |= lower
    return signs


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


def _uncertain_part(phi: Expr, signs: Mapping[str | Expr, int]) -> Expr:
    """An integrand without its positive factors, such as marginal utility, however widely they vary."""
    factors = [x for x in sympy.Mul.make_args(phi) if x not in _split(phi)[1] or _sign(x, signs) != POSITIVE]
    return sympy.Mul(*factors) if phi.is_Mul else phi


@lru_cache(maxsize=128)
def _integrands(system: System, parts: tuple[Expr, ...]) -> Function:
    ahead = {
        x.shifted(1): later for x, later in zip(system.frame, system.tomorrow(system.frame), strict=True)
    }
    ahead = {x: later for x, later in ahead.items() if x.shift == 1}
    return system.function([system.frame, system.tomorrow(system.frame)], [x.xreplace(ahead) for x in parts])


@np.errstate(all="ignore")
def _levels_and_spreads(
    system: System, constants: Array, point: Array, relative: list[int], parts: tuple[Expr, ...]
) -> tuple[Array, Array] | None:
    """For the frame and the expectation of each part: its steady value, and its standard deviation.

    That is after 1,000 periods of the linear solution, if there is one.
    """
    rows, count = len(system.frame), len(system.states)
    frame, units = point[:rows, None], np.where(abs(point) > 1e-6, abs(point), 1)
    units[relative] = point[relative]
    now, ahead, hit = slopes_at_rest(system, constants, point)
    a, b = np.pad(ahead, ((0, 0), (0, len(point) - rows))) * units, now * units
    pencil = Pencil.of(a, b) if np.isfinite(a + b).all() else None
    if not (found := pencil and pencil.solution(count)):
        return None
    slopes, transition, impact = (
        (units[:, None] * found[0])[:rows],
        found[1],
        hit[:count] / units[:count, None],
    )
    integrands = _integrands(system, parts)
    today, tomorrow = (x[:, :, 0] for x in integrands.jacobian(constants, frame, frame))
    slopes = np.vstack([slopes, today @ slopes + tomorrow @ slopes @ transition])
    covariance = impact @ impact.T
    for _ in range(10):
        covariance, transition = covariance + transition @ covariance @ transition.T, transition @ transition
    levels = np.vstack([frame, integrands(constants, frame, frame)])[:, 0]
    return levels, np.sqrt(np.abs((slopes @ covariance * slopes).sum(axis=1)))
