"""Does a rule solve the equations as they are written? This needs no second solve.

The residuals of all equations and constraints are turned into errors of the variables by one Newton
step: how far today's variables would have to move, if the rule were followed from tomorrow on. That
does not depend on units, nor on how an equation is arranged. Since tomorrow's rule is wrong too, the
true error is larger than the step, or at worst half of it.
"""

from __future__ import annotations

import numpy as np

from engine.analysis.accuracy.euler import CheckSample
from engine.analysis.accuracy.gaps import natural_sizes, yardsticks
from engine.arrays import Array
from engine.core.model import Model
from engine.core.reporting import core_of
from engine.core.rule import Rule
from engine.core.shocks import Nodes, Quadrature
from engine.core.solution import Solution
from engine.numerics.quadrature import monomial

MOST_STATES, FEWEST_STATES = 100, 4
MOST_NUMBERS = 1_000_000  # in one array, which limits the states of a large model
UNDEFINED = 0.01  # the probability of an undefined tomorrow from which a state counts as wholly wrong
NUDGE, RIDGE = 1e-4, 1e-12


def least_errors(solution: Solution) -> Array:
    """`implied_errors` at the states that the solution visits. They are 1 if it visits none."""

    def compute() -> Array:
        states = CheckSample.of(solution).usable
        return implied_errors(solution.rule, states) if states.shape[1] else np.ones(len(rows))

    rows = solution.model.variable_rows
    return solution.remember("least errors", compute)


def resolution(model: Model) -> float:
    """Implied errors below this may be those of the verdict's own integration."""
    return 2e-5 if core_of(model).system.kinked and model.system.normal_shocks else 1e-9


@np.errstate(all="ignore")
def implied_errors(rule: Rule, states: Array, quadrature: Quadrature | None = None) -> Array:
    """The least mean error in each variable that the residuals at some of these states allow."""
    model, system, count = rule.model, rule.model.system, len(states)
    fine, coarse = quadrature or _fine_quadrature(model), _coarse_quadrature(model)
    numbers = len(system.frame) * max(len(fine), len(coarse) * len(system.frame))
    wanted = np.clip(MOST_NUMBERS // numbers, FEWEST_STATES, MOST_STATES)
    frames = rule.frames(states)
    chosen = np.linspace(0, states.shape[1] - 1, min(wanted, states.shape[1])).astype(int)
    frames, sizes = frames[:, chosen], yardsticks(model, frames)[:, chosen]

    nodes = fine.at(frames)
    phi = system.integrand(model.constants, frames, rule.tomorrow(frames, nodes))
    psi, undefined = _mean_where_defined(nodes, phi)
    today = np.vstack([frames, psi])
    residuals = system.residuals(model.constants, today, frames, np.zeros((len(system.shocks), 1)))[count:]
    residuals[len(system.equations) :] = 0  # psi is the true expectation

    errors = np.zeros(frames.shape)
    steps = _newton_steps(_slopes(rule, today, coarse), _finite(residuals), _finite(today), count)
    errors[count:] = np.abs(steps[: len(frames) - count]) / sizes[count:] / 2
    errors[count:, undefined > UNDEFINED] = 1
    return np.asarray(np.minimum(_finite(errors), 1)[model.variable_rows].mean(axis=1))


def _fine_quadrature(model: Model) -> Quadrature:
    shocks = len(model.system.normal_shocks)
    if core_of(model).system.kinked and shocks <= 4:
        return Quadrature.of(model, 405 if shocks == 1 else 135)
    return Quadrature.fine(model)


def _coarse_quadrature(model: Model) -> Quadrature:
    """Enough for slopes: two nodes for each normal shock."""
    shocks = len(model.system.normal_shocks)
    return Quadrature(model, *monomial(shocks, 3)) if shocks else Quadrature.of(model)


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, 0.0)


def _mean_where_defined(nodes: Nodes, values: Array) -> tuple[Array, Array]:
    """The expectations over the nodes at which they are defined, and the probability of the others."""
    defined = np.isfinite(values).all(axis=0)
    mass = nodes.mean(defined.astype(float))
    return nodes.mean(np.where(defined, values, 0.0)) / mass, 1 - mass


def _slopes(rule: Rule, today: Array, quadrature: Quadrature) -> Array:
    """(points, equations, frame and psi): the direct effects, and those through tomorrow's states."""
    model, system = rule.model, rule.model.system
    count, frames = len(model.states), today[: len(system.frame)]
    nodes = quadrature.at(frames)
    states = system.advance(model.constants, frames, nodes.shocks)
    later = rule.frames(states)
    parts = system.residuals.jacobian(model.constants, today, later, nodes.shocks)
    now, ahead = (_finite(part[count:]) for part in parts[:2])
    for i in (i for i in system.moved if system.carried[i] >= count):
        size = np.abs(states[i])
        nudged = states.copy()
        nudged[i] += (nudge := NUDGE * (size if model.logs[i] else _finite(size).mean() or 1.0))
        response = _finite((rule.frames(nudged) - later) / nudge)
        now[:, system.carried[i]] += np.einsum("evp,vp->ep", ahead, response)
    return nodes.mean(now).transpose(2, 0, 1)


def _newton_steps(slopes: Array, residuals: Array, today: Array, count: int) -> Array:
    """Newton's step in each choice and psi, at each point. What no equation determines does not move."""
    units = natural_sizes(slopes, today.T)[:, count:]
    a = slopes[:, :, count:] * units[:, None]
    sizes = np.abs(a).max(axis=2, keepdims=True, initial=1e-300)
    left, right = _finite(a / sizes), _finite(residuals.T[:, :, None] / sizes)
    turned = left.transpose(0, 2, 1)
    steps = np.linalg.solve(turned @ left + RIDGE * np.eye(a.shape[2]), turned @ right)
    return np.asarray((units * steps[:, :, 0]).T)
