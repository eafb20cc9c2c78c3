"""The best point of a grid at each state."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from engine.arrays import Array, Flags, Integers
from engine.equations.function import Function
from engine.programs.kernels import search
from engine.programs.problem import DOOMED
from engine.programs.space import Space

CHECKED = 256  # at each value of the chains, the states at which every choice is tried as a check


class GridSearch:
    """Divide and conquer while the choice rises with the state, and otherwise try every choice.

    If the choice rises, that at a middle state bounds those on either side (Gordon and Qiu, 2018).
    """

    def __init__(
        self, objective: Function, constants: Array, space: Space, age: int, by_choice: Flags
    ) -> None:
        self.fixed = objective.bytecode, constants, space.points(age), space.grid
        self.shape, self.by_choice = space.shape, by_choice
        self.rising = True

    def __call__(self, expected: Array) -> Integers:
        """The index of the best choice at each state."""
        kinds, points = self.shape
        if not self.rising:
            return self.exhaustive(expected, np.arange(kinds * points))[0].reshape(self.shape)
        best, index = np.full(kinds * points, -DOOMED), np.zeros(kinds * points, np.int64)
        low, high = np.zeros(kinds * points, np.int64), np.full(kinds * points, points - 1)
        for cells, left, right in _levels(kinds, points):
            first, last = np.minimum(low[left], high[right]), np.maximum(low[left], high[right])
            search(*self.fixed, expected, self.by_choice, cells, first, last, best, index)
            found, chosen = best[cells] > -DOOMED, index[cells]  # a state with no choice bounds no other
            low[cells], high[cells] = np.where(found, chosen, first), np.where(found, chosen, last)
        self.latest = expected, best
        return index.reshape(self.shape)

    def exhaustive(self, expected: Array, cells: Integers) -> tuple[Integers, Array]:
        kinds, points = self.shape
        best, index = np.full(kinds * points, -DOOMED), np.zeros(kinds * points, np.int64)
        first, last = np.zeros(len(cells), np.int64), np.full(len(cells), points - 1)
        search(*self.fixed, expected, self.by_choice, cells, first, last, best, index)
        return index, best

    def is_confirmed(self) -> bool:
        """Whether trying every choice betters the latest search nowhere. If it does, later ones try all."""
        if not self.rising:
            return True
        (kinds, points), (expected, best) = self.shape, self.latest
        stride = -(-points // CHECKED)
        cells = np.concatenate([s * points + np.arange(s % stride, points, stride) for s in range(kinds)])
        true = self.exhaustive(expected, cells)[1][cells]
        self.rising = bool((true <= best[cells] + 1e-13 * np.abs(true)).all())
        return self.rising


@lru_cache(maxsize=8)
def _levels(kinds: int, points: int) -> list[tuple[Integers, Integers, Integers]]:
    """The cells in the order in which they are solved, each with the solved cells to its left and right."""
    ends = np.array([0, points - 1])
    levels = [(ends, ends, ends)]
    for power in reversed(range((points - 1).bit_length())):
        middles = np.arange(2**power, points - 1, 2 ** (power + 1))
        levels.append((middles, middles - 2**power, np.minimum(middles + 2**power, points - 1)))
    rows = points * np.arange(kinds)[:, None]
    return [((rows + a).ravel(), (rows + b).ravel(), (rows + c).ravel()) for a, b, c in levels]
