"""Whether a point is a true steady state, by a test that no choice of units can change."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Array, Flags
from engine.equations.statics import Statics

TOLERANCE = 1e-10  # on a residual, as a share of its equation's scale
MOST_SHOWN = 12  # variables or equations in a message


@dataclass(frozen=True, eq=False)
class Candidate:
    """A value for each variable, put into the equations of the steady state."""

    statics: Statics
    parameters: Array
    values: Array

    @cached_property
    def _evaluated(self) -> tuple[Array, Array]:
        return self.statics.residuals(self.parameters, self.values)

    @property
    def residuals(self) -> Array:
        """Left less right, for each equation."""
        return self._evaluated[0]

    @property
    def sizes(self) -> Array:
        """The size of each equation's largest term."""
        return self._evaluated[1]

    @cached_property
    def slopes(self) -> Array:
        """The derivatives of the residuals, an array (equations, variables)."""
        return self.statics.jacobian(self.parameters, self.values)

    @cached_property
    def _effects(self) -> Array:
        """How far each residual moves when each variable changes by its whole value, to first order."""
        return np.nan_to_num(np.abs(self.slopes * self.values), posinf=0)

    @cached_property
    def scales(self) -> Array:
        """What each residual is small beside: its terms, and its response to variables and parameters.

        The responses matter where a term is itself a difference, as log(z) is at z = 1.
        """
        nudges = 1 + 1e-8 * np.sin(np.outer([1, 2, 3], 1 + np.arange(len(self.parameters))) ** 2)
        nudged = [self.statics.residuals(self.parameters * nudge, self.values)[0] for nudge in nudges]
        to_parameters = np.nan_to_num(np.abs(nudged - self.residuals) / 1e-8, posinf=0).max(axis=0)
        return np.asarray(self.sizes + self._effects.sum(axis=1) + to_parameters)

    @property
    def units(self) -> Array:
        """Each variable's size or, if more, the least change in it that matches some equation's terms."""
        reach = self.sizes[:, None] / np.abs(self.slopes)
        least = np.where(reach > 0, reach, np.inf).min(axis=0)
        units = np.maximum(np.abs(self.values), np.nan_to_num(least, posinf=0))
        return np.where(units > 0, units, 1.0)

    @cached_property
    def wrong(self) -> Flags:
        """The equations that do not hold."""
        return ~(np.isfinite(self.residuals) & (np.abs(self.residuals) <= TOLERANCE * self.scales))

    @cached_property
    def holds(self) -> bool:
        """Whether it is a steady state. No term may be undefined, and no slope infinite, as at a corner."""
        if self.wrong.any() or self.statics.undefined(self.parameters, self.values):
            return False
        return bool(np.isfinite(self.slopes).all())

    @property
    def nearly_holds(self) -> bool:
        """Whether every residual is small, if perhaps only because its terms are."""
        return bool((np.abs(self.residuals) <= 1e-6 * np.maximum(self.scales, 1)).all())

    @property
    def relative_miss(self) -> float:
        """The sum of the residuals, each as a share of its largest term."""
        return float(np.nan_to_num(np.abs(self.residuals) / self.sizes, nan=np.inf)[self.wrong].sum())

    def without_rounding(self) -> Candidate:
        """With zero for each tiny value that the equations cannot tell from zero.

        Not all can go: marginal utility may be 1e-20.
        """
        sizes = np.abs(self.values)
        dropped = (sizes > 0) & (sizes < max(1e-11, 1e-14 * sizes.max()))
        while dropped.any():
            cleaned = replace(self, values=np.where(dropped, 0.0, self.values))
            allowed = np.abs(self.residuals) + TOLERANCE / 10 * self.scales
            effects = (self._effects * dropped)[~(np.abs(cleaned.residuals) <= allowed)]
            if not len(effects):
                return cleaned
            if not effects.any():
                break
            dropped[effects[effects.any(axis=1)].argmax(axis=1)] = False
        return self

    @property
    def listed(self) -> str:
        """The values in words."""
        pairs = zip(self.statics.variables[:MOST_SHOWN], self.values, strict=False)
        return ", ".join(f"{name} = {x:.4g}" for name, x in pairs) + ", …" * (len(self.values) > MOST_SHOWN)

    def fault(self) -> str:
        """Why this is no steady state, as a clause."""
        if self.wrong.any():
            return f"at the closest point ({self.listed}), the residuals are: {self.report(self.wrong)}"
        if undefined := self.statics.undefined(self.parameters, self.values):
            return f"the equations balance only at {self.listed}, where {undefined[0]} is undefined"
        return f"the equations balance only at {self.listed}, a corner at which a slope is infinite"

    def report(self, wrong: Flags) -> str:
        """Each equation's residual in words, the `wrong` ones first. In a large model, only those."""
        labels, residuals = self.statics.labels, self.residuals
        order = np.argsort(~wrong, kind="stable")[: None if len(labels) <= MOST_SHOWN else wrong.sum()]
        lines = [
            f"{labels[i]} holds"
            if not wrong[i]
            else f"{labels[i]} misses by {residuals[i]:.3g} "
            f"({100 * abs(residuals[i]) / self.sizes[i]:.3g}% of its largest term)"
            if np.isfinite(residuals[i])
            else f"{labels[i]} is undefined"
            for i in order
        ]
        return "; ".join(lines + ["the others hold"] * (len(order) < len(labels)))
