"""Where the search for a market's equilibrium begins."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.approximation.polynomial import Polynomial
from engine.arrays import Array
from engine.core.method import Start
from engine.markets.hermite.rule import MarketRule, standard_basis
from engine.markets.market import Market
from engine.markets.trading import Scenarios
from engine.numerics.least_squares import least_squares
from engine.numerics.polynomials import complete
from engine.numerics.updates import OutOfDomain


def first_rule(market: Market, scenarios: Scenarios, degree: int) -> MarketRule:
    """A linear guess: traders share the risk by their tolerance for it, and weigh mean against variance."""
    states, chances, forecast = scenarios.states, scenarios.weights, scenarios.forecast
    risk = float(chances @ scenarios.expect((scenarios.payoffs - forecast) ** 2))
    tolerance = -1 / market.marginal_utility(np.array(market.gammas), np.zeros(market.traders))[1]
    bets = _demand_per_signal(market, tolerance, risk)[:, None] * (
        states[: market.traders] - market.prior_mean
    )
    left_over = market.supply(states) - bets.sum(axis=0)
    revealed = left_over[None] if market.supply_noise else states
    terms = standard_basis(revealed, chances, 1)(revealed)
    belief = _fit(terms, forecast, chances) @ terms
    price = (belief - risk * left_over / tolerance.sum()) / market.safe_return
    holdings = bets + np.outer(tolerance / tolerance.sum(), left_over)
    return fitted(market, scenarios, [price, *holdings], degree, up_to=1)


def given_rule(market: Market, scenarios: Scenarios, degree: int, start: Start) -> MarketRule:
    """The caller's start: a solution at any degree, or coefficients as in `Solution.coefficients`."""
    if isinstance(start, tuple):
        start = _from_coefficients(market, degree, *start)
    assert isinstance(start, MarketRule)
    values = start.frames(scenarios.states)[len(market.states) :]
    return fitted(market, scenarios, list(values), degree, up_to=min(degree, start.degree))


def _from_coefficients(
    market: Market, degree: int, labels: list[tuple[str, str]] | None, values: Array
) -> MarketRule:
    if labels is not None:
        degree = max(sum(int(f.partition("^")[2] or 1) for f in term.split("*")) for _, term in labels)
    counts = [len(market.states), *[2] * market.traders]
    bases = [
        Polynomial(np.zeros(n, bool), np.zeros(n), np.eye(n), complete(n, degree), "ordinary") for n in counts
    ]
    ours = MarketRule(market, bases, []).labels()
    if labels is None and len(values) != len(ours):
        raise ValueError(f"start must hold {len(ours)} coefficients, but it holds {len(values)}.")
    given = dict(zip(labels or ours, values, strict=True))
    if strangers := [label for label in given if label not in ours]:
        raise ValueError(f"start has a coefficient {strangers[0]}, but this market has {ours}.")
    weights = np.array([given.get(label, 0.0) for label in ours])
    return MarketRule(market, bases, np.split(weights, np.cumsum([len(basis) for basis in bases])[:-1]))


def _demand_per_signal(market: Market, tolerance: Array, risk: float) -> Array:
    """Roughly how many shares each trader buys for a unit of their signal, at a given price.

    Their own risk limits the bet when the supply is very noisy. When it is nearly fixed, the price
    gives the signal away, and the bet shrinks with the noise to the power 2/3.
    """
    w = float(market.variances(1)[0][0])
    precision = 1 / (w + np.square(market.signal_noise))
    total = market.prior_sd**-2 + precision.sum()
    caution = (1 + w * total) * np.sqrt(risk / (w + 1 / total)) / tolerance
    cover = (market.supply_noise**2 / (caution.mean() * precision.sum())) ** (1 / 3)
    return precision * cover / (1 + caution * cover)


def fitted(
    market: Market, scenarios: Scenarios, values: Sequence[Array], degree: int, up_to: int
) -> MarketRule:
    """The rule that best fits given prices and holdings, using terms of degree `up_to` at most."""
    states, chances = scenarios.states, scenarios.weights
    arguments = [states, *(np.array([values[0], y]) for y in states[: market.traders])]
    bases, weights = [standard_basis(x, chances, degree) for x in arguments], []
    for basis, x, target in zip(bases, arguments, values, strict=True):
        found = _fit(replace(basis, powers=complete(len(x), up_to))(x), target, chances)
        weights.append(np.pad(found, (0, len(basis) - len(found))))
    return MarketRule(market, bases, weights)


def _fit(terms: Array, target: Array, chances: Array) -> Array:
    if not (np.isfinite(terms).all() and np.isfinite(target).all()):
        raise OutOfDomain("the price is not a finite number")
    return least_squares(terms * np.sqrt(chances), target * np.sqrt(chances))
