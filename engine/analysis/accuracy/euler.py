"""Euler errors: by how much agents would change their choices if they forecast correctly."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.analysis.accuracy.constraints import held_by_constraints
from engine.arrays import Array
from engine.core.rule import Rule, expected_by
from engine.core.shocks import Quadrature, Stream
from engine.core.simulation import check, feasible
from engine.core.solution import SEEDS, Solution, analysis, state_array
from engine.numerics.updates import OutOfDomain

ROUNDING = 1e-17  # the floor under an error, so that its log is finite
WORST = float(np.nextafter(1, 0))  # the ceiling on an error: exactly 1 marks an undefined state
PATHS, PERIODS, THINNING = 10, 1000, 10


@dataclass(frozen=True)
class Accuracy:
    """log10 of the `mean` and the `max` Euler error: -4 is a mistake of $1 in $10,000."""

    mean: float
    max: float
    #: The share of the states at which the economy is undefined, today or tomorrow.
    infeasible: float = 0.0

    @classmethod
    def of(cls, errors: Array) -> Accuracy:
        mean, largest = np.log10(np.maximum([errors.mean(), errors.max()], ROUNDING))
        return cls(float(mean), float(largest), float((errors == 1).mean()))


@analysis
def euler_errors(solution: Solution, **states: ArrayLike) -> Array:
    """|1 - x̂/x| at the given states, where x̂ is the choice that correct expectations imply.

    With several Euler equations it is the largest. No error counts for more than 1, which is
    also the error where the rule makes the economy undefined, today or tomorrow.

    >>> import engine
    >>> solution = engine.solve(engine.Growth(), engine.PEA(degree=3))
    >>> bool((engine.euler_errors(solution, k_lag=[2.5, 3.0], theta=1.0) < 1e-5).all())
    True
    """
    points, shape = state_array(solution.model, states)
    return errors_at(solution.rule, points).reshape(shape)


@analysis
def accuracy(solution: Solution, seed: int = 0) -> Accuracy:
    """Euler errors at 1,000 states, from 10,000 periods of shocks that the solver never saw.

    >>> import engine
    >>> round(engine.accuracy(engine.solve(engine.Growth(), engine.PEA(degree=1))).mean)
    -3
    """
    return Accuracy.of(errors_at(solution.rule, fresh_states(solution, seed)))


@dataclass(frozen=True, eq=False)
class CheckSample:
    """What a simulation of 10,000 periods shows, under shocks that the solver never saw."""

    #: Every tenth state, as an array (states, points). They are NaN after a path breaks down.
    states: Array
    #: Those of `states` at which the economy is defined and, if it has a unit root, inside the box.
    #: A chain that the simulation cannot represent takes each of its values in turn.
    usable: Array
    #: The shares of periods in which the economy is undefined, and outside the solver's box.
    undefined: float
    outside: float
    #: What first went wrong, such as "k falls to zero or below".
    fault: str

    @classmethod
    def of(cls, solution: Solution, seed: int = 0) -> CheckSample:
        return solution.remember(("check sample", seed), lambda: cls._simulate(solution, seed))

    @classmethod
    @np.errstate(all="ignore")
    def _simulate(cls, solution: Solution, seed: int) -> CheckSample:
        model, frames = solution.model, solution.sample(PERIODS, seed, Stream.CHECK, PATHS)
        defined, outside = feasible(model, frames), solution.rule.outside(frames).any(axis=0)
        usable = defined & ~outside if model.unit_root else defined
        fault = ""
        try:
            check(model, frames, "at times")
        except OutOfDomain as error:
            fault = str(error).removesuffix(" at times")
        states = frames[: len(model.states), ::THINNING].reshape(
            len(model.states), PERIODS // THINNING * PATHS
        )
        kept = np.ravel(usable[::THINNING])
        judged = states[:, kept]
        for name, chain in model.chains.items():
            if chain.long_run_doubt():  # the simulation may have missed some of its values
                judged[model.system.row[name]] = np.resize(chain.values, judged.shape[1])
        return cls(states, judged, float(np.mean(~defined)), float(np.mean(outside)), fault)


def fresh_states(solution: Solution, seed: int = 0) -> Array:
    """Visited states, as an array (states, points). They are NaN after a path breaks down."""
    return CheckSample.of(solution, int(SEEDS.check("seed", seed))).states


@np.errstate(all="ignore")
def errors_at(
    rule: Rule, states: Array, ceiling: float = WORST, quadrature: Quadrature | None = None
) -> Array:
    """`euler_errors` at an array of states (states, points), by default with a fine `quadrature`.

    Published tables may have no `ceiling`.
    """
    model, system = rule.model, rule.model.system
    frames = rule.frames(states)
    psi = rule.expected(frames) if quadrature is None else expected_by(rule, quadrature, frames)
    gaps, sizes = np.split(system.euler(model.constants, frames, psi), 2)
    gaps[held_by_constraints(model, frames, psi)] = 0
    for size, equation in zip(sizes, system.euler_equations, strict=True):
        if equation.assigned and not model.positive[system.frame.index(equation.left)]:
            np.maximum(size, 1, out=size)  # a relative error means nothing near zero
    errors = (np.abs(gaps) / np.maximum(sizes, 1e-300)).max(axis=0, initial=0)
    return np.where(np.isfinite(errors) & feasible(model, frames), np.minimum(errors, ceiling), 1.0)
