"""Overlapping generations: many states, and with log utility a closed form (Huffman, 1987)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from scipy import optimize

from engine.arrays import Array
from engine.core.model import ByName, Model
from engine.core.settings import parameter, whole
from engine.equations.notation import E, Variables, exp, log


@dataclass(frozen=True, kw_only=True)
class Generations(Model):
    """People live for `ages` periods, earn the wage `w` only in the first, and save in capital.

    Age h consumes `c{h}` and saves `a{h}`. Last period's savings are the capital `k`, whose gross return
    is `r`. Shocks hit productivity `theta` and the share of capital that is `kept`, so there are
    ages + 1 states. `delta` is the discount factor and `mu` is one minus depreciation.

    >>> Generations(ages=3).states
    ('a1_lag', 'a2_lag', 'theta', 'kept')
    """

    labels: ClassVar = {"k": "capital", "r": "gross return", "w": "wage", "theta": "productivity"}

    ages: int = whole(20, 2, 60)
    gamma: float = parameter(1.0, "risk aversion", above=0, at_most=20, slider=(0.5, 5))
    delta: float = parameter(0.9, "discount factor", above=0, at_most=1, slider=(0.7, 0.99))
    mu: float = parameter(0.8, "capital kept, 1 − depreciation", above=0, at_most=1, slider=(0.3, 0.95))
    rho: float = parameter(0.5, "persistence of productivity", above=-1, below=1, slider=(0, 0.95))
    sigma: float = parameter(0.03, "size of shocks", at_least=0, at_most=1, slider=(0.001, 0.05))
    alpha: float = parameter(0.3, "capital's share of output", above=0, below=1, slider=(0.2, 0.5))

    def equations(p: Any, v: Variables) -> None:
        v.theta = exp(p.rho * log(v.theta(-1)) + p.sigma * v.shock("eps"))
        v.kept = p.mu * exp(2 * p.sigma * v.shock("u"))
        v.k = sum(v[f"a{h}"](-1) for h in range(1, p.ages))
        v.r = p.alpha * v.theta * v.k ** (p.alpha - 1) + v.kept
        v.w = (1 - p.alpha) * v.theta * v.k**p.alpha
        cash = v.w
        for h in range(1, p.ages):
            v[f"c{h}"] = (p.delta * E(v.r(+1) * v[f"c{h + 1}"](+1) ** -p.gamma)) ** (-1 / p.gamma)
            v[f"a{h}"] = cash - v[f"c{h}"]
            cash = v.r * v[f"a{h}"](-1)
        v[f"c{p.ages}"] = cash

    @cached_property
    def crossing(self) -> frozenset[str]:
        """No variable can cross zero: with no income later in life, everyone saves. So solvers take logs."""
        return frozenset()

    def steady_guess(self) -> dict[str, float]:
        def at(log_k: float) -> dict[str, Any]:
            k = np.exp(log_k)
            r, w = self.alpha * k ** (self.alpha - 1) + self.mu, (1 - self.alpha) * k**self.alpha
            values, cash = {"kept": self.mu, "k": k, "r": r, "w": w}, w
            for h, share in enumerate(self._shares(r), start=1):
                values[f"c{h}"], values[f"a{h}"] = share * cash, (1 - share) * cash
                cash = r * values[f"a{h}"]
            del values[f"a{self.ages}"]
            return values

        def excess_saving(log_k: float) -> float:
            values = at(log_k)
            return float(sum(values[f"a{h}"] for h in range(1, self.ages)) / values["k"] - 1)

        with np.errstate(all="ignore"):
            low = next((x for x in range(30, -60, -1) if excess_saving(x) > 0), None)
            return {} if low is None else at(optimize.brentq(excess_saving, low, low + 1, xtol=1e-14))

    def _shares(self, r: float) -> Array:
        """The share of its cash that each age consumes, if the return is always r."""
        growth = (self.delta * r) ** (1 / self.gamma) / r  # of the present value of consumption
        return np.asarray(1 / np.cumsum(growth ** np.arange(self.ages))[::-1])

    def closed_form(self, state: ByName) -> ByName:
        """With log utility each age consumes a fixed share of its cash, whatever the returns."""
        if self.gamma != 1:
            raise self.lacks("closed_form", "It has one only at gamma=1.")
        saved = [state[f"a{h}_lag"] for h in range(1, self.ages)]
        k = np.sum(saved, axis=0)
        y = state["theta"] * k**self.alpha
        r, w = self.alpha * y / k + state["kept"], (1 - self.alpha) * y
        values = {"k": k, "r": r, "w": w}
        for h, (share, cash) in enumerate(zip(self._shares(1), [w, *(r * a for a in saved)], strict=True), 1):
            values[f"c{h}"], values[f"a{h}"] = share * cash, (1 - share) * cash
        del values[f"a{self.ages}"]
        return values

    def discount_factor(self, today: ByName, tomorrow: ByName) -> Array:
        """The marginal rate of substitution of the youngest age."""
        return self.delta * (tomorrow["c2"] / today["c1"]) ** -self.gamma
