"""Aiyagari's (1994) economy: the same households, with no aggregate shocks."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
import pandas as pd
from scipy.optimize import brentq, root

from engine.analysis.accuracy.grades import Verdict
from engine.arrays import Array
from engine.core.evidence import Estimate
from engine.core.settings import Range
from engine.core.status import Failure, Status
from engine.households.distribution import Distribution, wealth_on_top
from engine.households.grids import TOP, wealth_grid
from engine.households.judging import top_doubts
from engine.households.model import KrusellSmith
from engine.households.saving import best_consumption
from engine.programs.forward import stationary_savers
from engine.programs.lines import interpolated, rebinned

POINTS, BINS, TOPS = Range(20, 20_000, whole=True), Range(20, 50_000, whole=True), Range(1.5, 1e6)
NARROWEST_GAP = 1e-10  # the least that is tried between the interest rate and its ceiling
CLEARED = 2e-5  # the relative gap between the supply of capital and the demand that counts as none
MOST_ON_TOP = 0.2  # of all wealth. With more than this on the last grid point, the answer is the grid's


@dataclass(frozen=True, eq=False, repr=False)
class Stationary:
    """The equilibrium with no aggregate shocks: households rise and fall, but their distribution stays."""

    model: KrusellSmith
    K: float
    #: The interest rate for a quarter, net of depreciation.
    r: float
    w: float
    distribution: Distribution
    #: The grid of the households' rule, and their consumption on it.
    grid: Array
    c: Array

    def __repr__(self) -> str:
        return f"<Stationary equilibrium: K = {self.K:.5g}, r = {self.r:.5%}, Gini {self.gini:.3f}>"

    @property
    def gini(self) -> float:
        return self.distribution.gini

    @property
    def wealth_on_top(self) -> float:
        """The share of all wealth on the last grid point. Unless it is near 0, raise `top`."""
        return wealth_on_top(self.distribution.mass, self.distribution.wealth)

    def verdict(self) -> Verdict:
        """How far to trust K, judged by grids twice as fine and by the wealth on the last grid point."""
        points = min(2 * len(self.grid), int(POINTS.high))
        bins = min(2 * len(self.distribution.wealth), int(BINS.high))
        top = float(np.clip(self.grid[-1] / self.model.insured_capital, TOPS.low, TOPS.high))
        error = abs(aiyagari(self.model, points, bins, top).K / self.K - 1)
        basis = f"Grids twice as fine move capital by {error:.3%}."
        return Verdict.of(Estimate({"K": error}, basis, top_doubts(self.wealth_on_top, top)))

    def capital_market(self) -> pd.DataFrame:
        """Households' long-run `supply` of capital and firms' `demand`, at interest rates around r."""
        savers = Savers(self.model, self.grid, self.distribution.wealth)
        gap, supply = savers.ceiling - self.r, {self.r: self.K}
        # Lower rates and then higher ones, each time outward from the equilibrium.
        for factors in ([1.4, 2, 3, 4.5, 7], [0.75, 0.55]) if gap > 0 else ():
            savers.c, savers.mass = self.c, self.distribution.mass
            rates = [savers.ceiling - gap * factor for factor in factors]
            supply |= {r: savers.supply(r) for r in rates if r > (self.r + self.model.mu - 1) / 2}
        table = pd.Series(supply, name="supply").sort_index().rename_axis("r").to_frame()
        table["demand"] = self.model.demand(table.index.to_numpy())
        return table


def aiyagari(model: KrusellSmith, points: int = 200, bins: int = 600, top: float = TOP) -> Stationary:
    """The stationary equilibrium, at productivity 1 and the mean rate and length of unemployment.

    The saving rule has `points` grid points and the histogram `bins`. Both reach to `top` times the
    insured economy's capital. If there is no equilibrium on that grid, a ValueError says why.

    >>> import engine
    >>> still = engine.aiyagari(engine.KrusellSmith())
    >>> round(still.K, 2), round(still.r, 5), round(still.gini, 2)
    (39.39, 0.01002, 0.28)
    """
    if not isinstance(model, KrusellSmith):
        raise ValueError(f"model must be an engine.KrusellSmith, but it is {model!r}.")
    top = TOPS.check("top", top)
    grid = wealth_grid(model.insured_capital, int(POINTS.check("points", points)), top)
    wealth = wealth_grid(model.insured_capital, int(BINS.check("bins", bins)), top)
    savers = Savers(model, grid, wealth)
    r = savers.clear_the_market() if model.mean_unemployment else savers.share_equally()
    K, (gross, wage) = float(model.demand(r)), savers.prices(r)
    income = wage * model.pay(model.mean_unemployment)
    distribution = Distribution.of(model, wealth, savers.mass, grid, savers.c, gross, income)
    found = Stationary(model, K, r, wage, distribution, grid, savers.c)
    if found.wealth_on_top > MOST_ON_TOP:
        raise piled_up(found.wealth_on_top)
    return found


def piled_up(share: float) -> Failure:
    return Failure(
        Status.INFEASIBLE,
        f"The rich pile up on the last grid point, which holds {share:.0%} of all wealth.",
        "Raise top, or lower the spread of discount factors.",
    )


class Savers:
    """Households at a constant interest rate. Each rate starts from the rule and histogram of the last."""

    def __init__(self, model: KrusellSmith, grid: Array, wealth: Array) -> None:
        self.model, self.grid, self.wealth = model, grid, wealth
        self.pay, moves = model.pay(model.mean_unemployment), model.stationary_moves
        self.discounted = np.repeat(model.discount_factors, 2)[:, None] * moves
        self.ceiling = _ceiling(model)
        gross, wage = self.prices(self.ceiling)
        # To begin: consume the interest and one's pay, or the mean pay as far as wealth allows.
        income = wage * self.pay[:, None]
        self.c = (gross - 1) * grid + income + (income.max() - income) * grid / (grid + 4 * income.max())
        self.mass: Array = np.ones((len(moves), len(wealth)))

    def prices(self, r: float) -> tuple[float, float]:
        gross, wage = self.model.prices(self.model.demand(r), 1.0, self.model.mean_unemployment)
        return float(gross), float(wage)

    def choose(self, r: float) -> Array:
        """Solve for the rule `c`, and return the saving at each cell of the histogram."""
        gross, wage = self.prices(r)
        one, income = np.ones((1, 1, 1)), wage * self.pay
        # The rule must be the more exact, the closer the rate is to its ceiling.
        tolerance = float(np.clip(1e-5 * (self.ceiling - r), 1e-12, 1e-8))
        start, weights = self.c[None, None], gross * self.discounted[None, None, :, None]
        c = best_consumption(
            start, self.grid, self.model.gamma, gross * one[0], income * one, one, weights, tolerance
        )
        if c is None:
            raise Failure(
                Status.STALLED, f"Households' saving rule did not settle at an interest rate of {r:.4%}."
            )
        self.c = c[0, 0]
        saving = gross * self.wealth + income[:, None] - interpolated(self.c, self.grid, self.wealth)
        return np.asarray(saving.clip(0, self.wealth[-1]))

    def supply(self, r: float) -> float:
        """Mean wealth in the long run."""
        model, saving = self.model, self.choose(r)
        permanent = model.patience == "permanent"  # then each discount factor is a population of its own
        parts = []
        for n, share in enumerate(model.patience_shares if permanent else [1.0]):
            own = slice(2 * n, 2 * n + 2) if permanent else slice(None)
            moves = np.ascontiguousarray(model.stationary_moves[own, own])
            mass, settled = stationary_savers(self.mass[own], saving[own], self.wealth, moves, 1e-6)
            if not settled:
                raise Failure(
                    Status.STALLED, f"The distribution did not settle at an interest rate of {r:.4%}."
                )
            parts.append(share * mass)
        self.mass = np.concatenate(parts)
        return float(self.mass.sum(axis=0) @ self.wealth)

    def clear_the_market(self) -> float:
        """The interest rate. In logs, excess supply is nearly linear in the gap below the ceiling."""

        tried = []

        @cache
        def excess(log_gap: float) -> float:
            r = self.ceiling - float(np.exp(log_gap))
            gap = float(np.log(max(self.supply(r), 1e-100) / self.model.demand(r)))
            tried.append(r)
            return gap if abs(gap) > CLEARED else 0.0  # at which Brent's method stops

        widest = np.log(0.99 * (self.ceiling + 1 - self.model.mu))  # beyond which capital would be free
        first = min(np.log(0.01 * self.ceiling * self.model.gamma), widest)
        brentq(excess, *self._bracket(excess, first, widest), xtol=1e-4)
        return tried[-1]  # whose rule and histogram are at hand

    def _bracket(self, excess: Callable[[float], float], at: float, widest: float) -> tuple[float, float]:
        """Two log gaps between which excess supply changes sign, found by stepping from `at`."""
        while True:
            step = np.sign(excess(at)) * np.clip(1.5 * abs(excess(at)), 0.2, 2)
            beyond = float(np.clip(at + step, np.log(NARROWEST_GAP), widest))
            if excess(at) * excess(beyond) <= 0:
                return at, beyond
            if beyond == at:
                side = "more" if excess(at) > 0 else "less"
                raise Failure(
                    Status.NO_STEADY_STATE,
                    f"At every interest rate, households on this grid hold {side} capital than firms want.",
                    "Raise top, or lower the spread of discount factors." * (side == "less"),
                )
            at = beyond

    def share_equally(self) -> float:
        """With no risk, any distribution would last. Take the equal one, at the insured economy's rate."""
        if self.model.spread:
            raise Failure(
                Status.UNSUPPORTED,
                "Unequal patience needs some unemployment here.",
                "Set spread to 0, or unemployment above 0.",
            )
        self.choose(self.ceiling)
        employed = np.array([[0.0], [1.0]])
        self.mass = rebinned(employed, np.array([self.model.insured_capital]), self.wealth)
        return self.ceiling


@lru_cache(maxsize=16)
def _ceiling(model: KrusellSmith) -> float:
    """An interest rate at which households' mean wealth has no bound."""
    factors, moves, gamma = model.discount_factors, model.patience_moves, model.gamma

    def radius(growth: Array) -> float:
        return float(np.linalg.eigvals(growth[:, None] * moves).real.max())

    gross = 1 / radius(factors)
    if not model.spread or model.patience == "permanent":
        return gross - 1

    def conditions(unknowns: Array) -> Array:
        """The very rich consume a fixed share of their wealth, which on average neither grows nor shrinks."""
        R, share = unknowns[0], np.exp(unknowns[1:])
        growth = R * (1 - share)
        euler = (factors * R * (moves @ share**-gamma)) ** (1 / gamma) * share - growth
        return np.r_[radius(growth) - 1, euler]

    with np.errstate(all="ignore"):
        found = root(conditions, np.r_[gross, np.full(len(factors), np.log(1 - 1 / gross))])
    return float(max(gross, found.x[0]) if found.success else gross) - 1
