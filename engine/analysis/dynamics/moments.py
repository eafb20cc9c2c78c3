"""Business-cycle moments of a long simulation."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.linalg import solveh_banded

from engine.analysis.dynamics.long_run import may_reach_zero, require_chains_to_mix, wandering_variables
from engine.analysis.dynamics.own_responses import Responses
from engine.analysis.dynamics.series import output_of, variables_of
from engine.arrays import Array
from engine.core.model import Model
from engine.core.settings import Choice, Range
from engine.core.shocks import Stream
from engine.core.simulation import MOST_PERIODS
from engine.core.solution import SEEDS, Solution, analysis, require_feasible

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
    """A row a variable: its `mean`, `sd`, `relative_sd`, `autocorrelation` and `correlation` with output.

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
    Choice(FILTERS).check("filter", filter)
    Choice(("percent", "level")).check("units", units)
    Range(0, 1e10, above=True).check("smoothing", smoothing)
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
        return moment_table(model, output, found.steady, sd * (sd > 1e-12), lagged, with_output, found.units)

    frames = solution.sample(periods, int(SEEDS.check("seed", seed)), Stream.USER)
    require_feasible(model, frames)
    levels = variables_of(model, frames[:, :, 0])
    series = levels.in_units(units, may_reach_zero(model) if units == "percent" else ())
    cycle = series.values - series.values.mean(axis=1, keepdims=True)
    if filter != "raw":
        cycle = np.diff(cycle) if filter == "growth" else hodrick_prescott(cycle, smoothing)
        cycle -= cycle.mean(axis=1, keepdims=True)

    sd = np.where(levels.spreads > 0, cycle.std(axis=1), 0.0)
    sd[np.isin(model.variables, wandering_variables(solution, filter_weights(filter, smoothing)))] = np.nan
    means = levels.values.mean(axis=1)
    means[np.isin(model.variables, wandering_variables(solution))] = np.nan
    lagged, with_output = (cycle[:, 1:] * cycle[:, :-1]).sum(axis=1), cycle @ cycle[anchor]
    count = cycle.shape[1]
    return moment_table(model, output, means, sd, lagged / count, with_output / count, series.units)


def moment_table(
    model: Model,
    output: str,
    means: Array,
    sd: Array,
    lagged: Array,
    with_output: Array,
    units: Sequence[str],
) -> pd.DataFrame:
    """The table of `moments`, from each variable's covariance with its own lag and with output."""
    divisor = np.where(sd > 0, sd, np.nan)
    output_sd = divisor[model.variables.index(output)]
    columns = {
        "mean": means,
        "sd": sd,
        "relative_sd": sd / output_sd,
        "autocorrelation": lagged / divisor**2,
        "correlation": (with_output / divisor / output_sd).clip(-1, 1),
        "unit": units,
    }
    table = pd.DataFrame(columns, pd.Index(model.variables, name="variable"))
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
    bands = np.zeros((3, values.shape[1]))
    ones = np.ones(values.shape[1] - 2)
    bands[0] = 1 + smoothing * np.convolve(ones, [1, 4, 1])
    bands[1, :-1] = smoothing * np.convolve(ones, [-2, -2])
    bands[2, :-2] = smoothing
    return np.asarray(values - solveh_banded(bands, values.T, lower=True).T)
