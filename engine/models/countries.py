"""Many countries that share their risks: the usual test of a method in many states."""

from dataclasses import dataclass
from typing import Any, ClassVar

from engine.arrays import Array
from engine.core.model import ByName, Model
from engine.core.settings import parameter, whole
from engine.equations.notation import E, Variables, exp, log


@dataclass(frozen=True, kw_only=True)
class Countries(Model):
    """A planner gives each of `count` countries the same consumption c, and places their capital.

    Each country has its own productivity, with independent shocks, so there are 2 * count states.
    `y` is output per country. `delta` is the discount factor and `mu` is one minus depreciation.
    The defaults are quarterly.

    >>> Countries(count=2).states
    ('k1_lag', 'k2_lag', 'theta1', 'theta2')
    """

    labels: ClassVar = {"y": "output", "c": "consumption"}

    count: int = whole(2, 1, 50)
    gamma: float = parameter(1.0, "risk aversion", above=0, at_most=100, slider=(0.25, 10))
    delta: float = parameter(0.99, "discount factor", above=0, below=1, slider=(0.9, 0.995))
    mu: float = parameter(0.975, "capital kept, 1 − depreciation", at_least=0, at_most=1, slider=(0, 1))
    rho: float = parameter(0.95, "persistence of shocks", above=-1, below=1, slider=(0, 0.99))
    sigma: float = parameter(0.01, "size of shocks", at_least=0, at_most=1, slider=(0.001, 0.03))
    alpha: float = parameter(0.36, "capital's share of output", above=0, below=1, slider=(0.2, 0.5))

    def equations(p: Any, v: Variables) -> None:
        countries = range(1, p.count + 1)
        for j in countries:
            v[f"theta{j}"] = exp(p.rho * log(v[f"theta{j}"](-1)) + p.sigma * v.shock(f"eps{j}"))
        theta, k = ([v[f"{name}{j}"] for j in countries] for name in ("theta", "k"))
        v.y = sum(theta_j * k_j(-1) ** p.alpha for theta_j, k_j in zip(theta, k, strict=True)) / p.count

        # The world saves as one country would: this is the mean of the Euler equations, weighted by capital.
        # If c were what is left after each k_j is chosen, a small error in k would be a large one in c.
        marginal_utility, mean_k = v.c(+1) ** -p.gamma, sum(k) / p.count
        v.c = (p.delta * E(marginal_utility * (p.alpha * v.y(+1) / mean_k + p.mu))) ** (-1 / p.gamma)
        saved = v.y + p.mu * sum(k_j(-1) for k_j in k) / p.count - v.c

        # Savings are shared out so that E[u'(c(+1)) theta_j(+1)] k_j^(alpha - 1) is the same everywhere.
        appeal = [E(marginal_utility * theta_j(+1)) for theta_j in theta]
        for j, appeal_j in zip(countries, appeal, strict=True):
            v[f"k{j}"] = (appeal_j / v.hurdle) ** (1 / (1 - p.alpha))
        v.hurdle = (sum(x ** (1 / (1 - p.alpha)) for x in appeal) / p.count / saved) ** (1 - p.alpha)

    @property
    def auxiliary(self) -> tuple[str, ...]:
        return ("hurdle",)

    def steady_guess(self) -> dict[str, float]:
        k = (self.alpha / (1 / self.delta - self.mu)) ** (1 / (1 - self.alpha))
        y = k**self.alpha
        c = y - (1 - self.mu) * k
        capital = {f"k{j + 1}": k for j in range(self.count)}
        return {"y": y, "c": c, "hurdle": c**-self.gamma * y / k, **capital}

    def discount_factor(self, today: ByName, tomorrow: ByName) -> Array:
        return self.delta * (tomorrow["c"] / today["c"]) ** -self.gamma

    def dividends(self, frame: ByName, wage: float) -> ByName:
        return {"consumption": frame["c"], "fixed_wage": frame["c"] - wage}
