"""One fully insured household in the same bad and good times: the economy without a distribution."""

from __future__ import annotations

from functools import lru_cache
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebpts1
from scipy.optimize import root

from engine.arrays import Array, Integers
from engine.households.fundamentals import Fundamentals
from engine.households.shocks import SWITCH, TIMES_MOVES

DEGREE = 5


class LinearLaw(NamedTuple):
    """log(K'/K*) = slope log(K/K*) − shift in bad times, and + shift in good."""

    slope: float
    shift: float

    @property
    def sd(self) -> float:
        """Of log K."""
        memory = self.slope * (1 - 2 * SWITCH)
        return float(abs(self.shift) * np.sqrt((1 + memory) / (1 - memory) / (1 - self.slope**2)))

    @property
    def reach(self) -> float:
        """How far log K strays from its mean in all but the rarest histories."""
        return max(0.02, 0.01 + min(4 * self.sd, abs(self.shift) / (1 - self.slope)))


def linear_law(model: Fundamentals) -> LinearLaw:
    """The log-linear solution, by undetermined coefficients."""
    alpha, gamma, gross, rho = model.alpha, model.gamma, 1 / model.delta, 1 - 2 * SWITCH
    K = model.insured_capital
    Y = K * (gross - model.mu) / alpha
    C = Y - (1 - model.mu) * K
    rent = 1 - model.mu / gross  # the marginal product's part of the gross return
    half = (1 + gross + rent * (1 - alpha) * C / (gamma * K)) / 2
    slope = half - np.sqrt(half**2 - gross)
    response = (rent * rho * C + gamma * (1 - rho) * Y) / (
        gamma * K * (gross - slope + 1 - rho) + rent * (1 - alpha) * C
    )
    bad, good = np.log(model.productivity * model.labour(model.unemployment) ** (1 - alpha))
    return LinearLaw(float(slope), float(response * (good - bad) / 2))


def representative_path(model: Fundamentals, times: Integers, first: float) -> Array:
    """Capital at the start of each quarter of `times` and after the last, from `first`."""
    linear, steady = linear_law(model), model.insured_capital
    reach = linear.reach + ceil(20 * abs(np.log(first / steady))) / 20  # so that near starts share a solve
    (bad, good), x = (_collocation(model, linear, reach) / reach).tolist(), np.log(first / steady) / reach
    path = [float(x)]
    for z in times.tolist():
        following = 0.0
        for coefficient in good if z else bad:
            following = following * path[-1] + coefficient
        path.append(following)
    return np.asarray(steady * np.exp(reach * np.array(path)))


@lru_cache(maxsize=16)
def _collocation(model: Fundamentals, linear: LinearLaw, reach: float) -> Array:
    """For bad and good times, log(K'/K*) as a polynomial in log(K/K*) / reach, the highest power first."""
    steady, nodes = model.insured_capital, chebpts1(DEGREE + 1)
    z, u = model.productivity[:, None], np.array(model.unemployment)[:, None]

    def quarter(law: Array, x: Array) -> tuple[Array, Array, Array]:
        """The return, consumption and tomorrow's x, with a row for each state of the times."""
        K, chosen = steady * np.exp(reach * x), law @ np.vander(x, DEGREE + 1).T
        gross, wage = model.prices(K, z, u)
        return gross, gross * K + wage * model.labour(u) - steady * np.exp(chosen), chosen / reach

    def euler_errors(flat: Array) -> Array:
        _, c, x = quarter(law := flat.reshape(2, -1), nodes)
        gross, later, _ = quarter(law, x.ravel())
        values = (gross * (later / c.ravel()) ** -model.gamma).reshape(2, *c.shape)
        return np.asarray(model.delta * np.einsum("ab,bai->ai", TIMES_MOVES, values) - 1).ravel()

    start = np.zeros((2, DEGREE + 1))
    start[:, -2], start[:, -1] = linear.slope * reach, [-linear.shift, linear.shift]
    with np.errstate(all="ignore"):
        found = root(euler_errors, start.ravel())
    if not np.abs(found.fun).max() < 1e-8:
        raise ValueError("The representative household's problem could not be solved at these settings.")
    return np.asarray(found.x.reshape(2, -1))
