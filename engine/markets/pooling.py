"""The market in which every signal is public: a benchmark that needs no polynomials."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from engine.arrays import Array, in_batches
from engine.core.solution import state_array
from engine.markets.market import Market
from engine.markets.trading import Margin, Scenarios

VARIANCE_NODES, NODES = 20, 9


def pooled_scenarios(market: Market, states: Array) -> Scenarios:
    """The payoffs given every signal. Signals that disagree make a high w likelier."""
    variances, chances = market.variances(VARIANCE_NODES)
    gaps = states[: market.traders] - market.prior_mean
    likelihoods, each = [], []
    for w in variances:
        root = np.linalg.cholesky(market.covariance(w)[: len(gaps), : len(gaps)])
        likelihoods.append(
            -np.log(root.diagonal()).sum() - (np.linalg.solve(root, gaps) ** 2).sum(axis=0) / 2
        )
        each.append(Scenarios.at(market, states, np.asarray(w), np.ones(states.shape[1]), NODES))
    posterior = special.softmax(np.log(chances)[:, None] + np.array(likelihoods), axis=0)
    odds = np.vstack([given.odds * chance for given, chance in zip(each, posterior, strict=True)])
    return Scenarios(states, each[0].weights, np.vstack([given.payoffs for given in each]), odds)


def pooled_forecast(market: Market, states: Array) -> Array:
    """The expected payoff given every signal."""
    return in_batches(lambda part: pooled_scenarios(market, part).forecast, states, 2000)


@np.errstate(all="ignore")
def pooled_equilibrium(market: Market, **states: ArrayLike) -> dict[str, Array]:
    """The price and the holdings if all traders saw all signals, in the form of `Solution.policy`.

    It is the equilibrium with private signals too, if the supply is fixed and either the market
    is Grossman's or the traders are equally averse to risk. It is NaN where a trader could be ruined.

    >>> import engine
    >>> engine.pooled_equilibrium(engine.GammaGaussianMarket(), y1=[0.35], y3=-0.15)["p"].round(4)
    array([1.0477])
    """
    if not isinstance(market, Market):
        raise ValueError(f"market must be a market such as engine.GrossmanMarket(), but it is {market!r}.")
    points, shape = state_array(market, states)
    scenarios, supply = pooled_scenarios(market, points), market.supply(points)
    tolerance = 1 / np.array(market.gammas)
    price = scenarios.forecast / market.safe_return
    holdings = np.outer(tolerance / tolerance.sum(), supply)
    for _ in range(100):  # Newton's method, with each holding solved out
        margins = [Margin.of(market, scenarios, j, price, holding) for j, holding in enumerate(holdings)]
        moves = np.array([-margin.value / margin.by_holding for margin in margins])
        slopes = np.array([-margin.by_price / margin.by_holding for margin in margins])
        step = (supply - (holdings + moves).sum(axis=0)) / slopes.sum(axis=0)
        price, holdings = price + step, holdings + moves + slopes * step
        unsettled = np.abs(moves).max(axis=0) > 1e-11
        if not unsettled.any():
            break
    frames = np.vstack([points, np.where(unsettled, np.nan, [price, *holdings])])
    return {name: row.reshape(shape) for name, row in market.named(frames).items()}
