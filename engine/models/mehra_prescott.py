"""The equity premium puzzle of Mehra and Prescott (1985), with the rare disaster of Rietz (1988)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from engine.arrays import Array
from engine.core.evidence import Doubt
from engine.core.model import ByName, Model
from engine.core.settings import parameter
from engine.core.status import Advice
from engine.equations.notation import E, Variables


@dataclass(frozen=True, kw_only=True)
class MehraPrescott(Model):
    """Consumption grows by the factor g, which is high, low or, rarely, a disaster. Periods are years.

    `pd` is the price of the claim to consumption over its dividend, `re` its expected gross return,
    and `rf` the gross risk-free return.

    >>> MehraPrescott().chains["g"].values.round(4).tolist()
    [1.054, 0.982, 0.7635]
    """

    gamma: float = parameter(2.0, "risk aversion", above=0, at_most=100, slider=(1, 10))
    delta: float = parameter(0.99, "discount factor", above=0, at_most=1, slider=(0.9, 0.99))
    disaster: float = parameter(0.0, "probability of a disaster", at_least=0, at_most=0.5, slider=(0, 0.01))
    drop: float = parameter(0.25, "fall of consumption in a disaster", above=0, below=1, slider=(0.1, 0.25))
    growth: float = parameter(0.018, "mean growth of consumption", above=-0.5, at_most=0.5)
    sigma: float = parameter(0.036, "size of shocks to growth", above=0, below=0.5)
    stay: float = parameter(0.43, "probability that growth stays as it is", at_least=0, below=1)

    periods_per_year = 1
    labels: ClassVar = {
        "g": "growth",
        "pd": "the price–dividend ratio",
        "rf": "the risk-free rate",
        "re": "the return on equity",
    }

    def equations(p: Any, v: Variables) -> None:
        switch = 1 - p.stay - p.disaster
        v.g = v.chain(
            [1 + p.growth + p.sigma, 1 + p.growth - p.sigma, (1 - p.drop) * (1 + p.growth)],
            [[p.stay, switch, p.disaster], [switch, p.stay, p.disaster], [0.5, 0.5, 0]],
        )
        v.pd = p.delta * E(v.g(+1) ** (1 - p.gamma) * (1 + v.pd(+1)))
        v.rf = 1 / (p.delta * E(v.g(+1) ** -p.gamma))
        v.re = E(v.g(+1) * (1 + v.pd(+1))) / v.pd

    def steady_guess(self) -> dict[str, float]:
        g = self.chains["g"].usual
        rf, kept = g**self.gamma / self.delta, min(self.delta * g ** (1 - self.gamma), 0.9999)
        return {"pd": kept / (1 - kept), "rf": rf, "re": rf}

    @property
    def _discounts(self) -> Array:
        """[i, j] is the price in state i of tomorrow's dividend in state j, over today's dividend."""
        chain = self.chains["g"]
        return self.delta * chain.transition * chain.values ** (1 - self.gamma)

    @property
    def spectral_radius(self) -> float:
        """The factor by which a dividend's price falls with each year of delay. It must be below 1."""
        return float(np.abs(np.linalg.eigvals(self._discounts)).max())

    def doubts(self) -> Sequence[Doubt]:
        if self.spectral_radius < 1:
            return ()
        reason = (
            f"The stock has no finite price: each year of delay multiplies the value of a distant dividend "
            f"by {self.spectral_radius:.4f}."
        )
        return [Doubt(reason, "unreliable", [Advice("Lower the discount factor, or the risk of disaster.")])]

    def closed_form(self, state: ByName) -> ByName:
        """Prices solve one linear system, pd = discounts (1 + pd)."""
        if doubts := self.doubts():
            raise self.lacks("closed_form", doubts[0].reason)
        chain = self.chains["g"]
        g, today = chain.values, chain.index(state["g"])
        pd = np.linalg.solve(np.eye(3) - self._discounts, self._discounts.sum(axis=1))
        rf = 1 / (self.delta * chain.transition @ g**-self.gamma)
        re = chain.transition @ (g * (1 + pd)) / pd
        return {"pd": pd[today], "rf": rf[today], "re": re[today]}

    def discount_factor(self, today: ByName, tomorrow: ByName) -> Array:
        return self.delta * tomorrow["g"] ** -self.gamma
