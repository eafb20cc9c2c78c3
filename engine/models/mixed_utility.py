"""The growth model on the way from power to exponential utility (Marcet, 1991, section 2)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.core.model import ByName
from engine.core.settings import parameter
from engine.equations.notation import E, Term, Variables, exp, log
from engine.models.growth import Growth


@dataclass(frozen=True, kw_only=True)
class MixedUtilityGrowth(Growth):
    """`Growth` with marginal utility (1 - weight) c^-gamma + weight exp(-absolute c).

    The Euler equation cannot be solved for c by hand, so it is written as it stands.
    """

    weight: float = parameter(0.5, "weight on exponential utility", at_least=0, at_most=1, slider=(0, 1))
    absolute: float = parameter(1.0, "absolute risk aversion", above=0, at_most=100, slider=(0.25, 5))

    def equations(p: Any, v: Variables) -> None:
        def marginal_utility(c: Term) -> Term:
            power = exp(-p.gamma * log(c))  # c ** -1 would let Newton find a root with negative consumption
            return (1 - p.weight) * power + p.weight * exp(-p.absolute * c)

        v.theta = exp(p.rho * log(v.theta(-1)) + p.sigma * v.shock("eps"))
        v.y = v.theta * v.k(-1) ** p.alpha
        v.equation(
            marginal_utility(v.c), p.delta * E(marginal_utility(v.c(+1)) * (p.alpha * v.y(+1) / v.k + p.mu))
        )
        v.k = v.y + p.mu * v.k(-1) - v.c
        v.i = v.y - v.c

    def utility(self, frame: ByName) -> Array:
        exponential = -np.exp(-self.absolute * frame["c"]) / self.absolute
        return (1 - self.weight) * super().utility(frame) + self.weight * exponential

    def marginal_utility(self, c: Array) -> Array:
        return (1 - self.weight) * c**-self.gamma + self.weight * np.exp(-self.absolute * c)

    def closed_form(self, state: ByName) -> ByName:
        if self.weight:
            raise self.lacks("closed_form", "It needs weight = 0.")
        return super().closed_form(state)
