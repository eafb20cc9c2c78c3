"""Households with borrowing limits. Their independent solutions are by endogenous grids."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine import E, parameter
from tests.engine.written.base import Written
from tests.engine.written.numerics import fixed_point


@dataclass(frozen=True, kw_only=True)
class Saver(Written):
    """An impatient saver who may borrow 1. The guess is off the limit, where the only steady state is."""

    beta: float = parameter(0.94, "discount factor", slider=(0.88, 0.95))
    R: float = parameter(1.04, "gross interest rate")
    gamma: float = parameter(2.0, "risk aversion", slider=(1, 4))
    limit: float = parameter(1.0, "most that can be borrowed", slider=(0, 3))
    low: float = parameter(0.3, "income without a job")
    lose: float = parameter(0.1, "chance of losing a job")
    find: float = parameter(0.5, "chance of finding one")

    def equations(p, v):
        v.y = v.chain([1.0, p.low], [[1 - p.lose, p.lose], [p.find, 1 - p.find]])
        v.a = p.R * v.a(-1) + v.y - v.c
        v.equation(v.c**-p.gamma, p.beta * p.R * E(v.c(+1) ** -p.gamma) + v.mu)
        v.complementary(v.mu, v.a + p.limit)

    def steady_guess(self):
        return self.roughly(a=0, c=1, mu=0)

    def _consumption(self, cash, assets, chosen):
        """`chosen` is consumption where each of `assets` is saved. Below the first, the limit binds."""
        needed = assets + chosen
        beyond = (cash - needed[-1]).clip(0) * (chosen[-1] - chosen[-2]) / (needed[-1] - needed[-2])
        return np.minimum(np.interp(cash, needed, chosen) + beyond, cash + self.limit)

    @cached_property
    @np.errstate(divide="ignore")
    def _on_grid(self):
        assets = 1e-3 * np.expm1(np.linspace(0, np.log(1e6), 8000)) - self.limit
        chances = np.array([[1 - self.lose, self.lose], [self.find, 1 - self.find]])
        cash = self.R * assets + np.array([[1.0], [self.low]])

        def earlier(chosen):
            later = np.array([self._consumption(cash[i], assets, chosen[i]) for i in range(2)])
            return (self.beta * self.R * chances @ later**-self.gamma) ** (-1 / self.gamma)

        return assets, fixed_point(earlier, 0.05 * (cash + self.limit), 1e-9)

    def independent_solution(self, a_lag, y):
        (assets, chosen), cash = self._on_grid, self.R * a_lag + y
        c = np.where(y == 1, *(self._consumption(cash, assets, row) for row in chosen))
        at_limit = np.where(y == 1, *chosen[:, 0])
        mu = np.maximum(c, 1e-30) ** -self.gamma - np.maximum(c, at_limit).clip(1e-30) ** -self.gamma
        return {"c": c, "a": cash - c, "mu": mu}


@dataclass(frozen=True, kw_only=True)
class SaverWithDeepLimit(Saver):
    """The limit is just inside the natural one, 0.3 / 0.04 = 7.5."""

    limit: float = parameter(7.4, "most that can be borrowed", slider=(5, 7.4))

    def steady_guess(self):
        return self.roughly(a=-3, c=0.8, mu=0)


@dataclass(frozen=True, kw_only=True)
class SaverNearNaturalLimit(SaverWithDeepLimit):
    """The same, with the steady state as the guess."""

    def steady_guess(self):
        return self.roughly(a=-self.limit, c=1 - 0.04 * self.limit, mu=0.045)


@dataclass(frozen=True, kw_only=True)
class SaverWithZeroIncome(Saver):
    """Income is zero with a chance of 1%, so assets always stay above the limit of zero."""

    R: float = parameter(1.03, "gross interest rate")
    limit: float = parameter(0.0, "most that can be borrowed")
    low: float = parameter(0.0, "income without a job")
    lose: float = parameter(0.01, "chance of losing a job")
    find: float = parameter(0.99, "chance of finding one")

    def steady_guess(self):
        return self.roughly(a=0, c=1, mu=0.03)


@dataclass(frozen=True, kw_only=True)
class PatientSaver(Saver):
    """beta R is above 1, so wealth grows without bound: there is no steady state and no long run."""

    beta: float = parameter(0.96, "discount factor", slider=(0.958, 0.965))
    R: float = parameter(1.045, "gross interest rate")
    limit: float = parameter(0.0, "most that can be borrowed")
    low: float = parameter(0.5, "income without a job")

    def steady_guess(self):
        return self.roughly(a=2, c=1, mu=0)


@dataclass(frozen=True, kw_only=True)
class Cake(Written):
    """Eating a cake with log utility. It has no steady state: at c = 0, 1 / c is undefined."""

    beta: float = parameter(0.95, "discount factor", slider=(0.8, 0.99))

    def equations(p, v):
        v.c = 1 / (p.beta * E(1 / v.c(+1)))
        v.w = v.w(-1) - v.c

    def steady_guess(self):
        return self.roughly(w=1, c=0.05)

    def independent_solution(self, w_lag):
        return {"c": (1 - self.beta) * w_lag, "w": self.beta * w_lag}


@dataclass(frozen=True, kw_only=True)
class TwoAgents(Written):
    """Two agents trade one bond b, which changes sign, within limits (Telmer; Heaton and Lucas)."""

    gamma: float = parameter(1.5, "risk aversion", above=0, slider=(1, 5))
    limit: float = parameter(0.3, "debt limit", above=0, slider=(0.05, 1))

    def equations(p, v):
        v.e = v.chain([0.38, 0.62], [[0.75, 0.25], [0.25, 0.75]])
        v.c1 = v.e + v.b(-1) - v.q * v.b
        v.c2 = 1 - v.c1
        v.equation(v.q * v.c1**-p.gamma, 0.95 * E(v.c1(+1) ** -p.gamma) + v.m1)
        v.equation(v.q * v.c2**-p.gamma, 0.95 * E(v.c2(+1) ** -p.gamma) + v.m2)
        v.complementary(v.m1, v.b + p.limit)
        v.complementary(v.m2, p.limit - v.b)

    def steady_guess(self):
        return self.roughly(c1=0.5, c2=0.5, b=0, m1=0, m2=0) | {"q": 0.95}

    def _choices(self, bonds, later, e):
        """Yesterday's bond and today's variables, for each bond chosen and then along each limit."""
        chances = 0.95 * np.array([0.75, 0.25] if e == 0.38 else [0.25, 0.75])
        first, second = chances @ later**-self.gamma, chances @ (1 - later) ** -self.gamma
        c1, along = 1 / (1 + (first / second) ** (1 / self.gamma)), np.linspace(0, 1, 1000)[1:-1]
        c1 = np.concatenate([c1[0] * along, c1, c1[-1] + (1 - c1[-1]) * along])
        b, first, second = (np.pad(x, len(along), "edge") for x in (bonds, first, second))
        one, two = c1**-self.gamma, (1 - c1) ** -self.gamma
        q = np.maximum(first / one, second / two)  # whoever is not at a limit prices the bond
        values = {"c1": c1, "c2": 1 - c1, "b": b, "q": q, "m1": q * one - first, "m2": q * two - second}
        return c1 - e + q * b, values

    @cached_property
    def _on_grid(self):
        bonds = self.limit * np.sin(np.linspace(-np.pi / 2, np.pi / 2, 3001))

        def earlier(later):
            choices = (self._choices(bonds, later, e) for e in (0.38, 0.62))
            return np.array([np.interp(bonds, before, values["c1"]) for before, values in choices])

        return bonds, fixed_point(earlier, 0.05 * bonds + np.array([[0.45], [0.55]]), 1e-9)

    def independent_solution(self, b_lag, e):
        (low, poor), (high, rich) = (self._choices(*self._on_grid, e) for e in (0.38, 0.62))
        return {
            name: np.where(e < 0.5, np.interp(b_lag, low, poor[name]), np.interp(b_lag, high, rich[name]))
            for name in poor
        }


@dataclass(frozen=True, kw_only=True)
class StockAndBond(Written):
    """Heaton and Lucas's two agents with a stock and a bond. It has no independent solution."""

    gamma: float = parameter(1.5, "risk aversion", above=0, slider=(1, 5))
    limit: float = parameter(0.05, "debt limit", above=0)

    def equations(p, v):
        v.e = v.chain([0.38, 0.62], [[0.75, 0.25], [0.25, 0.75]])
        v.d = v.chain([0.13, 0.17], [[0.6, 0.4], [0.4, 0.6]])
        v.c1 = 0.85 * v.e + v.s(-1) * (v.p + v.d) + v.b(-1) - v.p * v.s - v.q * v.b
        v.c2 = 0.85 + v.d - v.c1
        for j in "12":
            c, later = v[f"c{j}"] ** -p.gamma, 0.95 * v[f"c{j}"](+1) ** -p.gamma
            v.equation(v.q * c, E(later) + v[f"mb{j}"])
            v.equation(v.p * c, E(later * (v.p(+1) + v.d(+1))) + v[f"ms{j}"])
        v.complementary(v.mb1, v.b + p.limit)
        v.complementary(v.mb2, p.limit - v.b)
        v.complementary(v.ms1, v.s)
        v.complementary(v.ms2, 1 - v.s)

    def steady_guess(self):
        return self.roughly(c1=0.5, c2=0.5, p=2.85, b=0, mb1=0, mb2=0, ms1=0, ms2=0) | {"q": 0.95, "s": 0.5}


@dataclass(frozen=True, kw_only=True)
class StockAndBondWithHooks(StockAndBond):
    @property
    def signed(self):
        return ("b", "s")

    def box(self):
        return {"b_lag": (-self.limit, self.limit), "s_lag": (0, 1)}

    def first_guess(self, x):
        c1 = 0.85 * (0.5 + 0.3 * (x["e"] - 0.5)) + x["s_lag"] * x["d"] + 0.05 * x["b_lag"]
        prices = {"q": 0.95 + 0 * c1, "p": 2.85 * (x["d"] / 0.15) ** 1.5}
        return {"c1": c1, "c2": 0.85 + x["d"] - c1, "s": x["s_lag"], "b": x["b_lag"], **prices}
