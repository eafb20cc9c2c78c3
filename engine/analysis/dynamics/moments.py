"""Business-cycle moments of a long simulation."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.linalg import solveh_banded

from engine.analysis.dynamics.long_run import may_reach_zero, require_chains_to_mix, without_long_run
from engine.analysis.dynamics.own_responses import Responses
from engine.analysis.dynamics.series import output_of, variables_of
from engine.arrays import Array
from engine.core.settings import Choice, Range
from engine.core.simulation import MOST_PERIODS
from engine.core.solution import SEEDS, Solution, analysis

FILTERS = ("raw", "growth", "hp")


@analysis
def moments(
    solution: Solution,
    filter: str = "raw",
    units: str = "percent",
    *,
    output: str | None = None,
    smoothing: float = 1600,
    periods: int = 20_000,
    seed: int = 0,
) -> pd.DataFrame:
    """Each variable's `mean`, `sd`, `relative_sd`, `autocorrelation` and `correlation` with output.

    `filter` is "raw", "growth" (first differences) or "hp" (Hodrick-Prescott, with `smoothing` 1600
    for quarters). The mean is always that of the unfiltered level. `units` is "percent" or "level",
    and the column `unit` says which one each variable could have. `output` is by default y, or else
    the first variable; `attrs["output"]` names it. A constant has no correlations: they are NaN.
    A variable with a unit root has no mean, and no other moments unless the filter removes the root.

    >>> import engine
    >>> table = engine.moments(engine.solve(engine.Growth(), engine.PEA()), "growth")
    >>> table.loc[["y", "c"], "sd"].round().tolist()
    [10.0, 6.0]
    """
    model = solution.model
    check_filter(filter, smoothing, units)
    periods = int(Range(10, MOST_PERIODS, whole=True).check("periods", periods))
    if filter == "raw":
        model.require_stationary("A raw moment", "Use filter='growth' or 'hp'.")
    require_chains_to_mix(model, "Use solution.simulate from a chosen state, or solution.policy.", periods)
    output = output_of(model) if output is None else output
    anchor = model.variables.index(Choice(model.variables).check("output", output))
    if (own := model.own_responses(solution)) is not None:  # these moments are exact
        found = Responses.of(solution, own, units)
        waves = np.apply_along_axis(np.convolve, 2, found.values, filter_weights(filter, smoothing))
        sd, lagged = np.sqrt((waves**2).sum(axis=(0, 2))), (waves[..., 1:] * waves[..., :-1]).sum(axis=(0, 2))
        with_output = (waves * waves[:, [anchor]]).sum(axis=(0, 2))
        statistics = statistics_of(found.steady, sd * (sd > 1e-12), lagged, with_output, anchor)
        return moment_table(model.variables, output, statistics, found.units)

    frames = solution.feasible_sample(periods, int(SEEDS.check("seed", seed)))
    levels = variables_of(model, frames[:, :, 0])
    series = levels.in_units(units, may_reach_zero(model) if units == "percent" else ())
    cycle = filtered(series.values, filter, smoothing)
    cycle[levels.spreads == 0] = 0
    cycle[without_long_run(solution, cycle, filter_weights(filter, smoothing))] = np.nan
    means = levels.values.mean(axis=1)
    means[without_long_run(solution, series.values)] = np.nan
    return moment_table(model.variables, output, sample_statistics(means, cycle, anchor), series.units)


def check_filter(filter: str, smoothing: float, units: str = "level") -> None:
    Choice(FILTERS).check("filter", filter)
    Choice(("percent", "level")).check("units", units)
    Range(0, 1e10, above=True).check("smoothing", smoothing)


def filtered(values: Array, filter: str, smoothing: float) -> Array:
    """The cycle of each series (series, ..., periods): its values after the filter, less their mean."""
    cycle = values - values.mean(axis=-1, keepdims=True)
    if filter != "raw":
        cycle = np.diff(cycle) if filter == "growth" else hodrick_prescott(cycle, smoothing)
        cycle -= cycle.mean(axis=-1, keepdims=True)
    return cycle


def sample_statistics(means: Array, cycle: Array, output: int) -> dict[str, Array]:
    """The same as `statistics_of`, from the cycles (series, ..., periods) of a simulation or of data."""
    pairs = (cycle, cycle), (cycle[..., 1:], cycle[..., :-1]), (cycle, cycle[output])
    variance, lagged, with_output = (np.einsum("...t,...t", *pair) / cycle.shape[-1] for pair in pairs)
    return statistics_of(means, np.sqrt(variance), lagged, with_output, output)


def statistics_of(
    means: Array, sd: Array, lagged: Array, with_output: Array, output: int
) -> dict[str, Array]:
    """Each statistic by name, from each series' covariance with its own lag and with output.

    `output` is the position of output among the series. A constant has no correlations: they are NaN.
    """
    divisor = np.where(sd > 0, sd, np.nan)
    return {
        "mean": means,
        "sd": sd,
        "relative_sd": sd / divisor[output],
        "autocorrelation": lagged / divisor**2,
        "correlation": (with_output / divisor / divisor[output]).clip(-1, 1),
    }


def moment_table(
    names: Sequence[str], output: str, statistics: dict[str, Array], units: Sequence[str]
) -> pd.DataFrame:
    table = pd.DataFrame({**statistics, "unit": units}, pd.Index(names, name="variable"))
    table.attrs["output"] = output
    return table


def filter_weights(filter: str, smoothing: float) -> Array:
    """The moving average that a filter takes of an endless series."""
    if filter != "hp":
        return np.array([1.0, -1.0] if filter == "growth" else [1.0])
    half = 16 + int(45 * smoothing**0.25)  # beyond this the weights are below rounding
    penalty = 16 * smoothing * np.sin(np.linspace(0, np.pi / 2, half + 1)) ** 4
    return np.fft.fftshift(np.fft.irfft(penalty / (1 + penalty)))


def hodrick_prescott(values: Array, smoothing: float) -> Array:
    """Each row less its trend, which solves (I + smoothing D'D) trend = row for second differences D."""
    bands = np.zeros((3, values.shape[-1]))
    ones = np.ones(values.shape[-1] - 2)
    bands[0] = 1 + smoothing * np.convolve(ones, [1, 4, 1])
    bands[1, :-1] = smoothing * np.convolve(ones, [-2, -2])
    bands[2, :-2] = smoothing
    trends = solveh_banded(bands, values.reshape(-1, values.shape[-1]).T, lower=True)
    return np.asarray(values - trends.T.reshape(values.shape))
