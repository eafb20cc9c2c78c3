"""Saving under a borrowing limit (Deaton, 1991)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from engine.arrays import Array
from engine.core.evidence import Doubt
from engine.core.model import ByName, Model
from engine.core.settings import parameter, whole
from engine.core.status import Advice
from engine.equations.discretisation import rouwenhorst
from engine.equations.notation import E, Variables
from engine.models.utility import crra


@dataclass(frozen=True, kw_only=True)
class BufferStock(Model):
    """An impatient household with risky income y keeps a few assets a, since it cannot borrow.

    `x` is its cash on hand, and `multiplier` the value of being allowed to borrow. Periods are years.

    >>> BufferStock().states
    ('a_lag', 'y')
    """

    gamma: float = parameter(2.0, "risk aversion", above=0, at_most=50, slider=(1, 5))
    delta: float = parameter(0.95, "discount factor", above=0, below=1, slider=(0.9, 0.96))
    r: float = parameter(0.02, "interest rate", above=-1, at_most=1, slider=(0, 0.03))
    rho: float = parameter(0.7, "persistence of income", above=-1, below=1, slider=(0, 0.9))
    sigma: float = parameter(0.1, "size of shocks to income", above=0, at_most=1, slider=(0.02, 0.15))
    #: The number of values that income takes.
    points: int = whole(5, 2, 51)

    periods_per_year = 1
    labels: ClassVar = {"y": "income", "x": "cash on hand", "c": "consumption", "a": "the stock of assets"}

    def equations(p: Any, v: Variables) -> None:
        v.y = v.chain(*rouwenhorst(p.points, p.rho, p.sigma))
        v.x = (1 + p.r) * v.a(-1) + v.y
        v.c = (p.delta * (1 + p.r) * E(v.c(+1) ** -p.gamma) + v.multiplier) ** (-1 / p.gamma)
        v.a = v.x - v.c
        v.complementary(v.multiplier, v.a)

    def steady_guess(self) -> dict[str, float]:
        y = self.chains["y"].usual
        return {"x": y, "c": y, "a": 0, "multiplier": (1 - self.delta * (1 + self.r)) * y**-self.gamma}

    def first_guess(self, state: ByName) -> ByName:
        """Spend all cash up to a usual income, and a third of the rest."""
        x = (1 + self.r) * state["a_lag"] + state["y"]
        c = np.minimum(x, 1 + (x - 1) / 3)
        return {"x": x, "c": c, "a": x - c}

    def box(self) -> dict[str, tuple[float, float]]:
        """The steady state sits on the limit, so it suggests no range. The spread of income does."""
        return {"a_lag": (0, 4 * float(np.ptp(self.chains["y"].values)))}

    def doubts(self) -> Sequence[Doubt]:
        if (patience := self.delta * (1 + self.r)) < 1 - 1e-12:  # r = 1 / delta - 1 may round down
            return ()
        reason = f"delta (1 + r) is {patience:.4g}, and unless it is below 1 assets grow without bound."
        return [Doubt(reason, "unreliable", [Advice("Lower delta or r.")])]

    def utility(self, frame: ByName) -> Array:
        return crra(frame["c"], self.gamma)

    def discount_factor(self, today: ByName, tomorrow: ByName) -> Array:
        return self.delta * (tomorrow["c"] / today["c"]) ** -self.gamma
