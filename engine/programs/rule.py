"""A solved program: its policy at any state."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.approximation.table import LINEAR, NEAREST, Grid
from engine.arrays import Array, plain
from engine.core.rule import Rule
from engine.kernels.interpolation import combine, stencils
from engine.programs.cross_section import CrossSection, variable
from engine.programs.plans import Plans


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
    space, axes = plans.space, plans.space.states
    for (name, axis), x in zip(axes.items(), states, strict=True):
        slack = 1e-7 * np.abs(axis).max()
        if (outside := (x < axis.min() - slack) | (x > axis.max() + slack)).any():
            raise ValueError(
                f"{name} is solved from {axis.min():.6g} to {axis.max():.6g}, "
                f"but it is given {x[outside][0]:g}."
            )
    orders = [LINEAR if np.ptp(axis) else NEAREST for axis in axes.values()]
    grid = Grid([*map(np.sort, axes.values())], np.zeros(len(axes), bool), orders)
    order, rows = np.ix_(*map(np.argsort, axes.values())), [*states]
    corners, (weights,) = stencils(grid.axes, plain(states), np.empty(0, np.int64))
    # A corner with next to no weight may have no feasible plan, and must not spread its NaN.
    corners[weights < 1e-9], weights[weights < 1e-9] = len(grid), 0.0
    weights /= weights.sum(axis=1, keepdims=True)
    for name in plans.problem.variables:
        values = variable(space, plans.decisions, name).reshape(grid.shape)[order]
        rows.append(combine(np.append(values, 0.0)[None], corners, weights)[0])
    return np.array(rows)
