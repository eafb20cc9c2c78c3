"""The second-order terms of a model's solution (Schmitt-Grohé and Uribe, 2004)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy
from scipy import linalg

from engine.arrays import Array
from engine.core.model import Model
from engine.core.status import Failure, Status
from engine.equations.function import Function
from engine.equations.system import System
from engine.methods.linearisation import Linear, natural_units, steady_jacobian, steady_point

LARGEST_ARRAY = 20_000_000  # numbers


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


def quadratic(forms: Array, x: Array) -> Array:
    """x' form x, for each form and each column of x."""
    values = np.zeros((len(forms), x.shape[1]))
    for row, form in zip(values, forms, strict=True):
        if form.any():
            row[:] = np.einsum("in,in->n", form @ x, x)
    return values


def curvature(model: Model, linear: Linear) -> Curvature:
    """Differentiate the equations twice along the first-order solution: what is left is linear."""
    n, rows, size = len(model.states), len(model.system.frame), len(linear.steady)
    _check_size(size, n + len(model.system.shocks))
    point, units = steady_point(model), natural_units(model, linear.logs)
    now, ahead, hit = steady_jacobian(model)
    known = _known_terms(model, linear, np.hstack([now, ahead, hit]))
    stretch = np.where(linear.logs, point, 1.0)
    now, ahead = now * stretch, ahead * stretch[:rows]

    # The unknowns are the terms of x', and below them those of the rows of y that are not states.
    direct = np.hstack([ahead @ linear.slopes[:rows], now[:, n:]])
    delayed = np.zeros_like(direct)
    delayed[:, n:rows] = ahead[:, n:]
    scale = np.where(linear.logs, 1.0, units)
    sizes = np.abs(direct * scale).max(axis=1)[:, None]
    inverse = np.linalg.inv(direct * scale / sizes) / sizes.T
    feedback = inverse @ delayed * scale

    terms = _solve_sylvester(feedback, linear.transition, -np.tensordot(inverse, known[:, :n, :n], 1))
    terms *= scale[:, None, None]
    motion = -known[:n] / stretch[:n, None, None]
    motion[:, :n, :n] = terms[:n]
    terms[:n] = 0

    feared = np.trace(known[:, n:, n:], axis1=1, axis2=2)
    feared += delayed @ np.tensordot(terms, linear.impact @ linear.impact.T, 2)
    risk = -scale * np.linalg.solve(np.eye(size) + feedback, inverse @ feared)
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
    point = np.concatenate([steady_point(model), model.steady_frame, np.zeros(shocks)])
    logs = np.concatenate([linear.logs, linear.logs[:rows], np.zeros(shocks, bool)])
    moves = np.where(logs, point, 1.0)[:, None] * slopes
    bends = _directional(model.system).jacobian(model.constants, point[:, None], moves)[0]
    if not np.isfinite(bends).all():
        raise Failure(
            Status.UNSUPPORTED,
            "The equations have no finite second derivative at the steady state. Use order=1.",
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
    return system.function([first.inputs, direction], results, [s.replaced(rename) for s in first.steps])


def _solve_sylvester(feedback: Array, transition: Array, right: Array) -> Array:
    """U + feedback (T' U T) = right, one entry at a time in the bases that make both triangular."""
    if not len(transition):
        return right
    (k, p), (t, z) = linalg.schur(feedback, "complex"), linalg.schur(transition, "complex")
    target = z.T @ np.tensordot(p.conj().T, right, 1) @ z
    u, identity = np.zeros_like(target), np.eye(len(k))
    for i in range(len(t)):
        earlier = np.tensordot(t[:i, i], u[:, :i], (0, 1)) @ t
        for j in range(i, len(t)):
            rest = earlier[:, j] + t[i, i] * u[:, i, :j] @ t[:j, j]
            u[:, i, j] = u[:, j, i] = linalg.solve_triangular(
                identity + t[i, i] * t[j, j] * k, target[:, i, j] - k @ rest, check_finite=False
            )
    return np.asarray((z.conj() @ np.tensordot(p, u, 1) @ z.conj().T).real)


def _check_size(equations: int, directions: int) -> None:
    numbers = equations * directions * max(4 * equations, directions)
    if numbers > LARGEST_ARRAY:
        raise Failure(
            Status.UNSUPPORTED,
            f"Order 2 for {equations} equations in {directions} states and shocks needs arrays of "
            f"{numbers:,} numbers, and the limit is {LARGEST_ARRAY:,}. Use order=1.",
        )
