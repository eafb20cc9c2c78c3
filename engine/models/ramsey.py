"""Optimal taxes when public debt is risk-free (Aiyagari, Marcet, Sargent and Seppälä, 2002)."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import optimize

from engine.arrays import Array
from engine.core.model import ByName, Model
from engine.core.settings import parameter
from engine.equations.notation import E, Variables
from engine.models.utility import crra


@dataclass(frozen=True, kw_only=True)
class Ramsey(Model):
    """A government pays for spending g, low in peace and high in war, by a tax tau on hours n and by debt b.

    `lam` is the multiplier on its budget, and `at_max` and `at_min` those on the limits of debt.
    It cannot hand out transfers. Utility is c^(1-gamma)/(1-gamma) - n^m/m, with m = 1 + 1/nu.
    Periods are years.

    >>> Ramsey().states
    ('lam_lag', 'b_lag', 'g')
    """

    gamma: float = parameter(2.0, "risk aversion", above=0, at_most=10, slider=(1.5, 3))
    g_high: float = parameter(0.25, "spending in war", above=0, at_most=0.6, slider=(0.2, 0.3))
    stay: float = parameter(0.8, "probability that war or peace goes on", above=0, below=1, slider=(0.5, 0.9))
    b_min: float = parameter(-0.5, "lowest debt", at_least=-2, at_most=0, slider=(-0.5, 0))
    b_max: float = parameter(0.5, "highest debt", above=0, at_most=5, slider=(0.1, 0.5))
    g_low: float = parameter(0.15, "spending in peace", above=0, at_most=0.6)
    nu: float = parameter(1.0, "Frisch elasticity of hours", above=0, at_most=10)
    delta: float = parameter(0.95, "discount factor", above=0, below=1)

    periods_per_year = 1
    labels: ClassVar = {
        "g": "public spending",
        "n": "labour",
        "tau": "the tax rate",
        "lam": "the budget's multiplier",
        "b": "debt",
        "c": "consumption",
    }

    def equations(p: Any, v: Variables) -> None:
        m, u, u_next = 1 + 1 / p.nu, v.c**-p.gamma, v.c(+1) ** -p.gamma
        v.g = v.chain([p.g_low, p.g_high], [[p.stay, 1 - p.stay], [1 - p.stay, p.stay]])
        v.n = v.c + v.g
        v.tau = 1 - v.n ** (1 / p.nu) / u
        v.lam = E(u_next * v.lam(+1)) / E(u_next) + v.at_max - v.at_min
        v.equation(
            u * (1 + (1 - p.gamma) * v.lam) + p.gamma * (v.lam - v.lam(-1)) * v.b(-1) * u / v.c,
            (1 + m * v.lam) * v.n ** (1 / p.nu),
        )
        v.equation(v.b(-1) * u, u * v.c - v.n**m + p.delta * v.b * E(u_next))
        v.complementary(v.at_max, p.b_max - v.b)
        v.complementary(v.at_min, v.b - p.b_min)

    @property
    def signed(self) -> tuple[str, ...]:
        return ("b", "tau")

    def steady_guess(self) -> dict[str, float]:
        """Any debt is a steady state. This guess has no debt or, if b_min is not below 0, half of b_max."""
        b = 0.0 if self.b_min < 0 else self.b_max / 2
        guess = self.first_guess({"b_lag": np.array([b]), "g": np.array([self.chains["g"].usual])})
        return {name: float(values[0]) for name, values in guess.items()}

    def first_guess(self, state: ByName) -> ByName:
        """Keep spending and debt as they are for ever, with the tax that then balances the budget."""
        b, g, m = state["b_lag"], state["g"], 1 + 1 / self.nu

        def deficit(c: Array) -> Array:
            return (1 - self.delta) * b - c + (c + g) ** m * c**self.gamma

        c = optimize.newton(deficit, np.ones(np.shape(g)), tol=1e-12, maxiter=100, disp=False)
        tau = 1 - (c + g) ** (1 / self.nu) * c**self.gamma
        lam = tau / (self.gamma + 1 / self.nu - m * tau)
        return {"n": c + g, "tau": tau, "lam": lam, "c": c, "b": b, "at_max": 0 * b, "at_min": 0 * b}

    def box(self) -> dict[str, tuple[float, float]]:
        ends = {"b_lag": np.array([self.b_min, self.b_max]), "g": np.sort([self.g_low, self.g_high])}
        low, high = self.first_guess(ends)["lam"]
        return {"b_lag": (self.b_min, self.b_max), "lam_lag": (0.7 * low, 1.3 * high)}

    def utility(self, frame: ByName) -> Array:
        m = 1 + 1 / self.nu
        return crra(frame["c"], self.gamma) - frame["n"] ** m / m

    def discount_factor(self, today: ByName, tomorrow: ByName) -> Array:
        return self.delta * (tomorrow["c"] / today["c"]) ** -self.gamma
