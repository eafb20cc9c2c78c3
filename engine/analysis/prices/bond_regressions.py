"""Bond prices as Marcet (1991) finds them: one nonlinear regression for each maturity."""

from __future__ import annotations

from collections.abc import Iterable
from math import comb

import numpy as np
import pandas as pd
from scipy import optimize

from engine.analysis.prices.bonds import read_maturities
from engine.analysis.prices.pricing import MOST_TERMS, worth
from engine.approximation.polynomial import Polynomial
from engine.arrays import Array
from engine.core.settings import Range
from engine.core.simulation import MOST_PERIODS
from engine.core.solution import SEEDS, Solution, analysis, one_state, require_feasible
from engine.numerics.cloud import Cloud
from engine.numerics.least_squares import solve_normal
from engine.numerics.polynomials import complete, transform


@analysis
@np.errstate(all="ignore")
def yield_curve_by_regression(
    solution: Solution,
    maturities: Iterable[int],
    *,
    periods: int = 20_000,
    degree: int = 2,
    seed: int = 0,
    **state: float,
) -> pd.Series:
    """`yield_curve`, from regressions of delta^j u'(c_{t+j}) on exp(polynomial) in one simulation.

    The defaults are the paper's. The error falls with the square root of `periods`.

    >>> import engine
    >>> solution = engine.solve(engine.Growth(sigma=0.01), engine.PEA())
    >>> engine.yield_curve_by_regression(solution, [1, 10]).round(3).tolist()
    [0.051, 0.051]
    """
    model, lengths = solution.model, read_maturities(maturities)
    periods = int(Range(500, MOST_PERIODS, whole=True).check("periods", periods))
    count = len(model.states)
    highest = max(d for d in range(1, 9) if d == 1 or comb(count + d, d) <= MOST_TERMS)
    degree = int(Range(1, highest, whole=True).check("degree", degree))
    today = solution.rule.frames(one_state(model, state))
    require_feasible(model, today, "at this state")
    log_worth = np.log(worth(model, today))[0]

    path = solution.feasible_sample(periods + int(lengths.max()), int(SEEDS.check("seed", seed)))
    frames = path[:, :, 0]
    factors = model.discount_factor(model.named(frames[:, :-1]), model.named(frames[:, 1:]))
    compounded = np.r_[0, np.log(np.broadcast_to(factors, frames.shape[1] - 1)).cumsum()]
    start = np.log(worth(model, frames[:, :periods])) - compounded[:periods]

    cloud = Cloud(transform(frames[:count, :periods], model.logs))
    basis = Polynomial(model.logs, cloud.center, cloud.whitener, complete(count, degree))
    terms, here = basis(frames[:count, :periods]), basis(today[:count])[:, 0]
    values = [(log_worth - _regress(terms, start + compounded[j : j + periods]) @ here) / j for j in lengths]
    return pd.Series(values, pd.Index(lengths, name="maturity"), name="yield")


def _regress(terms: Array, logs: Array) -> Array:
    """The b that minimises |exp(logs) - exp(b @ terms)|, starting from the regression in logs."""
    level = logs.mean()
    target = np.exp(logs - level)

    def loss(b: Array) -> tuple[float, Array]:
        errors = (fitted := np.exp(b @ terms)) - target
        return errors @ errors / 2, terms @ (fitted * errors)

    def curvature(b: Array) -> Array:
        slopes = terms * np.exp(b @ terms)
        return np.asarray(slopes @ slopes.T)

    start, limit = solve_normal(terms @ terms.T, terms @ (logs - level)), 1e-7 * (target @ target)
    found = optimize.minimize(loss, start, method="trust-exact", jac=True, hess=curvature, tol=limit)
    if not found.success:
        raise ValueError("A bond's regression did not converge. Try more periods or a lower degree.")
    return np.r_[found.x[0] + level, found.x[1:]]
