"""Business-cycle moments of data, with standard errors."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.analysis.dynamics.moments import check_filter, moment_table
from engine.analysis.dynamics.series import usual_output
from engine.core.settings import Choice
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
    sample = shared_sample(data)
    smoothing = usual_smoothing(periods_per_year(sample)) if smoothing is None else smoothing
    check_filter(filter, smoothing, units)
    names = list(sample.columns)
    output = usual_output(names) if output is None else Choice(tuple(names)).check("output", output)
    percent = [units == "percent" and (sample[name] > 0).all() for name in names]
    samples = Samples(names, sample.to_numpy().T, percent, filter, smoothing, output)
    table = moment_table(names, output, samples.statistics, ["percent" if x else "level" for x in percent])
    for statistic in STATISTICS:
        table[f"{statistic}_se"] = errors_of_means(samples.influences[statistic])
    table.attrs |= {"smoothing": smoothing, "sample": f"{sample.index[0]} to {sample.index[-1]}"}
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


def usual_smoothing(per_year: int | None) -> float:
    """1600 for quarters, and for other periods that times the fourth power of their ratio."""
    return 1600 * ((per_year or 4) / 4) ** 4
