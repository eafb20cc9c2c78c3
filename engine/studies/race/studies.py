"""Two side contests: cost against the size of a model, and what limits the extended path."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.analysis.accuracy.accumulation import accumulated_errors, has_many_states
from engine.analysis.accuracy.checks import exact_solution
from engine.analysis.accuracy.euler import ROUNDING, errors_at
from engine.core.method import LARGEST_SIZE, Method
from engine.core.model import Model
from engine.core.pausing import Pausing, repeating
from engine.core.solution import Solution
from engine.core.solve import solve
from engine.core.status import Failure, Status
from engine.methods.closed_form import ClosedForm
from engine.methods.paths.methods import ExtendedPath
from engine.studies.race.contenders import FOR_MANY_STATES, refinements_of
from engine.studies.race.judged_states import JudgedStates
from engine.studies.race.trial import run_trial

HORIZONS = (1, 2, 4, 8, 16, 32, 64, 128, 256)
DRAWS = (4, 16, 64, 256, 1024, 4096)
SEEDS, STATES = 6, 3  # over which the error of each number of draws is averaged
LARGEST_TRIAL = 20_000_000  # in `Method.size`: beyond this, one solve takes longer than all the others
SIZE_COLUMNS = ["size", "method", "seconds", "error", "answer", "reason"]
TRUSTED = 1e-4  # the largest mean Euler error of a solution that stands for the truth


def cost_of_size(
    models: Mapping[int, Model], methods: Mapping[str, Method] = FOR_MANY_STATES
) -> Iterator[pd.DataFrame]:
    """A growing table of each method's `seconds` and mean Euler `error` on each model, smallest first.

    `answer` is the error of the worst variable, from the residuals added up over the future. A method that
    refuses one size, or would take too long, is not asked for the next.
    """
    rows: list[list[object]] = []
    table, left = pd.DataFrame(columns=SIZE_COLUMNS), dict(methods)
    for size, model in models.items():
        yield table
        course = JudgedStates(model)
        for name, method in list(left.items()):
            *figures, refused = yield from repeating(table, _cost(course, name, method))
            rows.append([size, name, *figures])
            yield (table := pd.DataFrame(rows, columns=SIZE_COLUMNS))
            if refused:
                del left[name]


def _cost(course: JudgedStates, name: str, method: Method) -> Pausing[tuple[float, float, float, str, bool]]:
    """The `seconds`, `error`, `answer` and `reason` of one method, and whether the model was too large."""
    if has_many_states(course.model) and LARGEST_TRIAL < (size := method.size(course.model)) <= LARGEST_SIZE:
        why = f"Not run, since each iteration would work with {size:,} numbers."
        return math.nan, math.nan, math.nan, why, True
    trial = yield from run_trial(course, name, "", method, line=False)
    solution = trial.solution
    errors = (yield from accumulated_errors(solution.rule, course.inside)) if solution.converged else None
    answer = math.nan if errors is None else float(errors.max())
    return trial.seconds, trial.inside, answer, solution.reason, solution.status is Status.UNSUPPORTED


def benchmark_solution(course: JudgedStates) -> Solution:
    """The exact solution or, without one, the most accurate of the global methods' finest settings.

    The race's own truth is checked twice over, which takes twice as long at a kink.
    """
    model, inside = course.model, course.inside
    # A closed form can be slow to test, and only one that a user wrote or a subclass inherited needs it.
    built_in = type(model).__module__.startswith("engine.") and "closed_form" in vars(type(model))
    exact = solve(model, ClosedForm()) if built_in else exact_solution(model, inside)
    if exact and exact.converged:
        return exact
    methods = [m for name in ("PEA", "Projection") for m in list(refinements_of(name, model).values())[-3:]]
    solutions = [solution for method in methods if (solution := solve(model, method)).converged]
    errors = [errors_at(solution.rule, inside).mean() for solution in solutions]
    if min(errors, default=1) > TRUSTED:
        raise ValueError(
            "No global method is accurate enough at these settings to stand for the truth. "
            "Try less risk aversion, or smaller or less persistent shocks."
        )
    return solutions[int(np.argmin(errors))]


def horizon_errors(course: JudgedStates, best: Solution) -> Iterator[pd.DataFrame]:
    """A growing table of the deterministic extended path's mean gap from `best`, by horizon and ending."""
    truth, rows = course.values(best, course.inside), {}
    for horizon in HORIZONS:
        row = {}
        for terminal in ("steady_state", "linear"):
            solution = solve(course.model, ExtendedPath(horizon=horizon, terminal=terminal))
            if solution.status in (Status.INDETERMINATE, Status.NO_STABLE_SOLUTION):
                raise ValueError(solution.reason)
            row[terminal] = math.nan
            if solution.converged:
                row[terminal] = max(
                    course.gaps(course.values(solution, course.inside), truth).mean(), ROUNDING
                )
        rows[horizon] = row
        yield pd.DataFrame.from_dict(rows, orient="index").rename_axis("horizon")


def draw_errors(course: JudgedStates, best: Solution, horizon: int) -> Iterator[pd.DataFrame]:
    """A growing table of the gap from `best` by the number of draws: its root mean square over seeds.

    `deterministic` is the gap with no draws at all, at the same states and horizon.
    """
    states, certain = course.inside[:, :STATES], ExtendedPath(horizon=horizon)
    truth = course.values(best, states)

    def square(method: Method) -> float:
        solution = solve(course.model, method)
        if not solution.converged:
            raise Failure(solution.status, solution.cause, *solution.advice)
        return float(np.mean(course.gaps(course.values(solution, states), truth) ** 2))

    table = pd.DataFrame(columns=["stochastic", "deterministic"], dtype=float).rename_axis("draws")
    for draws in DRAWS:
        squares = []
        for seed in range(SEEDS):
            squares.append(square(replace(certain, draws=draws, seed=seed)))
            yield table
        table = table.copy()
        table.loc[draws] = np.maximum(np.sqrt([sum(squares) / SEEDS, square(certain)]), ROUNDING)
    yield table
