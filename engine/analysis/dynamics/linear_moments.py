"""The exact moments of a first-order solution, which Dynare calls theoretical moments."""

from __future__ import annotations

import numpy as np
import pandas as pd

from engine.analysis.dynamics.long_run import may_reach_zero
from engine.analysis.dynamics.moments import check_filter, filter_weights, moment_table, statistics_of
from engine.analysis.dynamics.series import output_of
from engine.core.model import Model
from engine.core.status import Failure, Status
from engine.methods.known_linear import known_linear
from engine.methods.linear_process import LinearProcess
from engine.methods.linearisation import all_logs


@np.errstate(all="ignore")
def linear_moments(
    model: Model, filter: str = "raw", units: str = "level", *, smoothing: float = 1600
) -> pd.DataFrame:
    """The table of `moments`, for the first-order solution and with no sampling error.

    `filter` is "raw", "growth" or "hp". A variable with a unit root has no mean, and no other moments unless
    the filter removes the root: they are NaN.

    >>> import engine
    >>> round(float(engine.linear_moments(engine.Growth(rho=0.6), units="percent").loc["theta", "sd"]), 6)
    12.5
    """
    check_filter(filter, smoothing, units)
    if model.chains:
        raise Failure(
            Status.UNSUPPORTED,
            f"A first-order solution cannot take a Markov chain, and {next(iter(model.chains))} is one.",
            "Use moments, with a solution by TimeIteration.",
        )
    linear = known_linear(model, all_logs(model) & (units == "percent"))
    process, weights = LinearProcess.of(model, linear), filter_weights(filter, smoothing)
    rows, output = model.variable_rows, output_of(model)
    covariance, lagged = process.covariances(weights)
    factors = np.where(linear.logs[rows], 100, 1)
    covariance = covariance[np.ix_(rows, rows)] * np.outer(factors, factors)
    labels = np.where(linear.logs[rows], "percent", "level").astype(object)
    if units == "percent":  # to first order the two kinds of percent are the same
        labels[np.isin(model.variables, may_reach_zero(model))] = "percent of steady state"
    anchor = model.variables.index(output)
    statistics = statistics_of(
        np.where(process.wanders()[rows], np.nan, model.steady_frame[rows]),
        np.where(process.wanders(weights)[rows], np.nan, np.sqrt(covariance.diagonal().clip(0))),
        lagged[rows] * factors**2,
        covariance[anchor],
        anchor,
    )
    return moment_table(model.variables, output, statistics, labels.tolist())
