"""The gap between two solutions of one model, variable by variable, in a measure free of units."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
import sympy

from engine.arrays import Array, Flags
from engine.core.model import Model
from engine.core.rule import Rule
from engine.equations.reports import reports
from engine.equations.statics import must_be_positive
from engine.equations.symbols import Psi, Variable
from engine.equations.system import System

ZERO = 1e-7  # a variable this small beside the terms of its equation is zero but for rounding


@np.errstate(all="ignore")
def gaps_between(model: Model, frames: Array, better: Array) -> Array:
    """The mean gap in each of the model's variables, where 0.01 is 1%. Frames are (rows, states).

    A state counts as 1 where `frames` is undefined, and not at all where `better` is. A variable that
    `better` leaves undefined at most states has NaN.
    """
    rows = model.variable_rows
    gaps, known = np.abs(frames - better)[rows] / yardsticks(model, better)[rows], np.isfinite(better[rows])
    means = _mean(np.where(np.isfinite(gaps), gaps, 1.0), known)[:, 0]
    return np.where(known.mean(axis=1) < 0.5, np.nan, means)


@np.errstate(all="ignore")
def yardsticks(model: Model, frames: Array) -> Array:
    """What an error in each row of the frames is measured against, at each state.

    That is its level if it is always positive, 1 if it is a logarithm, and otherwise its mean absolute
    value or its standard deviation, whichever is larger. A row that is zero, as the residual of
    Walras's law is, takes the size of the terms in its equation.
    """
    known = np.isfinite(frames)
    typical = _mean(np.abs(frames), known)
    spread = _mean((frames - _mean(frames, known)) ** 2, known) ** 0.5
    sizes = np.where((frames <= 0).any(axis=1, keepdims=True), np.maximum(typical, spread), frames)
    if (typical <= ZERO * np.nanmax(typical)).any():
        terms = _sizes_of_terms(model, np.nan_to_num(typical[:, 0]))[:, None]
        sizes = np.where(typical <= ZERO * terms, terms, sizes)
    sizes[_logarithms(model.system)] = 1
    return np.asarray(sizes)


def _mean(values: Array, known: Flags) -> Array:
    return np.asarray(
        np.where(known, values, 0).sum(axis=1, keepdims=True) / known.sum(axis=1, keepdims=True)
    )


def _sizes_of_terms(model: Model, typical: Array) -> Array:
    """`natural_sizes` of the rows of a frame, from the equations' slopes at the steady state."""
    slopes, ahead, _ = map(np.abs, model.steady_slopes)
    slopes[:, : len(typical)] += ahead
    values = np.concatenate([typical, model.steady_psi])
    return natural_sizes(np.nan_to_num(slopes, posinf=0, neginf=0), values)[: len(typical)]


@np.errstate(all="ignore")
def natural_sizes(slopes: Array, values: Array) -> Array:
    """Each variable's absolute value or, if larger, the change in it that offsets an equation's other terms.

    `slopes` is (..., equations, variables), and `values` (..., variables).
    """
    terms = np.abs(slopes * values[..., None, :])
    offsets = (terms.sum(axis=-1, keepdims=True) - terms) / np.abs(slopes)
    least = offsets.min(axis=-2, where=offsets > 0, initial=np.inf)
    sizes = np.maximum(np.abs(values), np.where(least < np.inf, least, 0))
    return np.where(sizes > 0, sizes, 1.0)


@lru_cache(maxsize=128)
def _logarithms(system: System) -> Flags:
    """The rows of a frame that are logs: the economy uses their exponential, or they are defined as logs."""
    reporting = list(reports(system).values())
    sides = [side for e in system.written if e not in reporting for side in (e.left, e.right)]
    inside = [node.args[0] for side in sides for node in side.atoms(sympy.exp)]
    inside += [equation.left for equation in system.written if equation.right.func is sympy.log]
    names = {x.label for x in inside if isinstance(x, Variable)} - must_be_positive(sides)
    return np.array([symbol.label in names for symbol in system.frame], bool)


@np.errstate(all="ignore")
def multipliers(rule: Rule, states: Array) -> set[str]:
    """The variables that are a constraint's multiplier, known by their role and never by their name.

    One is declared in a complementarity condition. Or it enters an equation with an expectation, and
    at these states it is zero wherever some constraint is slack.
    """
    model, system = rule.model, rule.model.system
    found = set(system.multipliers)
    unnamed = [c.told and c.multiplier is None for c in system.constraints]
    if not any(unnamed):
        return found
    frames = rule.frames(states)
    slack = system.slacks(model.constants, frames, rule.beliefs(states))[unnamed] > 0
    parts = [*system.integrands, *(e.residual for e in system.equations if e.atoms(Psi))]
    active = np.abs(frames) > 1e-6 * yardsticks(model, frames)
    for name in {x.label for part in parts for x in part.atoms(Variable)} - set(model.states):
        if any(where.any() and not active[system.row[name], where].any() for where in slack):
            found.add(name)
    return found
