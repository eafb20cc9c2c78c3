"""Hopenhayn's (1992) industry, in which firms enter, grow, shrink and exit."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.core.settings import parameter, whole
from engine.equations.notation import E, exp
from engine.programs.cross_section import CrossSection
from engine.programs.heterogeneous import HeterogeneousModel
from engine.programs.program import Program


@dataclass(frozen=True, kw_only=True)
class Firm(Program):
    """It hires n at a wage of 1 and produces y. It then stays for another period, or exits for good."""

    price: float = parameter(1.0, above=0)
    delta: float = parameter(0.8)
    alpha: float = parameter(2 / 3)
    fixed: float = parameter(20.0)
    rho: float = parameter(0.9)
    sigma: float = parameter(0.2)
    mean_log: float = parameter(1.4)
    width: float = parameter(4.0)
    points: int = 101

    def equations(p: Any, v: Any) -> None:
        v.luck = v.process(p.rho, p.sigma, p.points, width=p.width)
        v.z = exp(p.mean_log) * v.luck
        v.n = (p.alpha * p.price * v.z) ** (1 / (1 - p.alpha))
        v.y = v.z * v.n**p.alpha
        v.V = p.price * v.y - v.n - p.fixed + p.delta * v.best(stay=E(v.V(+1)), exit=0)


@dataclass(frozen=True, kw_only=True)
class Hopenhayn(HeterogeneousModel):
    """Firms enter until entry is worth just what it costs, and their number is such as to meet demand.

    An entrant pays today, and produces tomorrow with a productivity drawn from its long-run distribution.

    >>> import engine
    >>> engine.solve(engine.Hopenhayn()).statistics[["price", "exit_rate"]].round(3).tolist()
    [0.996, 0.134]
    """

    entry: float = parameter(40.0, "cost of entry", above=0, slider=(10, 100))
    fixed: float = parameter(20.0, "fixed cost each period", at_least=0, slider=(10, 50))
    sigma: float = parameter(0.2, "size of shocks to productivity", above=0, at_most=1, slider=(0.12, 0.25))
    rho: float = parameter(0.9, "persistence of productivity", above=-1, below=1, slider=(0.8, 0.93))
    delta: float = parameter(0.8, "discount factor", above=0, below=1, slider=(0.7, 0.9))
    alpha: float = parameter(2 / 3, "returns to scale", above=0, below=1)
    demand: float = parameter(100.0, "spending on the good", above=0)
    mean_log: float = parameter(1.4, "mean of log productivity")
    width: float = parameter(4.0, "reach of productivity, in standard deviations", above=0)
    points: int = whole(101, 2, 4001)

    def equations(p: Any, v: Any) -> None:
        shared = ("delta", "alpha", "fixed", "rho", "sigma", "mean_log", "width")
        firm = v.population(Firm(points=p.points), price=v.price, **{x: getattr(p, x) for x in shared})
        v.equation(p.delta * firm.at_entry(firm.V), p.entry)
        v.firms = p.demand / v.price / firm.mean(firm.y)
        v.exit_rate = firm.share("exit")
        v.entrants = v.exit_rate * v.firms
        v.mean_employment = firm.mean(firm.n)

    def steady_guess(self) -> dict[str, float]:
        return {"price": 1.0}

    def statistics(self, steady: Mapping[str, float], *people: CrossSection) -> dict[str, float]:
        (firms,) = people
        return {
            "exit_threshold": np.exp(np.interp(0, firms["value_stay"], np.log(firms["z"]), np.nan, np.nan))
        }
