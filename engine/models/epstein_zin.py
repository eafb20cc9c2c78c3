"""Growth with the preferences of Epstein and Zin (1989) and the adjustment costs of Jermann (1998)."""

from dataclasses import dataclass
from typing import Any, ClassVar

from engine.arrays import Array
from engine.core.model import ByName, Model
from engine.core.settings import parameter
from engine.equations.notation import E, Variables, exp, log


@dataclass(frozen=True, kw_only=True)
class EpsteinZin(Model):
    """Risk aversion `gamma` is set apart from the willingness `psi` to move consumption over time.

    `V` is lifetime utility and `ce` the certainty equivalent of tomorrow's, both in units of consumption.
    `q` is the price of capital. Periods are quarters.

    >>> round(EpsteinZin().steady_state["k"], 2)
    37.99
    """

    gamma: float = parameter(10.0, "risk aversion", above=1, at_most=200, slider=(2, 40))
    psi: float = parameter(1.5, "elasticity of substitution over time", above=0, at_most=10, slider=(1.1, 2))
    xi: float = parameter(4.0, "elasticity of investment to q", above=0, at_most=1000, slider=(1.5, 10))
    rho: float = parameter(0.95, "persistence of shocks", above=-1, below=1, slider=(0.8, 0.98))
    sigma: float = parameter(0.01, "size of shocks", at_least=0, at_most=0.2, slider=(0.002, 0.015))
    delta: float = parameter(0.99, "discount factor", above=0, below=1)
    mu: float = parameter(0.975, "capital kept, 1 − depreciation", at_least=0, below=1)
    alpha: float = parameter(0.36, "capital's share of output", above=0, below=1)

    periods_per_year = 4
    labels: ClassVar = {
        "theta": "productivity",
        "y": "output",
        "c": "consumption",
        "k": "capital",
        "i": "investment",
        "q": "the price of capital",
        "V": "lifetime utility",
        "ce": "the certainty equivalent",
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("psi", "xi"):
            if getattr(self, name) == 1:
                raise ValueError(f"{name} must not be 1, where the equations divide by zero. Use 1.001.")

    def equations(p: Any, v: Variables) -> None:
        d, e = 1 - p.mu, 1 - 1 / p.psi
        v.theta = exp(p.rho * log(v.theta(-1)) + p.sigma * v.shock("eps"))
        v.y = v.theta * v.k(-1) ** p.alpha
        v.i = v.y - v.c
        v.q = (v.i / (d * v.k(-1))) ** (1 / p.xi)
        v.k = v.k(-1) * (1 + d * (v.q ** (p.xi - 1) - 1) / (1 - 1 / p.xi))

        unit = p.steady_guess()["V"]  # without it, V^(1 - gamma) is 1e-17 at gamma = 40
        v.ce = unit * E((v.V(+1) / unit) ** (1 - p.gamma)) ** (1 / (1 - p.gamma))
        v.V = ((1 - p.delta) * v.c**e + p.delta * v.ce**e) ** (1 / e)

        payoff = (p.alpha * v.y(+1) - v.i(+1) + v.q(+1) * v.k(+1)) / v.k
        worth = E(v.c(+1) ** (-1 / p.psi) * (v.V(+1) / unit) ** (1 / p.psi - p.gamma) * payoff)
        v.c = (p.delta * (v.ce / unit) ** (p.gamma - 1 / p.psi) * worth / v.q) ** -p.psi

    def steady_guess(self) -> dict[str, float]:
        k = (self.alpha / (1 / self.delta - self.mu)) ** (1 / (1 - self.alpha))
        y, i = k**self.alpha, (1 - self.mu) * k
        return {"theta": 1, "y": y, "i": i, "q": 1, "k": k, "ce": y - i, "V": y - i, "c": y - i}

    def value(self, frame: ByName) -> Array:
        return frame["V"]

    def discount_factor(self, today: ByName, tomorrow: ByName) -> Array:
        surprise = (tomorrow["V"] / today["ce"]) ** (1 / self.psi - self.gamma)
        return self.delta * (tomorrow["c"] / today["c"]) ** (-1 / self.psi) * surprise

    def dividends(self, frame: ByName, wage: float) -> ByName:
        """All consumption; what equity pays, which makes it worth q k; and c less a fixed wage."""
        c = frame["c"]
        return {"consumption": c, "capital": self.alpha * frame["y"] - frame["i"], "fixed_wage": c - wage}
