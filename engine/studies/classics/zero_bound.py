"""A crisis in `NewKeynesian`: its depth, the spending multiplier, and the end of the equilibrium."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.core.solution import Solution, analysis
from engine.core.solve import solve
from engine.methods.time_iteration.method import TimeIteration
from engine.models.new_keynesian import NewKeynesian
from engine.studies.checks import require_model

LARGEST, STEPS = 0.05, 20  # the shocks that a curve covers
HALVINGS = 7  # of a step, to place the kink and the end within 0.00002
NUDGE = 1e-6  # of the stimulus, for the derivative


@analysis
def crisis_table(solution: Solution) -> pd.DataFrame:
    """`output`, `inflation` and the `interest` rate, in the rows "normal" and "crisis".

    Output is in percent above its level in an economy without crises, and the others in percent a year.

    >>> import engine
    >>> solution = engine.solve(engine.NewKeynesian(), engine.TimeIteration())
    >>> float(crisis_table(solution).loc["crisis", "interest"])
    0.0
    """
    model = require_model(solution.model, NewKeynesian, "crisis_table")
    policy, yearly = solution.policy(crisis=[0, 1]), 100 * model.periods_per_year
    columns = {
        "output": 100 * (policy["y"] / model.normal_output - 1),
        "inflation": yearly * (policy["pi"] - 1),
        "interest": yearly * (policy["R"] - 1).round(12),
    }
    return pd.DataFrame(columns, ["normal", "crisis"])


@analysis
def spending_multiplier(solution: Solution, variable: str = "y") -> float:
    """The rise of a variable in a crisis, per unit of extra spending that lasts as long as the crisis.

    It is a derivative, from a second solve with a little more `stimulus`. NaN if that solve fails.

    >>> import engine
    >>> round(spending_multiplier(engine.solve(engine.NewKeynesian(), engine.TimeIteration())), 2)
    1.39
    """
    model = require_model(solution.model, NewKeynesian, "spending_multiplier")
    if variable not in model.variables:
        raise ValueError(f"variable must be one of {', '.join(model.variables)}, but it is {variable!r}.")
    models = model, replace(model, stimulus=model.stimulus + NUDGE)
    # So small a difference needs both solves to many digits, whatever method gave `solution`.
    solves = [solve(each, TimeIteration(tolerance=1e-13), solution) for each in models]
    if not all(each.converged for each in solves):
        return np.nan
    before, after = (each.policy(crisis=1) for each in solves)
    return float((after[variable] - before[variable]) / (after["g"] - before["g"]))


@dataclass(frozen=True, eq=False)
class CrisisCurve:
    """How a crisis changes with the size of its `shock`."""

    #: A row for each shock: the columns of `crisis_table` in a crisis, and the spending `multiplier`.
    table: pd.DataFrame
    #: The smallest shock that takes the interest rate to zero in a crisis. NaN if none does.
    kink: float = np.nan
    #: The largest shock at which time iteration finds an equilibrium. NaN if it finds one at them all.
    end: float = np.nan


def crisis_curve(model: NewKeynesian) -> CrisisCurve:
    """Solve the model for shocks from 0 to 0.05, or until its equilibrium ends. Its own shock is ignored."""
    *_, curve = tracing(require_model(model, NewKeynesian, "crisis_curve"))
    return curve


def tracing(model: NewKeynesian) -> Iterator[CrisisCurve]:
    """`crisis_curve` as far as it has got, after each solve."""
    rows: dict[float, dict[str, float]] = {}

    def solved(shock: float) -> bool:
        solution = solve(replace(model, shock=shock), TimeIteration())
        if solution.converged:
            rows[shock] = {
                **crisis_table(solution).loc["crisis"],
                "multiplier": spending_multiplier(solution),
            }
        return solution.converged

    def curve(kink: float = np.nan, end: float = np.nan) -> CrisisCurve:
        columns = ["output", "inflation", "interest", "multiplier"]
        shocks = pd.Index(sorted(rows), float, name="shock")
        return CrisisCurve(pd.DataFrame([rows[shock] for shock in shocks], shocks, columns, float), kink, end)

    def halving(low: float, high: float, below: Callable[[float], bool]) -> Iterator[CrisisCurve]:
        for _ in range(HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if below(middle) else (low, middle)
            yield curve()

    def at_zero() -> list[float]:
        return [shock for shock in sorted(rows) if rows[shock]["interest"] == 0]

    end, step = np.nan, LARGEST / STEPS
    for shock in np.linspace(0, LARGEST, STEPS + 1).tolist():
        if not solved(shock):
            if rows:
                yield from halving(shock - step, shock, solved)
                end = max(rows)
            break
        yield curve()
    if at_zero() and (smaller := [shock for shock in rows if shock < at_zero()[0]]):
        yield from halving(max(smaller), at_zero()[0], lambda x: solved(x) and rows[x]["interest"] > 0)
    yield curve(min(at_zero(), default=np.nan), end)
