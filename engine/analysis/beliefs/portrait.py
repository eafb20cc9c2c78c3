"""The map S, seen in a plane of two coefficients."""

from __future__ import annotations

import numpy as np
import pandas as pd

from engine.analysis.beliefs.iteration import beliefs_of
from engine.arrays import Array
from engine.core.rule import Rule
from engine.core.solution import Solution, as_fitted, labelled
from engine.methods.pea.algorithm import refit
from engine.numerics.polynomials import restore, transform
from engine.numerics.updates import OutOfDomain


class Plane:
    """Beliefs that differ from a solution's in the level of one psi and in its first slope.

    The level is that of psi (or log psi) at the steady state, and the slope is by the first state.
    """

    def __init__(self, solution: Solution, expectation: int = 0) -> None:
        solution = as_fitted(solution)
        self.rule, model, self.row = beliefs_of(solution), solution.model, expectation
        if not model.states or not 0 <= expectation < len(model.system.psi):
            raise ValueError(f"The plane needs a model with a state and with expectation {expectation + 1}.")
        self.family, self.step = self.rule.map.family, 1e-4
        steady = transform(model.states_at_rest, model.logs)
        self.probes = restore(steady + self.step * np.outer(np.eye(len(steady))[0], [-1, 0, 1]), model.logs)
        self.deviation = (transform(self.family.states, model.logs) - steady)[0]
        self.origin = self.locate(self.rule)

    def locate(self, rule: Rule) -> Array:
        """The level and slope of any beliefs."""
        below, at, above = transform(rule.beliefs(self.probes), self.family.exponential)[self.row]
        return np.array([at, (above - below) / (2 * self.step)])

    def _beta(self, point: Array) -> Array:
        level, slope = point - self.origin
        index = transform(self.rule.beliefs(self.family.states), self.family.exponential)
        index[self.row] += level + slope * self.deviation
        return self.family.fit(restore(index, self.family.exponential))

    def coefficients(self, point: Array) -> pd.Series:
        """The beliefs at a point, as a `start` for `solve`."""
        rule = self.family.rule(self._beta(point))
        labels, (values,) = rule.tabulate([rule])
        return labelled(labels, values)

    @np.errstate(all="ignore")
    def field(self, points: Array) -> Array:
        """S(beta) - beta at each column of `points`, or NaN where the economy is infeasible."""
        arrows = np.full(points.shape, np.nan)
        for n, point in enumerate(points.T):
            try:
                guess = refit(self.rule.map, self._beta(point))
            except OutOfDomain:
                continue
            arrows[:, n] = self.locate(self.family.rule(guess.point + guess.residual)) - point
        return arrows

    @np.errstate(all="ignore")
    def path(self, solution: Solution) -> Array:
        """The iterates of a solve, in columns."""
        points = [self.locate(as_fitted(solution.at(i)).rule) for i in solution.history.index]
        return np.reshape(points, (-1, 2)).T
