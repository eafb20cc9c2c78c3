"""Lucas's (1978) asset-pricing model, as in Marcet (1991, example 1.1)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np
from numpy.polynomial import Chebyshev
from scipy import special

from engine.arrays import Array
from engine.core.model import ByName, Model
from engine.core.settings import parameter
from engine.equations.notation import E, Variables, exp, log, maximum
from engine.models.utility import crra

_NODES, _WEIGHTS = special.roots_sh_legendre(80)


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

    labels: ClassVar = {
        "c": "consumption",
        "p": "the price",
        "d": "the dividend",
        "d_lag": "the last dividend",
        "w": "labour income",
    }
    drawn = ("c", "p", "d")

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

    def rule_of_thumb(self, state: ByName) -> list[Array]:
        """Expect the steady state whatever happens, but with a price that is a fifth too low."""
        return [0.8 * psi + 0 * state["d"] for psi in self.steady_psi]

    def closed_form(self, state: ByName) -> ByName:
        """The sum of discounted dividends: p = c^gamma times the sum of delta^j E[c_j^(1 - gamma)]."""
        if self.wage:
            raise self.lacks("closed_form", "It needs wage = 0.")
        lags = np.array([self.rho, *self.longer_lags])
        names = ["d", "d_lag", *(f"d_lag{j}" for j in range(2, len(lags)))][: len(lags)]
        recent, steady = np.stack([state[name] for name in names], axis=-1), self.steady_guess()["d"]
        gaps = np.log(recent) if self.intercept is None else recent - steady
        memory = _forecast_weights(lags, self.delta)
        spreads = self.sigma * np.sqrt(np.cumsum(memory[:, 0] ** 2))
        discounts = self.delta ** np.arange(1, len(memory))
        discounts[-1] /= 1 - self.delta  # by then today is forgotten, and the rest is a geometric sum
        power, total = 1 - self.gamma, np.zeros(gaps.shape[:-1])
        for discount, weights, spread in zip(discounts, memory[1:], spreads, strict=False):
            if self.intercept is None:
                total += discount * np.exp(power * gaps @ weights + (power * spread) ** 2 / 2)
            else:
                moment = partial(_floored_moment, spread=spread, floor=self.floor, power=power)
                total += discount * _interpolated(moment, steady + gaps @ weights, spread)
        c = self.paid(state["d"])
        return {"c": c, "p": c**self.gamma * total}

    def utility(self, frame: ByName) -> Array:
        return crra(frame["c"], self.gamma)

    def discount_factor(self, today: ByName, tomorrow: ByName) -> Array:
        return self.delta * (tomorrow["c"] / today["c"]) ** -self.gamma

    def dividends(self, frame: ByName, wage: float) -> ByName:
        """The tree's own fruit is all of consumption only if there is no labour income."""
        return {"consumption": frame["c"], "tree": self.paid(frame["d"]), "fixed_wage": frame["c"] - wage}


def _forecast_weights(lags: Array, delta: float) -> Array:
    """Row j forecasts an autoregression j periods ahead, for as long as today still matters."""
    companion = np.vstack([lags, np.eye(len(lags))[:-1]])
    rows = [np.eye(len(lags))[0]]
    while delta ** len(rows) * np.abs(rows[-1]).max() > 1e-16:
        rows.append(rows[-1] @ companion)
    return np.array([*rows, rows[-1] @ companion])


def _floored_moment(mean: Array, spread: float, floor: float, power: float) -> Array:
    """E[max(d, floor)^power] for a normal d. The nodes crowd near the floor, where the power bends."""
    low = np.clip((floor - mean) / max(spread, 1e-100), -9, 9)[..., None]
    z = low + (9 - low) * _NODES**2
    values = np.maximum(mean[..., None] + spread * z, floor) ** power
    above = (values * np.exp(-(z**2) / 2) * (9 - low)) @ (_NODES * _WEIGHTS) * (2 / np.pi) ** 0.5
    return np.asarray(above + floor**power * special.ndtr(low[..., 0]) * (low[..., 0] > -9))


def _interpolated(function: Callable[[Array], Array], x: Array, scale: float) -> Array:
    """A positive function that is smooth over `scale`. At many x it is interpolated, if that is as exact.

    The verdict and the race ask for the exact price at many thousands of states. This makes that about
    forty times as quick.
    """
    if x.size > 200 and 0 < (width := np.ptp(x)) < 20 * scale:
        least, degree = x.min(), int(12 + 5 * width / scale)
        fit = Chebyshev.interpolate(lambda above: np.log(function(least + above)), degree, (0, width))
        if np.abs(fit.coef[-2:]).max() < 1e-14:
            return np.asarray(np.exp(fit(x - least)))
    return function(x)
