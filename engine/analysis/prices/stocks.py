"""Stock prices, their returns, and the equity premium."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from engine.analysis.dynamics.long_run import require_long_run
from engine.analysis.prices.claims import Stock
from engine.analysis.prices.pricing import UNVISITED, Outlook
from engine.arrays import Array
from engine.core.settings import Range
from engine.core.shocks import Quadrature
from engine.core.simulation import MOST_PERIODS
from engine.core.solution import SEEDS, Solution, analysis, state_array

THINNING = 20  # states this many periods apart are averaged
BATCH = 20_000  # states times nodes at a time, which bounds the memory


@analysis
def stock_price(
    solution: Solution, dividend: str = "consumption", wage: float = 0.0, **state: ArrayLike
) -> float | Array:
    """The ex-dividend price at the given states, which broadcast; by default at the steady state.

    `dividend` is one of the model's, and `wage` matters for "fixed_wage" alone. Owners have no limited
    liability, so a high wage gives a negative price: `equity_premium` says how often. If the model
    gives the `dividend_growth`, the price is relative to today's trend, as the dividend is.

    >>> import engine
    >>> round(engine.stock_price(engine.solve(engine.Growth(), engine.PEA(degree=3))), 2)
    21.71
    """
    points, shape = state_array(solution.model, state)
    prices = returns_at(Stock(solution, dividend, wage), points)["price"]
    return prices.reshape(shape) if shape else float(prices[0])


@analysis
def stock_returns(
    solution: Solution, dividend: str = "consumption", wage: float = 0.0, **state: ArrayLike
) -> pd.DataFrame:
    """The return on holding the stock for one period, with a row for each given state.

    After the states come `price`, `dividend`, `risk_free`, `expected_return`, `premium`, `volatility`,
    `sharpe` and `bound`, the highest Sharpe ratio that any asset can have. Returns are net, per period.
    Where the price is not positive a return has no meaning, and is NaN.

    >>> import engine
    >>> solution = engine.solve(engine.Growth(), engine.PEA(degree=3))
    >>> engine.stock_returns(solution, theta=[0.8, 1.2])["expected_return"].round(2).tolist()
    [0.03, 0.08]
    """
    points, _ = state_array(solution.model, state)
    return pd.DataFrame(solution.model.named(points) | returns_at(Stock(solution, dividend, wage), points))


def returns_at(stock: Stock, states: Array) -> dict[str, Array]:
    if not states.shape[1]:
        raise ValueError("The arrays of states are empty. Give at least one state.")
    return _returns_over(stock, _outlooks(stock.solution, states))


def _outlooks(solution: Solution, states: Array) -> Iterator[Outlook]:
    size = max(BATCH // len(Quadrature.for_prices(solution.model)), 1)
    return (
        Outlook.at(solution, states[:, first : first + size]) for first in range(0, states.shape[1], size)
    )


@np.errstate(all="ignore")
def _returns_over(stock: Stock, outlooks: Iterable[Outlook]) -> dict[str, Array]:
    parts = [_returns(stock, outlook) for outlook in outlooks]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _returns(stock: Stock, outlook: Outlook) -> dict[str, Array]:
    payoffs = stock.values(outlook.later) / outlook.worth_later + stock.dividends(outlook.later)
    payoffs *= stock.growth(outlook)
    price, (bond, spread) = (outlook.discounts * payoffs).sum(axis=0), outlook.moments(outlook.factors)
    if not np.isfinite(price).all():
        raise ValueError(f"Stock prices are undefined here: {UNVISITED}")
    expected, volatility = outlook.moments(payoffs) / np.where(price > 0, price, np.nan)
    return {
        "price": price,
        "dividend": stock.dividends(outlook.today),
        "risk_free": 1 / bond - 1,
        "expected_return": expected - 1,
        "premium": expected - 1 / bond,
        "volatility": volatility,
        "sharpe": _ratio(expected - 1 / bond, volatility),
        "bound": spread / bond,
    }


def _ratio(premium: Array, risk: Array) -> Array:
    """The Sharpe ratio, which is zero for an asset without risk."""
    return np.asarray(premium / np.where(risk < 1e-12, np.inf, risk))


@dataclass(frozen=True)
class EquityPremium:
    """Long-run averages, net and per period. The stock's returns are NaN if it is ever `worthless`."""

    risk_free: float
    risk_free_sd: float
    premium: float
    return_sd: float
    #: The standard deviation of the return over the riskless one, and the premium as a multiple of it.
    excess_sd: float
    sharpe: float
    #: sd(M) / E[M]: Hansen and Jagannathan's bound on the Sharpe ratio of any asset.
    bound: float
    #: The shares of periods in which the dividend is negative, and the price is not positive.
    negative_dividends: float
    worthless: float

    @property
    def note(self) -> str:
        """A sentence on negative dividends and prices, if there are any."""
        facts = []
        if self.negative_dividends:
            facts.append(f"Dividends are negative {100 * self.negative_dividends:.3g}% of the time.")
        if self.worthless:
            facts.append(
                f"The price is zero or less {100 * self.worthless:.3g}% of the time, "
                "so average returns are undefined."
            )
        return " ".join(facts)


@analysis
@np.errstate(all="ignore")
def equity_premium(
    solution: Solution,
    dividend: str = "consumption",
    wage: float = 0.0,
    *,
    periods: int = 40_000,
    seed: int = 0,
) -> EquityPremium:
    """The long-run mean and volatility of a stock's return over the risk-free rate, net and per period.

    They are conditional moments by quadrature, averaged over the states of a simulation. The mean of
    simulated returns would need millions of periods to show so small a premium.

    >>> import engine
    >>> solution = engine.solve(engine.Growth(), engine.PEA(degree=3))
    >>> round(100 * engine.equity_premium(solution).premium, 2)
    0.34
    """
    stock = Stock(solution, dividend, wage)
    return _averaged(returns_at(stock, long_run_states(solution, periods, seed)))


class LongRun:
    """`equity_premium` for several stocks of one economy, which share most of the work."""

    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self._outlooks: list[Outlook] = []

    @np.errstate(all="ignore")
    def returns(self, dividend: str, wage: float) -> dict[str, Array]:
        stock = Stock(self.solution, dividend, wage)
        self._outlooks = self._outlooks or list(_outlooks(self.solution, long_run_states(self.solution)))
        return _returns_over(stock, self._outlooks)

    @np.errstate(all="ignore")
    def premium(self, dividend: str, wage: float) -> EquityPremium:
        return _averaged(self.returns(dividend, wage))


def _averaged(at: dict[str, Array]) -> EquityPremium:
    bond, variance = 1 / (1 + at["risk_free"]), np.mean(at["volatility"] ** 2)
    excess_sd = np.sqrt(variance + at["premium"].var())
    return EquityPremium(
        risk_free=float(at["risk_free"].mean()),
        risk_free_sd=float(at["risk_free"].std()),
        premium=float(at["premium"].mean()),
        return_sd=float(np.sqrt(variance + at["expected_return"].var())),
        excess_sd=float(excess_sd),
        sharpe=float(_ratio(at["premium"].mean(), excess_sd)),
        bound=float(np.sqrt(np.mean((at["bound"] * bond) ** 2) + bond.var()) / bond.mean()),
        negative_dividends=float(np.mean(at["dividend"] < 0)),
        worthless=float(np.mean(at["price"] <= 0)),
    )


def long_run_states(solution: Solution, periods: int = 40_000, seed: int = 0) -> Array:
    """States (states, points) that stand for the economy's long-run distribution."""
    periods = int(Range(1000, MOST_PERIODS, whole=True).check("periods", periods))
    seed = int(SEEDS.check("seed", seed))

    @np.errstate(all="ignore")
    def compute() -> Array:
        model = solution.model
        require_long_run(solution, "A long-run average", "Use stock_returns at chosen states.", periods)
        frames = solution.feasible_sample(periods, seed)
        return frames[: len(model.states), ::THINNING, 0].copy()

    return solution.remember(("long run", periods, seed), compute)


@analysis
def wage_for_volatility(solution: Solution, return_sd: float) -> float:
    """The wage at which the "fixed_wage" stock's return has this standard deviation, per period.

    >>> import engine
    >>> solution = engine.solve(engine.Growth(), engine.PEA(degree=3))
    >>> wage = engine.wage_for_volatility(solution, 0.08)
    >>> round(engine.equity_premium(solution, "fixed_wage", wage).return_sd, 4)
    0.08
    """
    long_run = LongRun(solution)
    Range(long_run.premium("fixed_wage", 0).return_sd, about="a wage adds risk").check("return_sd", return_sd)
    free, levered = (long_run.returns("fixed_wage", wage)["price"] for wage in (0, 1))
    ruin = (1 - 1e-9) * np.min(free / (free - levered))

    def excess(wage: float) -> float:
        return long_run.premium("fixed_wage", wage).return_sd - return_sd

    if not excess(ruin) > 0:
        raise ValueError(f"No wage gives a standard deviation of {return_sd} at a positive stock price.")
    return float(brentq(excess, 0, ruin, rtol=1e-7))
