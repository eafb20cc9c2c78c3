"""Checkpoints of older formats: what format 1 hashed, and what becomes of the grades in format 2."""

import math
from dataclasses import fields
from typing import Any

from engine.core.settings import Settings

#: The fields that each class had then.
FIELDS = {
    "PEA": "degree damping integration update beliefs nodes periods seed tolerance max_iterations polynomial "
    "omit weights moving_bounds origin",
    "Projection": "degree basis polynomials grid points weighting update damping approximate logs box width "
    "extrapolate nodes tolerance max_iterations",
    "ModFile": "text name changes predetermined",
    "ExtendedPath": "horizon terminal tolerance seed draws",
    "HermiteProjection": "degree nodes tolerance max_iterations",
    "Learning": "degree periods seed gain tracking beliefs tolerance",
    "MonteCarlo": "horizon terminal tolerance seed draws",
    "Perturbation": "order logs",
    "Tauchen": "nodes",
    "ValueIteration": "degree basis howard box width nodes tolerance max_iterations",
}

#: The source text of the default measure.
SUMMARY = """\
def summary(solution: Solution) -> dict[str, float]:
    \"\"\"log10 Euler errors, and each variable's mean and standard deviation under one set of shocks.\"\"\"
    if isinstance(solution.model, Market):  # it meets once, and so has no history
        gaps = market_errors(solution).clip(lower=ROUNDING)
        return {f"{name}_error_mean": math.log10(gap.mean()) for name, gap in gaps.items()}
    errors, variables = accuracy(solution), solution.model.variables
    row = {"euler_error_mean": errors.mean, "euler_error_max": errors.max}
    for name, series in zip(variables, solution.simulate(PERIODS)[list(variables)].to_numpy().T, strict=True):
        row.update({f"mean_{name}": series.mean(), f"sd_{name}": series.std()})
    return row
"""


class Verbatim(str):
    """Text that stands in a hashed tuple as the `repr` that it once was."""

    __repr__ = str.__str__


def known_fields(value: Settings) -> dict[str, Any]:
    """Its fields by name, less any that are newer than format 1 and at their defaults."""
    newer: set[str] = set()
    for kind in type(value).__mro__:
        if kind.__module__.startswith("engine.") and kind.__name__ in FIELDS:
            newer |= {field.name for field in fields(kind)} - set(FIELDS[kind.__name__].split())
    every = {field: getattr(value, field.name) for field in fields(value)}
    return {field.name: x for field, x in every.items() if field.name not in newer or x != field.default}


def without_verdict(row: dict[str, Any], own_error: bool) -> dict[str, Any]:
    """An old row, `unchecked`. Format 1 had no verdict, and that of format 2 judged only the controls.

    `own_error` says that the column `error` may be the measure's own, and so must stay.
    """
    if "grade_reason" not in row:
        reason = "This row was saved before sweeps had a verdict."
        return row | {"grade": "unchecked", "error": math.nan, "grade_reason": reason} | row
    if not row["converged"]:
        return row
    earlier = {f"earlier_{name}": row[name] for name in ("grade", "error", "grade_reason") if name in row}
    reason = "This row was saved when the verdict judged fewer variables. To check it, solve it again."
    unknown = {} if own_error else {"error": math.nan}
    return row | {"grade": "unchecked", "grade_reason": reason} | unknown | earlier
