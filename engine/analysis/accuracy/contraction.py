"""Does the simulated economy forget where it started?"""

from __future__ import annotations

import numpy as np

from engine.core.settings import Range
from engine.core.shocks import Stream, draw_shocks
from engine.core.solution import SEEDS, Solution, analysis, as_fitted, require_feasible
from engine.numerics.polynomials import restore, transform

GAP = 1e-6


@analysis
@np.errstate(all="ignore")
def contraction_rate(solution: Solution, periods: int = 2000, seed: int = 0) -> float:
    """The mean log growth, per period, of a small gap between two paths under the same shocks.

    This is the top Lyapunov exponent, and PEA's convergence proof needs it to be negative.
    The gap is in the endogenous states or, if there are none, in the exogenous ones.

    >>> import engine
    >>> round(float(np.exp(engine.contraction_rate(engine.solve(engine.Growth(mu=0), engine.PEA())))), 4)
    0.33
    """
    solution = as_fitted(solution)
    rule, model, count = solution.rule, solution.model, len(solution.model.states)
    periods = int(Range(10, 100_000, whole=True).check("periods", periods))
    shocks = draw_shocks(model, periods, int(SEEDS.check("seed", seed)), Stream.CHECK)
    frames = rule.path(model.steady_frame[:count, None], shocks)
    require_feasible(model, frames)
    path, rows = transform(frames[:count, :, 0], model.logs), model.system.moved or list(range(count))

    def step(nudge: np.ndarray) -> np.ndarray:
        today = rule.frames(restore(path + nudge[:, None], model.logs))
        return transform(rule.advance(today, shocks[:, :, 0]), model.logs)[rows]

    slopes = np.stack([(step(e) - step(-e)) / (2 * GAP) for e in GAP * np.eye(count)[rows]], axis=1)
    if len(rows) == 1:
        return float(np.log(np.abs(slopes)).mean())
    gap, total = np.full(len(rows), len(rows) ** -0.5), 0.0
    for slope in slopes.transpose(2, 0, 1):
        gap = slope @ gap
        growth = float(np.linalg.norm(gap))
        if growth == 0:
            return -np.inf
        gap, total = gap / growth, total + np.log(growth)
    return total / periods
