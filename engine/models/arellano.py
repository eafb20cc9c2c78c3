"""Arellano's (2008) sovereign, who borrows abroad and may default."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from engine.core.settings import parameter, whole
from engine.equations.notation import E, minimum
from engine.programs.cross_section import CrossSection
from engine.programs.notation import power_utility
from engine.programs.program import Program

QUOTED_BONDS = (-0.018, -0.054, -0.09, -0.144)


@dataclass(frozen=True, kw_only=True)
class Arellano(Program):
    """A country with income y holds bonds b, which are negative in debt. A period is a quarter.

    Lenders price its bonds by the chance that it repays. A default wipes out the debt, but caps income
    and shuts the country out of the market, to which it returns with the chance theta each quarter.

    >>> import engine
    >>> round(float(engine.solve(engine.Arellano()).statistics["defaults_per_100_years"]), 2)
    2.98
    """

    delta: float = parameter(0.953, "discount factor", above=0, below=1, slider=(0.9, 0.975))
    theta: float = parameter(0.282, "chance of returning", above=0, at_most=1, slider=(0.15, 0.9))
    cap: float = parameter(0.969, "most income in default", above=0, slider=(0.93, 1))
    sigma: float = parameter(0.025, "size of shocks to income", above=0, at_most=1, slider=(0.01, 0.035))
    rho: float = parameter(0.945, "persistence of income", above=-1, below=1, slider=(0.7, 0.95))
    gamma: float = parameter(2.0, "risk aversion", at_least=0, at_most=20, slider=(1, 4))
    r: float = parameter(0.017, "lenders' interest rate", above=-1)
    low: float = parameter(-0.45, "lowest point of the grid of bonds", below=0)
    high: float = parameter(0.45, "highest point of the grid of bonds", at_least=0)
    tauchen_width: float = parameter(3.0, "reach of income, in standard deviations", above=0)
    income_points: int = whole(51, 2, 4001)
    bond_points: int = whole(251, 2, 40_001)
    #: Whether the threshold of default may fall between two points of income, which is far more accurate.
    split: bool = False

    periods_per_year = 4
    labels: ClassVar = {"c": "consumption", "q": "the bond price"}

    def equations(p: Any, v: Any) -> None:
        v.y = v.process(p.rho, p.sigma, p.income_points, width=p.tauchen_width)
        v.b = v.choice(p.low, p.high, p.bond_points, limit=False)
        v.q = E(v.chose("repay", +1)) / (1 + p.r)
        v.c = v.y + v.b(-1) - v.q * v.b
        later = p.theta * v.V(+1, b=0) + (1 - p.theta) * v.X(+1, b=0)
        v.X = power_utility(minimum(v.y, p.cap), p.gamma) + p.delta * E(later)
        repay = v.maximise(power_utility(v.c, p.gamma) + p.delta * E(v.V(+1)), over=v.b, positive=v.c)
        v.V = v.best(repay=repay, default=v.X, split=v.y if p.split else None)

    def bond_prices(self, people: CrossSection) -> pd.DataFrame:
        """The price q that lenders would pay, by income (rows) and by the choice of b (columns)."""
        prices = people.expected("chose_repay") / (1 + self.r)
        return pd.DataFrame(prices, pd.Index(people.states["y"], name="y"), people.states["b_lag"])

    def statistics(self, people: CrossSection) -> dict[str, Any]:
        y, bonds = people.states["y"], people.states["b_lag"]

        def at_usual_income(values: Any) -> Any:
            return np.array([np.interp(0, np.log(y), column) for column in np.asarray(values).T])

        with np.errstate(divide="ignore", over="ignore"):
            spread = 100 * (people["q"] ** -4 - (1 + self.r) ** 4)
        gain = at_usual_income((people["value_repay"] - people["X"]).clip(-1e6))
        prices = np.interp(QUOTED_BONDS, bonds, at_usual_income(self.bond_prices(people)))
        return {
            "defaults_per_100_years": 400 * people.share("default"),
            "mean_spread": people.mean(spread, among="repay"),
            "sd_spread": people.sd(spread, among="repay"),
            "debt_to_output": -100 * people.mean(people["b_lag"] / people["y"], among="repay"),
            "share_excluded": 1 - people.share("repay"),
            "q_at_y1": pd.Series(prices, QUOTED_BONDS),
            "debt_limit_at_y1": np.interp(0, gain, bonds, np.nan, np.nan),
            "value_default": at_usual_income(people["X"][:, :1])[0],
            "value_no_debt": np.interp(0, bonds, at_usual_income(people["V"])),
        }
