"""The length of simulations, and the check that an economy stayed feasible."""

from __future__ import annotations

import numpy as np

from engine.arrays import Array, Flags
from engine.core.model import Model
from engine.equations.reports import reporting_rows
from engine.kernels.simulation import first_fault
from engine.numerics.updates import OutOfDomain

BURN_IN = 200
MOST_PERIODS = 2_000_000


def feasible(model: Model, frames: Array) -> Flags:
    """Where every variable that matters is a number, and those that must be positive are."""
    needed = ~reporting_rows(model.system)
    return np.asarray(np.isfinite(frames[needed]).all(axis=0) & (frames[model.guarded] > 0).all(axis=0))


def check(model: Model, frames: Array, where: str | None = None) -> None:
    """Raise, naming the first variable that went wrong. Frames are a path unless `where` is given."""
    flat = frames.reshape(len(frames), -1)
    point, row = first_fault(flat, model.guarded)
    if point >= 0 and (reports := reporting_rows(model.system)).any():  # an undefined report stops nothing
        point, row = first_fault(np.where(reports[:, None], 1.0, flat), model.guarded)
    if point >= 0:
        value = flat[row, point]
        fault = "falls to zero or below" if value <= 0 else "is not a finite number"
        where = where or f"in period {point // frames.shape[-1]:,} of the simulation"
        raise OutOfDomain(f"{model.system.names[row]} {fault} {where}")
