"""The gap between two solutions of one model, in a measure that does not depend on units."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.core.model import Model
from engine.equations.symbols import Variable

ZERO = 1e-10  # below this share of its largest value, a variable is taken to be at a bound of zero


@dataclass(frozen=True, order=True)
class Gap:
    """The mean gap, where 0.01 is 1%, in the `variable` for which it is largest."""

    size: float
    variable: str


def judged_variables(model: Model, frames: Array) -> list[str]:
    """The controls: what the Euler equations choose. Multipliers are left out.

    A multiplier is known by its condition, its name, or its resting at zero in some of the `frames`.
    """
    system = model.system
    in_euler = [x for x in system.choices if any(x in e.atoms(Variable) for e in system.euler_equations)]
    implicit = any(not equation.assigned for equation in system.euler_equations)

    def is_multiplier(name: str) -> bool:
        values = np.abs(np.nan_to_num(frames[system.row[name]], nan=np.inf))
        at_zero = values <= ZERO * values.max(where=values < np.inf, initial=0)
        resting = system.kinked and at_zero.mean() > 0.01
        return name in system.multipliers or "multiplier" in name or bool(resting)

    for symbols in (in_euler if implicit else system.controls, in_euler, system.choices):
        if names := [str(x) for x in symbols if str(x) in model.variables and not is_multiplier(str(x))]:
            return names
    return [str(x) for x in system.choices if str(x) in model.variables] or list(model.variables[:1])


@np.errstate(all="ignore")
def errors_in(model: Model, name: str, values: Array, better: Array) -> Array:
    """The error at each state. Where `values` is undefined it is 1.

    It is relative for a positive level, absolute for a variable that is written in logs, and
    otherwise a share of the variable's mean absolute value.
    """
    errors = np.abs(values - better)
    if name not in model.system.logarithms:
        positive = model.positive[model.system.row[name]] and (better > 0).all()
        typical = np.abs(better).mean()
        errors /= better if positive else typical if typical > 1e-12 else 1
    return np.where(np.isfinite(errors), errors, 1.0)


def worst_gap(model: Model, frames: Array, better: Array) -> Gap:
    """Between two solutions' frames (rows, states), at the states where the better one is defined."""
    names = judged_variables(model, better)
    rows = [model.system.row[name] for name in names]
    known = np.isfinite(better[rows]).all(axis=0)
    if known.mean() < 0.5:
        return Gap(np.inf, names[0])
    return max(
        (
            Gap(float(errors_in(model, name, frames[row, known], better[row, known]).mean()), name)
            for name, row in zip(names, rows, strict=True)
        ),
        key=lambda gap: max(gap.size, 1e-13),  # between exact variables, the first is named
    )
