"""The second-order terms of a model's solution (Schmitt-Grohé and Uribe, 2004)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy

from engine.arrays import Array
from engine.core.model import Model
from engine.core.status import Advice, Failure, Status
from engine.equations.function import Function
from engine.equations.steps import Step
from engine.equations.system import System
from engine.methods.linearisation import Linear, natural_units, steady_jacobian

LARGEST_ARRAY = 20_000_000  # numbers
DOUBLINGS = 60
LOWER = Advice("Use order=1.", {"order": 1})


@dataclass(frozen=True, eq=False)
class Curvature:
    """What order 2 adds to `Linear`: risk + x' policy x to y, and drift + w' motion w to x'.

    w is x with tomorrow's shocks below it. Taylor's factor of one half is included.
    """

    policy: Array
    risk: Array
    motion: Array
    drift: Array

    def push(self, x: Array, shocks: Array) -> Array:
        return self.drift[:, None] + quadratic(self.motion, np.concatenate([x, shocks]))


def quadratic(forms: Array, x: Array, other: Array | None = None) -> Array:
    """x' form x, or other' form x, for each form and each column of x."""
    values = np.zeros((len(forms), x.shape[1]))
    for row, form in zip(values, forms, strict=True):
        if form.any():
            row[:] = np.einsum("in,in->n", form @ x, x if other is None else other)
    return values


class Response:
    """How the residuals respond to terms of a higher order, which enter them linearly.

    The unknowns U are the terms of x', and below them those of the rows of y that are not states.
    They act on the residuals today, and through tomorrow's y by the matrix `delayed`.
    """

    def __init__(self, model: Model, linear: Linear) -> None:
        n, rows = len(model.states), len(model.system.frame)
        self.transition, self.jacobian = linear.transition, steady_jacobian(model)
        #: The change in a level for a unit change in what is expanded, which may be its log.
        self.stretch = np.where(linear.logs, model.steady_point, 1.0)
        now, ahead = self.jacobian[0] * self.stretch, self.jacobian[1] * self.stretch[:rows]
        direct = np.hstack([ahead @ linear.slopes[:rows], now[:, n:]])
        self.delayed = np.zeros_like(direct)
        self.delayed[:, n:rows] = ahead[:, n:]
        #: The usual size of each unknown, so that the linear algebra is well scaled.
        self.scale = np.where(linear.logs, 1.0, natural_units(model, linear.logs))
        sizes = np.abs(direct * self.scale).max(axis=1)[:, None]
        self.inverse = np.linalg.inv(direct * self.scale / sizes) / sizes.T
        self.feedback = self.inverse @ self.delayed * self.scale

    def solve(self, known: Array) -> Array:
        """The terms U that cancel `known`, which has an axis for the equations and one for each power of x.

        U + feedback U(transition x) = right is a sum over all future periods. Each round doubles
        the number of periods that it covers.
        """
        terms = -np.tensordot(self.inverse, known, 1)
        if known.ndim == 1:
            return np.asarray(self.scale * np.linalg.solve(np.eye(len(terms)) + self.feedback, terms))
        feedback, transition = -self.feedback, self.transition
        for _ in range(DOUBLINGS):
            later = np.tensordot(feedback, terms, 1)
            for _ in range(known.ndim - 1):
                later = np.tensordot(later, transition, (1, 0))
            terms, before = terms + later, terms
            if np.array_equal(terms, before):
                return np.asarray((terms.T * self.scale).T)
            feedback, transition = feedback @ feedback, transition @ transition
        raise Failure(
            Status.UNSUPPORTED, "Terms above first order cannot be found: a root is too near 1.", LOWER
        )


def curvature(model: Model, linear: Linear) -> Curvature:
    """Differentiate the equations twice along the first-order solution: what is left is linear."""
    n, size = len(model.states), len(linear.steady)
    width = n + len(model.system.shocks)
    require_room(2, size, width, size * width * max(4 * size, width))
    response = Response(model, linear)
    known = _known_terms(model, linear, np.hstack(response.jacobian))

    terms = response.solve(known[:, :n, :n])
    motion = -known[:n] / response.stretch[:n, None, None]
    motion[:, :n, :n] = terms[:n]
    terms[:n] = 0

    # The terms in the shocks' variance.
    expected = np.trace(known[:, n:, n:], axis1=1, axis2=2)
    risk = response.solve(
        expected + response.delayed @ np.tensordot(terms, linear.impact @ linear.impact.T, 2)
    )
    drift = risk[:n] - np.trace(motion[:, n:, n:], axis1=1, axis2=2)
    risk[:n] = 0
    return Curvature(terms, risk, motion, drift)


def _known_terms(model: Model, linear: Linear, jacobian: Array) -> Array:
    """Half the second derivatives of the residuals by w, if all variables kept to first order."""
    rows, shocks = len(model.system.frame), len(model.system.shocks)
    slopes = np.vstack(
        [
            np.pad(linear.slopes, ((0, 0), (0, shocks))),
            linear.slopes[:rows] @ np.hstack([linear.transition, linear.impact]),
            np.pad(np.eye(shocks), ((0, 0), (len(model.states), 0))),
        ]
    )
    if not slopes.size:
        return np.zeros((len(jacobian), 0, 0))
    point = np.concatenate([model.steady_point, model.steady_frame, np.zeros(shocks)])
    logs = np.concatenate([linear.logs, linear.logs[:rows], np.zeros(shocks, bool)])
    moves = np.where(logs, point, 1.0)[:, None] * slopes
    bends = _directional(model.system).jacobian(model.constants, point[:, None], moves)[0]
    if not np.isfinite(bends).all():
        raise Failure(
            Status.UNSUPPORTED,
            "The equations have no finite second derivative at the steady state.",
            LOWER,
        )
    from_logs = (jacobian * logs)[:, :, None] * slopes  # a level bends even where its log is straight
    return np.asarray(moves.T @ (bends + from_logs) / 2)


@lru_cache(maxsize=32)
def _directional(system: System) -> Function:
    """(inputs, direction) -> the residuals' derivative in that direction."""
    first = system.residuals.derivative
    rename = {s: sympy.Symbol(f"first {s}") for step in first.steps for s in step.unknowns}
    direction = [sympy.Symbol(f"direction {j}") for j in range(len(first.inputs))]
    results = []
    for row in range(len(system.residuals.results)):
        slopes = first.results[row * len(direction) : (row + 1) * len(direction)]
        terms = [s.xreplace(rename) * d for s, d in zip(slopes, direction, strict=True) if s != 0]
        results.append(sympy.Add(*terms))
    return system.function(
        [first.inputs, direction], results, [_implicit(s).replaced(rename) for s in first.steps]
    )


def _implicit(step: Step) -> Step:
    """A linear system as equations to be solved, since only those can be differentiated again."""
    if step.kind != "linear":
        return step
    matrix = sympy.Matrix(len(step.unknowns), len(step.unknowns), step.matrix)
    residuals = matrix * sympy.Matrix(step.unknowns) - sympy.Matrix(step.exprs)
    return Step("newton", step.unknowns, tuple(residuals), step.matrix, (sympy.S.Zero,) * len(step.unknowns))


def require_room(order: int, equations: int, directions: int, numbers: int) -> None:
    """Refuse an expansion whose arrays would hold this many numbers, if that is too many."""
    if numbers > LARGEST_ARRAY:
        raise Failure(
            Status.UNSUPPORTED,
            f"Order {order} for {equations} equations in {directions} states and shocks needs arrays of "
            f"{numbers:,} numbers, and the limit is {LARGEST_ARRAY:,}.",
            Advice(f"Use order={order - 1}.", {"order": order - 1}),
        )
