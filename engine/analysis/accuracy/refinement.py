"""Would a higher degree, or other shocks, change the answer?"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from engine.analysis.beliefs.iteration import anatomy, beliefs_of
from engine.approximation.forms import Approximation
from engine.approximation.polynomial import Polynomial
from engine.arrays import Array
from engine.core.model import Model
from engine.core.solution import Solution, analysis, as_fitted, require_solution
from engine.core.solve import solve
from engine.methods.pea.method import PEA
from engine.numerics.least_squares import least_squares
from engine.numerics.polynomials import complete, lowered, transform

SIGNIFICANT = 2.0  # the t-statistic at which a term is said to help


def _changed(method: object, **changes: object) -> PEA:
    if missing := [name for name in changes if not hasattr(method, name)]:
        raise ValueError(f"{type(method).__name__} has no {missing[0]} to vary. PEA has one.")
    return replace(method, **changes)  # type: ignore[type-var, return-value]


@analysis
def raise_degree(solution: Solution, select: bool = True) -> Solution:
    """Solve again at one degree higher, starting from this solution.

    With `select`, terms join PEA's polynomial one at a time, best first, for as long as they help to predict
    phi in this solution's own sample. The others are listed in the new method's `omit`. With knots or a
    chain all terms join. A method that was given no degree takes its next finer approximation.

    >>> import engine
    >>> engine.raise_degree(engine.solve(engine.Growth(), engine.PEA(degree=1))).method.degree
    2
    """
    method, degree = solution.method, getattr(solution.method, "degree", None)
    if degree is not None and not isinstance(getattr(method, "basis", None), Approximation):
        method = _changed(method, degree=np.add(degree, 1).tolist())
    elif hasattr(method, "degree") and (finer := method.finer(solution.model, "approximation")):
        method = finer
    else:
        raise ValueError(f"{method.label} has no degree to vary. PEA has one.")
    if select and type(beliefs_of(fitted := as_fitted(solution)).basis) is Polynomial:
        method = _changed(method, omit=_useless_terms(fitted, cast(PEA, method).degree))
    return solve(solution.model, method, start=solution)


def _useless_terms(solution: Solution, degree: int) -> list[str]:
    rule, model, sample = beliefs_of(solution), solution.model, anatomy(solution).sample
    states = sample[list(model.states)].to_numpy().T
    logs = transform(states, model.logs)
    spread = np.diag(1 / np.maximum(logs.std(axis=1), 1e-12))
    basis = Polynomial(model.logs, logs.mean(axis=1), spread, complete(len(states), degree))
    psi, phi = (sample.filter(regex=rf"^{name}\d*$").to_numpy().T for name in ("psi", "phi"))
    terms, errors = basis(states), (phi - psi) / rule.map.family.slope(psi)
    kept = np.isin(np.arange(len(terms)), np.flatnonzero(rule.map.family.used.any(axis=0)))
    place = {power: j for j, power in enumerate(basis.powers)}
    parents = [[place[lowered(power, i)] for i, n in enumerate(power) if n] for power in basis.powers]
    rows = np.vstack([terms, errors])
    rows -= least_squares(terms[kept], rows) @ terms[kept]  # what the terms that are kept do not explain
    while waiting := [j for j, lower in enumerate(parents) if not kept[j] and kept[lower].all()]:
        scores = _t_statistics(rows[waiting], rows[len(terms) :])
        if scores.max() < SIGNIFICANT:
            break
        kept[best := waiting[scores.argmax()]] = True
        rows -= np.outer(rows @ rows[best], rows[best] / (rows[best] @ rows[best]))
    return [label for label, used in zip(basis.labels(model.states), kept, strict=True) if not used]


def _t_statistics(candidates: Array, errors: Array) -> Array:
    """White's t-statistic for adding each term to the regression; the largest over the expectations."""
    errors = errors[errors.std(axis=1) > 1e-10]
    scores = np.abs(candidates @ errors.T) / np.sqrt(candidates**2 @ errors.T**2 + 1e-300)
    return np.asarray(scores.max(axis=1, initial=0))


@analysis
def path_gap(solution: Solution, other: Solution, periods: int = 1500, seed: int = 0) -> pd.DataFrame:
    """The `mean` and `max` gap, in percent, between two solutions' series under the same shocks.

    A variable that is not always positive is measured against its mean absolute value.
    """
    require_solution(other, "path_gap")
    ((mean, largest),) = path_gaps(solution, [other], periods, seed)
    return pd.DataFrame({"mean": mean, "max": largest}, list(solution.model.variables))


@np.errstate(all="ignore")
def path_gaps(solution: Solution, others: Sequence[Solution], periods: int = 1500, seed: int = 0) -> Array:
    """The numbers of `path_gap` for several others: an array (others, mean and max, variables)."""
    names = solution.model.variables
    if any(other.model.variables != names for other in others):
        raise ValueError("The two solutions must have the same variables.")
    tables = (each.simulate(periods, seed) for each in (solution, *others))
    ours, *theirs = (table.to_numpy(float)[:, [*map(list(table).index, names)]] for table in tables)
    found = []
    for series in theirs:
        size = np.where((series > 0).all(axis=0), series, _mean(np.abs(series)))
        gaps = 100 * np.abs(ours - series) / np.maximum(size, 1e-300)
        found.append((_mean(gaps), np.fmax.reduce(gaps)))
    return np.array(found)


def _mean(series: Array) -> Array:
    """Of each column, over the periods in which it is defined."""
    return np.asarray(np.nansum(series, axis=0) / (~np.isnan(series)).sum(axis=0))


@analysis
def next_degree_gap(solution: Solution, periods: int = 1500, seed: int = 0) -> pd.DataFrame:
    """`path_gap` between a solution and the one that has all terms of the next degree too.

    >>> import engine
    >>> solution = engine.solve(engine.Growth(), engine.PEA(degree=2))
    >>> bool(engine.next_degree_gap(solution).loc["c", "mean"] < 0.01)
    True
    """
    return path_gap(solution, raise_degree(solution, select=False), periods, seed)


def seed_spread(model: Model, method: PEA, seeds: Iterable[int] = range(20)) -> pd.DataFrame:
    """The coefficients found with each seed, one row for each. `.std()` is their sampling noise.

    A seed whose solve fails has a row of NaN, and its reason in `attrs["failures"]`.
    """
    solutions = {seed: solve(model, _changed(method, seed=seed)) for seed in seeds}
    rows = {seed: solution.coefficients for seed, solution in solutions.items() if solution.converged}
    table = pd.DataFrame(rows).T.reindex(pd.Index(solutions, name="seed"))
    table.attrs["failures"] = {seed: s.reason for seed, s in solutions.items() if not s.converged}
    return table
