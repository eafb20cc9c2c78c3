"""What a market with private information is. It meets once, so it has no equations of motion."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from engine.arrays import Array
from engine.core.settings import parameter
from engine.core.status import Failure, Status
from engine.core.without_equations import WithoutEquations

MOST_TRADERS = 4
LEAST_NOISE = 1e-6  # below this the supply is constant to the solver's tolerance


@dataclass(frozen=True, kw_only=True)
class Market(WithoutEquations, ABC):
    """Trader j sees a signal yj and the price p, and holds `holdingj` of a share that pays Z.

    An index of Z is normal with mean m and variance w, and nobody sees m or w. Signal j is normal
    with mean m and variance w + signal_noise[j] ** 2. The states are the signals, and the
    `supply` of shares if it is random.
    """

    gammas: tuple[float, ...] = parameter((2.0, 3.0, 5.0), "risk aversion", above=0, at_most=100)
    #: Standard deviations, one for each trader. Left empty, each is 0.1.
    signal_noise: tuple[float, ...] = parameter((), "noise in a signal", at_least=0, at_most=10)
    supply_noise: float = parameter(0.0, "standard deviation of the supply", at_least=0, at_most=10)
    safe_return: float = parameter(1.03, "gross return on the safe asset", at_least=0.1, at_most=10)
    prior_mean: float = parameter(0.0, "mean of m", at_least=-100, at_most=100)
    prior_sd: float = parameter(0.1, "standard deviation of m", at_least=1e-3, at_most=10)

    labels: ClassVar = {"p": "the price"}

    def __post_init__(self) -> None:
        super().__post_init__()
        count = len(self.gammas)
        if not 2 <= count <= MOST_TRADERS:
            raise ValueError(
                f"gammas must hold 2 to {MOST_TRADERS} numbers, one for each trader, but it holds {count}."
            )
        if 0 < self.supply_noise < LEAST_NOISE:
            raise ValueError(
                f"supply_noise must be 0 or at least {LEAST_NOISE:g}, but it is {self.supply_noise!r}."
            )
        if not self.signal_noise:
            object.__setattr__(self, "signal_noise", (0.1,) * count)
        if len(self.signal_noise) != count:
            raise ValueError(
                f"signal_noise must hold {count} numbers, as gammas does, "
                f"but it holds {len(self.signal_noise)}."
            )

    @abstractmethod
    def variances(self, nodes: int) -> tuple[Array, Array]:
        """Quadrature nodes for the unseen variance w, and their weights."""

    @abstractmethod
    def draw_variances(self, random: np.random.Generator, count: int) -> Array:
        """Independent draws of w."""

    @abstractmethod
    def payoff(self, index: Array) -> Array:
        """What the share pays, Z, given the normal variable that drives it."""

    @abstractmethod
    def marginal_utility(self, gamma: Array, gain: Array) -> tuple[Array, Array]:
        """u' and u'' after this gain on the shares. They are scaled so that u' is 1 at no gain."""

    def _refusal(self) -> Failure:
        return Failure(
            Status.UNSUPPORTED,
            "A market with private information meets only once, so it has no dynamics.",
            "Solve it with HermiteProjection, and analyse it with market_errors, revelation, trades and "
            "pooled_equilibrium.",
        )

    @property
    def usual_method(self) -> str:
        return "HermiteProjection"

    @property
    def traders(self) -> int:
        return len(self.gammas)

    @property
    def states(self) -> tuple[str, ...]:
        signals = tuple(f"y{j + 1}" for j in range(self.traders))
        return (*signals, "supply") if self.supply_noise else signals

    @property
    def variables(self) -> tuple[str, ...]:
        return ("p", *(f"holding{j + 1}" for j in range(self.traders)))

    @property
    def steady_frame(self) -> Array:
        """The mean of each state, which stands in for one that is left out."""
        return np.array([1.0 if name == "supply" else self.prior_mean for name in self.states])

    def state_nodes(self, nodes: int, degree: int) -> int:
        """The quadrature nodes for each state in a solve at this degree. `nodes` is the least."""
        return nodes

    def payoff_nodes(self, nodes: int) -> int:
        """The quadrature nodes for the payoff, where each signal gets `nodes`."""
        return nodes

    def supply(self, states: Array) -> Array:
        return states[-1] if self.supply_noise else np.ones(states.shape[1:])

    def covariance(self, w: float) -> Array:
        """The covariance matrix of the states, which are normal given the variance w."""
        own = np.r_[w + np.square(self.signal_noise), self.supply_noise**2][: len(self.states)]
        common = np.arange(len(own)) < self.traders
        return np.diag(own) + self.prior_sd**2 * np.outer(common, common)

    def posterior(self, states: Array, w: Array) -> tuple[Array, Array]:
        """The mean and the variance of the payoff's index, given w and every signal."""
        precisions = np.array([1 / (w + noise**2) for noise in self.signal_noise])
        variance = 1 / (self.prior_sd**-2 + precisions.sum(axis=0))
        news = sum(each * (y - self.prior_mean) for each, y in zip(precisions, states, strict=False))
        return self.prior_mean + variance * news, variance + w
