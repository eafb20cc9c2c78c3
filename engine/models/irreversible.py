"""The growth model when capital cannot be eaten (Marcet and Marshall, 1994, example 1.3)."""

from dataclasses import dataclass
from typing import Any

from engine.core.model import ByName
from engine.core.settings import parameter
from engine.equations.notation import E, Variables, exp, log, maximum, minimum
from engine.models.growth import Growth


@dataclass(frozen=True, kw_only=True)
class IrreversibleGrowth(Growth):
    """`Growth` with investment i >= 0, and the `multiplier` on that constraint.

    `delta` is the discount factor and `mu` is one minus depreciation. At the defaults the
    constraint binds about one period in seven.
    """

    mu: float = parameter(0.97, "capital kept, 1 − depreciation", at_least=0, below=1, slider=(0, 0.99))
    rho: float = parameter(0.8, "persistence of shocks", above=-1, below=1, slider=(0, 0.99))

    def equations(p: Any, v: Variables) -> None:
        v.theta = exp(p.rho * log(v.theta(-1)) + p.sigma * v.shock("eps"))
        v.y = v.theta * v.k(-1) ** p.alpha
        saving = p.delta * E(v.c(+1) ** -p.gamma * (p.alpha * v.y(+1) / v.k + p.mu) - p.mu * v.multiplier(+1))
        wish = saving ** (-1 / p.gamma)
        v.c = minimum(wish, v.y)
        v.k = p.mu * v.k(-1) + v.i
        v.i = v.y - v.c
        v.multiplier = maximum(0, v.c**-p.gamma - wish**-p.gamma)

    def steady_guess(self) -> dict[str, float]:
        return {**super().steady_guess(), "multiplier": 0}

    def closed_form(self, state: ByName) -> ByName:
        """With full depreciation the household always wants to invest."""
        return {**super().closed_form(state), "multiplier": 0 * state["theta"]}
