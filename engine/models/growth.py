"""The stochastic growth model of den Haan and Marcet (1990) and Marcet (1991, example 1.2)."""

from dataclasses import dataclass
from typing import Any, ClassVar

from engine.arrays import Array
from engine.core.model import ByName, Model
from engine.core.settings import parameter
from engine.equations.notation import E, Variables, exp, log
from engine.models.utility import crra


@dataclass(frozen=True, kw_only=True)
class Growth(Model):
    """A household splits output between consumption c and capital k as productivity theta moves.

    As in the papers, `delta` is the discount factor and `mu` is one minus depreciation.
    The defaults are annual.

    >>> round(Growth().steady_state["k"], 4)
    3.1609
    """

    gamma: float = parameter(1.0, "risk aversion", above=0, at_most=100, slider=(0.25, 10))
    delta: float = parameter(0.95, "discount factor", above=0, below=1, slider=(0.9, 0.995))
    mu: float = parameter(0.9, "capital kept, 1 − depreciation", at_least=0, at_most=1, slider=(0, 1))
    rho: float = parameter(0.95, "persistence of shocks", above=-1, below=1, slider=(0, 0.99))
    sigma: float = parameter(0.1, "size of shocks", at_least=0, at_most=1, slider=(0.001, 0.1))
    alpha: float = parameter(0.33, "capital's share of output", above=0, below=1, slider=(0.2, 0.5))

    labels: ClassVar = {
        "theta": "productivity",
        "y": "output",
        "c": "consumption",
        "k": "capital",
        "i": "investment",
    }
    drawn = ("c", "k", "y", "i")

    def equations(p: Any, v: Variables) -> None:
        v.theta = exp(p.rho * log(v.theta(-1)) + p.sigma * v.shock("eps"))
        v.y = v.theta * v.k(-1) ** p.alpha
        v.c = (p.delta * E(v.c(+1) ** -p.gamma * (p.alpha * v.y(+1) / v.k + p.mu))) ** (-1 / p.gamma)
        v.k = v.y + p.mu * v.k(-1) - v.c
        v.i = v.y - v.c

    def steady_guess(self) -> dict[str, float]:
        k = (self.alpha / (1 / self.delta - self.mu)) ** (1 / (1 - self.alpha))
        y, i = k**self.alpha, (1 - self.mu) * k
        return {"theta": 1, "y": y, "c": y - i, "k": k, "i": i}

    def utility(self, frame: ByName) -> Array:
        return crra(frame["c"], self.gamma)

    def marginal_utility(self, c: Array) -> Array:
        return c**-self.gamma

    def rule_of_thumb(self, state: ByName) -> list[Array]:
        """Consume 90% of the steady-state share of output and remaining capital."""
        steady, k = self.steady_guess(), state["k_lag"]
        share = steady["c"] / (steady["c"] + steady["k"])
        c = 0.9 * share * (state["theta"] * k**self.alpha + self.mu * k)
        return [self.marginal_utility(c) / self.delta]

    def closed_form(self, state: ByName) -> ByName:
        """Brock and Mirman (1972): with log utility and full depreciation, save a fixed share."""
        if self.gamma != 1 or self.mu != 0:
            raise self.lacks("closed_form", "It needs gamma = 1 and mu = 0.")
        y = state["theta"] * state["k_lag"] ** self.alpha
        k = self.alpha * self.delta * y
        return {"y": y, "c": y - k, "k": k, "i": k}

    def discount_factor(self, today: ByName, tomorrow: ByName) -> Array:
        return self.delta * self.marginal_utility(tomorrow["c"]) / self.marginal_utility(today["c"])

    def dividends(self, frame: ByName, wage: float) -> ByName:
        """Marcet's three: all consumption, capital's income less investment, and c less a fixed wage."""
        c = frame["c"]
        return {"consumption": c, "capital": self.alpha * frame["y"] - frame["i"], "fixed_wage": c - wage}
