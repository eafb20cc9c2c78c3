"""Two markets in which traders see private signals, and learn from the price."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Array
from engine.core.evidence import Estimate
from engine.core.settings import parameter
from engine.core.solution import Solution
from engine.markets.errors import market_errors
from engine.markets.estimate import price_error
from engine.markets.market import Market

STEEP = 0.4  # the market's risk aversion times the standard deviations of the supply and the payoff


@dataclass(frozen=True, kw_only=True)
class MeasuredMarket(Market):
    """A market that tells sweeps, commands and the verdict how accurate its solutions are."""

    def own_errors(self, solution: Solution[Market]) -> Mapping[str, float]:
        return dict(market_errors(solution).mean())

    def own_estimate(self, solution: Solution[Market]) -> Estimate:
        return price_error(solution)


@dataclass(frozen=True, kw_only=True)
class GrossmanMarket(MeasuredMarket):
    """Grossman (1976): Z is normal, its variance w is known, and u'(c) = exp(-gamma c).

    The price reveals all that the signals say about Z. With `supply_noise` the equilibrium is
    still linear, but a high price may mean good news or a short supply.

    >>> GrossmanMarket(supply_noise=0.2).states
    ('y1', 'y2', 'y3', 'supply')
    """

    prior_mean: float = parameter(1.1, "mean of m", at_least=-100, at_most=100)
    variance: float = parameter(0.04, "w, the variance of Z given m", at_least=1e-4, at_most=10)

    def variances(self, nodes: int) -> tuple[Array, Array]:
        return np.array([self.variance]), np.ones(1)

    def draw_variances(self, random: np.random.Generator, count: int) -> Array:
        return np.full(count, self.variance)

    def payoff(self, index: Array) -> Array:
        return index

    def state_nodes(self, nodes: int, degree: int) -> int:
        """A noisy supply that traders fear makes marginal utility vary steeply over the states too."""
        exposure = self.supply_noise * self.variance**0.5 / sum(1 / gamma for gamma in self.gammas)
        return nodes + 2 * degree if exposure > STEEP and self.traders <= 3 else nodes

    def payoff_nodes(self, nodes: int) -> int:
        """With a large stake, marginal utility is a steep exponential in the payoff."""
        return 2 * nodes + 4

    def marginal_utility(self, gamma: Array, gain: Array) -> tuple[Array, Array]:
        worth = np.exp(-gamma * gain)
        return worth, -gamma * worth


@dataclass(frozen=True, kw_only=True)
class GammaGaussianMarket(MeasuredMarket):
    """Judd (1998, chapter 17): log Z is normal, w has a gamma distribution, and u'(c) = c ** -gamma.

    Each trader starts with `wealth` in cash. Signals that disagree suggest a high w, so the price
    depends on their spread as well as their mean.

    >>> GammaGaussianMarket().variables
    ('p', 'holding1', 'holding2', 'holding3')
    """

    prior_mean: float = parameter(0.1, "mean of m", at_least=-10, at_most=10)
    wealth: float = parameter(1.0, "each trader's cash", above=0, at_most=1e6)
    shape: float = parameter(8.0, "shape of w's distribution", at_least=1, at_most=150)
    scale: float = parameter(0.005, "scale of w's distribution", at_least=1e-6, at_most=1)

    def variances(self, nodes: int) -> tuple[Array, Array]:
        x, weights = special.roots_genlaguerre(nodes, self.shape - 1)
        return self.scale * x, weights / weights.sum()

    def draw_variances(self, random: np.random.Generator, count: int) -> Array:
        return random.gamma(self.shape, self.scale, count)

    def payoff(self, index: Array) -> Array:
        return np.exp(index)

    def marginal_utility(self, gamma: Array, gain: Array) -> tuple[Array, Array]:
        safe = self.wealth * self.safe_return
        c = safe + gain
        worth = np.exp(-gamma * np.log(c / safe))  # undefined where c is not positive, for any gamma
        return worth, -gamma * worth / c
