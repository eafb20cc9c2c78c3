"""What a program's agents do at constant parameters, and where that leaves them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import islice

import numpy as np

from engine.arrays import Array
from engine.core.solution import Solution
from engine.core.status import Failure, Status
from engine.numerics.updates import OutOfDomain, Stalled
from engine.programs.cross_section import CrossSection
from engine.programs.forward import long_run, require_feasible
from engine.programs.problem import DOOMED, SETTLED, Decisions, Problem, constants_of
from engine.programs.space import Fineness, Space, space_of

MOST_ITERATIONS = 5000
#: A search with more states than this, and more points on the grid, starts from one a quarter as fine.
MANY_STATES, MANY_POINTS = 1000, 150


class Plans:
    """One iterate of the backward step. Decisions and the distribution are found when they are asked for."""

    def __init__(
        self, problem: Problem, space: Space, constants: Array, carried: Array | None, distance: float = 0.0
    ) -> None:
        self.problem, self.space, self.constants = problem, space, constants
        #: What is expected of tomorrow. None for finite lives, which are solved back from their end.
        self.carried, self.distance = carried, distance
        self.near_mass: Array | None = None

    @cached_property
    @np.errstate(all="ignore")
    def decisions(self) -> list[Decisions]:
        """For each age."""
        found, carried = list[Decisions](), self.carried
        for age in reversed(range(self.space.lives)):
            expected = None if carried is None else self.problem.expected(self.space, carried, age)
            found.append(self.problem.decide(self.space, self.constants, expected, age))
            carried = found[-1].carried
        return found[::-1]

    @cached_property
    def mass(self) -> Array:
        if not all(-1e-12 <= x.chances.min() <= x.chances.max() <= 1 + 1e-12 for x in self.decisions):
            raise Failure(
                Status.UNSUPPORTED,
                "The weights on tomorrow's values are not probabilities, so they do not say where agents go.",
            )
        mass = long_run(self.space, self.decisions, self.near_mass)
        require_feasible(self.decisions, mass)
        return mass

    @cached_property
    def needs_checks(self) -> bool:
        """Whether a search that takes the choice to rise with the state would miss these decisions."""
        if not self.problem.script.searches:
            return False
        quick, sure = (
            self.problem.day_before(self.space, self.constants, self.decisions, x) for x in (False, True)
        )
        return not all(np.array_equal(a.targets, b.targets) for a, b in zip(quick, sure, strict=True))

    @cached_property
    def people(self) -> CrossSection:
        return CrossSection(self.space, self.decisions, self.mass)


def planning(
    problem: Problem, numbers: Mapping[str, float], fineness: Fineness, start: Plans | None = None
) -> Iterator[Plans]:
    """Ever better plans. The last are settled."""
    space, constants = space_of(problem, numbers, fineness), constants_of(numbers)
    if problem.ages:
        yield Plans(problem, space, constants, None)
        return
    if start is None and space.shape[1] > MANY_POINTS and np.prod(space.shape) > MANY_STATES:
        coarser = fineness._replace(grid=fineness.grid / 4)
        if space_of(problem, numbers, coarser) is not space:
            with suppress(Failure, OutOfDomain, Stalled):
                rough = islice(planning(problem, numbers, coarser), 60)
                start = next((plans for plans in rough if plans.distance < 1e-5), None)
    for step in islice(problem.settling(space, constants, _carried_over(start, space)), MOST_ITERATIONS):
        plans = Plans(problem, space, constants, step.carried, step.distance)
        if step.distance <= SETTLED and step.decisions:
            plans.decisions = [step.decisions]
        if start and start.space.shape == space.shape:
            plans.near_mass = vars(start).get("mass")
        yield plans
        if step.distance <= SETTLED:
            return
    raise Failure(Status.ITERATION_LIMIT, f"Agents' plans did not settle in {MOST_ITERATIONS:,} iterations.")


def settled(
    problem: Problem, numbers: Mapping[str, float], fineness: Fineness, start: Plans | None, tolerance: float
) -> Plans:
    """The first plans that are within `tolerance` of their fixed point."""
    return next(plans for plans in planning(problem, numbers, fineness, start) if plans.distance <= tolerance)


def plans_of(solution: Solution, needed_by: str) -> Plans:
    """Those of a program, or of a model's first population."""
    if not isinstance(plans := getattr(solution.rule, "plans", None), Plans):
        raise ValueError(
            f"{needed_by} needs a program or a population, and {solution.model.title} has neither."
        )
    return plans


def _carried_over(start: Plans | None, space: Space) -> Array | None:
    """Other plans as a start. A state that had no feasible plan may have one now, so it is forgiven."""
    if start is None or start.carried is None or start.problem is not space.problem:
        return None
    carried = start.carried.copy()
    for row in carried:
        if (doomed := np.abs(row) > DOOMED).all():
            return None
        row[doomed] = row[~doomed].max() if row.max() > DOOMED else row[~doomed].min()
    return space.regridded(carried, start.space)
