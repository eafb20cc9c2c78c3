"""The third-order terms of a model's solution (Andreasen, Fernández-Villaverde and Rubio-Ramírez, 2018).

Follow the second-order solution a distance t in some direction of the states and shocks. What
is left of the equations is of order t³, and the third-order terms must cancel it.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement, permutations

import numpy as np

from engine.arrays import Array, Integers, in_batches
from engine.core.model import Model
from engine.core.status import Advice, Failure, Status
from engine.equations import series
from engine.equations.expansion import expand
from engine.methods.linearisation import Linear
from engine.methods.second_order import Curvature, Response, quadratic, require_room

BATCH = 2000  # directions or periods at a time, which bounds the memory
LOWER = Advice("Use order=2.", {"order": 2})


@dataclass(frozen=True, eq=False)
class Cubic:
    """What order 3 adds: policy x³ + risk x to y, and motion w³ + drift x to x'.

    w is x with tomorrow's shocks below it. `policy` and `motion` hold a coefficient for each of
    the `triples`. `risk` and `drift` are how uncertainty changes the slopes.
    """

    policy: Array
    risk: Array
    motion: Array
    drift: Array


@cache
def triples(count: int) -> Integers:
    """The indices i ≤ j ≤ k of each cubic term, as an array (3, terms)."""
    return np.array(list(combinations_with_replacement(range(count), 3)), np.int64).reshape(-1, 3).T


def cubic(coefficients: Array, x: Array) -> Array:
    """Each row's cubic polynomial at each column of x."""
    i, j, k = triples(len(x))
    return in_batches(lambda part: coefficients @ (part[i] * part[j] * part[k]), x, BATCH)


def third_order(model: Model, linear: Linear, curvature: Curvature) -> Cubic:
    n, size = len(model.states), len(linear.steady)
    width = n + len(model.system.shocks)
    require_room(3, size, width, size * width**3)
    if not n:
        return Cubic(np.zeros((size, 0)), np.zeros((size, 0)), np.zeros((0, 0)), np.zeros((0, 0)))
    response = Response(model, linear)
    cubes, by_risk = _known_terms(model, linear, curvature, response.scale[:n])

    terms = response.solve(cubes[:, :n, :n, :n])
    motion = -cubes[:n] / response.stretch[:n, None, None, None]
    motion[:, :n, :n, :n] = terms[:n]
    terms[:n] = 0

    # The terms in x times the shocks' variance.
    spread = np.tensordot(terms, linear.impact @ linear.impact.T, 2) @ linear.transition
    feared = by_risk + 3 * np.trace(cubes[:, :n, n:, n:], axis1=2, axis2=3) + 3 * response.delayed @ spread
    risk = response.solve(feared)
    drift = risk[:n] - 3 * np.trace(motion[:, :n, n:, n:], axis1=2, axis2=3)
    risk[:n] = 0
    return Cubic(_coefficients(terms), risk, _coefficients(motion), drift)


def _known_terms(model: Model, linear: Linear, curvature: Curvature, units: Array) -> tuple[Array, Array]:
    """The residuals' third-order terms under the second-order solution.

    They are a symmetric array (equations, w, w, w), and the slopes in x that come with risk.
    """
    n, width = len(units), len(units) + len(model.system.shocks)
    steps = np.concatenate([0.03 * units, np.ones(width - n)])  # about as far as a shock moves a state
    axes, (i, j, k) = np.diag(steps), triples(width)
    a, b = np.triu_indices(width)
    directions = np.hstack([axes, axes[:, a] + axes[:, b], axes[:, i] + axes[:, j] + axes[:, k], axes[:, :n]])
    risky = np.arange(directions.shape[1]) >= directions.shape[1] - n
    batches = [slice(first, first + BATCH) for first in range(0, len(risky), BATCH)]
    left = np.hstack([_left_over(model, linear, curvature, directions[:, at], risky[at]) for at in batches])
    if not np.isfinite(left).all():
        raise Failure(
            Status.UNSUPPORTED, "The equations have no finite third derivative at the steady state.", LOWER
        )
    one, two, three, with_risk = np.split(left, np.cumsum([width, len(a), len(i)]), axis=1)
    pair = np.zeros((len(left), width, width))
    pair[:, a, b] = two
    # A cubic form's values on sums of axes give its entries (the polarisation identity).
    entries = three - pair[:, i, j] - pair[:, i, k] - pair[:, j, k] + one[:, i] + one[:, j] + one[:, k]
    entries /= 6 * steps[i] * steps[j] * steps[k]
    cubes = np.empty((len(left), width, width, width))
    for p, q, r in permutations((i, j, k)):
        cubes[:, p, q, r] = entries
    return cubes, (with_risk - one[:, :n]) / steps[:n]


def _left_over(model: Model, linear: Linear, curvature: Curvature, w: Array, risky: Array) -> Array:
    """The coefficient of t³ in each residual, for each direction w; with risk of size t where flagged."""
    n, rows = len(model.states), len(model.system.frame)
    x, shocks = w[:n], w[n:]
    first = linear.transition @ x + linear.impact @ shocks
    second = quadratic(curvature.motion, w) + curvature.drift[:, None] * risky
    risk, steady = curvature.risk[:, None] * risky, np.repeat(linear.steady[:, None], len(risky), axis=1)
    today = np.stack([steady, linear.slopes @ x, quadratic(curvature.policy, x) + risk, 0 * risk], axis=1)
    bent = linear.slopes @ second + quadratic(curvature.policy, first) + risk
    cross = 2 * quadratic(curvature.policy, first, second)
    tomorrow = np.stack([steady, linear.slopes @ first, bent, cross], axis=1)[:rows]
    inputs = np.concatenate([today, tomorrow, np.stack([0 * shocks, shocks, 0 * shocks, 0 * shocks], axis=1)])
    for row in np.flatnonzero(np.concatenate([linear.logs, linear.logs[:rows]])):
        inputs[row] = series.exp(inputs[row])
    return expand(model.system.residuals, model.constants, inputs)[:, 3]


def _coefficients(forms: Array) -> Array:
    """From symmetric arrays (rows, n, n, n) to a coefficient for each of the `triples`."""
    i, j, k = triples(forms.shape[1])
    return np.asarray(forms[:, i, j, k] * np.array([6, 3, 1])[(i == j).astype(int) + (j == k)])
