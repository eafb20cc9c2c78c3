"""The statistics of a sample, and their sampling covariance. They serve data and simulations alike."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.analysis.dynamics.moments import filtered, sample_statistics
from engine.analysis.dynamics.series import Measured
from engine.arrays import Array

STATISTICS = ("mean", "sd", "relative_sd", "autocorrelation", "correlation")
#: These compare a series with output, so for output itself they are 1.
AGAINST_OUTPUT = ("relative_sd", "correlation")


@dataclass(frozen=True, eq=False)
class Samples:
    """One or more samples of some series."""

    names: Sequence[str]
    #: An array (series, ..., periods), and for each series whether it is to be measured in percent.
    levels: Array
    percent: Sequence[bool]
    filter: str
    smoothing: float
    output: str

    @cached_property
    def cycle(self) -> Array:
        """The filtered values, less their mean. A constant series is exactly zero.

        Percent means 100 times the log or, for a series that reaches zero, percent of its mean.
        """
        means = np.abs(self.levels.reshape(len(self.names), -1).mean(axis=1))
        series = Measured(self.names, self.levels, means * self.percent, ["level"] * len(means))
        values = series.in_units("percent").values
        cycle = filtered(values, self.filter, self.smoothing)
        size = np.abs(values).max(axis=-1, keepdims=True)
        return np.where(cycle.std(axis=-1, keepdims=True) <= 1e-12 * size, 0.0, cycle)

    @cached_property
    @np.errstate(all="ignore")
    def statistics(self) -> dict[str, Array]:
        """Each statistic as an array (series, ...)."""
        return sample_statistics(self.levels.mean(axis=-1), self.cycle, self.names.index(self.output))

    @cached_property
    def influences(self) -> dict[str, Array]:
        """What each period from the second on adds to each statistic, to first order (the delta method).

        A statistic's sampling error is that of the mean of its influence.
        """
        at = {name: values[..., None] for name, values in self.statistics.items()}
        with np.errstate(all="ignore"):
            z = self.cycle / at["sd"]
        output = z[self.names.index(self.output)]
        lagged = np.concatenate([np.zeros_like(z[..., :1]), z[..., :-1]], axis=-1)
        influences = {
            "mean": self.levels,
            "sd": at["sd"] * z**2 / 2,
            "relative_sd": at["relative_sd"] * (z**2 - output**2) / 2,
            "autocorrelation": lagged * (z - at["autocorrelation"] * lagged),
            "correlation": z * output - at["correlation"] * (z**2 + output**2) / 2,
        }
        return {name: values[..., 1 - self.levels.shape[-1] :] for name, values in influences.items()}


def covariance_of_means(series: Array) -> Array:
    """The sampling covariance of the means of autocorrelated series (series, periods).

    It is a weighted sum of autocovariances, like Newey and West's but with Parzen's less biased weights over
    twice the lags. An AR(1) is first taken out of each principal component, and put back after (Andrews and
    Monahan's prewhitening). Without that step it is far too small for persistent series.
    """
    from statsmodels.stats.sandwich_covariance import S_hac_simple  # slow to import

    periods = series.shape[1]
    x = series - series.mean(axis=1, keepdims=True)
    sizes = np.maximum(x.std(axis=1, keepdims=True), 1e-300)
    axes = np.linalg.eigh((x / sizes) @ (x / sizes).T)[1]
    x = axes.T @ (x / sizes)
    slope = (x[:, 1:] * x[:, :-1]).sum(axis=1) / np.maximum((x[:, :-1] ** 2).sum(axis=1), 1e-300)
    slope = np.clip(slope + (1 + 3 * slope) / periods, -0.99, 1 - 1 / periods)  # Kendall's bias is taken out
    news = (x[:, 1:] - slope[:, None] * x[:, :-1]) / (1 - slope[:, None])
    lags = int(8 * (periods / 100) ** (2 / 9))
    return np.asarray(S_hac_simple((sizes * axes @ news).T, lags, _parzen) / ((periods - 1) * periods))


def _parzen(lags: int) -> Array:
    x = np.arange(lags + 1) / (lags + 1)
    return np.where(x <= 0.5, 1 - 6 * x**2 + 6 * x**3, 2 * (1 - x) ** 3)


def errors_of_means(series: Array) -> Array:
    """The standard error of the mean of each series, taken by itself."""
    return np.sqrt([covariance_of_means(x[None]).item() if np.isfinite(x).all() else np.nan for x in series])
