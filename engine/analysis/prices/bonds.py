"""The term structure of real interest rates."""

from __future__ import annotations

import warnings
from collections.abc import Iterable

import numpy as np
import pandas as pd

from engine.analysis.prices.pricing import HIGH, LOW, UNVISITED, Outlook, Pricing, worth
from engine.arrays import Array, Integers
from engine.core.settings import Range
from engine.core.solution import Solution, analysis, one_state

LONGEST = 2000
DOUBTFUL = 5e-4  # a gap between the yields of the two degrees, per period


@analysis
def yield_curve(solution: Solution, maturities: Iterable[int], **state: float) -> pd.Series:
    """-log(price) / maturity of riskless real bonds, per period. The default state is the steady state.

    It warns where the yields depend on the polynomials with which they are computed.

    >>> import engine
    >>> solution = engine.solve(engine.Growth(), engine.PEA(degree=3))
    >>> engine.yield_curve(solution, [1, 10]).round(4).tolist()
    [0.0511, 0.0489]
    """
    lengths, point = read_maturities(maturities), one_state(solution.model, state)
    values = yields_at(solution, lengths, point)[:, 0]
    if doubt := doubt_about_yields(solution, lengths, point):
        warnings.warn(doubt, stacklevel=2)
    return pd.Series(values, pd.Index(lengths, name="maturity"), name="yield")


@analysis
def term_structure(solution: Solution, maturities: Iterable[int], **state: float) -> pd.DataFrame:
    """By maturity: a bond's `price`, `yield` and `forward` rate, and the two parts of its yield.

    These are `expected_rates`, the mean of the one-period yields expected over its life, and the
    `term_premium`. The forward rate is for the bond's last period. Rates are per period.

    >>> import engine
    >>> solution = engine.solve(engine.Growth(), engine.PEA(degree=3))
    >>> engine.term_structure(solution, [10]).round(4).loc[10].tolist()
    [0.6131, 0.0489, 0.0477, 0.0508, -0.0019]
    """
    lengths, point = read_maturities(maturities), one_state(solution.model, state)
    table = structure_at(solution, int(lengths.max()), point)
    if doubt := doubt_about_yields(solution, lengths, point):
        warnings.warn(doubt, stacklevel=2)
    return table.loc[lengths]


def read_maturities(maturities: Iterable[int]) -> Integers:
    given = list(maturities) if isinstance(maturities, Iterable) else [maturities]
    if not given:
        raise ValueError("maturities is empty. Give at least one, such as range(1, 41).")
    allowed = Range(1, LONGEST, whole=True)
    return np.array([allowed.check("each maturity", maturity) for maturity in given], np.int64)


@np.errstate(all="ignore")
def yields_at(solution: Solution, maturities: Integers, states: Array, checking: bool = False) -> Array:
    """Yields (maturities, states). The first period is integrated at each state itself."""
    pricing, outlook = _pricing(solution, checking), Outlook.at(solution, states)
    rows = pricing.log_bonds(int(maturities.max()))[maturities - 2]
    tomorrow = np.exp(np.tensordot(rows, pricing.terms_at(outlook.later), 1)) / outlook.worth_later
    tomorrow[maturities == 1] = 1
    return _defined(-np.log((tomorrow * outlook.discounts).sum(axis=1)) / maturities[:, None])


@np.errstate(all="ignore")
def fitted_yields(solution: Solution, maturities: Integers, frames: Array) -> Array:
    """Yields (maturities, points) straight from the polynomials, for thousands of points at once."""
    pricing = _pricing(solution)
    rows = np.column_stack(
        [-pricing.log_bonds(int(maturities.max()))[maturities - 1], np.ones(len(maturities))]
    )
    terms = np.vstack([pricing.terms_at(frames), np.log(worth(solution.model, frames))])
    return _defined((rows / maturities[:, None]) @ terms)


@np.errstate(all="ignore")
def structure_at(solution: Solution, longest: int, state: Array) -> pd.DataFrame:
    """`term_structure` at every maturity up to the longest, with no warning."""
    every, pricing = np.arange(1, longest + 1), _pricing(solution)
    yields = yields_at(solution, every, state)[:, 0]
    rates = np.r_[yields[0], pricing.short_rates(longest)[:-1] @ pricing.basis(state)[:, 0]]
    expected = _defined(rates.cumsum() / every)
    columns = {
        "price": np.exp(-every * yields),
        "yield": yields,
        "forward": np.diff(every * yields, prepend=0),
        "expected_rates": expected,
        "term_premium": yields - expected,
    }
    return pd.DataFrame(columns, pd.Index(every, name="maturity"))


def doubt_about_yields(
    solution: Solution, maturities: Integers, states: Array, ours: Array | None = None
) -> str:
    """A sentence if another degree of polynomial gives other yields than `ours`, and otherwise nothing."""
    ours = yields_at(solution, maturities, states) if ours is None else ours
    try:
        gap = np.abs(yields_at(solution, maturities, states, checking=True) - ours).max()
    except ValueError:
        return f"Long yields are unreliable here: {UNVISITED}"
    if gap < DOUBTFUL:
        return ""
    return f"Yields may be off by {1e4 * gap:,.0f} basis points a period: {UNVISITED}"


def _pricing(solution: Solution, checking: bool = False) -> Pricing:
    """The low degree is enough for bonds, unless a constraint binds."""
    degrees = (HIGH, LOW) if solution.model.system.kinks.results else (LOW, HIGH)
    return Pricing.of(solution, degrees[checking])


def _defined(yields: Array) -> Array:
    if not np.isfinite(yields).all():
        raise ValueError(f"Bond prices are undefined here: {UNVISITED}")
    return yields
