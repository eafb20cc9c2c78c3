"""Markov chains that stand for log x' = rho log x + sigma eps, where eps is standard normal."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array
from engine.equations.chains import MOST_STATES, Formula
from engine.equations.notation import Term, expression


def rouwenhorst(points: int, rho: Term | float, sigma: Term | float) -> tuple[Any, Any]:
    """The values (levels, not logs) and the transition matrix of Rouwenhorst's chain, for `v.chain`.

    The log of the chain has exactly the variance and the autocorrelation of the process, however
    persistent that is (Kopecky and Suen, 2010). With plain numbers the results are arrays.

    >>> values, transition = rouwenhorst(3, 0.6, 0.1)
    >>> values.round(3).tolist(), transition[0].round(2).tolist()
    ([0.838, 1.0, 1.193], [0.64, 0.32, 0.04])
    """
    return _chain(_rouwenhorst_transition, points, rho, sigma, (_checked(points) - 1) ** 0.5)


def tauchen(points: int, rho: Term | float, sigma: Term | float, width: float = 3.0) -> tuple[Any, Any]:
    """The values (levels, not logs) and the transition matrix of Tauchen's (1986) chain, for `v.chain`.

    The logs are evenly spaced over `width` long-run standard deviations each way, and each gets the
    normal probability of the interval around it. With few points it overstates a persistent process's
    variance, which `rouwenhorst` does not.

    >>> values, transition = tauchen(3, 0.6, 0.1, width=1)
    >>> values.round(3).tolist(), transition[1].round(3).tolist()
    ([0.882, 1.0, 1.133], [0.266, 0.468, 0.266])
    """
    return _chain(_tauchen_transition, _checked(points), rho, sigma, width)


def tauchen_chain(points: int, rho: float, sigma: float, width: float) -> tuple[Array, Array]:
    """`tauchen` for plain numbers and any number of points."""
    return _values(points, rho, sigma, width), _tauchen_transition(points, rho, sigma, width)


def _checked(points: int) -> int:
    if not isinstance(points, Integral) or not 2 <= int(points) <= MOST_STATES:
        raise ValueError(
            f"points must be a whole number from 2 to {MOST_STATES}, but it is {points!r}. In a model, "
            "declare it as a plain field, such as `points: int = 5`, and not with `parameter`."
        )
    return points


def _chain(transition: Callable[..., Array], points: int, *numbers: Term | float) -> tuple[Any, Any]:
    """Arrays or, inside a model's equations, formulas that give them once the parameters are known."""
    if not any(isinstance(number, Term) for number in numbers):
        return _values(points, *numbers), transition(points, *numbers)  # type: ignore[arg-type]
    arguments = tuple(map(expression, numbers))
    return (
        Formula(partial(_values, points), arguments, (points,)),
        Formula(partial(transition, points), arguments, (points, points)),
    )


def _values(points: int, rho: float, sigma: float, width: float) -> Array:
    if not (abs(rho) < 1 and sigma >= 0 and width > 0):
        raise ValueError(
            f"A chain needs rho between −1 and 1, sigma at least 0 and width above 0, "
            f"but they are {rho:g}, {sigma:g} and {width:g}."
        )
    return np.exp(np.linspace(-1, 1, points) * width * sigma / (1 - rho**2) ** 0.5)


def _rouwenhorst_transition(points: int, rho: float, sigma: float, width: float) -> Array:
    """State i counts the heads among points - 1 coins, each of which keeps its side with probability p."""
    p = (1 + rho) / 2
    kept = [np.ones(1)]  # kept[n][k] is the probability that k of n coins keep their side
    for _ in range(points - 1):
        kept.append(np.convolve(kept[-1], [1 - p, p]))
    return np.array([np.convolve(kept[i], kept[points - 1 - i][::-1]) for i in range(points)])


def _tauchen_transition(points: int, rho: float, sigma: float, width: float) -> Array:
    logs = np.linspace(-1, 1, points) * width / (1 - rho**2) ** 0.5  # in units of sigma
    edges = np.r_[-np.inf, (logs[1:] + logs[:-1]) / 2, np.inf]
    gaps = edges - rho * logs[:, None]
    return np.where(gaps[:, :-1] > 0, -np.diff(ndtr(-gaps)), np.diff(ndtr(gaps)))  # each from its nearer tail
