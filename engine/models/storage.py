"""A commodity that can be stored but not borrowed (Wright and Williams, 1982; Deaton and Laroque, 1992)."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from engine.core.model import ByName, Model
from engine.core.settings import parameter, whole
from engine.equations.discretisation import rouwenhorst
from engine.equations.notation import E, Variables


@dataclass(frozen=True, kw_only=True)
class Storage(Model):
    """Speculators carry stocks s from good harvests h to bad ones, until the price p leaves no profit.

    `x` is what is available and `c` what is consumed. `loss` is what storing one unit would lose,
    which is zero unless stocks have run out. Periods are years.

    >>> Storage().states
    ('s_lag', 'h')
    """

    elasticity: float = parameter(
        0.2, "price elasticity of demand", at_least=0.02, at_most=10, slider=(0.15, 1)
    )
    delta: float = parameter(0.95, "discount factor", above=0, below=1, slider=(0.9, 0.98))
    mu: float = parameter(0.98, "share of stocks that survives", above=0, at_most=1, slider=(0.9, 1))
    rho: float = parameter(0.0, "persistence of harvests", above=-1, below=1, slider=(0, 0.7))
    sigma: float = parameter(0.1, "size of shocks to harvests", above=0, at_most=1, slider=(0.02, 0.15))
    #: The number of values that the harvest takes.
    points: int = whole(9, 2, 51)

    periods_per_year = 1
    labels: ClassVar = {
        "h": "the harvest",
        "x": "the amount available",
        "p": "the price",
        "c": "consumption",
        "s": "the stock in store",
    }

    def equations(p: Any, v: Variables) -> None:
        v.h = v.chain(*rouwenhorst(p.points, p.rho, p.sigma))
        v.x = p.mu * v.s(-1) + v.h
        v.p = p.delta * p.mu * E(v.p(+1)) + v.loss
        v.c = v.p**-p.elasticity
        v.s = v.x - v.c
        v.complementary(v.loss, v.s)

    def steady_guess(self) -> dict[str, float]:
        h = self.chains["h"].usual
        price = h ** (-1 / self.elasticity)
        return {"x": h, "p": price, "c": h, "s": 0, "loss": (1 - self.delta * self.mu) * price}

    def first_guess(self, state: ByName) -> ByName:
        """Consume all that is available up to a usual harvest, and a third of the rest."""
        x = self.mu * state["s_lag"] + state["h"]
        c = np.minimum(x, 1 + (x - 1) / 3)
        return {"x": x, "p": c ** (-1 / self.elasticity), "c": c, "s": x - c}

    def box(self) -> dict[str, tuple[float, float]]:
        return {"s_lag": (0, 1.5 * float(np.ptp(self.chains["h"].values)))}
