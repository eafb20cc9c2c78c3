"""The price of a stream of dividends that never ends: p = E[M' G' (p' + d')].

G is the growth of the trend against which p and d are measured, and is 1 if they have none.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from statistics import median

import numpy as np

from engine.analysis.prices.pricing import HIGH, LOW, UNVISITED, Outlook, Pricing, shaped, worth
from engine.approximation.polynomial import Polynomial
from engine.arrays import Array, plain
from engine.core.model import Model
from engine.core.settings import Choice, Range
from engine.core.solution import Solution
from engine.numerics.least_squares import solve_square
from engine.numerics.updates import Guess, Stalled, newton

DOUBTFUL = 0.02  # a typical gap between the prices of the two degrees, as a share of their size
#: Newton steps from a close guess, which could wander to another root, and from one period's income.
FEW_STEPS, MOST_STEPS = 5, 40
TOLERANCE = 1e-11  # on the root-mean-square change that one more period makes in the log price

Payoff = Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class Claim:
    """The price of a stream, as worth * price = exp(`size`) * `share`. Both are polynomials' coefficients."""

    size: Array
    share: Array

    @classmethod
    def solve(cls, pricing: Pricing, payoff: Payoff, growth: Array | float) -> Claim:
        """One linear solve, in units of the price of a stream that is always positive."""
        model, later = pricing.model, pricing.outlook.later
        paid, discounts = payoff(later), pricing.discounts * growth
        streams = (paid, *model.dividends(model.named(later), 0.0).values(), np.ones(paid.shape))
        size, step, value = _log_price(pricing, discounts, next(s for s in streams if np.min(s) > 0))
        income = (discounts * pricing.outlook.worth_later * paid).sum(axis=0) / value
        return cls(size, solve_square(step, pricing.fit @ income))

    def __call__(self, basis: Polynomial, states: Array) -> Array:
        size, share = basis.combine(np.array([self.size, self.share]), states)
        return np.asarray(np.exp(size) * share)


def _log_price(pricing: Pricing, discounts: Array, paid: Array) -> tuple[Array, Array, Array]:
    """Solve for log(worth * price) by Newton's method.

    Returns its coefficients; the identity less the derivative of one period's discounting; and the values of
    worth * price at the fitted states.
    """
    income = discounts * pricing.outlook.worth_later * paid
    guess = _perpetuity(pricing, discounts, income)
    if guess is not None and (found := _newton(pricing, discounts, income, guess, FEW_STEPS)):
        return found
    if found := _newton(pricing, discounts, income, pricing.fit @ np.log(income.sum(axis=0)), MOST_STEPS):
        return found
    raise ValueError(f"Stock prices cannot be found. Either they are infinite, or {UNVISITED}")


def _perpetuity(pricing: Pricing, discounts: Array, income: Array) -> Array | None:
    """A first guess: the log price if it were linear in the logs of all later incomes."""
    bonds = discounts.sum(axis=0)
    if not (kept := median(bonds.tolist())) < 1:
        return None
    step = pricing.operator(discounts * (kept / bonds))
    level = (1 - kept) * np.log(income.sum(axis=0) / (1 - kept))
    return solve_square(np.eye(len(step)) - step, pricing.fit @ level)


def _newton(
    pricing: Pricing, discounts: Array, income: Array, size: Array, steps: int
) -> tuple[Array, Array, Array] | None:
    terms_later, paid = pricing.terms_later.reshape(len(size), -1), income.sum(axis=0)

    def resale(size: Array) -> Array:
        return discounts * np.exp(size @ terms_later).reshape(discounts.shape)

    def one_period_back(size: Array) -> Guess:
        value = (sold := resale(size)).sum(axis=0) + paid
        gap = pricing.fit @ np.log(value) - size
        distance = float(np.linalg.norm(gap @ pricing.terms)) / len(value) ** 0.5
        return Guess(size, gap, distance, lambda: pricing.operator(sold / value) - np.eye(len(size)))

    with suppress(Stalled):
        for guess in islice(newton(one_period_back, one_period_back(size), 1.0), steps):
            if guess.distance < TOLERANCE:
                return guess.point, -guess.jacobian(), resale(guess.point).sum(axis=0) + paid
    return None


class Stock:
    """One of a model's dividends, and its price at any frames."""

    @np.errstate(all="ignore")
    def __init__(self, solution: Solution, dividend: str, wage: float) -> None:
        self.solution, self.model = solution, solution.model
        self.wage = Range(0).check("wage", wage)
        self.name = Choice(dividend_names(self.model)).check("dividend", dividend)
        self.pricing = Pricing.of(solution, HIGH)

        # Dividends of either sign can hide an error, so the model's first must always pass the check.
        first = dividend_names(self.model)[0]
        self._claim(self._paying(first, 0.0), first)

        # A fixed bill is a perpetual bond that the firm has sold, so a new wage needs no new solve.
        later = self.pricing.outlook.later
        bills = self._paying(dividend, 0.0)(later) - self.dividends(later)
        fixed = np.ptp(bills) <= 1e-12 * max(self.wage, 1)
        self.legs = [(1.0, self._claim(self._paying(dividend, 0.0 if fixed else self.wage), dividend))]
        if fixed and bills.any():
            self.legs.append((-bills.mean(), self._claim(lambda frames: np.ones(frames.shape[1:]), dividend)))

    def _paying(self, name: str, wage: float) -> Payoff:
        def payoff(frames: Array) -> Array:
            paid = self.model.dividends(self.model.named(frames), wage)[name]
            return shaped(paid, frames.shape[1:])

        return payoff

    def growth(self, outlook: Outlook, name: str | None = None) -> Array | float:
        """The gross growth (nodes, states) of the trend of this stock's dividend, or of the named one."""
        rates = self.model.dividend_growth(self.model.named(outlook.today), self.model.named(outlook.later))
        if strangers := sorted(set(rates) - set(names := dividend_names(self.model))):
            raise ValueError(f"dividend_growth gives {strangers[0]!r}, but the dividends are {names}.")
        return rates.get(name or self.name, 1.0)

    def _claim(self, payoff: Payoff, name: str) -> Claim:
        """The claim to a payoff that has the trend of the named dividend."""

        def compute() -> Claim:
            other = Pricing.of(self.solution, LOW)
            claim, check = (
                Claim.solve(p, payoff, self.growth(p.outlook, name)) for p in (self.pricing, other)
            )
            states = self.solution.visited()[:, ::10]
            ours, theirs = claim(self.pricing.basis, states), check(other.basis, states)
            if not np.median(np.abs(ours - theirs)) <= DOUBTFUL * np.median(np.abs(ours)):
                raise ValueError(f"Stock prices cannot be trusted: {UNVISITED}")
            return claim

        # Two names for the same payments share a claim, as consumption and a wage of zero do.
        outlook = self.pricing.outlook
        payments = payoff(outlook.later).tobytes(), np.asarray(self.growth(outlook, name)).tobytes()
        return self.solution.remember(("claim", *payments), compute)

    def dividends(self, frames: Array) -> Array:
        return self._paying(self.name, self.wage)(frames)

    def prices(self, frames: Array) -> Array:
        return np.asarray(self.values(frames) / worth(self.model, frames))

    def values(self, frames: Array) -> Array:
        """Prices times `worth`."""
        count = len(self.model.states)
        states = plain(frames[:count].reshape(count, frames[0].size))
        values = sum(amount * claim(self.pricing.basis, states) for amount, claim in self.legs)
        return np.reshape(values, frames.shape[1:])


def dividend_names(model: Model) -> tuple[str, ...]:
    return tuple(model.dividends(model.named(model.steady_frame), 0.0))
