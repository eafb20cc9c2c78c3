"""One iterate of the algorithm: a believed law, the best reply to it, and what then happens."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from engine.arrays import Array, Integers
from engine.core.rule import Rule
from engine.core.solution import Solution
from engine.households.distribution import Distribution
from engine.households.fundamentals import Fundamentals
from engine.households.kernels import node_weights, simulate_histogram
from engine.households.saving import best_consumption
from engine.numerics.updates import OutOfDomain
from engine.programs.lines import interpolated, rebinned

TIMES = ("bad times", "good times")


@dataclass(frozen=True, eq=False)
class Grids:
    """Where the households' problem is solved and their histogram is kept."""

    #: Own wealth, for the rule and for the histogram.
    rule: Array
    histogram: Array
    #: The nodes of log aggregate capital reach `half_width` either side of `centre`.
    centre: float
    half_width: float
    count: int

    @cached_property
    def unit_nodes(self) -> Array:
        return -np.cos(np.linspace(0, np.pi, self.count))

    @cached_property
    def nodes(self) -> Array:
        return np.exp(self.centre + self.half_width * self.unit_nodes)

    def weights(self, K: Array) -> Array:
        """For each K, the weight on each node."""
        weights = np.empty((K.size, self.count))
        for x, row in zip((np.log(K.ravel()) - self.centre) / self.half_width, weights, strict=True):
            node_weights(x, self.unit_nodes, row)
        return weights.reshape(*K.shape, self.count)


@dataclass(frozen=True, eq=False)
class Households:
    """Consumption `c[z, j, s, i]`: by the times, the node of aggregate capital, own state and own wealth."""

    model: Fundamentals
    grids: Grids
    c: Array

    def reply_to(self, law: Array, tolerance: float) -> Households:
        """The best rule for households who believe `law`. The search starts from this rule."""
        model, grids, u = self.model, self.grids, np.array(self.model.unemployment)
        gross, wage = model.prices(grids.nodes, model.productivity[:, None], u[:, None])
        believed = np.exp(law[:, :1] + law[:, 1:] * np.log(grids.nodes))
        gross_next, _ = model.prices(believed[:, :, None], model.productivity, u)
        discounted = np.repeat(model.discount_factors, 2)[:, None, None] * model.chances
        weights = np.einsum("zsZS,zjZ->zjsZS", discounted, gross_next)
        income, between = wage[:, :, None] * self._pay[:, None], grids.weights(believed)
        c = best_consumption(self.c, grids.rule, model.gamma, gross, income, between, weights, tolerance)
        if c is None:
            raise OutOfDomain("households have no best saving rule under the believed law")
        return Households(model, grids, c)

    def on(self, grids: Grids) -> Households:
        """The same rule at other nodes of aggregate capital."""
        c = np.einsum("nj,zjsi->znsi", self.grids.weights(grids.nodes), self.c)
        return Households(self.model, grids, c)

    def simulate(self, mass: Array, times: Integers, burn_in: int = 0) -> tuple[Array, Array]:
        """Move the histogram `mass` from the first of `times` to the last, in place.

        Returns capital at each date after the burn-in, and the histograms summed in bad times and in good.
        """
        model, grids = self.model, self.grids
        capital, seen = simulate_histogram(
            mass, times, burn_in, grids.histogram, self.c_by_bin, model.moves, grids.unit_nodes,
            grids.centre, grids.half_width, *_price_table(model), self._pay,
        )  # fmt: skip
        return capital[burn_in:], seen

    def in_times(self, mass: Array, z: int, scale: float = 1.0) -> Array:
        """The histogram with each wealth scaled, and jobs dealt out to give the unemployment of times z."""
        wealth, u = self.grids.histogram, self.model.unemployment[z]
        mass = rebinned(mass / mass.sum(), scale * wealth, wealth).reshape(-1, 2, len(wealth))
        idle, working = mass[:, 0], mass[:, 1]
        now = idle.sum()
        moved = working * (u - now) / (1 - now) if u >= now else idle * (u - now) / now
        return np.stack([idle + moved, working - moved], axis=1).reshape(-1, len(wealth))

    def distribution(self, mass: Array, z: int) -> Distribution:
        model, grids, K = self.model, self.grids, np.array(mass.sum(axis=0) @ self.grids.histogram)
        gross, wage = model.prices(K, model.productivity[z], model.unemployment[z])
        c = np.einsum("j,jsi->si", grids.weights(K), self.c[z])
        return Distribution.of(model, grids.histogram, mass, grids.rule, c, float(gross), wage * self._pay[z])

    @cached_property
    def _pay(self) -> Array:
        return np.array([self.model.pay(u) for u in self.model.unemployment])

    @property
    def c_by_bin(self) -> Array:
        """`c` at the histogram's grid points. It is not kept, since every iterate would hold a copy."""
        return interpolated(self.c, self.grids.rule, self.grids.histogram)


@lru_cache(maxsize=16)
def _price_table(model: Fundamentals) -> tuple[Array, Array]:
    """Every log capital that a simulation can reach, and the model's `prices` there in bad and good times."""
    logs = np.log(model.insured_capital) + np.linspace(-14, 14, 2801)
    prices = model.prices(np.exp(logs), model.productivity[:, None], np.array(model.unemployment)[:, None])
    return logs, np.array([np.broadcast_to(price, (2, len(logs))) for price in prices])


@dataclass(frozen=True, eq=False)
class BelievedLaw(Rule):
    """log K' = law[z, 0] + law[z, 1] log K, with z = 0 in bad times and 1 in good."""

    model: Fundamentals  # type: ignore[assignment]
    law: Array
    households: Households
    #: The simulation after its burn-in: the times, and capital before each quarter and after the last.
    times: Integers
    capital: Array
    #: The mean histogram in bad times and in good.
    seen: Array

    def forecast(self, K: Array, times: Integers) -> Array:
        return np.asarray(np.exp(self.law[times, 0] + self.law[times, 1] * np.log(K)))

    def alone(self, first: float, times: Integers) -> Array:
        """Capital if each forecast starts from the last forecast, and never from what happened."""
        law, path = self.law.tolist(), [float(np.log(first))]
        for z in times.tolist():
            path.append(law[z][0] + law[z][1] * path[-1])
        return np.exp(np.clip(path, -300, 300))

    def frames(self, states: Array) -> Array:
        times = self.times_of(states[1])
        return self.accounts(states[0], times, self.forecast(states[0], times))

    def accounts(self, K_lag: Array, times: Integers, K: Array) -> Array:
        """The states and the variables, as rows, when capital goes from `K_lag` to K."""
        model, u = self.model, np.array(self.model.unemployment)[times]
        gross, wage = model.prices(K_lag, model.productivity[times], u)
        Y = (gross - model.mu) * K_lag + wage * model.labour(u)
        return np.array([K_lag, model.time_values[times], K, Y, Y + model.mu * K_lag - K, gross - 1, wage])

    def times_of(self, values: Array) -> Integers:
        """0 or 1 for each value of the second state."""
        bad, good = self.model.time_values
        is_bad, is_good = (np.abs(values - value) <= 1e-6 * abs(good - bad) + 1e-15 for value in (bad, good))
        if (neither := ~(is_bad | is_good)).any():
            raise ValueError(
                f"{self.model.states[1]} must be {bad:.10g} (bad times) or {good:.10g} (good times), "
                f"but it holds {values[neither][0]:.10g}."
            )
        return is_good.astype(np.int64)

    @property
    def box(self) -> Mapping[str, tuple[float, float]]:
        low, high = self.households.grids.nodes[[0, -1]].tolist()
        return {"K_lag": (low, high)}

    @property
    def quarters_outside(self) -> int:
        """How often capital lies beyond its nodes in the simulation."""
        low, high = self.box["K_lag"]
        return int(((self.capital[:-1] < low) | (self.capital[:-1] > high)).sum())

    @classmethod
    def tabulate(cls, rules: Sequence[Self]) -> tuple[list[tuple[str, str]], Array]:
        labels = [(times, term) for times in TIMES for term in ("constant", "log(K_lag)")]
        return labels, np.array([rule.law.ravel() for rule in rules])


def believed_law(solution: Solution) -> BelievedLaw:
    """The rule of a solution, which must be of an economy of many households."""
    if not isinstance(solution.rule, BelievedLaw):
        raise ValueError(
            "solution must come from engine.solve(engine.KrusellSmith(), engine.LawOfMotion()), "
            f"but it is {solution!r}."
        )
    return solution.rule


def regression(capital: Array, times: Integers) -> tuple[Array, Array]:
    """The least-squares law in each state of the times, and its R²."""
    law, r_squared = np.empty((2, 2)), np.empty(2)
    for z in (0, 1):
        x, y = np.log(capital[:-1][times == z]), np.log(capital[1:][times == z])
        dx, dy = x - x.mean(), y - y.mean()
        slope = (dx @ dy) / (dx @ dx)
        law[z], r_squared[z] = (y.mean() - slope * x.mean(), slope), slope * (dx @ dy) / (dy @ dy)
    return law, r_squared
