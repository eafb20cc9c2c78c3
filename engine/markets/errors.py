"""How far a market's solution is from an equilibrium, at signals that the solver never used."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd
from numpy.polynomial import polynomial
from scipy import linalg

from engine.arrays import Array, in_batches
from engine.core.solution import Solution, analysis
from engine.markets.hermite.rule import MarketRule
from engine.markets.market import Market
from engine.markets.revelation import draw_states, market_rule
from engine.markets.trading import Margin, Scenarios
from engine.numerics.quadrature import gauss_hermite

VARIANCE_NODES, NODES = 8, 6
BATCH = 20_000  # points at a time, which bounds the memory


@analysis
@np.errstate(all="ignore")
def market_errors(solution: Solution[Market], draws: int = 200, seed: int = 0) -> pd.DataFrame:
    """Three errors at each of many fresh draws of the signals, which are the index.

    `optimality` is the largest gap between the price and what one more share is worth to a trader
    who knows only that price and their own signal, as a share of the mean price. `clearing` is
    the gap between the holdings and the supply, in shares. `desired_clearing` is the same gap if
    each trader moved to their best holding, to first order. An undefined error counts as 1.

    >>> import engine
    >>> solution = engine.solve(engine.GammaGaussianMarket(), engine.HermiteProjection(degree=3))
    >>> bool(engine.market_errors(solution)["optimality"].mean() < 1e-3)
    True
    """
    rule = market_rule(solution)
    market = rule.model
    states = draw_states(market, draws, seed)
    price, *holdings = rule.frames(states)[len(states) :]
    gaps, moves = np.empty((2, market.traders, len(price)))
    batch = BATCH // NODES ** (len(states) - 2)
    for j, holding in enumerate(holdings):
        seen = np.array([price, states[j], holding])
        value, by_holding, worth = in_batches(partial(_expected_margin, rule, j), seen, batch)
        gaps[j], moves[j] = value / (market.safe_return * worth), -value / by_holding
    excess = sum(holdings) - market.supply(states)
    errors = {
        "optimality": np.abs(gaps).max(axis=0) / np.abs(price).mean(),
        "clearing": np.abs(excess),
        "desired_clearing": np.abs(excess + moves.sum(axis=0)),
    }
    index = pd.MultiIndex.from_arrays(states, names=market.states)
    return pd.DataFrame({name: np.where(np.isfinite(e), e, 1.0) for name, e in errors.items()}, index)


def _expected_margin(rule: MarketRule, trader: int, seen: Array) -> Array:
    """A trader's first-order condition, its slope and E[u'], given only the price and their signal.

    The rows of `seen` are the price, the signal and the holding. Each result is summed over the unseen
    states that fit that price, weighted by their density.
    """
    price, signal, holding = seen
    market, total = rule.model, np.zeros((3, len(price)))
    for w, chance in zip(*market.variances(VARIANCE_NODES), strict=True):
        states, density = _states_behind(rule, trader, w, price, signal)
        nodes, flat = len(density), states.reshape(len(states), -1)
        scenarios = Scenarios.at(market, flat, np.asarray(w), density.ravel(), NODES)
        margin = Margin.of(market, scenarios, trader, np.tile(price, nodes), np.tile(holding, nodes))
        parts = np.array([margin.value, margin.by_holding, margin.marginal_utility]).reshape(3, nodes, -1)
        total += chance * np.where(density > 1e-12, parts * density, 0).sum(axis=1)
    return total


def _states_behind(
    rule: MarketRule, trader: int, w: float, price: Array, signal: Array
) -> tuple[Array, Array]:
    """States (rows, nodes, points) that give this price and signal, and their densities given w.

    What the trader does not see is normal. One direction of it, that in which the price rises
    fastest, is fixed by the price; the others are integrated by quadrature.
    """
    market, basis = rule.model, rule.bases[0]
    order = np.roll(np.arange(len(market.states)), -trader)
    root = np.linalg.cholesky(market.covariance(w)[np.ix_(order, order)])[np.argsort(order)]
    seen = (signal - market.prior_mean) / root[trader, 0]
    uphill = rule.weights[0][1 : len(order) + 1] @ basis.scale @ root[:, 1:]
    uphill /= np.linalg.norm(uphill)
    z, weights = gauss_hermite(len(order) - 2, NODES)
    level = linalg.null_space(np.nan_to_num(uphill)[None])[:, : len(z)]  # the directions across the slope
    sideways = root[:, 1:] @ level @ z.reshape(-1, len(weights))
    base = (market.steady_frame[:, None] + np.outer(root[:, 0], seen))[:, None] + sideways[:, :, None]
    direction = (root[:, 1:] @ uphill)[:, None, None]

    # Along that direction the price is a polynomial in the distance t, which a few values fix.
    knots = np.linspace(-2, 2, sum(basis.powers[-1]) + 1)
    values = [rule.price((base + t * direction).reshape(len(order), -1)) for t in knots]
    gap = np.linalg.solve(np.vander(knots, increasing=True), values).reshape(len(knots), *base.shape[1:])
    gap[0] -= price
    rise, t = polynomial.polyder(gap), np.zeros(base.shape[1:])
    for _ in range(10):
        slope = polynomial.polyval(t, rise, tensor=False)
        step = polynomial.polyval(t, gap, tensor=False) / slope
        t -= step.clip(-2, 2)
    density = weights[:, None] * np.exp(-(seen**2 + t**2) / 2) / np.abs(slope * root[trader, 0])
    return base + t * direction, np.where(np.abs(step) < 1e-6, density, 0)
