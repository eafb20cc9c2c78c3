"""How far a solution is from satisfying each equation, and not the Euler equations alone."""

from __future__ import annotations

import numpy as np
import pandas as pd

from engine.analysis.accuracy.euler import fresh_states
from engine.core.solution import Solution, analysis, require_solution
from engine.equations.reports import reports
from engine.equations.symbols import Variable


@analysis
@np.errstate(all="ignore")
def equation_errors(solution: Solution, at: Solution | None = None) -> pd.DataFrame:
    """Relative errors, with a row for each state and a column for each equation but the exogenous laws.

    The states are 1,000 that `at` visits, by default the solution itself. An Euler equation has
    its Euler error. A linear rule also misses budget constraints and bounds, which global
    methods solve exactly. Where the rule makes an equation undefined, its error is 1.

    >>> import engine
    >>> linear = engine.solve(engine.read_mod(engine.example_mod("lower_bound")), engine.Perturbation())
    >>> engine.equation_errors(linear).mean().idxmax()
    "equation 3 ('Taylor rule', line 27)"
    """
    rule, model, system = solution.rule, solution.model, solution.model.system
    require_solution(at or solution, "equation_errors")
    if at is not None and at.model.states != model.states:
        raise ValueError(f"at must solve a model with the states {model.states}, but has {at.model.states}.")
    frames = rule.frames(fresh_states(at or solution))
    gaps, sizes = np.split(system.misses(model.constants, frames, rule.expected(frames)), 2)
    positive = {symbol for symbol, flag in zip(system.frame, model.positive, strict=True) if flag}
    for size, equation in zip(sizes, system.equations, strict=True):
        judged = {equation.left} if equation.assigned else equation.atoms(Variable)
        if not judged & positive:
            np.maximum(size, 1, out=size)  # a relative error means nothing near zero
    errors = np.abs(gaps) / np.maximum(sizes, 1e-300)
    labels = [equation.label for equation in system.equations]
    for name, equation in reports(system).items():  # where it is undefined, it stops nothing
        if equation.label in labels:
            errors[labels.index(equation.label), np.isnan(frames[system.row[name]])] = 0
    return pd.DataFrame(np.fmin(errors, 1.0).T, columns=labels)
