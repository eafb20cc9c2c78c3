"""Responses and moments of an economy that gives its own linear responses, as one with populations does."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.core.settings import Choice, Range
from engine.core.solution import Solution

POSITIVE = 1e-8  # a steady value above this has responses in percent


class Responses(NamedTuple):
    shocks: tuple[str, ...]
    #: (shocks, variables, periods)
    values: Array
    units: list[str]
    steady: Array

    @classmethod
    def of(cls, solution: Solution, tables: Mapping[str, pd.DataFrame], units: str) -> Responses:
        if not tables:
            raise ValueError("The model has no shock to respond to.")
        values = np.array([table.to_numpy().T for table in tables.values()])
        steady = np.array(list(solution.policy().values()))
        if units == "sd":
            spreads = np.sqrt((values**2).sum(axis=(0, 2)))
            scales, labels = 1 / np.where(spreads > 1e-12, spreads, np.inf), ["sd"] * len(steady)
        else:
            logs = (steady > POSITIVE) & (units == "percent")
            scales, labels = 1 / np.where(logs, steady / 100, 1), np.where(logs, "percent", "level").tolist()
        return cls(tuple(tables), values * scales[:, None], labels, steady)


def own_impulse_response(
    solution: Solution,
    tables: Mapping[str, pd.DataFrame],
    periods: int,
    shock: str | None,
    size: float,
    units: str,
) -> pd.DataFrame:
    """The table of `impulse_response`. The responses are linear, so its three kinds are the same."""
    found = Responses.of(solution, tables, Choice(("percent", "level", "sd")).check("units", units))
    place = found.shocks.index(
        Choice(found.shocks).check("shock", found.shocks[0] if shock is None else shock)
    )
    allowed = Range(1, found.values.shape[2], whole=True, about="up to the method's horizon")
    periods, names = int(allowed.check("periods", periods)), list(solution.model.variables)
    response = Range().check("size", size) * found.values[place, :, :periods]
    table = pd.DataFrame(response.T, pd.RangeIndex(periods, name="period"), names)
    table.attrs["units"] = dict(zip(names, found.units, strict=True))
    return table
