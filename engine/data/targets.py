"""The moments to be matched: their values in the data, and how they are measured in a solution."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from engine.arrays import Array
from engine.core.solution import Solution
from engine.core.status import Failure
from engine.data.statistics import STATISTICS, Samples, covariance_of_means, errors_of_means

#: For a variable that is a log already: what a change of 1% in its level adds to it.
LOG_UNITS = {"log": 0.01, "100 log": 1.0}
UNITS = ("percent", "level", *LOG_UNITS)
EXACT_SCALE = 0.01  # a target with no standard error is weighted as if it had one of this share of its value
SEED_OFFSET = 2**31  # so that a history from `simulate` can stand for data, and share no shock with the fit

Series = Callable[[pd.DataFrame], Any]
Measure = Callable[[Solution], Mapping[str, float]]


@dataclass(frozen=True, eq=False)
class Targets:
    """The data's moments come first, and then those whose values the user gave."""

    #: The observed series in levels, under the names of the model's variables. It is empty without data.
    sample: pd.DataFrame
    #: The names of the data's moments, and for each given one its value and standard error (0 if none).
    from_data: tuple[str, ...]
    given: Mapping[str, tuple[float, float]]
    means: Mapping[str, Series]
    measure: Measure | None
    #: Every variable that a moment needs, with its units.
    units: Mapping[str, str]
    output: str
    filter: str
    smoothing: float
    #: The length of each simulated sample, and their number.
    length: int
    count: int
    seed: int
    notes: Sequence[str]

    @property
    def names(self) -> list[str]:
        return [*self.from_data, *self.given]

    @cached_property
    def _observed(self) -> tuple[Array, Array]:
        """The data's moments, and each period's influence on them."""
        if not self.from_data:
            return np.empty(0), np.empty((0, 0))
        samples = self._samples(self.sample, 1)
        values, influences = [], []
        for name in self.from_data:
            if name in self.means:
                series = self._own_series(name, self.sample)
                values.append(_mean(series))
                influences.append(np.nan_to_num(series - values[-1])[1:])
            else:
                statistic, variable = parts_of(name)
                row = self.sample.columns.get_loc(variable)
                values.append(samples.statistics[statistic][row, 0])
                influences.append(samples.influences[statistic][row, 0])
            if not (np.isfinite(values[-1]) and np.std(influences[-1]) > 1e-10 * abs(values[-1])):
                raise ValueError(
                    f"{name} is undefined in the data or has no sampling error, as when a series is constant "
                    "or is a copy of another. Leave it out."
                )
        return np.array(values), np.array(influences)

    @cached_property
    def values(self) -> Array:
        return np.concatenate([self._observed[0], [value for value, _ in self.given.values()]])

    @cached_property
    def errors(self) -> Array:
        """Each moment's standard error, or 0 if it has none."""
        return np.concatenate([errors_of_means(self._observed[1]), [se for _, se in self.given.values()]])

    @cached_property
    def scales(self) -> Array:
        """Each moment's standard error, or else a share of its value (of 1, for a correlation)."""
        relative = (self.values != 0) & ["correlation" not in parts_of(name)[0] for name in self.names]
        exact = EXACT_SCALE * np.where(relative, np.abs(self.values), 1.0)
        return np.where(self.errors > 0, self.errors, exact)

    def covariance(self, of_data: Array | None = None) -> Array:
        """Of all moments. That of the data's is by default their own. The given ones are independent."""
        if of_data is None:
            of_data = covariance_of_means(self._observed[1]) if self.from_data else np.empty((0, 0))
        return np.asarray(block_diag(of_data, np.diag(self.scales[len(of_data) :] ** 2)))

    def errors_of(self, mixes: Array, of_data: Array | None = None) -> Array:
        """The standard errors of mixes (mixes, moments) of the gaps, in which the simulation errs too."""
        ours, given = np.split(mixes, [len(self.from_data)], axis=1)
        if of_data is not None:
            variances = np.diag(ours @ of_data @ ours.T).clip(0)
        else:
            variances = (
                errors_of_means(ours @ self._observed[1]) ** 2 if self.from_data else np.zeros(len(mixes))
            )
        return np.sqrt((1 + 1 / self.count) * variances + given**2 @ self.errors[len(self.from_data) :] ** 2)

    def in_model(self, solution: Solution) -> Array:
        """Each moment's mean over simulated samples. Every solution meets the same shocks."""
        own = self.measure(solution) if self.measure else {}
        measured = {name: own[name] for name in self.given if name in own}
        simulated = [name for name in self.names if name not in measured]
        if simulated:
            means = _mean(self.by_sample(solution, simulated, self.length, self.count))
            measured.update(zip(simulated, means, strict=True))
        return np.array([measured[name] for name in self.names], float)

    def by_sample(self, solution: Solution, names: Sequence[str], length: int, count: int) -> Array:
        """Moments (names, samples) of one history, cut into samples that are each treated as the data are."""
        history = self.history(solution, length * count)
        samples, rows = self._samples(history, count), []
        for name in names:
            if name in self.means:
                rows.append(_mean(self._own_series(name, history).reshape(count, length)))
            else:
                statistic, variable = parts_of(name)
                rows.append(samples.statistics[statistic][history.columns.get_loc(variable)])
        return np.array(rows)

    def history(self, solution: Solution, periods: int) -> pd.DataFrame:
        """The variables that the moments need, in levels."""
        table = solution.simulate(periods, (self.seed + SEED_OFFSET) % 2**32)
        for name in self.units:
            if (undefined := int((~np.isfinite(table[name].to_numpy())).sum())) > 0:
                raise ValueError(
                    f"The model's {name} is undefined in {undefined:,} of {periods:,} simulated periods, "
                    "so it has no moments. Use another variable, or a target of your own with measure."
                )
        with np.errstate(over="ignore"):
            columns = {
                name: np.exp(table[name] / (100 * LOG_UNITS[unit])) if unit in LOG_UNITS else table[name]
                for name, unit in self.units.items()
            }
        return pd.DataFrame(columns)

    def cycles(self, table: pd.DataFrame) -> pd.DataFrame:
        """One sample after the filter."""
        cycle = self._samples(table, 1).cycle[:, 0]
        return pd.DataFrame(cycle.T, table.index[-cycle.shape[1] :], table.columns)

    def _samples(self, table: pd.DataFrame, count: int) -> Samples:
        levels = np.ascontiguousarray(table.to_numpy(float).T).reshape(table.shape[1], count, -1)
        percent = [self.units[name] != "level" for name in table]
        return Samples(list(table), levels, percent, self.filter, self.smoothing, self.output)

    def _own_series(self, name: str, table: pd.DataFrame) -> Array:
        series = np.asarray(self.means[name](table), float)
        if series.shape != (len(table),):
            raise TypeError(f"means[{name!r}] must give a number for each row of the table that it is given.")
        return series

    def checked_on(self, solution: Solution[Any]) -> Targets:
        """The same targets, once a solution shows that each can be measured, and in which units.

        Percent needs a log of both the variable and its series. Where neither has one, levels serve.
        """
        measured = list(dict(self.measure(solution))) if self.measure else []
        for name in self.given:
            if name not in measured and parts_of(name)[1] not in self.units:
                raise ValueError(
                    f"The target {name!r} is neither a statistic of a variable, such as 'sd({self.output})', "
                    f"nor a name that measure gives{': ' * bool(measured)}{listed(measured)}."
                )
        units = dict(self.units)
        asked = [name for name, unit in units.items() if unit != "level"]
        history = self.history(solution, 2000) if asked else pd.DataFrame()
        typical = solution.model.named(solution.model.steady_frame)
        signed: Sequence[str] = ()
        with suppress(Failure):  # a model that holds a population has no equations to tell by
            signed = solution.model.signed
        for name in asked:
            x = history[name]
            positive = x.mean() > 0 and (typical.get(name, 0) > 1e-12 or x.min() > -1e-9 * x.mean())
            in_model = units[name] in LOG_UNITS or (positive and name not in signed)
            in_data = (self.sample[name] > 0).all() if name in self.sample else in_model
            if in_data and not in_model:
                raise ValueError(
                    f"The model's {name} is a log or can be negative, so it cannot be put in percent as its "
                    "data can. Choose its units: 'log' if 0.01 means 1%, '100 log' if 1 means 1%, or 'level' "
                    "if it is in the data's own units."
                )
            if in_model and not in_data:
                raise ValueError(
                    f"The data for {name} are not all positive, so they cannot be put in percent. Give their "
                    "level (1.02 for a rate of 2%), or choose the units 'level' if they are the model's."
                )
            units[name] = units[name] if in_model else "level"
        return replace(self, units=units)


def _mean(series: Array) -> Array:
    """Where it is defined: a lag has no first value, and a sample with no rare event has no correlations."""
    defined = ~np.isnan(series)
    with np.errstate(all="ignore"):
        return np.asarray(np.where(defined, series, 0).sum(axis=-1) / defined.sum(axis=-1))


def parts_of(name: str) -> tuple[str, str]:
    """The statistic and the variable in a name such as "sd(y)". Both are empty for any other name."""
    match = re.fullmatch(rf"({'|'.join(STATISTICS)})\((.+)\)", name)
    return (match[1], match[2]) if match else ("", "")


def listed(names: Sequence[Any]) -> str:
    return ", ".join(str(name)[:40] for name in names[:30]) + ", …" * (len(names) > 30)
