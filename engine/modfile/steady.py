"""A file's steady state: checked if it is declared, and otherwise searched for."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from engine.arrays import Array
from engine.core.status import Failure, Status
from engine.core.steady_state import list_residuals, search
from engine.equations.statics import Statics
from engine.equations.symbols import Parameter, Variable, steady
from engine.modfile.calibration import Calibration, calibrate
from engine.modfile.source import Source

DECLARED = 1e-5  # the residual that Dynare lets pass


def constant_names(source: Source) -> list[str]:
    """The numbers that the equations use: parameters, locals, and the mean of each shock."""
    used = [name for name in source.parameters if name in source.first_use]
    return [*used, *(step.name for step in source.locals), *source.shocks]


@lru_cache(maxsize=32)
def _statics(source: Source) -> Statics:
    means = {steady(name): Parameter(name) for name in source.shocks}
    for equation in source.static_equations:
        means.update({x: Parameter(x.label) for x in equation.atoms(Variable) if x.label in source.shocks})
    equations = [equation.replaced(means) for equation in source.static_equations]
    return Statics(equations, source.variables, constant_names(source))


@lru_cache(maxsize=32)
def _as_written(source: Source) -> list[Array]:
    """The steady state at the file's own values, if any, which is a good start for others."""
    try:
        return [steady_state(source, calibrate(source, {}), changed=False)]
    except ValueError:
        return []


@np.errstate(all="ignore")
def steady_state(source: Source, calibration: Calibration, changed: bool) -> Array:
    statics, numbers = _statics(source), calibration.numbers
    parameters = np.array([numbers.get(name, 0.0) for name in constant_names(source)])
    values = np.array([numbers.get(name, 0.0) for name in source.variables])
    if source.steady_state_model is None:
        given = np.array([name in numbers for name in source.variables])
        advice = "Check those equations and the parameters, or give closer values in initval."
        return search(statics, parameters, [values, *(_as_written(source) if changed else ())], given, advice)
    if step := calibration.undefined:
        raise Failure(
            Status.NO_STEADY_STATE,
            f"There is no steady state at these parameters: on line {step.line}, steady_state_model "
            f"gives {step.name} a value that is not a finite real number.",
        )
    residuals, sizes = statics.residuals(parameters, values)
    allowed = np.minimum(DECLARED * np.maximum(sizes, 1), 1e-2 * sizes + 1e-9)
    if (wrong := ((np.abs(residuals) > allowed) & source.checked) | ~np.isfinite(residuals)).any():
        missing = [name for name in source.variables if name not in numbers]
        note = f" It leaves out {', '.join(missing[:12])}, which it takes as zero." if missing else ""
        raise Failure(
            Status.NO_STEADY_STATE,
            "The steady state that steady_state_model declares is wrong: "
            f"{list_residuals(statics.labels, residuals, wrong)}.{note}",
        )
    return np.where(np.abs(values) < 1e-14, 0.0, values) if np.abs(values).max() > 1e-3 else values
