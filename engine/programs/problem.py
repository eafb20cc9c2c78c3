"""The backward step, as Bellman and Euler equations both offer it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Array, Flags
from engine.programs.layout import Layout
from engine.programs.space import Space

#: Stands for infinity in the value, or the marginal value, of a state from which no plan is feasible.
#: Unlike infinity it can be multiplied by a probability of zero.
HUGE = 1e250
#: A value beyond this has some chance of meeting `HUGE`.
DOOMED = 1e100
#: The distance from a fixed point at which agents' plans count as settled.
SETTLED = 1e-9


class Decisions(NamedTuple):
    """What agents of one age do. Every array ends in the axes (chains, grid)."""

    #: What yesterday needs to know of today, such as the value or the marginal value.
    carried: Array
    #: A row for each of `Problem.variables`.
    variables: Array
    #: For each of `Problem.routes`, its chance, and where on the grid it leads.
    chances: Array
    targets: Array
    #: For each status, the states from which no plan is feasible.
    doomed: Flags
    #: The states at which no point of the grid can be chosen.
    stuck: Flags


class Progress(NamedTuple):
    carried: Array
    distance: float
    #: The decisions that gave them, if those are at hand.
    decisions: Decisions | None = None


class Problem(Layout, ABC):
    """A program's equations, in the form that the three steps use."""

    @abstractmethod
    def decide(
        self, space: Space, constants: Array, expected: Array | None, age: int, checked: bool = True
    ) -> Decisions:
        """The backward step, from `expected[k]` for each of `forecasts`. None is the end of life.

        Unless it is `checked`, a search over the grid takes it on trust that the choice rises with the state.
        """

    @abstractmethod
    def settling(self, space: Space, constants: Array, start: Array | None) -> Iterator[Progress]:
        """For agents who live for ever: ever better carried quantities."""

    def expected(self, space: Space, carried: Array, age: int) -> Array:
        """Each forecast at this age, by today's chains and tomorrow's point of the grid."""
        if len(self.forecasts) == 1:
            return space.expect(carried[self.forecasts[0].carried], age, self.forecasts[0].pins)[None]
        return np.array([space.expect(carried[each.carried], age, each.pins) for each in self.forecasts])

    def day_before(
        self, space: Space, constants: Array, tomorrow: Sequence[Decisions], checked: bool
    ) -> list[Decisions]:
        """The backward step from one date to the one before, for each age."""
        later = tomorrow[1:] if self.ages else tomorrow
        ahead = [*(self.expected(space, each.carried, age) for age, each in enumerate(later)), None]
        return [self.decide(space, constants, ahead[age], age, checked) for age in range(space.lives)]


def constants_of(numbers: Mapping[str, float]) -> Array:
    """The constants of a problem's functions, where no parameter moves."""
    return np.array([*numbers.values()] * 3, float)
