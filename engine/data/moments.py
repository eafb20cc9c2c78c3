"""Business-cycle moments of data, with standard errors."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.analysis.dynamics.moments import FILTERS
from engine.arrays import Array
from engine.core.settings import Choice, Range
from engine.data.dates import by_period, periods_per_year
from engine.data.statistics import STATISTICS, Samples, errors_of_means

FEWEST_PERIODS = 20


def data_moments(
    data: pd.DataFrame,
    filter: str = "raw",
    units: str = "percent",
    *,
    output: str | None = None,
    smoothing: float | None = None,
) -> pd.DataFrame:
    """The table of `moments` for each column of the data, with standard errors such as `sd_se`.

    They allow for autocorrelation. In "percent", a series that is always positive is taken in logs.
    `smoothing` is by default 1600 for quarters, 6.25 for years and 129,600 for months.
    All series are cut to the periods that they share, which `attrs["sample"]` gives.

    >>> import engine
    >>> engine.data_moments(engine.us_data(), "hp")[["sd", "sd_se"]].loc["gdp"].round(1).tolist()
    [1.6, 0.2]
    """
    Choice(("percent", "level")).check("units", units)
    sample = shared_sample(data)
    names = list(sample.columns)
    output = usual_output(names) if output is None else Choice(tuple(names)).check("output", output)
    levels = sample.to_numpy().T
    percent = (levels > 0).all(axis=1) & (units == "percent")
    smoothing = checked_smoothing(filter, smoothing, periods_per_year(sample))
    samples = Samples(levels, in_percent(levels, percent), filter, smoothing, names.index(output))

    table = pd.DataFrame(samples.statistics, pd.Index(names, name="variable"))
    table["unit"] = np.where(percent, "percent", "level")
    for statistic in STATISTICS:
        table[f"{statistic}_se"] = errors_of_means(samples.influences[statistic])
    table.attrs = {"output": output, "smoothing": smoothing, "sample": span_of(sample)}
    return table


def shared_sample(data: pd.DataFrame | pd.Series, columns: Sequence[str] | None = None) -> pd.DataFrame:
    """These columns as numbers, from the first period that they all have to the last."""
    data = data.to_frame() if isinstance(data, pd.Series) else data
    if not isinstance(data, pd.DataFrame):
        raise ValueError(
            f"data must be a DataFrame, as from engine.read_data(path) or engine.us_data(), not {data!r:.60}."
        )
    if data.columns.has_duplicates or data.columns.empty:
        raise ValueError("The data need one or more columns, each with a name of its own.")
    data = by_period(data if columns is None else data[list(dict.fromkeys(columns))])
    for name, kind in data.dtypes.items():
        if kind.kind not in "iufb":
            raise ValueError(f"The column {name!r} does not hold numbers. Drop it, or make it the index.")
    data = data.astype(float)
    whole = np.flatnonzero(data.notna().all(axis=1))
    if len(whole) < FEWEST_PERIODS:
        raise ValueError(
            f"The series have {len(whole)} periods in common, and moments need at least {FEWEST_PERIODS}."
        )
    data = data.iloc[whole[0] : whole[-1] + 1]
    for row, column in np.argwhere(~(np.abs(data.to_numpy()) < 1e100)):
        raise ValueError(
            f"{data.columns[column]} has no usable value for {data.index[row]}, and a filter cannot cross a "
            "gap. Fill it in, or use only the periods before or after it."
        )
    return data


def span_of(sample: pd.DataFrame) -> str:
    """Such as "1959Q2 to 2009Q3"."""
    return f"{sample.index[0]} to {sample.index[-1]}"


def usual_output(names: Sequence[str]) -> str:
    """The series that marks the business cycle: one that is named as output is, or else the first."""
    return next((name for name in names if str(name).lower() in ("y", "output", "gdp")), names[0])


def checked_smoothing(filter: str, smoothing: float | None, per_year: int | None) -> float:
    """By default 1600 for quarters, and for other periods that times the fourth power of their ratio."""
    Choice(FILTERS).check("filter", filter)
    usual = 1600 * ((per_year or 4) / 4) ** 4
    return Range(0, 1e10, above=True).check("smoothing", usual if smoothing is None else smoothing)


def in_percent(levels: Array, percent: Sequence[bool] | Array) -> Array:
    """100 times the log of the chosen series. One that reaches zero is taken in percent of its mean."""
    values = levels.copy()
    for i in np.flatnonzero(percent):
        mean = levels[i].mean()
        values[i] = 100 * (np.log(levels[i]) if levels[i].min() > 1e-10 * abs(mean) else levels[i] / mean)
    return values
