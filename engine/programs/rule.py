"""A solved program: its policy at any state."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np

from engine.arrays import Array
from engine.core.rule import Rule
from engine.programs.cross_section import CrossSection, variable
from engine.programs.plans import Plans
from engine.programs.space import brackets


@dataclass(frozen=True, eq=False)
class PlansRule(Rule):
    plans: Plans

    @property
    def distribution(self) -> CrossSection:
        return self.plans.people

    def frames(self, states: Array) -> Array:
        return policy(self.plans, states)


def policy(plans: Plans, states: Array) -> Array:
    """The states, and every variable there, by straight lines between the points that were solved."""
    space, problem = plans.space, plans.problem
    axes = space.axes[0 if problem.ages else 1 : None if problem.grid else -1]
    ends = []
    for name, axis, x in zip(problem.states, axes, states, strict=True):
        order, slack = np.argsort(axis), 1e-7 * np.abs(axis).max()
        if (outside := (x < axis.min() - slack) | (x > axis.max() + slack)).any():
            raise ValueError(
                f"{name} is solved from {axis.min():.6g} to {axis.max():.6g}, "
                f"but it is given {x[outside][0]:g}."
            )
        lower, upper = brackets(axis[order], x) if np.ptp(axis) else brackets(axis[:1], x)
        upper = np.where(np.abs(upper - upper.round()) < 1e-9, upper.round(), upper)
        ends.append([(order[lower], 1 - upper), (order[np.minimum(lower + 1, len(axis) - 1)], upper)])
    shape, total = tuple(map(len, axes)), np.zeros((len(problem.variables), states.shape[1]))
    for row, name in zip(total, problem.variables, strict=True):
        values = variable(space, plans.decisions, name).reshape(shape)
        for corner in product(*ends):
            weight = np.prod([weight for _, weight in corner], axis=0)
            row += weight * np.where(weight > 0, values[tuple(index for index, _ in corner)], 0.0)
    return np.vstack([states, total])
