"""The household's problem, as a program that the backward step of `engine.programs` solves.

The indices z, j, s and i are those of `engine.households.kernels`.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice
from typing import Any, cast

import numpy as np

from engine.arrays import Array
from engine.core.settings import parameter
from engine.equations.notation import E
from engine.numerics.updates import OutOfDomain
from engine.programs.euler import EulerProblem
from engine.programs.newton.settling import Settling, Step, Stepped
from engine.programs.program import Program

MOST_ROUNDS = 100  # of the search for a rule, which usually takes under 10, and near the limits about 40


@dataclass(frozen=True, kw_only=True)
class Saver(Program):
    """The household's Euler equation and budget. Only its backward step is used.

    The states declared here are placeholders, since `best_consumption` passes in the real ones. It also
    puts the discount factor and tomorrow's return into the weights of the expectation.
    """

    gamma: float = parameter(1.0)

    def equations(p: Any, v: Any) -> None:
        v.R, v.income, v.k = v.chain([1], [[1]]), v.chain([1], [[1]]), v.asset(top=1)
        v.c = (E(v.c(+1) ** -p.gamma) + v.m) ** (-1 / p.gamma)
        v.equation(v.c + v.k, v.R * v.k(-1) + v.income)
        v.complementary(v.m, v.k)


_SAVER = Saver()


class _AtNodes(Settling):
    """The search for the saving rule at each node of aggregate capital.

    Between the nodes it interpolates consumption, which is far smoother than marginal utility.
    """

    def __init__(self, step: Step, grid: Array, gamma: float, between_nodes: Array, weights: Array) -> None:
        self.gamma, self.between_nodes, self.weights = gamma, between_nodes, weights
        self.shape = (*weights.shape[:3], len(grid))
        moves = np.einsum("zjsZS,zjJ->zjsZJS", weights, between_nodes)
        self.moves = moves.reshape(weights[..., 0, 0].size, -1)
        super().__init__(self._expected, step, grid, [0], [self.moves])

    def _expected(self, marginal: Array) -> Array:
        times, nodes, kinds, points = self.shape
        if nodes == 1:
            return self.moves @ marginal
        c = marginal.reshape(times, nodes, -1) ** (-1 / self.gamma)
        later = (self.between_nodes[:, None] @ c).swapaxes(1, 2).reshape(times, nodes, -1, points)
        return (self.weights.reshape(times, nodes, kinds, -1) @ later**-self.gamma).reshape(marginal.shape)

    def units(self, at: Stepped) -> tuple[Array, Array]:
        """Changes in consumption are interpolated too, and are valued as at the middle node."""
        marginal = at.old.reshape(self.shape)
        middle = marginal[:, [self.shape[1] // 2]]
        units = (middle * (marginal / middle) ** (-1 / self.gamma)).reshape(at.old.shape)
        return units, at.expected / (self.moves @ units)


@np.errstate(all="ignore")
def best_consumption(
    start: Array,
    grid: Array,
    gamma: float,
    gross: Array,
    income: Array,
    between_nodes: Array,
    weights: Array,
    tolerance: float,
) -> Array | None:
    """Consumption `c[z, j, s, i]`, found from `start`. None if the search does not settle.

    `between_nodes[z, j, j']` interpolate at the capital that is believed to follow.
    `weights[z, j, s, z', s']` are the chance of tomorrow's times and own state, discounted, times the return.
    """
    states = np.array(np.broadcast_arrays(gross[:, :, None, None], income[..., None], grid)).reshape(3, -1)
    step = cast(EulerProblem, _SAVER.problem).stepping(states, grid, np.full(3, float(gamma)))
    search = _AtNodes(step, grid, gamma, between_nodes, weights)
    rounds = search.iterates(start.reshape(1, -1, len(grid)) ** -gamma)
    try:
        found = next(x for x in islice(rounds, MOST_ROUNDS) if x.distance < gamma * tolerance)
    except (OutOfDomain, StopIteration):
        return None
    return np.asarray(found.carried.reshape(start.shape) ** (-1 / gamma))
