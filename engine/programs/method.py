"""The method that solves a program."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from engine.core.economy import Economy
from engine.core.method import Iterate, Method, Start
from engine.core.settings import parameter
from engine.core.status import Advice
from engine.programs.plans import MOST_ITERATIONS, planning
from engine.programs.problem import SETTLED, Problem
from engine.programs.rule import PlansRule
from engine.programs.space import Fineness, shape_of, too_large

FINEST = 64


@dataclass(frozen=True, kw_only=True)
class OnGrids(Method):
    """A method that works on the grids that programs declare, or on finer ones."""

    solves_reports: ClassVar[bool] = True

    #: Each step of the grid of an asset, a choice or a state is divided by this.
    grid_fineness: float = parameter(1.0, at_least=1 / FINEST, at_most=FINEST)
    #: The same for the chain that stands for each `v.process`.
    process_fineness: float = parameter(1.0, at_least=1 / FINEST, at_most=FINEST)

    @property
    def fineness(self) -> Fineness:
        return Fineness(self.grid_fineness, self.process_fineness)

    @property
    def label(self) -> str:
        factor = max(self.fineness, key=lambda x: abs(math.log(x)))
        return type(self).__name__ + f" on grids {factor:g} times as fine" * (factor != 1)

    @property
    def approximation(self) -> str:
        return "The answer depends on the grid."

    def size(self, model: Economy) -> int:
        return sum(40 * math.prod(shape_of(problem, self.fineness)) for problem in problems_of(model))

    def fits(self, model: Economy) -> bool:
        return not any(too_large(problem, self.fineness) for problem in problems_of(model))

    def finer_settings(self, model: Economy) -> Mapping[str, Mapping[str, Any]]:
        problems, found = problems_of(model), {}
        if any(problem.grid and problem.grid.approximate for problem in problems):
            found["approximation"] = {"grid_fineness": min(2 * self.grid_fineness, FINEST)}
        if any(chain.approximate for problem in problems for chain in problem.chains.values()):
            found["quadrature"] = {"process_fineness": min(2 * self.process_fineness, FINEST)}
        return found

    def improvements(self, model: Economy) -> Sequence[Advice]:
        changes = {name: x for each in self.finer_settings(model).values() for name, x in each.items()}
        return [Advice("Use finer grids.", changes)] * bool(changes)


def problems_of(model: Economy) -> Sequence[Problem]:
    return getattr(model, "problems", ())


@dataclass(frozen=True, kw_only=True)
class DynamicProgramming(OnGrids):
    """Solve a `Program`: an Euler equation by endogenous grids, and a Bellman equation by policy iteration.

    >>> import engine
    >>> solution = engine.solve(engine.McCall(), engine.DynamicProgramming(process_fineness=8))
    >>> round(float(solution.statistics["reservation_wage"]), 2)
    1.11
    """

    @property
    def limits(self) -> tuple[float, int]:
        return SETTLED, MOST_ITERATIONS

    def iterates(self, model: Economy, start: Start) -> Iterator[Iterate]:
        if model.usual_method != "DynamicProgramming":
            raise self.unsuited(model, "programs")
        (problem,), round_, least = problems_of(model), 1, math.inf
        first = start.plans if isinstance(start, PlansRule) else None
        for plans in planning(problem, model.numbers, self.fineness, first):
            if plans.distance > 100 * least:  # a discrete choice has switched, which is no divergence
                round_, least = round_ + 1, math.inf
            least = min(least, plans.distance)
            if plans.distance <= SETTLED:
                plans.mass  # noqa: B018  (refuses a long run that is infeasible)
            yield Iterate(PlansRule(model, plans), plans.distance, round_)  # type: ignore[arg-type]
