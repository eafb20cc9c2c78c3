"""The risk-free rate and the equity premium in `MehraPrescott` and `EpsteinZin`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.analysis.prices.pricing import Outlook
from engine.arrays import Array
from engine.core.model import ByName
from engine.core.solution import Solution, analysis, one_state
from engine.models.epstein_zin import EpsteinZin
from engine.models.mehra_prescott import MehraPrescott
from engine.studies.checks import require_model


class Returns(NamedTuple):
    """Net and per year, so 0.01 is 1% a year."""

    risk_free: float
    premium: float


#: Real returns on short riskless securities, and on the S&P index over them (Mehra and Prescott, 1985).
US_1889_1978 = Returns(risk_free=0.0080, premium=0.0618)


@analysis
def mean_returns(solution: Solution) -> Returns:
    """Averages over the long-run distribution of growth, in `MehraPrescott`.

    >>> import engine
    >>> solution = engine.solve(engine.MehraPrescott(), engine.TimeIteration())
    >>> round(100 * mean_returns(solution).premium, 2)
    0.29
    """
    model = require_model(solution.model, MehraPrescott, "mean_returns")
    chain = model.chains["g"]
    return _averaged(chain.stationary, solution.policy(g=chain.values))


def puzzle_curve(model: MehraPrescott, gammas: Iterable[float]) -> pd.DataFrame:
    """The exact `mean_returns`, with a row for each risk aversion. NaN where the stock has no price."""
    chain, rows = require_model(model, MehraPrescott, "puzzle_curve").chains["g"], {}
    for gamma in gammas:
        other = replace(model, gamma=float(gamma))
        if other.spectral_radius < 1:
            rows[gamma] = _averaged(chain.stationary, other.closed_form({"g": chain.values}))
        else:
            rows[gamma] = Returns(np.nan, np.nan)
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="gamma"), list(Returns._fields))


def _averaged(weights: Array, prices: ByName) -> Returns:
    return Returns(float(weights @ prices["rf"] - 1), float(weights @ (prices["re"] - prices["rf"])))


@analysis
def capital_returns(solution: Solution, **state: float) -> Returns:
    """The risk-free rate and the premium on capital in `EpsteinZin`, by default at the steady state.

    Equity is known to be worth q k, so this is far quicker than `stock_returns`, which finds the price.

    >>> import engine
    >>> solution = engine.solve(engine.EpsteinZin(), engine.TimeIteration())
    >>> round(100 * capital_returns(solution).premium, 3)
    0.05
    """
    model = require_model(solution.model, EpsteinZin, "capital_returns")
    outlook = Outlook.at(solution, one_state(model, state))
    today, later = model.named(outlook.today), model.named(outlook.later)
    payoff = model.dividends(later, 0.0)["capital"] + later["q"] * later["k"]
    equity = (outlook.weights * payoff / (today["q"] * today["k"])).sum()
    bond = 1 / outlook.discounts.sum()
    return Returns(model.periods_per_year * float(bond - 1), model.periods_per_year * float(equity - bond))


@analysis
def consumption_gap(solution: Solution) -> float:
    """The share by which consumption at the steady state's capital exceeds what it would be without risk."""
    return float(solution.policy()["c"] / solution.model.steady_state["c"] - 1)
