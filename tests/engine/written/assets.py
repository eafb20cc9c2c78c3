"""Endowment economies: the prices of trees, bonds and money."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.stats import norm

import engine
from engine import E, exp, log, parameter
from tests.engine.written.base import Written
from tests.engine.written.numerics import Autoregression, fixed_point, normal_nodes


def sum_of_products(discount, power, shock, z):
    """The sum over n >= 1 of discount^n E exp(power (z_1 + ... + z_n)), for an `Autoregression` z."""
    n = np.arange(1, 3001)
    loadings = (1 - shock.rho**n) / (1 - shock.rho)
    variances = shock.sigma**2 * np.cumsum(loadings**2)
    logs = n * np.log(discount) + power**2 * variances / 2
    assert logs[-1] < -20, "The sum does not converge."
    return np.exp(logs[logs > -30] + power * shock.rho * loadings[logs > -30] * z[:, None]).sum(axis=1)


@dataclass(frozen=True, kw_only=True)
class GrowingTree(Written):
    """Burnside's (1998) tree, whose log growth x is an autoregression."""

    gamma: float = parameter(4.0, "risk aversion", slider=(1.5, 5))
    rho: float = parameter(0.5, "persistence", slider=(-0.3, 0.6))
    sigma: float = parameter(0.03, "size of shocks", slider=(0.005, 0.035))

    def equations(p, v):
        v.x = (1 - p.rho) * 0.018 + p.rho * v.x(-1) + p.sigma * v.shock("e")
        v.pd = 0.95 * E(exp((1 - p.gamma) * v.x(+1)) * (1 + v.pd(+1)))

    def steady_guess(self):
        return self.roughly(x=0.02, pd=15)

    def independent_solution(self, x):
        power, shock = 1 - self.gamma, Autoregression(self.rho, self.sigma)
        return {"pd": sum_of_products(0.95 * np.exp(0.018 * power), power, shock, x - 0.018)}


@dataclass(frozen=True, kw_only=True)
class Money(Written):
    """Money in the utility function: real balances m and the nominal rate i, as money grows by g."""

    mean: float = parameter(0.05, "mean growth of money", slider=(0.03, 0.3))
    rho: float = parameter(0.7, "persistence", slider=(0, 0.8))
    sigma: float = parameter(0.02, "size of shocks", slider=(0.005, 0.04))

    def equations(p, v):
        v.g = exp((1 - p.rho) * p.mean + p.rho * log(v.g(-1)) + p.sigma * v.shock("e"))
        v.m = 0.05 + 0.96 * E(v.m(+1) / v.g(+1))
        v.inflation = v.g * v.m(-1) / v.m - 1
        v.i = 0.05 / (v.m - 0.05)

    def steady_guess(self):
        return self.roughly(m=0.5, inflation=0.05, i=0.1)

    def independent_solution(self, m_lag, g):
        shock = Autoregression(self.rho, self.sigma)
        m = 0.05 * (1 + sum_of_products(0.96 * np.exp(-self.mean), -1, shock, np.log(g) - self.mean))
        return {"m": m, "inflation": g * m_lag / m - 1, "i": 0.05 / (m - 0.05)}


@dataclass(frozen=True, kw_only=True)
class Volatility(Written):
    """A tree with stochastic volatility, which moves prices only through risk."""

    gamma: float = parameter(5.0, "risk aversion", slider=(2, 8))
    rho: float = parameter(0.9, "persistence of volatility", slider=(0.5, 0.95))
    eta: float = parameter(0.3, "volatility of volatility", slider=(0.05, 0.4))

    def equations(p, v):
        v.h = p.rho * v.h(-1) + p.eta * v.shock("u")
        v.g = exp(0.02 + 0.06 / (1 + exp(-v.h)) * v.shock("e"))
        v.pd = 0.96 * E(v.g(+1) ** (1 - p.gamma) * (1 + v.pd(+1)))
        v.rf = 1 / (0.96 * E(v.g(+1) ** -p.gamma))

    def steady_guess(self):
        return self.roughly(h=0, pd=10) | {"rf": 1.1}

    def independent_solution(self, h, g):
        shock = Autoregression(self.rho, self.eta)
        grid = shock.grid(161, 9)
        within, today = shock.probabilities(grid, grid), shock.probabilities(h, grid)

        def discounted(power):
            return 0.96 * np.exp(0.02 * power + (power * 0.06 / (1 + np.exp(-grid))) ** 2 / 2)

        growth = discounted(1 - self.gamma)
        pd = np.linalg.solve(np.eye(len(grid)) - within * growth, within @ growth)
        return {"pd": today @ (growth * (1 + pd)), "rf": 1 / (today @ discounted(-self.gamma))}


@dataclass(frozen=True, kw_only=True)
class Habit(Written):
    """Utility is of consumption less a share of yesterday's. Growth g is independent over time."""

    gamma: float = parameter(2.0, "risk aversion", slider=(1, 4))
    habit: float = parameter(0.6, "share of yesterday's consumption", slider=(0.1, 0.7))
    sigma: float = parameter(0.02, "size of shocks", slider=(0.005, 0.03))

    def equations(p, v):
        v.g = exp(0.02 + p.sigma * v.shock("e"))
        v.s = 1 - p.habit / v.g
        m = 0.96 * (v.g(+1) * v.s(+1) / v.s) ** -p.gamma
        v.pd = E(m * v.g(+1) * (1 + v.pd(+1)))
        v.rf = 1 / E(m)
        v.premium = E(v.g(+1) * (1 + v.pd(+1))) / v.pd - v.rf

    def steady_guess(self):
        return self.roughly(s=0.4, pd=20, premium=0) | {"rf": 1.05}

    def independent_solution(self, g):
        shocks, weights = normal_nodes(15)
        later = np.exp(0.02 + self.sigma * shocks)
        s, surplus = 1 - self.habit / g, 1 - self.habit / later
        marginal = 0.96 * (later * surplus) ** -self.gamma
        level = weights @ (marginal * later) / (1 - 0.96 * weights @ later ** (1 - self.gamma))
        pd, rf = level * s**self.gamma, s**-self.gamma / (weights @ marginal)
        payoff = weights @ (later * (1 + level * surplus**self.gamma))
        return {"s": s, "pd": pd, "rf": rf, "premium": payoff / pd - rf}


@dataclass(frozen=True, kw_only=True)
class TermStructure(Written):
    """Vasicek's bonds of one to three years. The short rate and the spread change sign."""

    price: float = parameter(0.4, "price of risk", slider=(0, 0.8))
    rho: float = parameter(0.85, "persistence", slider=(0.3, 0.95))
    sigma: float = parameter(0.015, "size of shocks", slider=(0.003, 0.02))

    def equations(p, v):
        v.r = 0.02 * (1 - p.rho) + p.rho * v.r(-1) + p.sigma * v.shock("e")
        surprise = (v.r(+1) - 0.02 * (1 - p.rho) - p.rho * v.r) / p.sigma
        m = exp(-v.r - p.price**2 / 2 + p.price * surprise)
        v.p2 = E(m * exp(-v.r(+1)))
        v.p3 = E(m * v.p2(+1))
        v.spread = -log(v.p3) / 3 - v.r

    def steady_guess(self):
        return self.roughly(r=0.02, p2=0.95, p3=0.9, spread=0)

    def independent_solution(self, r):
        constant, slope, logs = 0.0, 1.0, []  # the log of a price is -constant - slope r
        for _ in range(2):
            risk = slope * self.sigma
            constant += slope * 0.02 * (1 - self.rho) + self.price * risk - risk**2 / 2
            slope = 1 + self.rho * slope
            logs.append(-constant - slope * r)
        return {"p2": np.exp(logs[0]), "p3": np.exp(logs[1]), "spread": -logs[1] / 3 - r}


@dataclass(frozen=True, kw_only=True)
class Disaster(Written):
    """Barro's tree: normal growth, and a disaster that is independent over time. Annual."""

    gamma: float = parameter(4.0, "risk aversion", above=0, slider=(1, 4))
    prob: float = parameter(0.017, "disaster probability", above=0, below=1, slider=(0.001, 0.022))

    def equations(p, v):
        v.d = v.chain([1.0, 0.6], [[1 - p.prob, p.prob], [1 - p.prob, p.prob]])
        v.g = exp(0.025 + 0.02 * v.shock("e")) * v.d
        v.pd = 0.97 * E(v.g(+1) ** (1 - p.gamma) * (1 + v.pd(+1)))
        v.rf = 1 / (0.97 * E(v.g(+1) ** -p.gamma))
        v.re = E(v.g(+1) * (1 + v.pd(+1))) / v.pd

    def steady_guess(self):
        return self.roughly(pd=20) | {"rf": 1.03, "re": 1.07}

    def mean_of_growth(self, power):
        return np.exp(0.025 * power + (0.02 * power) ** 2 / 2) * (1 - self.prob + self.prob * 0.6**power)

    def independent_solution(self, d, g):
        factor = 0.97 * self.mean_of_growth(1 - self.gamma)
        rf = 1 / (0.97 * self.mean_of_growth(-self.gamma))
        return {"pd": factor / (1 - factor), "rf": rf, "re": self.mean_of_growth(1) / factor}


@dataclass(frozen=True, kw_only=True)
class LongRunRisk(Written):
    """Bansal and Yaron (2004), case I, monthly: the ratios of wealth to consumption and price to dividend."""

    gamma: float = parameter(10.0, "risk aversion", above=1, slider=(2, 15))

    periods_per_year = 12

    def equations(p, v):
        theta = (1 - p.gamma) / (1 - 1 / 1.5)
        v.x = 0.979 * v.x(-1) + 0.044 * 0.0078 * v.shock("e")
        v.g = 0.0015 + v.x(-1) + 0.0078 * v.shock("eta")
        v.gd = 0.0015 + 3 * v.x(-1) + 4.5 * 0.0078 * v.shock("u")
        v.pc = 0.998 * E(exp((1 - p.gamma) * v.g(+1)) * (1 + v.pc(+1)) ** theta) ** (1 / theta)
        m = 0.998**theta * exp(-p.gamma * v.g(+1)) * ((1 + v.pc(+1)) / v.pc) ** (theta - 1)
        v.pd = E(m * exp(v.gd(+1)) * (1 + v.pd(+1)))
        v.rf = 1 / E(m)

    def steady_guess(self):
        return self.roughly(x=0, g=0.0015, gd=0.0015, pc=660, pd=660) | {"rf": 1.003}

    def _given(self, x, grid):
        """pc at these x as a function of pc on the grid, and likewise the price of each point of the grid."""
        theta = (1 - self.gamma) * 3
        chances = Autoregression(0.979, 0.044 * 0.0078).probabilities(x, grid)

        def growth(power):
            return np.exp(power * (0.0015 + x) + (power * 0.0078) ** 2 / 2)

        def wealth(pc):
            return 0.998 * (growth(1 - self.gamma) * (chances @ (1 + pc) ** theta)) ** (1 / theta)

        def prices(pc):
            returns = ((1 + pc) / wealth(pc)[:, None]) ** (theta - 1)
            return 0.998**theta * growth(-self.gamma)[:, None] * chances * returns

        return wealth, prices, np.exp(0.0015 + 3 * x + (4.5 * 0.0078) ** 2 / 2)

    @cached_property
    def _on_grid(self):
        grid = Autoregression(0.979, 0.044 * 0.0078).grid(141, 11)
        wealth, prices, dividend = self._given(grid, grid)
        pc = fixed_point(wealth, np.full(len(grid), 600.0))
        claim = dividend[:, None] * prices(pc)
        return grid, pc, np.linalg.solve(np.eye(len(grid)) - claim, claim.sum(axis=1))

    def independent_solution(self, x, **_):
        grid, pc, pd = self._on_grid
        wealth, prices, dividend = self._given(x, grid)
        return {"pc": wealth(pc), "pd": dividend * (prices(pc) @ (1 + pd)), "rf": 1 / prices(pc).sum(axis=1)}


@dataclass(frozen=True, kw_only=True)
class AbsorbedTree(Written):
    """The dividend ends at 0.8 or at 1.2 for ever, so there is no single long run."""

    gamma: float = parameter(2.0, "risk aversion", slider=(0.5, 5))

    def equations(p, v):
        v.d = v.chain(*p.declared_chain())
        v.q = 0.95 * v.d**p.gamma * E(v.d(+1) ** -p.gamma * (v.q(+1) + v.d(+1)))

    def declared_chain(self):
        return self.independent_chain()

    def steady_guess(self):
        return self.roughly(q=19)

    def independent_chain(self):
        return np.array([0.8, 1.0, 1.2]), np.array([[1, 0, 0], [0.1, 0.6, 0.3], [0, 0, 1]])

    def independent_solution(self, d):
        values, transition = self.independent_chain()
        worth = np.linalg.solve(np.eye(3) - 0.95 * transition, 0.95 * transition @ values ** (1 - self.gamma))
        return {"q": np.interp(d, values, worth * values**self.gamma)}


@dataclass(frozen=True, kw_only=True)
class StuckTree(AbsorbedTree):
    """Three points are too few for rho = 0.99: the chain leaves its middle state with a chance of 2e-26."""

    def declared_chain(self):
        return engine.tauchen(3, 0.99, 0.01)

    def independent_chain(self):
        logs = np.array([-3, 0, 3]) * 0.01 / np.sqrt(1 - 0.99**2)
        down, up = norm.cdf(logs[0] / 2, 0.99 * logs, 0.01), norm.sf(logs[2] / 2, 0.99 * logs, 0.01)
        return np.exp(logs), np.column_stack([down, 1 - down - up, up])
