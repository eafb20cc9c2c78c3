"""A New Keynesian economy of households who differ (HANK), with one asset, and the same with one agent."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from engine.core.settings import parameter, whole
from engine.core.solution import Solution
from engine.equations.discretisation import rouwenhorst
from engine.equations.notation import E, log
from engine.programs.cross_section import CrossSection
from engine.programs.heterogeneous import HeterogeneousModel
from engine.programs.program import Program
from engine.programs.sequence_space import jacobian


@dataclass(frozen=True, kw_only=True)
class Worker(Program):
    """It has the skill e, works n hours and saves in a. Dividends less taxes, t, are shared out by skill."""

    r: float = parameter(0.005, above=-1)
    w: float = parameter(0.8, above=0)
    t: float = parameter(0.14)
    #: The same for everyone. It is there for `jacobian`, and the economy pays none.
    transfer: float = parameter(0.0)
    delta: float = parameter(0.98, above=0)
    vphi: float = parameter(0.8, above=0)
    gamma: float = parameter(2.0)
    frisch: float = parameter(0.5)
    rho_e: float = parameter(0.966)
    sd_e: float = parameter(0.5)
    top: float = parameter(150.0)
    income_points: int = 7
    points: int = 200

    def equations(p: Any, v: Any) -> None:
        v.e = v.chain(*rouwenhorst(p.income_points, p.rho_e, p.sd_e * (1 - p.rho_e**2) ** 0.5), mean=1)
        v.a = v.asset(p.top, p.points)
        v.c = (p.delta * E((1 + p.r(+1)) * v.c(+1) ** -p.gamma) + v.m) ** (-1 / p.gamma)
        v.n = (p.w * v.e * v.c**-p.gamma / p.vphi) ** p.frisch
        v.equation(v.c + v.a, (1 + p.r) * v.a(-1) + (p.w * v.n + p.t) * v.e + p.transfer)
        v.complementary(v.m, v.a)


@dataclass(frozen=True, kw_only=True)
class Hank(HeterogeneousModel):
    """Workers save in government bonds B, prices are costly to change, and a Taylor rule sets the rate.

    A period is a quarter. `delta` and `vphi` are calibrated, so that the real rate is `r` and output 1.
    The shock is a cut in the policy rate, of `small` in a response and of `large` in the usual transition.

    >>> import engine
    >>> engine.solve(engine.Hank()).statistics[["delta", "gini"]].round(2).tolist()
    [0.98, 0.67]
    """

    periods_per_year = 4

    B: float = parameter(5.6, "government debt, in quarters of output", above=0, slider=(1, 10))
    sd_e: float = parameter(0.5, "spread of log skills", above=0, at_most=2, slider=(0.3, 0.7))
    rho_shock: float = parameter(0.61, "persistence of the cut", at_least=0, below=1, slider=(0, 0.9))
    kappa: float = parameter(0.1, "slope of the Phillips curve", above=0, slider=(0.02, 0.3))
    phi: float = parameter(1.5, "response of the rate to inflation", at_least=0, slider=(0.8, 3))
    gamma: float = parameter(2.0, "risk aversion", at_least=0.1, at_most=20, slider=(1, 3))
    frisch: float = parameter(0.5, "Frisch elasticity of hours", above=0)
    r: float = parameter(0.005, "real interest rate in the steady state", above=-1)
    markup: float = parameter(1.2, "price over marginal cost", above=1)
    rho_e: float = parameter(0.966, "persistence of skills", above=-1, below=1)
    small: float = parameter(-0.0025, "one standard deviation of the shock to the policy rate")
    large: float = parameter(-0.01, "the shock of the usual transition")
    delta: float = parameter(0.98, "first guess of the discount factor", above=0)
    vphi: float = parameter(0.8, "first guess of the distaste for work", above=0)
    top: float = parameter(150.0, "top of the grid of assets", above=0)
    income_points: int = whole(7, 2, 101)
    points: int = whole(200, 2, 40_001)

    def equations(p: Any, v: Any) -> None:
        v.rstar = p.r + p.rho_shock * (v.rstar(-1) - p.r) + p.small * v.shock("policy")
        v.r = (1 + v.rstar(-1) + p.phi * v.pi(-1)) / (1 + v.pi) - 1
        cost_of_inflation = p.markup / (p.markup - 1) * log(1 + v.pi) ** 2 * v.Y / (2 * p.kappa)
        v.t = v.Y - v.w * v.Y - cost_of_inflation - v.r * p.B
        later = v.Y(+1) / v.Y * log(1 + v.pi(+1)) / (1 + v.r(+1))
        v.equation(log(1 + v.pi), p.kappa * (v.w - 1 / p.markup) + E(later))

        shared = {x: getattr(p, x) for x in ("delta", "vphi", "gamma", "frisch", "rho_e", "sd_e", "top")}
        h = v.population(
            Worker(income_points=p.income_points, points=p.points), r=v.r, w=v.w, t=v.t, **shared
        )
        v.equation(h.mean(h.a), p.B)
        v.equation(h.mean(h.e * h.n), v.Y)
        v.C = v.Y - cost_of_inflation

    def calibration(self) -> dict[str, Any]:
        return {"free": ("delta", "vphi"), "fixed": {"r": self.r, "Y": 1}}

    def steady_guess(self) -> dict[str, float]:
        return {"pi": 0.0}

    def usual_experiment(self) -> dict[str, Any]:
        return {"shocks": {"policy": [self.large / self.small]}}

    def statistics(self, steady: Mapping[str, float], *people: CrossSection) -> dict[str, float]:
        (h,) = people
        return {"gini": h.gini("a_lag"), "share_at_limit": h.share(h["a"] <= 0)}

    def channels(self, solution: Solution) -> pd.DataFrame:
        """Consumption's response to the cut, in levels: the `total`, and its `direct` and `indirect` parts.

        The direct part is the response to interest rates alone, and the indirect one that to wages,
        dividends and taxes. `one_agent` is the response of a single household to the same cut.
        """
        response = self.own_responses(solution)["policy"]
        direct = jacobian(solution, "c", "r").to_numpy() @ response["r"].to_numpy()
        # By undetermined coefficients, in the three-equation model with these firms and this rule.
        rho, slope = self.rho_shock, self.kappa / self.markup * (self.gamma + 1 / self.frisch)
        inflation = slope / (1 - rho / (1 + self.r))
        rate = (self.phi / (1 + self.r) - rho) * inflation
        one = -self.small / (1 + self.r) / (self.gamma * (1 - rho) + rate) * rho ** np.arange(len(direct))
        total = response["C"]
        return pd.DataFrame({"total": total, "direct": direct, "indirect": total - direct, "one_agent": one})
