"""One iteration of PEA, laid open."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.core.rule import FittedRule
from engine.core.solution import Solution, analysis, as_fitted, labelled, state_array
from engine.methods.pea.algorithm import refit
from engine.methods.pea.rounds import Beliefs
from engine.methods.pea.simulation_map import SimulationMap
from engine.numerics.updates import OutOfDomain


@dataclass(frozen=True, eq=False)
class Anatomy:
    """The data and the result of one iteration's regression."""

    #: A row for each observation of the regression: the states and variables, the belief `psi`,
    #: the outcome `phi` (its mean, under quadrature) and the fitted `refit`.
    #: With several expectations these are numbered: `psi1`, `phi1`, `refit1`, ...
    sample: pd.DataFrame
    #: The columns are the `beliefs` beta and their `refit` S(beta).
    coefficients: pd.DataFrame


def beliefs_of(solution: Solution) -> Beliefs:
    """The rule of a solution by PEA, which knows its map S."""
    if not isinstance(solution.rule, Beliefs):
        raise ValueError(
            f"This needs a solution by PEA or Learning, not by {type(solution.method).__name__}."
        )
    return solution.rule


@analysis
@np.errstate(all="ignore")
def anatomy(solution: Solution) -> Anatomy:
    """What agents believe at a step of PEA, what then happens, and what a regression makes of it.

    >>> import engine
    >>> first = next(engine.iterate(engine.LinearMarket(), engine.PEA(degree=1), start=[0, 0]))
    >>> engine.anatomy(first).coefficients["refit"].round(9).tolist()
    [1.0, 0.5]
    """
    solution = as_fitted(solution)
    rule, model = beliefs_of(solution), solution.model
    try:
        fitted = rule.map.family.rule(rule.beta + refit(rule.map, rule.beta).residual)
    except OutOfDomain as error:
        raise ValueError(f"S is not defined at these beliefs: {error}.") from None
    if isinstance(rule.map, SimulationMap):
        sample, kept = rule.map.simulate(rule.beta), rule.map.experiment.kept
        frames, phi = sample.frames[:, kept], sample.phi[:, kept.start :]
    else:
        frames = rule.frames(rule.map.family.states)
        phi = rule.expected(frames)
    states, columns = frames[: len(model.states)], model.named(frames)
    for name, rows in {"psi": rule.beliefs(states), "phi": phi, "refit": fitted.beliefs(states)}.items():
        columns.update({f"{name}{e + 1 if len(rows) > 1 else ''}": row for e, row in enumerate(rows)})
    labels, (before, after) = FittedRule.tabulate([rule, fitted])
    table = pd.DataFrame(columns)
    table.attrs = model.captions
    coefficients = pd.DataFrame({"beliefs": labelled(labels, before), "refit": labelled(labels, after)})
    return Anatomy(table, coefficients)


@np.errstate(all="ignore")
def belief_slice(solution: Solution, region: Solution | None = None) -> pd.DataFrame:
    """Each psi against the first state, over the range on which `region` (or this solution) was fitted.

    Any other state is at its steady value.
    """
    solution = as_fitted(solution)
    model, fitted = solution.model, beliefs_of(as_fitted(region or solution)).map.family.states[0]
    grid = np.linspace(fitted.min(), fitted.max(), 61)
    psi = solution.rule.beliefs(state_array(model, {model.states[0]: grid})[0])
    return pd.DataFrame(psi.T, pd.Index(grid, name=model.states[0]), list(map(str, model.system.psi)))
