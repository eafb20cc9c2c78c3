"""Huggett's (1993) economy, in which households lend only to one another, and a credit crunch in it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.core.settings import parameter, whole
from engine.equations.notation import E
from engine.programs.cross_section import CrossSection
from engine.programs.heterogeneous import HeterogeneousModel
from engine.programs.program import Program


@dataclass(frozen=True, kw_only=True)
class Borrower(Program):
    """It buys bonds a at the price q. The state is the `room` above the limit, so that the grid stays put."""

    q: float = parameter(1.0, above=0)
    limit: float = parameter(4.0)
    delta: float = parameter(0.99)
    gamma: float = parameter(1.5)
    low: float = parameter(0.1)
    high: float = parameter(1.0)
    top: float = parameter(40.0)
    P: tuple[tuple[float, ...], ...] = ((0.5, 0.5), (0.075, 0.925))
    points: int = 200

    def equations(p: Any, v: Any) -> None:
        v.e = v.chain([p.low, p.high], p.P)
        v.room = v.asset(p.top, p.points, bend=1)
        v.a = v.room - p.limit
        v.c = (p.delta / p.q * E(v.c(+1) ** -p.gamma) + v.m) ** (-1 / p.gamma)
        v.equation(v.c + p.q * v.a, v.room(-1) - p.limit(-1) + v.e)
        v.complementary(v.m, v.room)


@dataclass(frozen=True, kw_only=True)
class Huggett(HeterogeneousModel):
    """Bonds are in zero net supply, and their price q clears the market. There are six periods a year.

    Its usual transition is a crunch: the limit falls to `new_limit` in equal steps, over `periods`.

    >>> import engine
    >>> crunch = engine.transition(engine.Huggett())
    >>> [round(q, 4) for q in (crunch.attrs["before"]["q"], float(crunch["q"].max()))]
    [0.998, 1.0026]
    """

    periods_per_year = 6

    limit: float = parameter(4.0, "most that can be owed at first", above=0, slider=(2, 6))
    new_limit: float = parameter(3.0, "most that can be owed after", above=0, slider=(2, 6))
    gamma: float = parameter(1.5, "risk aversion", at_least=0.1, at_most=20, slider=(1, 3))
    delta: float = parameter(0.99322, "discount factor", above=0, below=1)
    e: tuple[float, ...] = parameter((0.1, 1.0), "low and high income", at_least=0)
    top: float = parameter(40.0, "top of the grid, above the limit", above=0)
    #: The chances of low and high income tomorrow, with a row for each income today.
    P: tuple[tuple[float, ...], ...] = Borrower.P
    periods: int = whole(24, 1, 1000)
    points: int = whole(200, 2, 40_001)

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.e) != 2 or np.shape(self.P) != (2, 2):
            raise ValueError(
                f"e needs two incomes and P two rows of two chances, but they are {self.e} and {self.P}."
            )
        object.__setattr__(self, "P", tuple(map(tuple, np.asarray(self.P, float).tolist())))

    def equations(p: Any, v: Any) -> None:
        tastes = {"delta": p.delta, "gamma": p.gamma, "low": p.e[0], "high": p.e[1], "top": p.top}
        h = v.population(Borrower(P=p.P, points=p.points), q=v.q, limit=p.limit, **tastes)
        v.equation(h.mean(h.room), p.limit)  # bonds sum to zero
        v.annual_rate = v.q**-p.periods_per_year - 1

    def steady_guess(self) -> dict[str, float]:
        return {"q": self.delta * (1 + 0.1 / (1 + self.limit) ** 2)}

    def usual_experiment(self) -> dict[str, Any]:
        return {"change": {"limit": np.linspace(self.limit, self.new_limit, self.periods + 1)[1:]}}

    def statistics(self, steady: Mapping[str, float], *people: CrossSection) -> dict[str, float]:
        return {"sd_assets": people[0].sd("room_lag")}
