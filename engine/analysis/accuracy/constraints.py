"""Where a constraint binds."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, Flags
from engine.core.model import Model
from engine.core.rule import Rule
from engine.core.solution import Solution, analysis, state_array
from engine.equations.ordering import Unsolvable
from engine.equations.symbols import Variable


@analysis
def binding(solution: Solution, **states: ArrayLike) -> Flags:
    """True at the states where a constraint holds with equality.

    That is where the slack of a `complementary` is zero, or a `maximum` or `minimum` takes its bound:
    the branch that is a constant, or that no expectation can move. If the equation does not show which
    branch is the bound, it is the one that the steady state does not take.

    >>> import engine
    >>> solution = engine.solve(engine.IrreversibleGrowth(), engine.PEA(degree=3))
    >>> engine.binding(solution, theta=[0.7, 1.0]).tolist()
    [True, False]
    """
    points, shape = state_array(solution.model, states)
    return np.reshape(binding_at(solution.rule, points), shape)


@np.errstate(all="ignore")
def binding_at(rule: Rule, states: Array) -> Flags:
    """`binding` at an array (states, points)."""
    model, system = rule.model, rule.model.system
    slacks = system.slacks(model.constants, rule.frames(states), rule.beliefs(states))
    usual = system.slacks(model.constants, model.steady_frame[:, None], model.steady_psi[:, None])
    usual[np.abs(usual) < 1e-12] = 0  # a tie at the steady state is rounding, and names no branch
    told = np.array([constraint.told for constraint in system.constraints], bool)[:, None]
    return np.asarray(np.where(told, slacks <= 0, slacks * usual < 0).any(axis=0))


def held_by_constraints(model: Model, frames: Array, psi: Array) -> Flags:
    """For each Euler equation and frame: whether its constraint binds, and would under the true psi too.

    Agents would then change nothing but a multiplier, so there is no Euler error.
    """
    system = model.system
    held = np.zeros((len(system.euler_equations), frames.shape[1]), bool)
    if not system.multipliers:
        return held
    try:
        better = model.frames_given(frames[: len(model.states)], psi)
    except Unsolvable:
        return held
    slacks = system.slacks(model.constants, frames, psi)
    for slack, constraint in zip(slacks, system.constraints, strict=True):
        if (multiplier := constraint.multiplier) is not None:
            row = system.frame.index(multiplier)
            binds = (np.abs(slack + frames[row]) < 1e-9) & (better[row] > 0)
            held[[multiplier in equation.atoms(Variable) for equation in system.euler_equations]] |= binds
    return held
