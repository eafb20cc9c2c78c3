"""What a model's linear solution says about how far its variables move."""

from __future__ import annotations

import numpy as np
import sympy

from engine.arrays import Array
from engine.core.model import Model
from engine.core.reporting import core_of
from engine.equations.algebra import value
from engine.equations.statics import must_be_positive
from engine.equations.symbols import Psi, Variable, steady
from engine.methods.known_linear import known_linear
from engine.methods.linearisation import Linear, all_logs, steady_jacobian

HORIZON = 40  # periods over which shocks add up, so that a unit root has a spread too
TOO_VOLATILE = 0.4  # a standard deviation of 40%


def in_levels(model: Model) -> Linear | None:
    """The linear solution in the variables as written, if there is exactly one."""
    try:
        with np.errstate(all="ignore"):
            return known_linear(model, all_logs(model) & False, explain=False)
    except ValueError:
        return None


def spreads(linear: Linear) -> Array:
    """The standard deviation of each variable and expectation, `HORIZON` periods after the steady state."""
    response, variance = linear.impact, np.zeros(len(linear.steady))
    for _ in range(HORIZON):
        variance += ((linear.slopes @ response) ** 2).sum(axis=1)
        response = linear.transition @ response
    return np.sqrt(variance)


def contributions(model: Model) -> dict[tuple[str, str], float]:
    """By the labels of an equation with an expectation and of a variable: how much it moves that equation.

    Within an equation the largest is 1. That variable absorbs a change in the expectation best.
    """
    system = model.system
    found: dict[tuple[str, str], float] = {}
    if linear := in_levels(model):
        moves = np.abs(steady_jacobian(model)[0][len(system.states) :]) * spreads(linear)
        rows = slice(len(system.states), len(system.frame))
        for equation, row in zip(system.equations, moves[:, rows], strict=False):
            if equation.atoms(Psi) and row.any():
                shares = zip(system.choices, (row / row.max()).tolist(), strict=True)
                found |= {(equation.label, x.label): share for x, share in shares}
    return found


def moves_by_itself(model: Model, name: str) -> bool:
    """Whether a variable is exogenous, or has an equation that holds nothing else but exogenous ones."""
    system = model.system
    exogenous = {law.left.label for law in system.laws}
    named = ({x.label for x in e.atoms(Variable)} for e in system.equations if not e.atoms(Psi))
    return name in exogenous or any(names - exogenous == {name} for names in named)


def most_strained(model: Model) -> tuple[str, float]:
    """The positive variable that choices need whose standard deviation is largest for its level."""
    core, ratios = core_of(model), {"": 0.0}
    if linear := in_levels(core):
        rows = zip(core.system.names, spreads(linear), core.steady_frame, core.positive, strict=False)
        ratios |= {name: float(spread / level) for name, spread, level, positive in rows if positive}
    return max(ratios.items(), key=lambda entry: entry[1])


def most_volatile(model: Model) -> tuple[str, float]:
    """What moves most in relative terms, of all that the equations need to be positive, and by how much.

    That is a variable under a log or a power, or an exp(…). A linear model has no such thing.
    """
    sizes = {"": 0.0}
    if linear := in_levels(model):
        system = model.system
        sides = [
            *(x for e in (*system.laws, *system.equations) for x in (e.left, e.right)),
            *system.integrands,
        ]
        spread = dict(zip(system.names, spreads(linear).tolist(), strict=False))
        known = dict(zip(map(str, system.constants), model.constants.tolist(), strict=True))
        known |= {name: known[steady(name).name] for name in system.variables}
        sizes |= {x: spread[x] / known[x] for x in sorted(must_be_positive(sides)) if known[x] > 0}
        for node in {node for side in sides for node in side.atoms(sympy.exp)}:
            inside = node.args[0].atoms(Variable)
            if len(inside) != 1 or not isinstance(factor := node.args[0] / (x := inside.pop()), sympy.Number):
                continue
            if value(node, known) > 0.02:  # not a small volatility, which may well double
                sizes[f"exp({x.label})"] = min(abs(float(factor)), 1) * spread[x.label]
    return max(sorted(sizes.items()), key=lambda entry: entry[1])
