"""A model's first-order solution, by the QZ decomposition (Klein, 2000)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from engine.arrays import Array, Flags, plain
from engine.core.model import Model
from engine.core.status import Failure, Status
from engine.numerics.polynomials import transform
from engine.numerics.recursion import recur

STABLE = 1 + 1e-6  # a unit root counts as stable


@dataclass(frozen=True, eq=False)
class Linear:
    """y = steady + slopes x and x' = transition x + impact e, in logs where flagged.

    y is the frame with psi below it, and x is the states less their steady values.
    """

    logs: Flags
    steady: Array
    slopes: Array
    transition: Array
    impact: Array
    #: The moduli of all finite roots, smallest first.
    roots: Array

    def deviations(self, start: Array, shocks: Array) -> Array:
        """Paths of x, shaped (states, periods, paths). `shocks[:, t]` leads from t to t + 1."""
        _, periods, paths = shocks.shape
        pushes = self.impact @ shocks[:, :-1].reshape(len(shocks), (periods - 1) * paths)
        forcing = np.concatenate([start, pushes], axis=1)
        x = recur(plain(self.transition[:, :, None]), plain(forcing[:, None]), paths)
        return x[:, 0, paths:].reshape(len(start), periods, paths)


def linearise(model: Model, logs: Flags) -> Linear:
    """Solve A E[y'] + B y = 0 for the one path that does not explode."""
    system, count = model.system, len(model.system.states)
    point = np.concatenate([model.steady_frame, model.steady_psi])
    quiet = np.zeros((len(system.shocks), 1))
    now, ahead, hit = (
        part[:, :, 0]
        for part in system.residuals.jacobian(
            model.constants, point[:, None], model.steady_frame[:, None], quiet
        )
    )
    if not all(np.isfinite(part).all() for part in (now, ahead, hit)):
        raise Failure(Status.UNSUPPORTED, "The equations have no finite derivative at the steady state.")

    # Marginal utility can be 1e-10 or 1e10, so work in relative deviations and balance the rows.
    units = np.where(logs | (np.abs(point) > 1e-6), np.abs(point), 1.0)
    a, b = np.zeros_like(now), now * units
    a[:, : ahead.shape[1]] = ahead * units[: ahead.shape[1]]
    sizes = np.maximum(np.abs(a), np.abs(b)).max(axis=1, keepdims=True) + 1e-300
    t, s, top, bottom, _, z = linalg.ordqz(
        -b / sizes, a / sizes, sort=lambda top, bottom: abs(top) < STABLE * abs(bottom), check_finite=False
    )
    top, bottom = np.abs(top), np.abs(bottom)
    if ((top < 1e-11) & (bottom < 1e-11)).any():
        raise Failure(
            Status.INDETERMINATE, "The equations do not determine the variables: one repeats the others."
        )
    finite = bottom > 1e-9 * top
    roots = np.sort(top[finite] / bottom[finite])
    _check_blanchard_kahn(roots, count)
    z11, z21 = z[:count, :count], z[count:, :count]
    if count and np.linalg.cond(z11) > 1e11:
        raise Failure(
            Status.NO_STABLE_SOLUTION,
            "There is no stable solution: a state explodes, and no choice can hold it back "
            "(the rank condition fails).",
        )
    inverse = np.linalg.inv(z11)
    transition = z11 @ np.linalg.solve(s[:count, :count], t[:count, :count]) @ inverse
    slopes = np.concatenate([np.eye(count), z21 @ inverse])
    scale = np.where(logs, 1.0, units)
    return Linear(
        logs,
        transform(point, logs),
        scale[:, None] * slopes / scale[:count],
        scale[:count, None] * transition / scale[:count],
        -hit[:count] * (scale / units)[:count, None],
        roots,
    )


def _check_blanchard_kahn(roots: Array, states: int) -> None:
    stable = int((roots < STABLE).sum())
    if stable == states:
        return
    counts = (
        f"the linearised model has {stable} stable root(s) for {states} state(s), and needs one for each "
        f"(Blanchard and Kahn). The moduli of its roots are {', '.join(f'{root:.4g}' for root in roots)}."
    )
    if stable > states:
        raise Failure(
            Status.INDETERMINATE,
            f"Many stable solutions exist, so expectations are not pinned down: {counts}",
        )
    raise Failure(
        Status.NO_STABLE_SOLUTION, f"There is no stable solution, since every path explodes: {counts}"
    )
