"""Den Haan and Marcet's (1994) test: can anything that agents know predict their mistakes?"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from math import comb

import numpy as np
from scipy import special

from engine.analysis.accuracy.kernels import product_moments
from engine.approximation.polynomial import Polynomial
from engine.arrays import Array
from engine.core.rule import Rule
from engine.core.settings import Range
from engine.core.shocks import Stream
from engine.core.simulation import MOST_PERIODS
from engine.core.solution import SEEDS, Solution, analysis, as_fitted
from engine.numerics.cloud import Cloud
from engine.numerics.least_squares import inverse_root, orthonormaliser
from engine.numerics.polynomials import complete, transform

MOST_INSTRUMENTS = 11  # their degree
PERIODS_AT_ONCE = 100_000
POINTS_AT_ONCE = 6000  # of those, so that they stay in the processor's cache
CERTAIN = 1e-8  # forecast errors that vary by less than this share of psi are rounding


@dataclass(frozen=True, eq=False)
class DenHaanMarcet:
    """One statistic a sample. For an exact solution they are χ², and 5% fall in each tail."""

    statistics: Array
    degrees_of_freedom: int

    @property
    def lower_tail(self) -> float:
        return float((special.chdtr(self.degrees_of_freedom, self.statistics) < 0.05).mean())

    @property
    def upper_tail(self) -> float:
        """The share of samples in which the solution is rejected at the 5% level."""
        return float((special.chdtrc(self.degrees_of_freedom, self.statistics) < 0.05).mean())

    def density(self, x: Array) -> Array:
        """The χ² density that the statistics of an exact solution would have."""
        half = self.degrees_of_freedom / 2
        return np.asarray(np.exp(special.xlogy(half - 1, x / 2) - x / 2 - special.gammaln(half)) / 2)


@analysis
def den_haan_marcet(
    solution: Solution, samples: int = 500, periods: int = 3000, instruments: int | None = None, seed: int = 0
) -> DenHaanMarcet:
    """Den Haan and Marcet's test of whether agents' forecast errors can be predicted, on fresh samples.

    The statistic is T B' A⁻¹ B, where B is the mean of each forecast error times h, and A that of its square.
    h is a complete polynomial in the states. Its degree, `instruments`, is by default one above
    the solution's: with fewer, the test cannot see what the solution leaves out.

    >>> import engine
    >>> solution = engine.solve(engine.Growth(), engine.PEA(degree=1))
    >>> engine.den_haan_marcet(solution, samples=50).upper_tail > 0.2
    True
    """
    return deque(growing_test(solution, samples, periods, instruments, seed), maxlen=1)[0]


def growing_test(
    solution: Solution, samples: int, periods: int = 3000, instruments: int | None = None, seed: int = 0
) -> Iterator[DenHaanMarcet]:
    """`den_haan_marcet` as it stands after each batch of samples."""
    solution = as_fitted(solution)
    rule, model, count = solution.rule, solution.model, len(solution.model.states)
    samples = int(Range(1, 10_000, whole=True).check("samples", samples))
    own = np.max(getattr(solution.method, "degree", None) or 1)
    degree = min(own + 1, MOST_INSTRUMENTS) if instruments is None else instruments
    degree = int(Range(0, MOST_INSTRUMENTS, whole=True).check("instruments", degree))
    moments = comb(count + degree, degree) * len(model.system.psi)
    if moments > 500:
        raise ValueError(
            f"instruments={degree} gives {moments:,} moments, and the limit is 500. Use a lower degree."
        )
    periods = int(Range(max(100, 5 * moments), MOST_PERIODS // 10, whole=True).check("periods", periods))
    seed = int(SEEDS.check("seed", seed))
    cloud = Cloud(transform(solution.visited(), model.logs))
    basis = Polynomial(model.logs, cloud.center, cloud.whitener, complete(count, degree))

    statistics, rank, batch = [], 0, max(1, PERIODS_AT_ONCE // periods)
    for first in range(0, samples, batch):
        paths = solution.feasible_sample(
            periods + 1, seed + (first << 32), Stream.CHECK, min(batch, samples - first)
        )
        for states, errors in _forecast_errors(rule, paths):
            means = _standardised_moments(basis, states, errors)
            statistics.append(periods * means @ means)
            rank = max(rank, len(means))
        yield DenHaanMarcet(np.array(statistics), rank)


@np.errstate(all="ignore")
def _forecast_errors(rule: Rule, paths: Array) -> Iterator[tuple[Array, Array]]:
    """For each of the paths (rows, periods, paths): its states, and phi - psi as a share of psi's size."""
    model, (rows, periods, count) = rule.model, paths.shape
    states, errors = (np.empty((count, len(x), periods - 1)) for x in (model.states, model.system.psi))
    sizes, step = np.zeros(len(model.system.psi)), max(1, POINTS_AT_ONCE // count)
    for first in range(0, periods - 1, step):
        dates = slice(first, min(first + step, periods - 1))
        today, later = paths[:, dates].reshape(rows, -1), paths[:, 1:][:, dates].reshape(rows, -1)
        psi = rule.beliefs(today[: states.shape[1]])
        misses = model.system.integrand(model.constants, today, later) - psi
        states[:, :, dates] = paths[: states.shape[1], dates].transpose(2, 0, 1)
        errors[:, :, dates] = misses.reshape(len(psi), -1, count).transpose(2, 0, 1)
        sizes += np.abs(psi).sum(axis=1) / (count * (periods - 1))
    errors *= 1 / np.where(sizes > 0, sizes, 1)[:, None]
    return zip(states, errors, strict=True)


@np.errstate(all="ignore")
def _standardised_moments(instruments: Polynomial, states: Array, errors: Array) -> Array:
    """The mean products of errors and instruments, in units in which they are uncorrelated."""
    moments, count = product_moments(instruments.packed, states, errors), len(instruments)
    if not np.isfinite(moments.trace()):
        raise ValueError("The test is undefined here: a forecast error is not a finite number.")
    variances = (moments.diagonal() - moments[-1] ** 2)[:-1:count]  # the first instrument is the constant
    uncertain = variances > CERTAIN**2
    if uncertain.all() and (inverse := inverse_root(moments[:-1, :-1])) is not None:
        return np.asarray(inverse @ moments[-1, :-1])
    if not uncertain.any():
        raise ValueError("The test is undefined here: agents make no forecast errors, as in Brock–Mirman.")
    errors = errors[uncertain] / np.sqrt(variances[uncertain, None])
    products = (errors[:, None] * instruments(states)).reshape(-1, states.shape[1])
    return np.asarray(orthonormaliser(products) @ products.mean(axis=1))
