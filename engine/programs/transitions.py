"""`engine.transition` for a model that holds populations."""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from engine.core.settings import Choice, Range
from engine.core.solution import Solution
from engine.equations.symbols import Shock
from engine.programs.jacobians import MOST_DATED_STATES
from engine.programs.notation import Input
from engine.programs.paths import Path
from engine.programs.sequence_space import LONGEST, SHORTEST, SequenceSpace, equilibrium_rule
from engine.programs.sequences import Linearised

LONG_ENOUGH = 100  # dates, to show the lags on which uniqueness depends


@np.errstate(all="ignore")
def transition_of(
    model: Any,
    solution: Solution | None,
    periods: int | None,
    *,
    shocks: Mapping[str, Sequence[float]] | None = None,
    change: Mapping[str, Any] | None = None,
    when: int = 1,
    kind: str | None = None,
    **others: Any,
) -> pd.DataFrame:
    """It starts from a solution's equilibrium and keeps its grids, or else from those that are declared."""
    if given := [name for name, x in others.items() if x]:
        raise ValueError(f"A model that holds populations takes shocks and change, but not {given[0]}.")
    Choice(("nonlinear",)).check("kind", kind or "nonlinear")
    if not (shocks or change):
        usual = model.usual_experiment()
        shocks, change = usual.get("shocks"), usual.get("change")
    shocks, change = shocks or {}, change or {}
    if not (shocks or change):
        raise ValueError(f"{model.title} has no experiment of its own. Give shocks or change.")
    method = solution.method if solution else SequenceSpace()
    assert isinstance(method, SequenceSpace)
    before = equilibrium_rule(solution).equilibrium if solution else model._equilibrium
    when, after = int(Range(1, LONGEST, whole=True).check("when", when)), before
    struck = {
        Choice(model.shocks).check("shock", name): [*_listed(name, x), 0.0] for name, x in shocks.items()
    }
    changed = {
        Choice(tuple(model.numbers)).check("What changes", name): _listed(name, x)
        for name, x in change.items()
    }
    for name, values in changed.items():
        for x in set(values):
            model.with_values({name: x})  # refuses a value that is out of range
    outside = {Shock(name): values for name, values in struck.items()}
    outside |= {Input.at(name): [before.numbers[name]] * (when - 1) + x for name, x in changed.items()}
    needed = max(SHORTEST, *(len(values) for values in outside.values()))
    # Where choices jump, each date takes long, so the path begins shorter.
    usual_dates = min(method.horizon, LONG_ENOUGH) if model.aggregates.jumps else method.horizon
    dates = min(max(usual_dates, 2 * needed), LONGEST) if periods is None else periods
    dates = int(Range(needed, LONGEST, whole=True).check("periods", dates))
    if changed:  # what was calibrated stays as it is, and the targets are now free to move
        numbers = {**before.numbers, **{name: values[-1] for name, values in changed.items()}}
        task = replace(model.task, numbers=numbers, free=(), fixed={})
        after = deque(task.iterates(method.fineness, before), maxlen=1)[0][0]

    while True:
        reused = solution is not None and not changed and dates == method.horizon
        system = equilibrium_rule(solution).linearised if solution and reused else Linearised(after, dates)
        path = Path(
            before, system, {key: np.pad(x, (0, dates - len(x)), "edge") for key, x in outside.items()}
        )
        (system if dates >= LONG_ENOUGH else Linearised(after, LONG_ENOUGH)).require_unique()
        levels = path.solved()
        room = min(LONGEST, *(MOST_DATED_STATES // plans.mass.size for plans in after.plans))
        if periods or not path.unsettled or 2 * dates > room:
            break
        dates *= 2
    table = pd.DataFrame(levels.T, pd.RangeIndex(1, dates + 1, name="period"), list(model.variables))
    ends, notes = {"before": before, "after": after}, tuple(filter(None, [path.unsettled, *path.notes]))
    table.attrs = {key: {name: end.values[name] for name in model.variables} for key, end in ends.items()}
    table.attrs |= {"kind": "nonlinear", "settled": not path.unsettled, "notes": notes, "binding": ()}
    return table


def _listed(name: str, values: Any) -> list[float]:
    found = [Range().check(name, x) for x in (values if np.ndim(values) else [values])]
    if not found:
        raise ValueError(f"{name} is given no values.")
    return found
