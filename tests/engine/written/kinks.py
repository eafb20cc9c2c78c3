"""Models with a maximum or a minimum: stopping problems, and bounds on prices."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize
from scipy.special import ndtr

from engine import E, exp, log, maximum, minimum, parameter
from tests.engine.written.base import Written
from tests.engine.written.numerics import Autoregression, fixed_point


def threshold(gap, low, high):
    """Where gap(z)(z) is zero: `gap` builds a function of the state from a trial threshold."""
    return optimize.brentq(lambda z: gap(z)(np.array([z]))[0], low, high, xtol=1e-10)


@dataclass(frozen=True, kw_only=True)
class JobSearch(Written):
    """McCall's worker, with autocorrelated offers w. The kink is inside the expectation."""

    c: float = parameter(0.6, "benefit", at_least=0, slider=(0, 1))
    rho: float = parameter(0.0, "persistence", above=-1, below=1, slider=(0, 0.95))
    sigma: float = parameter(0.3, "size of shocks to offers", at_least=0, slider=(0.05, 0.6))

    def equations(p, v):
        v.w = exp(p.rho * log(v.w(-1)) + p.sigma * v.shock("e"))
        v.h = p.c + 0.96 * E(v.V(+1))
        v.V = maximum(v.w / 0.04, v.h)
        v.wbar = 0.04 * v.h

    def steady_guess(self):
        return self.roughly(V=25, h=24.6, wbar=1)

    @cached_property
    def _waiting(self):
        shock = Autoregression(self.rho, self.sigma)

        def waiting(cut):
            def flow(z):
                above = ndtr((self.rho * z + self.sigma**2 - cut) / self.sigma)
                return self.c + 0.96 / 0.04 * np.exp(self.rho * z + self.sigma**2 / 2) * above

            return shock.within(-9 * shock.sd, cut, flow, 0.96)

        def gap(cut):
            return lambda z: 0.04 * waiting(cut)(z) - np.exp(z)

        accepts_all = gap(-8 * shock.sd)(np.array([-8 * shock.sd]))[0] < 0
        return waiting(-8 * shock.sd if accepts_all else threshold(gap, -8 * shock.sd, 6 * shock.sd))

    def independent_solution(self, w):
        h = self._waiting(np.log(w))
        return {"h": h, "V": np.maximum(w / 0.04, h), "wbar": 0.04 * h}


@dataclass(frozen=True, kw_only=True)
class FirmExit(Written):
    """A plant pays a fixed cost, and may close. Its value is zero then, and that of staying is negative."""

    cost: float = parameter(0.9, "fixed cost", slider=(0.7, 1.1))
    rho: float = parameter(0.8, "persistence", slider=(0.5, 0.9))
    sigma: float = parameter(0.2, "size of shocks", slider=(0.15, 0.3))

    def equations(p, v):
        v.z = exp(p.rho * log(v.z(-1)) + p.sigma * v.shock("e"))
        v.stay = v.z - p.cost + 0.9 * E(v.V(+1))
        v.V = maximum(v.stay, 0)

    def steady_guess(self):
        return self.roughly(V=1, stay=1)

    @cached_property
    def _staying(self):
        shock = Autoregression(self.rho, self.sigma)

        def staying(cut):
            return shock.within(cut, 10 * shock.sd, lambda z: np.exp(z) - self.cost, 0.9)

        lowest = -8 * shock.sd
        never_closes = staying(lowest)(np.array([lowest]))[0] > 0
        return staying(lowest if never_closes else threshold(staying, lowest, 3 * shock.sd))

    def independent_solution(self, z):
        stay = self._staying(np.log(z))
        return {"stay": stay, "V": np.maximum(stay, 0)}


@dataclass(frozen=True, kw_only=True)
class TargetZone(Written):
    """Krugman's exchange rate s, in logs, which is held within a band about a parity of zero."""

    band: float = parameter(0.02, "half the band", above=0, slider=(0.01, 0.05))
    weight: float = parameter(0.7, "weight of expectations", slider=(0.3, 0.8))
    rho: float = parameter(0.9, "persistence", slider=(0.7, 0.95))

    def equations(p, v):
        v.f = p.rho * v.f(-1) + 0.015 * v.shock("e")
        v.shadow = (1 - p.weight) * v.f + p.weight * E(v.s(+1))
        v.s = maximum(-p.band, minimum(p.band, v.shadow))

    def steady_guess(self):
        return {"f": 0, "s": 0, "shadow": 0}

    @cached_property
    def _shadow(self):
        shock = Autoregression(self.rho, 0.015)

        def shadow(cut):
            def flow(f):
                at_edges = ndtr((self.rho * f - cut) / 0.015) - ndtr((-self.rho * f - cut) / 0.015)
                return (1 - self.weight) * f + self.weight * self.band * at_edges

            return shock.within(-cut, cut, flow, self.weight)

        return shadow(threshold(lambda cut: lambda f: shadow(cut)(f) - self.band, 0, 0.3))

    def independent_solution(self, f):
        shadow = self._shadow(f)
        return {"shadow": shadow, "s": shadow.clip(-self.band, self.band)}


@dataclass(frozen=True, kw_only=True)
class LowerBound(Written):
    """Rotemberg's New Keynesian model, with a shock to discounting and a lower bound. Quarterly.

    With phipi = 0.8, which is off the slider, there are many equilibria.
    """

    sigma: float = parameter(0.0018, "size of shocks", at_least=0, slider=(0.0005, 0.0018))
    phipi: float = parameter(1.5, "Taylor rule", above=0, slider=(1.5, 3))

    periods_per_year = 4

    def equations(p, v):
        v.d = exp(0.8 * log(v.d(-1)) + p.sigma * v.shock("e"))
        x, later = v.pi / 1.005, v.pi(+1) / 1.005
        v.R = maximum(1, 1.005 / 0.994 * x**p.phipi)
        v.equation(1 / v.c, 0.994 * v.d * v.R * E(1 / (v.c(+1) * v.pi(+1))))
        v.c = v.y * (1 - 50 * (x - 1) ** 2)
        ahead = 0.994 * v.d * 100 * v.c / v.y * E((later - 1) * later * v.y(+1) / v.c(+1))
        v.equation(100 * (x - 1) * x, -5 + 6 * v.y * v.c + ahead)

    def steady_guess(self):
        return self.roughly(c=0.91, y=0.91) | {"pi": 1.005, "R": 1.005 / 0.994}

    def _today(self, d, saving, pricing):
        """The variables, and the two terms whose expectations are `saving` and `pricing`."""

        def variables(x):
            rate = np.maximum(1, 1.005 / 0.994 * x**self.phipi)
            c = 1 / (0.994 * d * rate * saving)
            return rate, c, c / (1 - 50 * (x - 1) ** 2)

        def phillips(x):
            _, c, y = variables(x)
            return 100 * (x - 1) * x + 5 - 6 * y * c - 99.4 * d * c / y * pricing

        x = np.ones(len(d))
        for _ in range(8):
            x = x - (miss := phillips(x)) * 1e-8 / (phillips(x + 1e-8) - miss)
        rate, c, y = variables(x)
        terms = np.array([1 / (c * 1.005 * x), (x - 1) * x * y / c])
        return {"R": rate, "c": c, "y": y, "pi": 1.005 * x}, terms

    @cached_property
    def _on_grid(self):
        shock = Autoregression(0.8, self.sigma)
        grid = shock.grid(401, 6)
        chances = shock.probabilities(grid, grid)
        start = np.outer([1 / (1.005 * np.sqrt(5 / 6)), 0], np.ones(len(grid)))
        return grid, fixed_point(lambda terms: self._today(np.exp(grid), *terms @ chances.T)[1], start)

    def independent_solution(self, d):
        grid, terms = self._on_grid
        return self._today(d, *terms @ Autoregression(0.8, self.sigma).probabilities(np.log(d), grid).T)[0]


@dataclass(frozen=True, kw_only=True)
class Matching(Written):
    """Hagedorn and Manovskii's weekly labour market. Below x = 0.93 or so, firms post no vacancies."""

    sigma: float = parameter(0.0034, "size of shocks", at_least=0, slider=(0.0005, 0.005))
    eta: float = parameter(0.052, "bargaining weight", above=0, below=1, slider=(0.01, 0.5))
    b: float = parameter(0.955, "value of leisure", above=0, slider=(0.4, 0.97))

    periods_per_year = 48

    def equations(p, v):
        v.x = exp(0.9895 * log(v.x(-1)) + p.sigma * v.shock("eps"))
        v.kappa = 0.474 * v.x + 0.11 * v.x**0.449
        v.w = p.eta * (v.x + v.kappa * v.theta) + (1 - p.eta) * p.b
        v.J = 0.99 ** (1 / 12) * E(v.x(+1) - v.w(+1) + (1 - 0.0081) * v.J(+1))
        v.q = v.kappa / maximum(v.J, v.kappa)
        v.theta = (v.q**-0.407 - 1) ** (1 / 0.407)
        v.n = (1 - 0.0081) * v.n(-1) + v.q * v.theta * (1 - v.n(-1))
        v.u = 1 - v.n

    def steady_guess(self):
        return self.roughly(kappa=0.584, w=0.98, J=2.6, q=0.2, theta=0.7, n=0.95, u=0.05)

    def _today(self, x, job):
        kappa = 0.474 * x + 0.11 * x**0.449
        q = kappa / np.maximum(job, kappa)
        theta = (q**-0.407 - 1) ** (1 / 0.407)
        w = self.eta * (x + kappa * theta) + (1 - self.eta) * self.b
        return {"kappa": kappa, "q": q, "theta": theta, "w": w, "J": job}

    @cached_property
    def _on_grid(self):
        shock = Autoregression(0.9895, self.sigma)
        grid = shock.grid(401, 8)
        chances, x = shock.probabilities(grid, grid), np.exp(grid)

        def payoff(job):
            return 0.99 ** (1 / 12) * (x - self._today(x, job)["w"] + (1 - 0.0081) * job)

        return grid, payoff(fixed_point(lambda job: chances @ payoff(job), np.ones(len(grid))))

    def independent_solution(self, n_lag, x):
        grid, payoff = self._on_grid
        today = self._today(x, Autoregression(0.9895, self.sigma).probabilities(np.log(x), grid) @ payoff)
        n = (1 - 0.0081) * n_lag + today["q"] * today["theta"] * (1 - n_lag)
        return {**today, "n": n, "u": 1 - n}
