"""Saving over a life, against bad luck and for old age."""

from dataclasses import dataclass
from typing import Any, ClassVar

import pandas as pd

from engine.core.settings import parameter, whole
from engine.equations.discretisation import rouwenhorst
from engine.equations.notation import E, exp, minimum
from engine.programs.cross_section import CrossSection
from engine.programs.program import Program

FIRST, LAST_AT_WORK, LAST = 25, 64, 84
QUOTED_AGES = [25.0, 35.0, 45.0, 55.0, 64.0, 75.0, 84.0]


@dataclass(frozen=True, kw_only=True)
class LifeCycle(Program):
    """People start at 25 with nothing, earn a risky wage until 64, and die after 84. A period is a year.

    The pension is a share of the last wage.

    >>> import engine
    >>> engine.solve(engine.LifeCycle()).statistics[["peak_age", "assets[64]"]].round(1).tolist()
    [64.0, 10.8]
    """

    pension: float = parameter(0.5, "pension, as a share of the last wage", at_least=0, slider=(0.05, 1))
    sd_e: float = parameter(0.5, "spread of log wages", at_least=0, at_most=2, slider=(0, 0.7))
    limit: float = parameter(0.0, "most that can be borrowed", at_least=0, slider=(0, 2))
    gamma: float = parameter(2.0, "risk aversion", at_least=0.1, at_most=20, slider=(1, 5))
    delta: float = parameter(0.96, "discount factor", above=0, at_most=1.2, slider=(0.9, 0.99))
    r: float = parameter(0.03, "interest rate", above=-1, slider=(0, 0.05))
    rho_e: float = parameter(0.95, "persistence of wages", above=-1, below=1)
    growth: float = parameter(0.04, "growth of wages at first")
    bend: float = parameter(0.0008, "slowing of that growth")
    top: float = parameter(150.0, "top of the grid of assets", above=0)
    income_points: int = whole(7, 2, 101)
    points: int = whole(200, 2, 40_001)

    periods_per_year = 1
    labels: ClassVar = {"c": "consumption", "y": "income", "a": "the stock of assets"}

    def equations(p: Any, v: Any) -> None:
        v.age = v.ages(FIRST, LAST)
        luck = rouwenhorst(p.income_points, p.rho_e, p.sd_e * (1 - p.rho_e**2) ** 0.5)
        v.e = v.chain(*luck, mean=1, until=LAST_AT_WORK)
        v.a = v.asset(p.top, p.points)
        years, retired = minimum(v.age, LAST_AT_WORK) - FIRST, v.age > LAST_AT_WORK
        v.y = v.e * exp(p.growth * years - p.bend * years**2) * (1 - retired + retired * p.pension)
        v.c = (p.delta * E((1 + p.r(+1)) * v.c(+1) ** -p.gamma) + v.m) ** (-1 / p.gamma)
        v.equation(v.c + v.a, (1 + p.r) * v.a(-1) + v.y)
        v.complementary(v.m, v.a + p.limit)

    def profiles(self, people: CrossSection) -> pd.DataFrame:
        """A row for each age, with the means over a cohort. The assets are those chosen at that age."""
        consumption = people.mean_by("age", "c")
        gap = people["c"] - consumption.to_numpy()[:, None, None]
        columns = {
            "income": people.mean_by("age", "y"),
            "consumption": consumption,
            "assets": people.mean_by("age", "a"),
            "sd_consumption": people.mean_by("age", gap**2) ** 0.5,
            "share_at_limit": people.mean_by("age", people["a"] <= -self.limit),
        }
        return pd.DataFrame(columns)

    def statistics(self, people: CrossSection) -> dict[str, Any]:
        profiles = self.profiles(people)
        return {
            "mean_assets": people.mean("a"),
            "peak_age": profiles["assets"].idxmax(),
            "consumption_at_25": profiles["consumption"].iloc[0],
            **profiles.loc[QUOTED_AGES].drop(columns="income"),
        }
