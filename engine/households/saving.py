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
from engine.programs.program import Program
from engine.programs.settling import Settling

MOST_ROUNDS = 300


@dataclass(frozen=True, kw_only=True)
class Saver(Program):
    """`best_consumption` supplies its states, and weights on tomorrow that hold the discounting and R(+1)."""

    gamma: float = parameter(1.0)

    def equations(p: Any, v: Any) -> None:
        v.R, v.income, v.k = v.chain([1], [[1]]), v.chain([1], [[1]]), v.asset(top=1)
        v.c = (E(v.c(+1) ** -p.gamma) + v.m) ** (-1 / p.gamma)
        v.equation(v.c + v.k, v.R * v.k(-1) + v.income)
        v.complementary(v.m, v.k)


_SAVER = Saver()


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
    times, nodes, kinds, points = start.shape
    states = np.array(np.broadcast_arrays(gross[:, :, None, None], income[..., None], grid)).reshape(3, -1)
    step = cast(EulerProblem, _SAVER.problem).stepping(states, grid, np.full(3, float(gamma)))
    moves = np.einsum("zjsZS,zjJ->zjsZJS", weights, between_nodes).reshape(income.size, -1)

    def expect(marginal: Array) -> Array:
        if nodes == 1:
            return moves @ marginal
        # Consumption is far smoother in capital than its marginal utility is.
        c = marginal.reshape(times, nodes, -1) ** (-1 / gamma)
        later = (between_nodes[:, None] @ c).swapaxes(1, 2).reshape(times, nodes, -1, points) ** -gamma
        return np.asarray(weights.reshape(times, nodes, kinds, -1) @ later).reshape(marginal.shape)

    rounds = Settling(expect, step, grid, [0], [moves]).iterates(start.reshape(1, -1, points) ** -gamma)
    try:
        found = next(x for x in islice(rounds, MOST_ROUNDS) if x.distance < gamma * tolerance)
    except (OutOfDomain, StopIteration):
        return None
    return np.asarray(found.carried.reshape(start.shape) ** (-1 / gamma))
