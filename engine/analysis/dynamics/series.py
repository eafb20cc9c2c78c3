"""Named series, and what "percent" means for those that have no log."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Array
from engine.core.model import Model


@dataclass(frozen=True, eq=False)
class Measured:
    """`values` (names, points). `typical` is the steady state of a positive series, and 0 for any other."""

    names: Sequence[str]
    values: Array
    typical: Array
    units: Sequence[str]

    @property
    def spreads(self) -> Array:
        """Each series' standard deviation, or 0 if it moves only by rounding."""
        sd, size = self.values.std(axis=1), np.abs(self.values).max(axis=1)
        return np.where(sd > 1e-12 * np.where(self.typical > 0, size, size.clip(1e-3)), sd, 0.0)

    def in_units(self, units: str, without_logs: Collection[str] = ()) -> Measured:
        """For "percent", values whose differences are in percent wherever that has a meaning.

        A series that touches zero, or is named in `without_logs`, is in percent of its steady state.
        """
        if units != "percent":
            return self
        values, labels = self.values.copy(), list(self.units)
        for i in np.flatnonzero(self.typical > 0):
            above_zero = values[i].min() > 1e-10 * self.typical[i]  # a constraint may leave rounding
            if above_zero and self.names[int(i)] not in without_logs:
                values[i], labels[i] = 100 * np.log(values[i]), "percent"
            else:
                values[i], labels[i] = 100 * values[i] / self.typical[i], "percent of steady state"
        return replace(self, values=values, units=labels)


def variables_of(model: Model, frames: Array) -> Measured:
    """The model's variables in frames (rows, points)."""
    rows = model.variable_rows
    typical = np.where(model.positive[rows], model.steady_frame[rows], 0.0)
    return Measured(model.variables, frames[rows], typical, ["level"] * len(rows))


def output_of(model: Model) -> str:
    return usual_output(model.variables)


def usual_output(names: Sequence[str]) -> str:
    """The series that marks the business cycle: one called y, output or gdp, or else the first."""
    return next((name for name in names if str(name).lower() in ("y", "output", "gdp")), names[0])
