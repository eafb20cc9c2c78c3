"""A network that learns a kink, beside the best polynomial and the truth."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.analysis.accuracy.checks import solving
from engine.analysis.accuracy.euler import fresh_states
from engine.core.model import Model
from engine.core.pausing import repeating
from engine.core.solution import Solution
from engine.core.solve import iterate, solve
from engine.core.status import Status
from engine.methods.pea.method import NODES_FOR_A_NETWORK, PEA
from engine.methods.time_iteration.method import TimeIteration

FINE_GRID = TimeIteration(knots=100, nodes=91, width=5, tolerance=1e-8)
DEGREES = (2, 3, 4, 5, 6)
POINTS, REACH = 121, 3.0  # along the line, and its length either way in standard deviations


@dataclass(frozen=True, eq=False)
class Training:
    """What is known so far. Errors are in consumption, and are NaN until the truth has been found."""

    #: Along productivity, with capital at its steady state. The columns are "polynomial", "network" and,
    #: later, "truth". `bends` is 100 log psi less one straight line, and `consumption` is a level.
    bends: pd.DataFrame
    consumption: pd.DataFrame
    investment: pd.DataFrame
    degree: int
    polynomial_error: float = np.nan
    #: The network's mean error at visited states, before its first training and after each.
    errors: tuple[float, ...] = ()


def network_training(model: Model, network: PEA) -> Iterator[Training]:
    """For a growth model with the states k_lag and theta. A value repeats while nothing new is known."""
    first = _solved(solve(model, PEA(degree=3, nodes=NODES_FOR_A_NETWORK)))
    visited = fresh_states(first)
    visited = visited[:, np.isfinite(visited).all(axis=0)]
    theta = np.exp(np.log(visited[1]).std() * np.linspace(-REACH, REACH, POINTS))
    line, row = np.array([np.full(POINTS, model.steady_frame[0]), theta]), model.system.row
    straight = np.polyval(np.polyfit(np.log(theta), np.log(first.rule.beliefs(line)[0]), 1), np.log(theta))

    def drawn(**solutions: Solution) -> list[pd.DataFrame]:
        rules = {name: each.rule for name, each in solutions.items()}
        bends = {name: 100 * (np.log(rule.beliefs(line)[0]) - straight) for name, rule in rules.items()}
        levels = [{name: rule.frames(line)[row[x]] for name, rule in rules.items()} for x in "ci"]
        return [pd.DataFrame(columns, index=theta) for columns in (bends, *levels)]

    bends, consumption, investment = drawn(polynomial=first)
    yield (state := Training(bends, consumption, investment, 3))
    truth = _solved((yield from repeating(state, solving(model, FINE_GRID, first))))
    true_c = truth.rule.frames(visited)[row["c"]]

    def error(solution: Solution) -> float:
        return float(
            np.nan_to_num(np.abs(solution.rule.frames(visited)[row["c"]] / true_c - 1), nan=1).mean()
        )

    rivals = {n: solve(model, PEA(degree=n, nodes=NODES_FOR_A_NETWORK)) for n in DEGREES}
    least, degree = min((error(each), n) for n, each in rivals.items() if each.converged)
    state, before = replace(state, degree=degree, polynomial_error=least), None
    for step in iterate(model, network):
        if ended := step.status is not Status.RUNNING:
            before = _solved(step)
        if before and (ended or step.convergence["round"].iloc[-1] > len(state.errors) + 1):
            bends, consumption, investment = drawn(truth=truth, polynomial=rivals[degree], network=before)
            state = Training(bends, consumption, investment, degree, least, (*state.errors, error(before)))
        before = step
        yield state


def _solved(solution: Solution) -> Solution:
    if not solution.converged:
        raise ValueError(f"{solution.method.label} found no solution. {solution.cause}")
    return solution
