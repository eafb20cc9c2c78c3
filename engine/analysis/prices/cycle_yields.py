"""The yield curve in a recession, at the steady state and in a boom."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.analysis.dynamics.states import cycle_states
from engine.analysis.prices.bonds import doubt_about_yields, yields_at
from engine.analysis.prices.pricing import UNVISITED
from engine.arrays import Array
from engine.core.solution import Solution


def cycle_yields(solution: Solution, longest: int, shock: str | None = None) -> pd.DataFrame:
    """Yields per period, by maturity, in a recession, at the steady state and in a boom.

    The recession comes from this shock, by default the first, with the sign that lowers output.
    `attrs["doubt"]` is a sentence if they cannot be trusted, and otherwise empty. Where long bonds
    have no price, the curves are cut short.
    """
    curves = CycleYields.of(solution, longest, shock)
    return curves.table(curves.doubt())


@dataclass(frozen=True, eq=False)
class CycleYields:
    """`cycle_yields` in two parts, for a caller that draws them before they are checked."""

    solution: Solution
    phases: list[str]
    #: A column for each phase.
    states: Array
    yields: Array
    #: A sentence if the longest bonds have been left out.
    cut_short: str

    @classmethod
    def of(cls, solution: Solution, longest: int, shock: str | None = None) -> CycleYields:
        phases, cut_short = cycle_states(solution, shock), ""
        states = np.transpose([list(state.values()) for state in phases.values()])
        while True:
            try:
                yields = yields_at(solution, np.arange(1, longest + 1), states)
                return cls(solution, list(phases), states, yields, cut_short)
            except ValueError:
                if longest < 4:
                    raise
                longest, cut_short = longest // 2, f"Longer bonds have no price here: {UNVISITED}"

    def curves_of(self, solution: Solution) -> dict[str, pd.Series]:
        """The same curves under any solution of the model, for `verdict(of=…)`.

        Another solution prices them at the higher degree, so one comparison checks the pricing too. With a
        kink this solution's curves have that degree already, so only `doubt` checks their pricing.
        """
        maturities, yields = np.arange(1, len(self.yields) + 1), self.yields
        if solution is not self.solution:
            yields = yields_at(solution, maturities, self.states, not solution.model.system.kinks.results)
        return {phase: pd.Series(curve) for phase, curve in zip(self.phases, yields.T, strict=True)}

    def doubt(self) -> str:
        maturities = np.arange(1, len(self.yields) + 1)
        return self.cut_short or doubt_about_yields(self.solution, maturities, self.states, self.yields)

    def table(self, doubt: str = "") -> pd.DataFrame:
        table = pd.DataFrame(
            self.yields, pd.RangeIndex(1, len(self.yields) + 1, name="maturity"), self.phases
        )
        table.attrs["doubt"] = doubt or self.cut_short
        return table
