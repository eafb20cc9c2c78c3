"""What a market's price reveals, and who trades."""

from __future__ import annotations

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.core.settings import Choice, Range
from engine.core.shocks import Stream
from engine.core.solution import SEEDS, Solution, analysis
from engine.markets.hermite.rule import MarketRule, standard_basis
from engine.markets.market import Market
from engine.markets.pooling import pooled_equilibrium, pooled_forecast
from engine.markets.trading import Scenarios
from engine.numerics.least_squares import least_squares

MOST_DRAWS = 100_000
NODES = 6


def market_rule(solution: Solution[Market]) -> MarketRule:
    """The rule of a market's solution. Any other solution is refused."""
    if not isinstance(solution, Solution) or not isinstance(solution.model, Market):
        raise ValueError(
            f"This needs the solution of a market such as engine.GrossmanMarket(), but got {solution!r}."
        )
    assert isinstance(solution.rule, MarketRule)
    return solution.rule


def draw_states(market: Market, draws: int, seed: int) -> Array:
    """Random signals and supplies (states, draws). A seed gives the same draws at all settings."""
    draws = int(Range(1, MOST_DRAWS, whole=True).check("draws", draws))
    normal, other = np.random.default_rng([int(SEEDS.check("seed", seed)), Stream.CHECK]).spawn(2)
    m, supply, *noises = normal.standard_normal((market.traders + 2, draws))
    w = market.draw_variances(other, draws)
    signals = [
        market.prior_mean + market.prior_sd * m + np.sqrt(w + size**2) * noise
        for size, noise in zip(market.signal_noise, noises, strict=True)
    ]
    return np.array([*signals, 1 + market.supply_noise * supply][: len(market.states)])


@analysis
def trades(solution: Solution[Market], draws: int = 1000, seed: int = 0) -> pd.DataFrame:
    """Independent draws of a market's signals, one in each row: the states, the price and the holdings.

    `forecast` is the expected payoff given every signal. `volume` counts the shares that change
    hands between traders, if each begins with their usual part of the supply.

    >>> import engine
    >>> solution = engine.solve(engine.GrossmanMarket(), engine.HermiteProjection(degree=1))
    >>> bool(engine.trades(solution)["volume"].max() < 1e-9)
    True
    """
    rule = market_rule(solution)
    market = rule.model
    states, grid = draw_states(market, draws, seed), Scenarios.grid(market, NODES)
    frames = rule.frames(states)
    usual = rule.frames(grid.states)[-market.traders :] @ grid.weights
    bought = frames[-market.traders :] - np.outer(usual, market.supply(states))
    columns = {"forecast": pooled_forecast(market, states), "volume": np.abs(bought).sum(axis=0) / 2}
    return pd.DataFrame(market.named(frames) | columns, pd.RangeIndex(states.shape[1], name="draw"))


@analysis
def revelation(solution: Solution[Market]) -> pd.Series:
    """The share of what all the signals say about the payoff that each view of the market reveals.

    The views are the price "p", a signal such as "y1", and both, "p, y1". The share is the
    R-squared of the forecast given every signal, on cubic polynomials in the view.

    >>> import engine
    >>> solution = engine.solve(engine.GrossmanMarket(), engine.HermiteProjection(degree=1))
    >>> engine.revelation(solution)[["p", "y1"]].round(3).tolist()
    [1.0, 0.444]
    """
    rule = market_rule(solution)
    market = rule.model
    grid = Scenarios.grid(market, NODES)
    root, price = np.sqrt(grid.weights), rule.price(grid.states)
    forecast = pooled_forecast(market, grid.states)
    news = root * (forecast - forecast @ grid.weights)

    def explained(*view: Array) -> float:
        terms = root * standard_basis(np.array(view), grid.weights, 3)(np.array(view))
        return float(1 - np.sum((news - least_squares(terms, news) @ terms) ** 2) / (news @ news))

    signals = dict(zip(market.states[: market.traders], grid.states, strict=False))
    shares = {"p": explained(price)} | {name: explained(y) for name, y in signals.items()}
    shares |= {f"p, {name}": explained(price, y) for name, y in signals.items()}
    return pd.Series(shares, name="revealed").rename_axis("view")


def signal_slice(solution: Solution[Market], signal: str = "y1") -> pd.DataFrame:
    """The price and the holdings as one signal moves two standard deviations each way, and all else stays.

    `pooled` is the price if every signal were public.
    """
    market = market_rule(solution).model
    j = market.states.index(Choice(market.states[: market.traders]).check("signal", signal))
    spread = np.sqrt(market.covariance(market.variances(1)[0][0])[j, j])
    values = market.prior_mean + spread * np.linspace(-2, 2, 41)
    frame = solution.policy(**{signal: values})
    columns = {name: frame[name] for name in market.variables}
    columns["pooled"] = pooled_equilibrium(market, **{signal: values})["p"]
    return pd.DataFrame(columns, pd.Index(values, name=signal))
