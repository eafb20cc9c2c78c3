"""Work through a file's assignments, with some parameters set from outside."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.equations.algebra import value
from engine.equations.symbols import in_order
from engine.modfile.errors import ModFileError, did_you_mean
from engine.modfile.source import Assignment, Moment, Source


@dataclass(frozen=True, eq=False)
class Calibration:
    #: Each parameter, undeclared number and local; and each variable or shock that was given a value.
    numbers: dict[str, float]
    #: The shocks' standard deviations, and the lower Cholesky factor of their covariance.
    sizes: Array
    factor: Array
    #: The first line of `steady_state_model` that gives something that is not a number.
    undefined: Assignment | None


def calibrate(source: Source, settings: Mapping[str, float]) -> Calibration:
    """A setting stands in for every assignment to its name, so what is derived from it follows."""
    known = {"pi!": math.pi, **dict.fromkeys((*source.variables, *source.shocks), 0.0)}
    given: set[str] = set()
    moments: dict[frozenset[str], tuple[Moment, float]] = {}

    def evaluate(step: Assignment | Moment) -> float:
        try:
            return value(step.expr, known)
        except KeyError:
            name = next(x.name for x in in_order(step.expr.free_symbols) if x.name not in known)
            raise _no_value(source, name, step.line) from None

    def settle() -> Assignment | None:
        undefined = None
        for step in source.steady_state_model or ():
            known[step.name] = evaluate(step)
            undefined = undefined or (None if math.isfinite(known[step.name]) else step)
        return undefined

    early = any(step is not None for step in source.script[_first_command(source) :])
    for index, step in enumerate(source.script):
        if step is None:
            if early and (index == 0 or source.script[index - 1] is not None):
                settle()
        elif isinstance(step, Moment):
            moments[frozenset(step.shocks)] = step, evaluate(step)
        else:
            known[step.name] = settings[step.name] if step.name in settings else evaluate(step)
            given.add(step.name)
    undefined = settle()
    for step in source.locals:
        known[step.name] = evaluate(step)
    lines = {step.name: step.line for step in source.script if isinstance(step, Assignment)}
    for name, line in source.first_use.items():
        if name not in known:
            raise _no_value(source, name, line)
        if name in source.settable and math.isnan(known[name]):
            raise ModFileError(f"the value of the parameter {name} is not a number.", lines[name])
    given.update(step.name for step in source.steady_state_model or ())
    numbers = {name: x for name, x in known.items() if name in given or name.startswith("#")}
    return Calibration(numbers, *_covariance(source, moments, settings), undefined)


def _first_command(source: Source) -> int:
    return next((i for i, step in enumerate(source.script) if step is None), len(source.script))


def _no_value(source: Source, name: str, line: int) -> ModFileError:
    steps = [
        step for step in (*source.script, *(source.steady_state_model or ())) if isinstance(step, Assignment)
    ]
    if later := next((step for step in steps if step.name == name), None):
        problem = f"the parameter {name} has no value yet: it is assigned only on line {later.line}."
        return ModFileError(f"{problem} Move that line up.", line)
    strays = {step.name: step.line for step in steps if step.name not in source.labels}
    advice = f" Assign it before stoch_simul, as in `{name} = 0.5;`."
    if stray := did_you_mean(name, strays).removeprefix(" Did you mean ").rstrip("?"):
        advice += f" Line {strays[stray]} assigns {stray}: is that a slip?"
    return ModFileError(f"the parameter {name} has no value.{advice}", line)


def _covariance(
    source: Source, moments: Mapping[frozenset[str], tuple[Moment, float]], settings: Mapping[str, float]
) -> tuple[Array, Array]:
    """A shock whose size is set from outside keeps its correlations."""
    place = {name: i for i, name in enumerate(source.shocks)}
    sizes, correlation, line = np.zeros(len(place)), np.eye(len(place)), None
    for moment, x in sorted(moments.values(), key=lambda entry: len(entry[0].shocks)):
        rows, names = [place[name] for name in moment.shocks], " and ".join(moment.shocks)
        if not abs(x) < 1e150 or (moment.kind == "var" and len(rows) == 1 and x < 0):
            raise ModFileError(f"the {moment.kind} of {names} cannot be {x:g}.", moment.line)
        if len(rows) == 1:
            sizes[rows[0]] = abs(x) if moment.kind == "stderr" else math.sqrt(x)
            continue
        if moment.kind == "var" and x:
            x = x / scale if (scale := float(sizes[rows].prod())) else math.inf
        if abs(x) > 1 + 1e-12:
            raise ModFileError(f"{names} have a correlation of {x:.4g}, outside -1 to 1.", moment.line)
        correlation[rows, rows[::-1]], line = x, moment.line
    sizes = np.array([settings.get(source.sizes[name], x) for name, x in zip(place, sizes, strict=True)])
    correlation *= np.outer(sizes > 0, sizes > 0)
    factor = np.zeros_like(correlation)
    for j in range(len(factor)):  # Cholesky's method, with a perfect correlation allowed
        column = correlation[j:, j] - factor[j:, :j] @ factor[j, :j]
        if column[0] > 1e-12:
            factor[j:, j] = column / math.sqrt(column[0])
    if not np.allclose(factor @ factor.T, correlation, atol=1e-9):
        raise ModFileError("no shocks can have these correlations all at once.", line)
    return sizes, sizes[:, None] * factor
