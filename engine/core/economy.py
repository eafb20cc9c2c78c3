"""What `solve`, sweeps, commands and the verdict need of anything that can be solved."""

from __future__ import annotations

import dataclasses
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, ClassVar, Self, cast

import numpy as np
import pandas as pd

from engine.arrays import Array, Flags
from engine.core.evidence import Doubt, Estimate
from engine.core.pausing import Pausing
from engine.core.settings import Range, Settings
from engine.core.status import Advice
from engine.equations.chains import MarkovChain

#: A `Solution`. It holds its economy, so it is defined later.
Solved = Any


@dataclass(frozen=True, kw_only=True)
class Economy(Settings):
    """Parameters, states and variables.

    A `Model` is an economy that is written as equations, and the engine's analyses measure its
    solutions. Any other kind, such as a market, measures its own through the `own_` methods.
    """

    #: Optional: 1 if a period is a year, 4 if it is a quarter. None leaves its length open.
    periods_per_year: ClassVar[int | None] = None
    #: Optional: the long name of a variable or a shock, as it reads in a sentence: {"p": "the price"}.
    labels: ClassVar[Mapping[str, str]] = {}
    #: Optional: the unit of a variable's level: {"d": "years of income"}.
    measured_in: ClassVar[Mapping[str, str]] = {}
    #: Optional: the variables that the dashboard draws until the visitor chooses others.
    drawn: ClassVar[tuple[str, ...]] = ()
    #: Whether it declares the grids on which it is solved, as a program or a model with populations does.
    declares_grids: ClassVar[bool] = False

    @property
    def title(self) -> str:
        """What messages call this economy."""
        return type(self).__name__

    @property
    def captions(self) -> dict[str, dict[str, str]]:
        """The `labels` and `measured_in`, which a table carries to its plot in its `attrs`."""
        return {"labels": dict(self.labels), "measured_in": dict(self.measured_in)}

    @property
    @abstractmethod
    def states(self) -> tuple[str, ...]:
        """The names of the states. One that is inherited from yesterday ends in `_lag`."""

    @property
    @abstractmethod
    def variables(self) -> tuple[str, ...]:
        """The names of the variables that results report."""

    @property
    @abstractmethod
    def steady_frame(self) -> Array:
        """Typical values, the states first. `Solution.policy` uses them for a state that is left out."""

    @property
    def logs(self) -> Flags:
        """For each state, whether it must be positive."""
        return np.zeros(len(self.states), bool)

    def named(self, frame: Array) -> dict[str, Array]:
        """The rows of a frame, or of its states alone, by name."""
        return dict(zip((*self.states, *self.variables), frame, strict=False))

    @property
    @abstractmethod
    def usual_method(self) -> str:
        """The name in `engine` of the method that suits it. For all but a `Model` it is the only one."""

    @property
    def chains(self) -> Mapping[str, MarkovChain]:
        """The states that are Markov chains, and so take only certain values."""
        return {}

    @property
    def signed(self) -> tuple[str, ...]:
        """Optional: variables that can change sign, so that their logs are never taken."""
        return ()

    @property
    def unit_root(self) -> str:
        """Optional: what wanders for ever, such as "the distribution of wealth"."""
        return ""

    def check_start(self, other: Economy) -> None:
        """Raise a ValueError unless a solution of `other` can start a solve of this economy."""
        if other.states != self.states:
            raise ValueError(
                f"start must solve a model with the states {self.states}, but its model has {other.states}."
            )

    def doubts(self) -> Sequence[Doubt]:
        """Optional: economic reasons to distrust any solution at these parameters."""
        return ()

    def remedies(self) -> Sequence[Advice]:
        """Optional: changes to the parameters that the verdict should suggest first for a poor grade."""
        return ()

    def own_errors(self, solution: Solved) -> Mapping[str, float] | None:
        """The mean error in each equilibrium condition, by name. None asks for Euler errors."""
        return None

    def own_estimate(self, solution: Solved) -> Estimate | Pausing[Estimate] | None:
        """How far a solution is from the truth. None asks the verdict to compare it with better ones."""
        return None

    def own_statistics(self, solution: Solved) -> Mapping[str, float]:
        """The numbers that sum up a solution, by name, for `Solution.statistics`."""
        return {}

    def own_responses(self, solution: Solved) -> Mapping[str, pd.DataFrame] | None:
        """For each shock, the linear response in levels. None asks for the equations to be followed."""
        return None

    def own_transition(self, solution: Solved, periods: int | None, **asked: Any) -> pd.DataFrame | None:
        """The table of `engine.transition`. None asks for the equations to be followed."""
        return None

    def own_simulation(
        self, solution: Solved, periods: int, seed: int, start: Mapping[str, float]
    ) -> pd.DataFrame | None:
        """A history for `Solution.simulate`. None asks for the equations to be followed."""
        return None

    @classmethod
    def ranges(cls) -> dict[str, Range]:
        """The real parameters, with their meanings and ranges."""
        return dict(_ranges(cast(type, cls)))

    @cached_property
    def numbers(self) -> dict[str, float]:
        """The value of each real parameter. A tuple counts as several, and None as none."""
        numbers = {}
        for name in self.ranges():
            value = getattr(self, name)
            if isinstance(value, tuple):
                numbers.update({f"{name}[{i}]": x for i, x in enumerate(value)})
            elif value is not None:
                numbers[name] = value
        return numbers

    @property
    def adjustable(self) -> dict[str, float]:
        """Each number that `with_values` can set, with its value."""
        return self.numbers

    def with_values(self, values: Mapping[str, Any]) -> Self:
        """The same economy with these parameters changed."""
        names = [field.name for field in dataclasses.fields(self) if field.init]
        if strangers := [name for name in values if name not in names]:
            raise ValueError(f"{self.title} has no parameter {strangers[0]!r}. It has {', '.join(names)}.")
        return dataclasses.replace(self, **values)


@lru_cache(maxsize=256)
def _ranges(kind: type) -> dict[str, Range]:
    allowed = {field.name: field.metadata.get("allowed") for field in dataclasses.fields(kind)}
    return {name: r for name, r in allowed.items() if isinstance(r, Range) and not r.whole}
