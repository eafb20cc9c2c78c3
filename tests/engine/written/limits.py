"""Models with several limits at once. Their independent solutions are on a fine grid of one state."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import interpolate

from engine import E, exp, log, parameter
from tests.engine.written.base import Written
from tests.engine.written.numerics import fixed_point

INCOMES, CHANCES = np.array([0.6, 1.1]), np.array([[0.6, 0.4], [0.1, 0.9]])


def by_income(y, rows):
    return np.where(y < 1, *rows)


def bisect(rising, low, high):
    """Where each of many rising functions is zero, or else the nearer end."""
    for _ in range(45):
        above = rising(middle := (low + high) / 2) > 0
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return (low + high) / 2


@dataclass(frozen=True, kw_only=True)
class CreditCard(Written):
    """A saver who lends at 2% and borrows at 12%, so that she often does neither."""

    beta: float = parameter(0.93, "discount factor", slider=(0.91, 0.95))
    gamma: float = parameter(2.0, "risk aversion", slider=(1, 4))

    def equations(p, v):
        v.y = v.chain(INCOMES.tolist(), CHANCES.tolist())
        v.c = v.y + 1.02 * v.s(-1) - 1.12 * v.d(-1) - v.s + v.d
        v.equation(v.c**-p.gamma, p.beta * 1.02 * E(v.c(+1) ** -p.gamma) + v.mu)
        v.equation(v.c**-p.gamma, p.beta * 1.12 * E(v.c(+1) ** -p.gamma) - v.nu)
        v.complementary(v.mu, v.s)
        v.complementary(v.nu, v.d)

    def steady_guess(self):
        return self.roughly(c=1, s=0.1, d=0.1, mu=0.02, nu=0.02)

    @cached_property
    def _on_grid(self):
        assets = np.r_[np.linspace(-4.9, 0, 4000), np.linspace(0, 12, 8000)]
        rates = np.repeat([1.12, 1.02], [4000, 8000])

        def earlier(c):
            later = [np.interp(rates * assets + y, assets + c[i], c[i]) for i, y in enumerate(INCOMES)]
            return (self.beta * rates * (CHANCES @ np.array(later) ** -self.gamma)) ** (-1 / self.gamma)

        return assets, fixed_point(earlier, np.tile(0.2 * (assets + 5), (2, 1)), 1e-9)

    def independent_solution(self, s_lag, d_lag, y):
        (assets, chosen), cash = self._on_grid, y + 1.02 * s_lag - 1.12 * d_lag
        a = by_income(y, [np.interp(cash, assets + row, assets) for row in chosen])
        return {"c": cash - a, "s": a.clip(0), "d": (-a).clip(0), "mu": 0, "nu": 0}


@dataclass(frozen=True, kw_only=True)
class Portfolio(Written):
    """A saver with bonds and stocks, who can sell neither short."""

    beta: float = parameter(0.9, "discount factor", slider=(0.86, 0.92))
    gamma: float = parameter(5.0, "risk aversion", slider=(3, 6))

    def equations(p, v):
        v.y = v.chain(INCOMES.tolist(), CHANCES.tolist())
        v.R = v.chain([0.8, 1.28], [[0.5, 0.5], [0.5, 0.5]])
        v.c = v.y + 1.02 * v.b(-1) + v.R * v.s(-1) - v.b - v.s
        v.equation(v.c**-p.gamma, p.beta * 1.02 * E(v.c(+1) ** -p.gamma) + v.mu)
        v.equation(v.c**-p.gamma, p.beta * E(v.R(+1) * v.c(+1) ** -p.gamma) + v.nu)
        v.complementary(v.mu, v.b)
        v.complementary(v.nu, v.s)

    def steady_guess(self):
        return self.roughly(c=1, b=0.3, s=0.3, mu=0, nu=0)

    @cached_property
    def _on_grid(self):
        saved, excess = np.linspace(0, 3.2, 600) ** 2, np.array([0.8, 1.28])[:, None, None] - 1.02

        def marginal(c, share):
            """Tomorrow's expected marginal utility, by return, today's income and savings."""
            wealth = saved * (1.02 + share * excess)
            later = [
                np.interp(wealth + y, np.r_[0, saved + c[i]], np.r_[0, c[i]]) for i, y in enumerate(INCOMES)
            ]
            return np.einsum("ij,jrin->rin", CHANCES, np.array(later) ** -self.gamma)

        def shares(c):
            return bisect(lambda share: -(excess * marginal(c, share)).sum(axis=0), 0 * c, 0 * c + 1)

        def earlier(c, share):
            return (self.beta * ((1.02 + share * excess) * marginal(c, share)).mean(axis=0)) ** (
                -1 / self.gamma
            )

        c = np.tile(0.6 + 0.1 * saved, (2, 1))
        for _ in range(5):
            share = shares(c)
            c = fixed_point(lambda c, share=share: earlier(c, share), c, 1e-9)
        return saved, c, shares(c)

    def independent_solution(self, b_lag, s_lag, y, R):
        (saved, chosen, shares), cash = self._on_grid, y + 1.02 * b_lag + R * s_lag
        a = by_income(y, [np.interp(cash, saved + row, saved) for row in chosen])
        s = by_income(y, [np.interp(a, saved, saved * row) for row in shares])
        return {"c": cash - a, "s": s, "b": a - s, "mu": 0, "nu": 0}


@dataclass(frozen=True, kw_only=True)
class Reservoir(Written):
    """Water that is sold at a falling price, or kept in a reservoir that can be empty or full."""

    room: float = parameter(0.4, "capacity", slider=(0.2, 1))
    sigma: float = parameter(0.25, "risk in the inflow", slider=(0.15, 0.3))

    def equations(p, v):
        v.rain = exp(p.sigma * v.shock("eps"))
        v.price = (v.rain + v.s(-1) - v.s) ** -2
        v.equation(v.price, 0.97 * E(v.price(+1)) + v.empty - v.full)
        v.complementary(v.empty, v.s)
        v.complementary(v.full, p.room - v.s)

    def steady_guess(self):
        return self.roughly(price=1, s=0.1, empty=0, full=0)

    @cached_property
    def _on_grid(self):
        kept, shocks = np.linspace(0, self.room, 300), np.linspace(-6, 6, 1201)
        water, weights = kept[:, None] + np.exp(self.sigma * shocks), np.exp(-(shocks**2) / 2)

        def earlier(used):
            return (
                0.97 * (water - np.interp(water, kept + used, kept)) ** -2 @ weights / weights.sum()
            ) ** -0.5

        return kept, fixed_point(earlier, 1 + kept, 1e-9)

    def independent_solution(self, s_lag, rain):
        kept, used = self._on_grid
        s = np.interp(s_lag + rain, kept + used, kept)
        return {"s": s, "price": (s_lag + rain - s) ** -2, "empty": 0, "full": 0}


@dataclass(frozen=True, kw_only=True)
class Worker(Written):
    """A household that cannot borrow, with a persistent wage. When rich and ill paid, it does not work."""

    beta: float = parameter(0.95, "discount factor", slider=(0.92, 0.96))
    sigma: float = parameter(0.2, "risk in the wage", slider=(0.1, 0.25))

    def equations(p, v):
        v.w = exp(0.7 * log(v.w(-1)) + p.sigma * v.shock("eps"))
        v.a = 1.03 * v.a(-1) + v.w * v.n - v.c
        v.equation(1 / v.c, p.beta * 1.03 * E(1 / v.c(+1)) + v.mu)
        v.equation(1.5 / (1 - v.n), v.w / v.c + v.idle)
        v.complementary(v.mu, v.a)
        v.complementary(v.idle, v.n)

    def steady_guess(self):
        return self.roughly(c=0.4, n=0.4, a=0.2, mu=0, idle=0)

    @staticmethod
    def _consumption(wealth, w, saved, c):
        """From c where each of `saved` is chosen. With less wealth nothing is saved."""
        needed = saved + c - np.maximum(w - 1.5 * c, 0)
        return np.where(
            wealth < needed[0], np.maximum((wealth + w) / 2.5, wealth), np.interp(wealth, needed, c)
        )

    @cached_property
    def _on_grid(self):
        saved, logs = np.linspace(0, 3, 700) ** 2, np.linspace(-6.5, 6.5, 261) * self.sigma / 0.51**0.5
        chances = np.exp(-(((logs - 0.7 * logs[:, None]) / self.sigma) ** 2) / 2)

        def earlier(c):
            later = [
                self._consumption(1.03 * saved, np.exp(z), saved, row) for z, row in zip(logs, c, strict=True)
            ]
            return chances.sum(axis=1, keepdims=True) / (self.beta * 1.03 * chances @ (1 / np.array(later)))

        return saved, logs, fixed_point(earlier, 0.4 * np.exp(logs / 3)[:, None] + 0.05 * saved, 1e-7)

    def independent_solution(self, a_lag, w):
        saved, logs, chosen = self._on_grid
        rows = interpolate.CubicSpline(logs, chosen)(np.log(w))
        c = np.array(
            [self._consumption(1.03 * a, x, saved, row) for a, x, row in zip(a_lag, w, rows, strict=True)]
        )
        n = np.maximum(1 - 1.5 * c / w, 0)
        return {"c": c, "n": n, "a": 1.03 * a_lag + w * n - c, "mu": 0, "idle": 0}


@dataclass(frozen=True, kw_only=True)
class YoungFirm(Written):
    """A firm that cannot issue shares, so that after good news it pays nothing and grows from its profits."""

    alpha: float = parameter(0.6, "returns to scale", slider=(0.5, 0.7))

    def equations(p, v):
        v.z = v.chain(INCOMES.tolist(), CHANCES.tolist())
        v.d = v.z * v.k(-1) ** p.alpha + 0.9 * v.k(-1) - v.k
        v.equation(1 + v.mu, 0.95 * E((1 + v.mu(+1)) * (p.alpha * v.z(+1) * v.k ** (p.alpha - 1) + 0.9)))
        v.complementary(v.mu, v.d)

    def steady_guess(self):
        return self.roughly(k=25, d=3, mu=0)

    @cached_property
    def _targets(self):
        k = np.geomspace(2, 300, 40_000)
        cash = INCOMES[:, None] * k**self.alpha + 0.9 * k
        returns = self.alpha * INCOMES[:, None] * k ** (self.alpha - 1) + 0.9

        def earlier(worth):
            later = [np.maximum(np.interp(x, k, row), 1) for x, row in zip(cash, worth, strict=True)]
            return 0.95 * CHANCES @ (returns * later)

        return [np.interp(-1, -row, k) for row in fixed_point(earlier, np.ones(cash.shape))]

    def independent_solution(self, k_lag, z):
        cash = z * k_lag**self.alpha + 0.9 * k_lag
        k = np.minimum(cash, by_income(z, self._targets))
        return {"k": k, "d": cash - k, "mu": 0}
