"""Who owns what: a histogram of households, with what each consumes and saves."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.arrays import Array
from engine.households.fundamentals import Fundamentals
from engine.programs.cross_section import gini_of
from engine.programs.lines import interpolated

PATIENCE = ("impatient", "middling", "patient")


@dataclass(frozen=True, eq=False, repr=False)
class Distribution:
    """A cross-section of households. Its arrays have a row for each group, and a column for each wealth.

    Wealth is the capital that a household brings into the quarter.
    """

    #: Such as "unemployed", or "patient, employed".
    groups: tuple[str, ...]
    wealth: Array
    #: The share of all households in each cell.
    mass: Array
    consumption: Array
    #: The capital that is carried into the next quarter.
    saving: Array
    #: The marginal propensity to consume: the part of a small windfall that is spent within the quarter.
    mpc: Array

    def __repr__(self) -> str:
        return f"<Distribution of wealth: mean {self.mean:.4g}, Gini {self.gini:.3f}>"

    @classmethod
    def of(
        cls,
        model: Fundamentals,
        wealth: Array,
        mass: Array,
        grid: Array,
        c: Array,
        gross: float,
        income: Array,
    ) -> Distribution:
        """From the rule `c[s, i]` on its own `grid`, the gross return, and `income[s]`."""
        kinds = [f"{word}, " for word in PATIENCE] if model.spread else [""]
        groups = tuple(kind + job for kind in kinds for job in ("unemployed", "employed"))
        cash = gross * wealth + income[:, None]
        saving = cash - interpolated(c, grid, wealth)
        saving[saving < 1e-4 * income.max()] = 0  # what is left is the error of interpolation
        mpc = np.where(saving > 0, interpolated(np.gradient(c, grid, axis=1), grid, wealth) / gross, 1.0)
        return cls(groups, wealth, mass, cash - saving, saving, mpc)

    @cached_property
    def mean(self) -> float:
        return float(self.mass.sum(axis=0) @ self.wealth)

    @cached_property
    def gini(self) -> float:
        """0 if all own the same, and near 1 if a few own everything."""
        return gini_of(self.mass.sum(axis=0), self.wealth)

    @property
    def mean_mpc(self) -> float:
        return float((self.mass * self.mpc).sum())

    @property
    def share_at_limit(self) -> float:
        """The share of households that save nothing."""
        return float(self.mass[self.saving == 0].sum())

    def lorenz(self, poorest: ArrayLike) -> Array:
        """The share of all wealth that the `poorest` share of households owns."""
        return np.asarray(np.interp(np.asarray(poorest), *running_totals(self.mass, self.wealth)) / self.mean)

    def quantile(self, poorest: float) -> float:
        """The wealth that the `poorest` share of households does not exceed."""
        people, _ = running_totals(self.mass, self.wealth)
        return float(np.interp(poorest, people[1:], self.wealth))

    def density(self) -> pd.DataFrame:
        """Households per unit of wealth, as a share of all: a column a group, by wealth."""
        edges = np.r_[0, (self.wealth[1:] + self.wealth[:-1]) / 2, self.wealth[-1]]
        return self.table(self.mass / np.diff(edges))

    def table(self, values: Array) -> pd.DataFrame:
        """One of the arrays with its labels, as in `table(distribution.mpc)`."""
        return pd.DataFrame(values.T, pd.Index(self.wealth, name="wealth"), list(self.groups))


def running_totals(mass: Array, values: Array) -> tuple[Array, Array]:
    """From the poorest up: the share of households so far, and their sum of `values`."""
    totals = np.zeros((2, mass.shape[1] + 1))
    totals[:, 1:] = mass.sum(axis=0), (mass * values).sum(axis=0)
    people, total = totals.cumsum(axis=1)
    return people, total


def means_by_rank(mass: Array, values: Array, ranks: Array) -> Array:
    """The mean of `values` between each pair of ranks of wealth. (0, 0.1) is the poorest tenth."""
    below, up_to = np.interp(ranks, *running_totals(mass, values)).T
    return np.asarray((up_to - below) / (ranks[:, 1] - ranks[:, 0]))


def wealth_on_top(mass: Array, wealth: Array) -> float:
    """The share of all wealth that sits on the last grid point, whose owners would rather have more."""
    people = mass.reshape(-1, len(wealth)).sum(axis=0)
    return float(people[-1] * wealth[-1] / (people @ wealth))
