"""Lucas's (1978) asset-pricing model, as in Marcet (1991, example 1.1)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.core.model import Frame, Model
from engine.core.settings import parameter
from engine.equations.notation import E, Variables, exp, log, maximum


@dataclass(frozen=True, kw_only=True)
class LucasTree(Model):
    """A tree pays the dividend d, all of which is eaten; p is its price after the dividend.

    `delta` is the discount factor. By default log d is an AR(1) and there is no other income.

    >>> round(LucasTree().steady_state["p"], 9)
    19.0
    """

    gamma: float = parameter(2.0, "risk aversion", above=0, at_most=100, slider=(0.25, 10))
    delta: float = parameter(0.95, "discount factor", above=0, below=1, slider=(0.9, 0.995))
    rho: float = parameter(0.9, "persistence of dividends", above=-2, below=2, slider=(0, 0.99))
    sigma: float = parameter(0.02, "size of shocks", at_least=0, at_most=10, slider=(0.001, 0.1))
    wage: float = parameter(0.0, "labour income", at_least=0, slider=(0, 5))
    #: Give this to make labour income w random: its log is then an AR(1) around log `wage`.
    wage_sigma: float | None = parameter(None, "size of shocks to labour income", at_least=0, at_most=1)
    wage_rho: float = parameter(0.9, "persistence of labour income", above=-1, below=1)
    #: The coefficients on the second, third, ... lag of the dividend.
    longer_lags: tuple[float, ...] = parameter((), "further autoregressive coefficients")
    #: Give this for an autoregression in levels (Gagnon and Taylor, 1990), which pays max(d, floor).
    intercept: float | None = parameter(None, "intercept of dividends in levels", above=0)
    floor: float = parameter(0.5, "smallest dividend paid", above=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.longer_lags) > 11:
            raise ValueError(
                f"longer_lags may hold at most 11 coefficients, but it holds {len(self.longer_lags)}."
            )
        lags = np.array([self.rho, *self.longer_lags])
        if np.abs(np.roots([1, *-lags])).max(initial=0) >= 1:
            raise ValueError(
                f"rho = {self.rho} with longer_lags = {self.longer_lags} makes dividends explode. "
                "The autoregression must be stable: with one lag, rho must be above -1 and below 1."
            )
        if self.wage_sigma is not None and self.wage == 0:
            raise ValueError(f"wage_sigma is {self.wage_sigma}, so wage must be above 0, but it is 0.")

    def equations(p: Any, v: Variables) -> None:
        lags, shock = list(enumerate((p.rho, *p.longer_lags), start=1)), p.sigma * v.shock("eps")
        if p.intercept is None:
            v.d = exp(sum(a * log(v.d(-j)) for j, a in lags) + shock)
            paid, paid_next = v.d, v.d(+1)
        else:
            v.d = p.intercept + sum(a * v.d(-j) for j, a in lags) + shock
            paid, paid_next = maximum(v.d, p.floor), maximum(v.d(+1), p.floor)
        if p.wage_sigma is None:
            v.c = paid + p.wage
        else:
            v.w = p.wage * exp(p.wage_rho * log(v.w(-1) / p.wage) + p.wage_sigma * v.shock("eps_w"))
            v.c = paid + v.w
        resale, fruit = E(v.c(+1) ** -p.gamma * v.p(+1)), E(v.c(+1) ** -p.gamma * paid_next)
        v.p = p.delta * v.c**p.gamma * (resale + fruit)

    @property
    def signed(self) -> tuple[str, ...]:
        return () if self.intercept is None else ("d",)

    def paid(self, d: Any) -> Any:
        return d if self.intercept is None else np.maximum(d, self.floor)

    def steady_guess(self) -> dict[str, float]:
        d = 1 if self.intercept is None else self.intercept / (1 - self.rho - sum(self.longer_lags))
        steady = {"d": d, "c": self.paid(d) + self.wage, "p": self.delta / (1 - self.delta) * self.paid(d)}
        return steady if self.wage_sigma is None else {**steady, "w": self.wage}

    def rule_of_thumb(self, state: Frame) -> list[Array]:
        """Expect the steady state whatever happens, but with a price that is a fifth too low."""
        return [share * psi + 0 * state["d"] for share, psi in zip((0.8, 1), self.steady_psi, strict=True)]

    def closed_form(self, state: Frame) -> Frame:
        """The sum of discounted dividends, each of which is lognormal."""
        if self.wage or self.longer_lags or self.intercept is not None:
            raise self.lacks("closed_form", "It needs log dividends with one lag, and no labour income.")
        d, power = state["d"], 1 - self.gamma
        horizon = 1 + int(-37 / np.log(max(abs(self.rho) * self.delta, 1e-16)))
        j = np.arange(1, horizon + 1)
        variance = self.sigma**2 * (1 - self.rho ** (2 * j)) / (1 - self.rho**2)
        weights = self.delta**j * np.exp(power**2 * variance / 2)
        weights[-1] /= 1 - self.delta  # by then today is forgotten, and the rest is a geometric sum
        return {"c": d, "p": d**self.gamma * (np.exp(power * np.log(d)[..., None] * self.rho**j) @ weights)}

    def discount_factor(self, today: Frame, tomorrow: Frame) -> Array:
        return self.delta * (tomorrow["c"] / today["c"]) ** -self.gamma

    def dividends(self, frame: Frame, wage: float) -> Frame:
        """The tree's own fruit is all of consumption only if there is no labour income."""
        return {"consumption": frame["c"], "tree": self.paid(frame["d"]), "fixed_wage": frame["c"] - wage}
