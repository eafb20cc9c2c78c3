"""Krusell and Smith's economy, with the way in which its solutions are simulated and judged."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import pandas as pd

from engine.core.economy import Economy
from engine.core.evidence import Estimate
from engine.core.solution import Solution
from engine.households import histories, judging
from engine.households.fundamentals import Fundamentals


@dataclass(frozen=True, kw_only=True)
class KrusellSmith(Fundamentals):
    """Households save in capital k against unemployment, while times switch between bad and good.

        c + k' = R k + w pay,   k' ≥ 0,   c^−γ ≥ delta E[R' c'^−γ]

    A period is a quarter. The states are aggregate capital `K_lag` and productivity `z`. Where `shock`
    is 0, the times differ in unemployment alone, and the second state is its rate `u`.

    Households' own states are ordered (unemployed, employed), for each discount factor in turn.

    >>> round(KrusellSmith().insured_capital, 2)
    39.26
    """

    labels: ClassVar = {"K": "capital", "Y": "output", "C": "consumption"}

    def check_start(self, other: Economy) -> None:
        if not isinstance(other, KrusellSmith):
            raise ValueError(f"start must solve a KrusellSmith economy, but it solves {other.title}.")

    def own_errors(self, solution: Solution) -> Mapping[str, float]:
        return judging.errors(solution)

    def own_estimate(self, solution: Solution) -> Estimate:
        return judging.estimate(solution)

    def own_simulation(
        self, solution: Solution, periods: int, seed: int, start: Mapping[str, float]
    ) -> pd.DataFrame:
        return histories.simulation(solution, periods, seed, start)
