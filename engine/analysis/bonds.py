"""The term structure of real interest rates."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from engine.analysis.pricing import Pricing
from engine.arrays import Array, Integers
from engine.core.settings import Range
from engine.core.solution import Solution, one_state

DEGREE = 6
LONGEST = 2000


def yield_curve(solution: Solution, maturities: Iterable[int], **state: float) -> pd.Series:
    """-log(price) / maturity of riskless real bonds, per period. The default state is the steady state.

    >>> import engine
    >>> solution = engine.solve(engine.Growth(), engine.PEA(degree=3))
    >>> engine.yield_curve(solution, [1, 10]).round(4).tolist()
    [0.0511, 0.0489]
    """
    lengths = read_maturities(maturities)
    values = yields_at(solution, lengths, one_state(solution.model, state))[:, 0]
    return pd.Series(values, pd.Index(lengths, name="maturity"), name="yield")


def read_maturities(maturities: Iterable[int]) -> Integers:
    given = list(maturities) if isinstance(maturities, Iterable) else [maturities]
    if not given:
        raise ValueError("maturities is empty. Give at least one, such as range(1, 41).")
    allowed = Range(1, LONGEST, whole=True)
    return np.array([allowed.check("each maturity", maturity) for maturity in given], np.int64)


@np.errstate(all="ignore")
def yields_at(solution: Solution, maturities: Integers, states: Array) -> Array:
    """Yields (maturities, states). The first period is integrated at each state itself."""
    pricing = Pricing.of(solution, DEGREE)
    discounts, later = pricing.one_step(states)
    tomorrow = pricing.log_bonds(int(maturities.max()))[maturities - 1] @ pricing.basis(later[: len(states)])
    prices = (np.exp(tomorrow).reshape(len(maturities), *discounts.shape) * discounts).sum(axis=1)
    yields = -np.log(prices) / maturities[:, None]
    if not np.isfinite(yields).all():
        raise ValueError(
            "Bond prices are undefined here: the state is too far from those that the economy visits."
        )
    return np.asarray(yields)
