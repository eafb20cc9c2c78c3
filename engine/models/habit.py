"""The Lucas tree with habit persistence (Marcet, 1991, example 1.3)."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from engine.arrays import Array
from engine.core.evidence import Doubt
from engine.core.model import ByName, Model
from engine.core.settings import parameter
from engine.core.status import Advice
from engine.equations.notation import E, Term, Variables, exp, log

RARE = 1e-4  # a share of periods that a long simulation may never meet


@dataclass(frozen=True, kw_only=True)
class HabitTree(Model):
    """Utility depends on c - habit * c(-1), and c is the dividend d. `delta` is the discount factor.

    `marginal_utility` is the worth of a unit eaten today, less the harm that it does tomorrow.
    """

    gamma: float = parameter(2.0, "risk aversion", above=0, at_most=100, slider=(0.25, 10))
    delta: float = parameter(0.95, "discount factor", above=0, below=1, slider=(0.9, 0.995))
    rho: float = parameter(0.9, "persistence of dividends", above=-1, below=1, slider=(0, 0.99))
    sigma: float = parameter(0.02, "size of shocks", at_least=0, at_most=1, slider=(0.001, 0.05))
    habit: float = parameter(0.5, "strength of habit", at_least=0, below=1, slider=(0, 0.7))

    labels: ClassVar = {
        "c": "consumption",
        "p": "the price",
        "d": "the dividend",
        "d_lag": "the last dividend",
        "marginal_utility": "marginal utility",
    }
    drawn = ("c", "p", "d", "marginal_utility")

    def equations(p: Any, v: Variables) -> None:
        def u_prime(c: Term, last: Term) -> Term:
            return exp(-p.gamma * log(c - p.habit * last))  # undefined below the habit, for any gamma

        v.d = exp(p.rho * log(v.d(-1)) + p.sigma * v.shock("eps"))
        v.c = v.d
        v.marginal_utility = u_prime(v.d, v.d(-1)) - p.delta * p.habit * E(u_prime(v.d(+1), v.d), on=[v.d])
        v.p = p.delta * E(v.marginal_utility(+1) * (v.p(+1) + v.d(+1)), on=[v.d]) / v.marginal_utility

    def steady_guess(self) -> dict[str, float]:
        worth = (1 - self.delta * self.habit) * (1 - self.habit) ** -self.gamma
        return {"d": 1, "c": 1, "marginal_utility": worth, "p": self.delta / (1 - self.delta)}

    def rule_of_thumb(self, state: ByName) -> list[Array]:
        """Foresee tomorrow's dividend but no risk, and expect a payoff that is a fifth too low."""
        d = state["d"]
        return [(d**self.rho - self.habit * d) ** -self.gamma, 0.8 * self.steady_psi[1] + 0 * d]

    @np.errstate(all="ignore")
    def doubts(self) -> list[Doubt]:
        """The price divides by marginal utility, so it exists only where that is positive."""
        if (share := self._share_without_price()) < RARE:
            return []
        reason = (
            f"The habit is too strong for these shocks: in {100 * share:.2g}% of periods marginal utility is "
            "not positive, because eating more does more harm tomorrow than good today. There the tree has "
            "no price."
        )
        weaker = [round(self.habit - step, 2) for step in (0.1, 0.2, 0.3, 0.4, 0.5) if step < self.habit]
        safe = (h for h in weaker if self.with_values({"habit": h})._share_without_price() < RARE)
        return [Doubt(reason, "unreliable", [Advice("Weaken the habit.", {"habit": next(safe, 0.0)})])]

    def _share_without_price(self) -> float:
        """The long-run probability that marginal utility is not positive, on a grid of two dividends."""
        z = np.linspace(-5, 5, 81)
        chance = np.exp(-(z**2) / 2) / np.exp(-(z**2) / 2).sum()
        last = np.exp(self.sigma / np.sqrt(1 - self.rho**2) * z[::4, None])
        d = last**self.rho * np.exp(self.sigma * z)
        later = d[..., None] ** self.rho * np.exp(self.sigma * z[::4])

        def u_prime(c: Array, before: Array) -> Array:
            return np.exp(-self.gamma * np.log(c - self.habit * before))

        coarse = chance[::4] / chance[::4].sum()
        worth = u_prime(d, last) - self.delta * self.habit * u_prime(later, d[..., None]) @ coarse
        return float(coarse @ ~(worth > 0) @ chance)

    def discount_factor(self, today: ByName, tomorrow: ByName) -> Array:
        return self.delta * tomorrow["marginal_utility"] / today["marginal_utility"]

    def dividends(self, frame: ByName, wage: float) -> ByName:
        return {"consumption": frame["c"], "fixed_wage": frame["c"] - wage}
