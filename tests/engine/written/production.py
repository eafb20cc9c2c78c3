"""Planners and firms that accumulate a stock."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine import E, exp, log, parameter
from tests.engine.written.base import Written
from tests.engine.written.numerics import Autoregression, solve_euler


@dataclass(frozen=True, kw_only=True)
class Hours(Written):
    """The real business cycle model with a choice of hours. Quarterly."""

    gamma: float = parameter(2.0, "risk aversion", above=0, slider=(1, 4))
    nu: float = parameter(1.0, "elasticity of hours", above=0, slider=(0.3, 3))
    rho: float = parameter(0.95, "persistence", slider=(0.5, 0.97))
    sigma: float = parameter(0.01, "size of shocks", slider=(0.003, 0.02))

    def equations(p, v):
        v.z = exp(p.rho * log(v.z(-1)) + p.sigma * v.shock("e"))
        v.y = v.z * v.k(-1) ** 0.36 * v.n**0.64
        v.equation(v.c**-p.gamma, 0.99 * E(v.c(+1) ** -p.gamma * (0.36 * v.y(+1) / v.k + 0.975)))
        v.equation(8 * v.n ** (1 / p.nu), v.c**-p.gamma * 0.64 * v.y / v.n)
        v.i = v.y - v.c
        v.k = 0.975 * v.k(-1) + v.i

    def steady_guess(self):
        return self.roughly(k=10, c=0.8, y=1, n=0.3)

    @cached_property
    def _solved(self):
        ratio = (0.36 / (1 / 0.99 - 0.975)) ** (1 / 0.64)  # capital for each hour
        wage, consumption = 0.64 * ratio**0.36, ratio**0.36 - 0.025 * ratio
        hours = (wage * consumption**-self.gamma / 8) ** (1 / (1 / self.nu + self.gamma))

        def period(x, z, u):
            before, n = ratio * hours * np.exp(x), hours * np.exp(u)
            y = np.exp(z) * before**0.36 * n**0.64
            marginal = 8 * n ** (1 / self.nu) / (0.64 * y / n)
            c = marginal ** (-1 / self.gamma)
            k = 0.975 * before + y - c
            payoff = 0.99 * marginal * (0.36 * y / before + 0.975)
            return np.log(k / (ratio * hours)), marginal, payoff, {"y": y, "c": c, "n": n, "i": y - c, "k": k}

        return ratio * hours, solve_euler(period, Autoregression(self.rho, self.sigma))

    def independent_solution(self, k_lag, z):
        capital, rule = self._solved
        return rule(np.log(k_lag / capital), np.log(z))


@dataclass(frozen=True, kw_only=True)
class GrowthInLogs(Written):
    """The growth model with every variable written as a log. Capital's is near zero, and changes sign."""

    gamma: float = parameter(3.0, "risk aversion", above=0, slider=(0.5, 5))
    rho: float = parameter(0.9, "persistence", slider=(0, 0.95))
    sigma: float = parameter(0.03, "size of shocks", slider=(0.005, 0.04))

    def equations(p, v):
        v.z = p.rho * v.z(-1) + p.sigma * v.shock("e")
        v.y = log(0.48) + v.z + 0.3 * v.k(-1)
        v.c = -log(0.96 * E(exp(-p.gamma * v.c(+1)) * (0.3 * exp(v.y(+1) - v.k) + 0.9))) / p.gamma
        v.k = log(exp(v.y) + 0.9 * exp(v.k(-1)) - exp(v.c))

    def steady_guess(self):
        return self.roughly(z=0, k=0.1, c=-1, y=-0.7)

    @cached_property
    def _solved(self):
        capital = (0.3 * 0.48 / (1 / 0.96 - 0.9)) ** (1 / 0.7)

        def period(x, z, u):
            before = capital * np.exp(x)
            y, c = 0.48 * np.exp(z) * before**0.3, (0.48 * capital**0.3 - 0.1 * capital) * np.exp(u)
            k, payoff = y + 0.9 * before - c, 0.96 * c**-self.gamma * (0.3 * y / before + 0.9)
            logs = {"y": np.log(y), "c": np.log(c), "k": np.log(k)}
            return np.log(k / capital), c**-self.gamma, payoff, logs

        return np.log(capital), solve_euler(period, Autoregression(self.rho, self.sigma))

    def independent_solution(self, k_lag, z):
        centre, rule = self._solved
        return rule(k_lag - centre, z)


@dataclass(frozen=True, kw_only=True)
class GrowthInDollars(GrowthInLogs):
    """The same economy in levels, with capital near `unit`, beside an interest rate of a few percent."""

    unit: float = parameter(2e13, "the size of the capital stock", above=0)

    def equations(p, v):
        v.z = p.rho * v.z(-1) + p.sigma * v.shock("e")
        v.y = 0.48 * p.unit**0.7 * exp(v.z) * v.k(-1) ** 0.3
        v.r = 0.3 * v.y / v.k(-1) - 0.1
        v.equation(v.c**-p.gamma, 0.96 * E(v.c(+1) ** -p.gamma * (1 + v.r(+1))))
        v.k = v.y + 0.9 * v.k(-1) - v.c

    def steady_guess(self):
        return self.roughly(k=self.unit, c=0.4 * self.unit, r=0.04)

    def independent_solution(self, k_lag, z):
        logs = super().independent_solution(np.log(k_lag / self.unit), z)
        levels = {name: self.unit * np.exp(x) for name, x in logs.items()}
        return {**levels, "r": 0.3 * levels["y"] / k_lag - 0.1}


@dataclass(frozen=True, kw_only=True)
class GrowthInTinyUnits(GrowthInDollars):
    unit: float = parameter(1e-6, "the size of the capital stock", above=0)


@dataclass(frozen=True, kw_only=True)
class TobinsQ(Written):
    """A firm with decreasing returns and a quadratic cost of net investment, which changes sign."""

    phi: float = parameter(3.0, "adjustment cost", above=0, slider=(1, 10))
    rho: float = parameter(0.7, "persistence", slider=(0.3, 0.9))
    sigma: float = parameter(0.1, "size of shocks", slider=(0.02, 0.12))

    def equations(p, v):
        v.z = exp(p.rho * log(v.z(-1)) + p.sigma * v.shock("e"))
        v.q = 0.95 * E(0.6 * v.z(+1) * v.k**-0.4 - 0.1 + p.phi / 2 * v.g(+1) ** 2 + p.phi * v.g(+1) + 1)
        v.g = (v.q - 1) / p.phi
        v.k = (1 + v.g) * v.k(-1)

    def steady_guess(self):
        return self.roughly(k=25, q=1, g=0)

    @cached_property
    def _solved(self):
        capital = (0.6 / (1 / 0.95 - 0.9)) ** (1 / 0.4)

        def period(x, z, u):
            before, g = capital * np.exp(x), np.expm1(u)
            q = 1 + self.phi * g
            payoff = 0.95 * (0.6 * np.exp(z) * before**-0.4 - 0.1 + self.phi / 2 * g**2 + q)
            return x + u, q, payoff, {"q": q, "g": g, "k": (1 + g) * before}

        return capital, solve_euler(period, Autoregression(self.rho, self.sigma))

    def independent_solution(self, k_lag, z):
        capital, rule = self._solved
        return rule(np.log(k_lag / capital), np.log(z))


@dataclass(frozen=True, kw_only=True)
class OpenEconomy(Written):
    """A small open economy with a cost of holding debt. Its debt and its trade balance change sign."""

    gamma: float = parameter(2.0, "risk aversion", above=0, slider=(1, 4))
    psi: float = parameter(0.05, "cost of debt", above=0, slider=(0.02, 0.2))
    target: float = parameter(0.05, "the debt that costs nothing", slider=(-0.2, 0.2))
    rho: float = parameter(0.7, "persistence", slider=(0.2, 0.85))
    sigma: float = parameter(0.03, "size of shocks", slider=(0.005, 0.035))

    def equations(p, v):
        v.y = exp(p.rho * log(v.y(-1)) + p.sigma * v.shock("e"))
        v.d = 1.04 * v.d(-1) + v.c - v.y
        v.equation(v.c**-p.gamma * exp(-p.psi * (v.d - p.target)), E(v.c(+1) ** -p.gamma))
        v.tb = v.y - v.c

    def steady_guess(self):
        return self.roughly(d=0.1, c=1, tb=0)

    @cached_property
    def _rule(self):
        def period(x, z, u):
            c = (1 - 0.04 * self.target) * np.exp(u)
            d = 1.04 * (self.target + x) + c - np.exp(z)
            left = c**-self.gamma * np.exp(-self.psi * (d - self.target))
            return d - self.target, left, c**-self.gamma, {"c": c, "d": d, "tb": np.exp(z) - c}

        return solve_euler(period, Autoregression(self.rho, self.sigma))

    def independent_solution(self, d_lag, y):
        return self._rule(d_lag - self.target, np.log(y))


@dataclass(frozen=True, kw_only=True)
class Fishery(Written):
    """The fish s that escape the harvest h breed a stock x. At gamma = 2 the law is Beverton and Holt's.

    The law's curvature is that of utility, so a constant share is caught.
    """

    gamma: float = parameter(2.0, "risk aversion", above=1, slider=(1.3, 4))
    a: float = parameter(0.6, "weight of the spawners", above=0, below=1, slider=(0.3, 0.7))
    sigma: float = parameter(0.1, "size of shocks", slider=(0.02, 0.15))

    def equations(p, v):
        v.z = exp(p.sigma * v.shock("e"))
        v.x = v.z * (p.a * v.s(-1) ** (1 - p.gamma) + 1 - p.a) ** (1 / (1 - p.gamma))
        growth = p.a * v.z(+1) ** (1 - p.gamma) * (v.x(+1) / v.s) ** p.gamma
        v.h = (0.95 * E(v.h(+1) ** -p.gamma * growth)) ** (-1 / p.gamma)
        v.s = v.x - v.h

    def steady_guess(self):
        return self.roughly(x=0.5, s=0.4, h=0.15)

    def independent_solution(self, s_lag, z):
        curvature = 1 - self.gamma
        x = z * (self.a * s_lag**curvature + 1 - self.a) ** (1 / curvature)
        spared = (0.95 * self.a * np.exp((curvature * self.sigma) ** 2 / 2)) ** (1 / self.gamma)
        return {"x": x, "s": spared * x, "h": (1 - spared) * x}


@dataclass(frozen=True, kw_only=True)
class Inventories(Written):
    """Production smoothing with quadratic costs. A negative inventory is a backlog of orders."""

    b: float = parameter(0.2, "cost of missing the target", above=0, slider=(0.05, 2))
    cover: float = parameter(0.4, "target inventory over sales", slider=(0.2, 1))
    rho: float = parameter(0.6, "persistence", slider=(0, 0.9))
    sigma: float = parameter(8.0, "size of shocks", slider=(1, 8))

    def equations(p, v):
        v.sales = 100 + p.rho * (v.sales(-1) - 100) + p.sigma * v.shock("e")
        v.output = 0.98 * E(v.output(+1)) - p.b * (v.stock - p.cover * v.sales)
        v.stock = v.stock(-1) + v.output - v.sales

    def steady_guess(self):
        return self.roughly(sales=100, output=100, stock=30)

    def independent_solution(self, stock_lag, sales):
        root = np.roots([0.98, -(1.98 + self.b), 1]).min()
        response = (self.b * self.cover - 1 + 0.98 * self.rho) / (1 / root - 0.98 * self.rho)
        mean = 100 * self.cover - 2 / self.b
        stock = mean + root * (stock_lag - mean) + response * (sales - 100)
        return {"stock": stock, "output": stock - stock_lag + sales}
