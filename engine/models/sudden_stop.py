"""Overborrowing against collateral whose price falls in a crisis (Bianchi, 2011)."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from engine.arrays import Array
from engine.core.model import ByName, Model
from engine.core.settings import choice, parameter, whole
from engine.equations.discretisation import rouwenhorst
from engine.equations.notation import E, Variables
from engine.models.utility import crra


@dataclass(frozen=True, kw_only=True)
class SuddenStop(Model):
    """A country's bonds b, negative for debt, cannot fall below -kappa times its income yT + pN.

    Consuming fewer tradables cT lowers the price pN of the one unit of non-tradables, which tightens the
    limit. The market ignores this, and the `planner` does not. `lam` is the value of a unit of wealth.
    The elasticity between the two goods is 1, where the paper has 0.83. Periods are years.

    >>> round(SuddenStop().steady_state["b"], 3)
    -1.004
    """

    gamma: float = parameter(2.0, "risk aversion", above=0, at_most=20, slider=(2, 4))
    delta: float = parameter(0.91, "discount factor", above=0, below=1, slider=(0.89, 0.93))
    kappa: float = parameter(0.32, "debt limit, as a share of income", above=0, below=1, slider=(0.2, 0.34))
    rho: float = parameter(0.54, "persistence of income", above=-1, below=1, slider=(0, 0.7))
    sigma: float = parameter(0.05, "size of shocks to income", above=0, at_most=0.5, slider=(0.01, 0.055))
    r: float = parameter(0.04, "world interest rate", above=0, at_most=0.5)
    omega: float = parameter(0.31, "share of tradables in spending", above=0, below=1)
    #: The number of values that tradable income takes.
    points: int = whole(5, 2, 51)
    planner: bool = choice(False, True)

    periods_per_year = 1
    labels: ClassVar = {
        "yT": "tradable income",
        "lam": "the value of wealth",
        "cT": "tradable consumption",
        "pN": "the price of collateral",
        "b": "the bond position",
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.feedback >= 1:
            raise ValueError(
                f"kappa (1 − omega) / omega must be below 1, but it is {self.feedback:.4g}: spending more "
                "would raise the debt limit by more than it cost. Lower kappa."
            )

    @property
    def feedback(self) -> Any:
        """By how much one more unit of cT raises the debt limit, through the price of collateral."""
        return self.kappa * (1 - self.omega) / self.omega

    def equations(p: Any, v: Variables) -> None:
        v.yT = v.chain(*rouwenhorst(p.points, p.rho, p.sigma))
        v.lam = p.delta * (1 + p.r) * E(v.lam(+1)) + v.multiplier
        marginal_utility = v.lam - p.feedback * v.multiplier if p.planner else v.lam
        v.cT = (marginal_utility / p.omega) ** (-1 / (1 + p.omega * (p.gamma - 1)))
        v.pN = v.cT * (1 - p.omega) / p.omega
        v.b = v.yT + (1 + p.r) * v.b(-1) - v.cT
        v.complementary(v.multiplier, v.b + p.kappa * (v.yT + v.pN))

    def steady_guess(self) -> dict[str, float]:
        """An impatient country stays at its limit."""
        y = self.chains["yT"].usual
        b = -(self.kappa + self.feedback) * y / (1 + self.feedback * self.r)
        guess, impatience = self._spending(b, y), 1 - self.delta * (1 + self.r)
        lam = guess["lam"] / (1 - self.planner * self.feedback * impatience)
        return {**guess, "lam": lam, "multiplier": impatience * lam}

    def first_guess(self, state: ByName) -> ByName:
        return self._spending(state["b_lag"], state["yT"])

    def _spending(self, b_lag: Any, y: Any) -> dict[str, Any]:
        """Keep the debt as it is, or cut it as far as the limit demands."""
        most = ((1 + self.kappa) * y + (1 + self.r) * b_lag) / (1 - self.feedback)
        c = np.minimum(y + self.r * b_lag, most)
        return {
            "lam": self.omega * c ** (-1 - self.omega * (self.gamma - 1)),
            "cT": c,
            "pN": c * (1 - self.omega) / self.omega,
            "b": y + (1 + self.r) * b_lag - c,
        }

    def box(self) -> dict[str, tuple[float, float]]:
        """The range stops short of the debt that would leave nothing to consume at the lowest income."""
        ruin = -(1 + self.kappa) * self.chains["yT"].values.min() / (1 + self.r)
        steady = self.steady_guess()["b"]
        return {"b_lag": (max(0.97 * ruin, 1.15 * steady), 0.5 * steady)}

    def utility(self, frame: ByName) -> Array:
        return crra(frame["cT"] ** self.omega, self.gamma)

    def discount_factor(self, today: ByName, tomorrow: ByName) -> Array:
        """The value today of one unit of tradables tomorrow."""
        return self.delta * (tomorrow["cT"] / today["cT"]) ** (-1 - self.omega * (self.gamma - 1))

    def scale_consumption(self, frame: ByName, factor: float) -> ByName:
        """Consumption is the composite of both goods, cT^omega."""
        return {**frame, "cT": frame["cT"] * factor ** (1 / self.omega)}
