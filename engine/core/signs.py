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
from engine.equations.symbols import Expr, Maximum, Minimum, Parameter, Psi, Variable
from engine.equations.system import System
from engine.numerics.qz import Pencil

FAR = 6.0  # standard deviations from zero, at which a variable is taken never to get there
MOST_LINEARISED = 150  # variables. In a larger model the linear solution costs more than logs would gain
POSITIVE, NOT_NEGATIVE, ANY_SIGN = 2, 1, 0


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
        doubtful -= _provably_positive(system, constants, positive, chains)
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


@lru_cache(maxsize=128)
def stated_positive(system: System) -> frozenset[str]:
    """What the equations take the log or a root of, or divide by."""
    parts = [
        *(side for e in (*system.laws, *system.equations) for side in (e.left, e.right)),
        *system.integrands,
    ]
    nodes = set().union(*(part.atoms(sympy.log, sympy.Pow) for part in parts))
    bases = [node.args[0] for node in nodes if not (node.is_Pow and node.exp.is_Integer and node.exp > 0)]
    factors = (factor for base in bases for factor in sympy.Mul.make_args(base))
    return frozenset(_label(factor) for factor in factors if isinstance(factor, Variable | Psi))


@lru_cache(maxsize=128)
def _not_stated(system: System) -> frozenset[str]:
    return frozenset(map(_label, (*system.states, *system.controls, *system.psi))) - stated_positive(system)


def _provably_positive(
    system: System, constants: Array, positive: set[str], chains: Mapping[str, MarkovChain]
) -> set[str]:
    """Of those that are `positive` at rest, the largest set that sums and products build from its members."""
    known = _named(system, constants)
    floors = {name: low for name, (low, _) in find_limits(system, constants).items()}
    floors |= {name: float(chain.values.min()) for name, chain in chains.items()}
    given = {name: _sign_of_number(low) for name, low in floors.items() if low >= 0 or name in chains}
    given |= {name: POSITIVE for name in stated_positive(system) if name in positive and name not in given}
    definitions = {e.left.label: e.right for e in (*system.laws, *system.equations) if e.assigned}
    for equation in system.equations:  # an Euler equation such as u'(c) = delta psi gives psi a sign too
        for side, other in ((equation.left, equation.right), (equation.right, equation.left)):
            for psi in set(sympy.Mul.make_args(side)) & set(system.psi):
                stated = dict.fromkeys(stated_positive(system) & positive, POSITIVE)
                if not other.has(psi) and all(
                    _sign(x, stated | {psi.name: POSITIVE}, known) == POSITIVE for x in (side, other)
                ):
                    given[psi.name] = POSITIVE
    definitions |= {each.symbol.name: each.integrand for each in system.expectations}
    open_ = {name: definitions[name] for name in positive if name in definitions and name not in given}
    signs = {**dict.fromkeys(open_, POSITIVE), **given}
    while lower := {x: s for x, expr in open_.items() if (s := _sign(expr, signs, known)) < signs[x]}:
        signs |= lower
        open_ = {name: expr for name, expr in open_.items() if signs[name] > ANY_SIGN}
    return {name for name, sign in signs.items() if sign == POSITIVE}


def _sign_of_number(x: float) -> int:
    return POSITIVE if x > 0 else NOT_NEGATIVE if x == 0 else ANY_SIGN


@lru_cache(maxsize=4096)
def _is_constant(expr: Expr) -> bool:
    return all(isinstance(symbol, Parameter) for symbol in expr.free_symbols)


def _sign(expr: Expr, signs: Mapping[str, int], known: Mapping[str, float]) -> int:
    if _is_constant(expr):
        return _sign_of_number(value(expr, known))
    if expr.is_Symbol:
        return signs.get(_label(expr), ANY_SIGN)
    if expr.is_Add or expr.is_Mul:
        numbers = [value(part, known) for part in expr.args if _is_constant(part)]
        parts = [_sign(part, signs, known) for part in expr.args if not _is_constant(part)]
        parts.append(_sign_of_number(sum(numbers) if expr.is_Add else math.prod(numbers)))
        return max(parts) if expr.is_Add and min(parts) > ANY_SIGN else min(parts)
    if expr.is_Pow:
        if _is_constant(expr.exp) and value(expr.exp, known) < 0:
            return POSITIVE  # it cannot pass through zero
        return max(_sign(expr.base, signs, known), ANY_SIGN if expr.exp.is_odd else NOT_NEGATIVE)
    if isinstance(expr, Maximum | Minimum):
        return (max if expr.func is Maximum else min)(_sign(part, signs, known) for part in expr.args)
    return POSITIVE if expr.func is sympy.exp else ANY_SIGN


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
