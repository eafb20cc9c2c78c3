"""A file's steady state: checked if it is declared, and otherwise searched for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np

from engine.arrays import Array, Flags
from engine.core.status import Failure, Status
from engine.core.steady_candidate import Candidate
from engine.core.steady_state import refined, search
from engine.equations.algebra import slope, value
from engine.equations.statics import Statics
from engine.equations.symbols import Parameter, Variable, steady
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


@np.errstate(all="ignore")
def steady_state(
    source: Source, numbers: Mapping[str, float], guesses: Sequence[Array] = (), searching: bool = False
) -> Array:
    """The variables' values. `guesses` are starts to try if the file's own values lead nowhere.

    With `searching`, the values of `steady_state_model` are only a start.
    """
    statics = _statics(source)
    parameters = np.array([numbers.get(name, 0.0) for name in constant_names(source)])
    values = np.array([numbers.get(name, 0.0) for name in source.variables])
    if searching or source.steady_state_model is None:
        given = np.array([name in numbers for name in source.variables])
        advice = "Check those equations and the parameters, or give closer values in initval."
        try:
            return search(statics, parameters, [values, *guesses], given, advice)
        except Failure as failure:
            raise _trend(source, numbers) or failure from None
    point = Candidate(statics, parameters, values).without_rounding()
    if (wrong := _wrongly_declared(point, source.checked)).any():
        if trend := _trend(source, numbers):
            raise trend
        missing = [name for name in source.variables if name not in numbers]
        note = f" It leaves out {', '.join(missing[:12])}, which it takes as zero." if missing else ""
        raise Failure(
            Status.NO_STEADY_STATE,
            f"The steady state that steady_state_model declares is wrong: {point.report(wrong)}.{note}",
        )
    return point.values


def _wrongly_declared(point: Candidate, checked: bool) -> Flags:
    """The equations that a declared steady state misses. Its figures may be rounded, as Dynare allows."""
    misses, sizes = np.abs(point.residuals), point.sizes
    wrong = (misses > np.minimum(DECLARED * np.maximum(sizes, 1), 1e-2 * sizes)) & checked
    if wrong.any() and misses[wrong].max() < 1e-9:  # rounding about zero, or terms that are merely tiny?
        true = refined(point)
        wrong &= not (true.holds and np.allclose(true.values, point.values, rtol=1e-2, atol=1e-8))
    return wrong | ~np.isfinite(misses)


def _trend(source: Source, numbers: Mapping[str, float]) -> Failure | None:
    """The failure to report if an equation makes one variable grow for ever, whatever the others do."""
    for equation in source.static_equations:
        names = {symbol.label for symbol in equation.atoms(Variable)} - set(source.shocks)
        if len(names) != 1:
            continue
        (name,) = names
        now = Variable.at(name, max(x.shift for x in equation.atoms(Variable) if x.label == name))
        known = dict.fromkeys(source.shocks, 0.0) | dict(numbers) | {name: numbers.get(name) or 1.0}
        with suppress(KeyError):
            today, before = (value(slope(equation.residual, x), known) for x in (now, now.shifted(-1)))
            if today and -before / today >= 1 - 1e-9 and abs(value(equation.residual, known)) > 1e-9:
                return Failure(
                    Status.NO_STEADY_STATE,
                    f"No steady state was found: in {equation.label}, {name} follows a trend for ever.",
                    f"Detrend the model: write the growing variables relative to {name}, and keep only its "
                    "growth rate.",
                )
    return None
