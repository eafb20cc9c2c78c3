"""The method that solves a model with populations, and the Jacobians that it rests on."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.core.method import Iterate, Start
from engine.core.rule import Rule
from engine.core.settings import Choice, Range, whole
from engine.core.solution import Solution, analysis
from engine.core.status import Advice
from engine.equations.symbols import Variable
from engine.programs.aggregates import Moment, Own
from engine.programs.cross_section import CrossSection
from engine.programs.equilibrium import CLEARED, Equilibrium
from engine.programs.jacobians import MOST_DATED_STATES, jacobians_of, require_room, require_slopes
from engine.programs.method import OnGrids
from engine.programs.notation import Input
from engine.programs.plans import Plans, plans_of
from engine.programs.sequences import Linearised
from engine.programs.space import shape_of

SHORTEST, HORIZON, LONGEST = 10, 300, 2000


@dataclass(frozen=True, eq=False)
class EquilibriumRule(Rule):
    equilibrium: Equilibrium
    horizon: int

    @property
    def plans(self) -> Plans:
        """Those of the first population."""
        return self.equilibrium.plans[0]

    @property
    def distribution(self) -> CrossSection:
        return self.plans.people

    @cached_property
    def linearised(self) -> Linearised:
        return Linearised(self.equilibrium, self.horizon)

    def frames(self, states: Array) -> Array:
        return np.outer([self.equilibrium.values[x] for x in self.model.variables], np.ones(states.shape[1]))


def equilibrium_rule(solution: Solution) -> EquilibriumRule:
    assert isinstance(solution.rule, EquilibriumRule)
    return solution.rule


@dataclass(frozen=True, kw_only=True)
class SequenceSpace(OnGrids):
    """Solve a `HeterogeneousModel`: its stationary equilibrium, and its linear responses to its shocks.

    If the model has shocks and its equilibrium is not locally unique, the solve fails and says so.

    >>> import engine
    >>> economy = engine.solve(engine.Hank(), engine.SequenceSpace())
    >>> round(float(engine.impulse_response(economy).loc[0, "Y"]), 2)
    0.19
    """

    #: The number of periods after which the economy is taken to be back at its steady state.
    horizon: int = whole(HORIZON, SHORTEST, LONGEST)

    @property
    def limits(self) -> tuple[float, int]:
        return CLEARED, 1000

    def _dated_states(self, model: Any) -> int:
        """States times dates, in the largest population. A model with no shock needs no dates."""
        shapes = [shape_of(problem, self.fineness) for problem in model.problems if model.shocks]
        return max(
            (math.prod(x) * min(self.horizon, x[0] if x[0] > 1 else LONGEST) for x in shapes), default=0
        )

    def fits(self, model: Any) -> bool:
        return super().fits(model) and self._dated_states(model) <= MOST_DATED_STATES

    def improvements(self, model: Any) -> Sequence[Advice]:
        longer = Advice("Double the horizon.", {"horizon": min(2 * self.horizon, LONGEST)})
        return [*super().improvements(model), *([longer] if model.shocks else [])]

    def iterates(self, model: Any, start: Start) -> Iterator[Iterate]:
        if model.usual_method != "SequenceSpace":
            raise self.unsuited(model, "models that hold populations")
        require_room(self._dated_states(model))
        first = start.equilibrium if isinstance(start, EquilibriumRule) else None
        for found, final in model.task.iterates(self.fineness, first):
            rule = EquilibriumRule(model, found, self.horizon)
            if final and found.distance <= CLEARED and model.shocks:
                rule.linearised.require_unique()
            yield Iterate(rule, found.distance, 1 + final, provisional=not final)


@analysis
def jacobian(solution: Solution, variable: str, parameter: str, periods: int | None = None) -> pd.DataFrame:
    """How the mean of agents' `variable` at each date (rows) moves with a `parameter` at each date (columns).

    The change is announced at date 0, and all else that agents face stays as it is. `solution` is that of a
    program whose choices do not jump, or of a model, whose first population is meant. There are as many
    `periods` as the horizon has, or 300.

    >>> import engine
    >>> spending = engine.jacobian(engine.solve(engine.Hank(), engine.SequenceSpace()), "c", "transfer")
    >>> spending.loc[:2, 0].round(2).tolist()
    [0.12, 0.02, 0.02]
    """
    plans = plans_of(solution, "A Jacobian")
    require_slopes(problem := plans.problem)
    usual = getattr(solution.method, "horizon", HORIZON)
    periods = int(Range(1, LONGEST, whole=True).check("periods", usual if periods is None else periods))
    Choice(problem.variables).check("variable", variable)
    shaping = {symbol.label for x in problem.shaping for symbol in x.atoms(Input)}
    Choice(tuple(sorted({x.label for x in problem.used} - shaping))).check("parameter", parameter)
    with np.errstate(all="ignore"):
        found = jacobians_of(plans, [Moment.of(problem, Variable.at("mean"), Own(variable))], periods + 1)
        matrix = found.of([0], [parameter])[0, 0, :periods, :periods]
    return pd.DataFrame(
        matrix, pd.RangeIndex(periods, name="period"), pd.RangeIndex(periods, name="changed in")
    )
