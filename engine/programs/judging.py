"""The evidence for the verdict on a program or a population: finer grids, and who is held at their ends."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import cast

import numpy as np

from engine.core.evidence import Doubt, Estimate
from engine.core.pausing import Pausing
from engine.core.solution import Solution
from engine.core.solve import iterate
from engine.core.status import Advice
from engine.programs.cross_section import CrossSection
from engine.programs.method import FINEST, OnGrids
from engine.programs.problem import SETTLED

FEW_HELD_BACK, MANY_HELD_BACK = 1e-3, 1e-2
#: The gap to a grid four times as fine is 3/4 of an error that halves with the step. It is scaled up by this.
BEYOND_THE_FINEST = 4 / 3
PAUSE = 0.02  # seconds

Gaps = Callable[[Solution, Solution], Mapping[str, float]]


def estimate(
    solution: Solution, gaps: Gaps, doubts: Iterable[Doubt], also: Iterable[OnGrids] = ()
) -> Pausing[Estimate]:
    """Each error is the widest of its `gaps` from other grids, and from solves by the methods in `also`."""
    method, model, doubts = cast(OnGrids, solution.method), solution.model, list(doubts)
    others, words = _other_grids(method, solution)
    checks: list[Solution] = []
    for other in (*others, *(each for each in also if each.fits(model))):
        for check in iterate(model, other, checks[0] if checks else solution, every=PAUSE):  # noqa: B007
            yield
        checks.append(check)
        if not checks[-1].converged:
            return Estimate({}, f"It could not be checked by {other.label}. {checks[-1].cause}", doubts)
    if not checks:
        return Estimate(dict.fromkeys(gaps(solution, solution), SETTLED), words, doubts, checks=[solution])
    found = [gaps(solution, check) for check in checks]
    errors = {name: BEYOND_THE_FINEST * max(each.get(name, 0.0) for each in found) for name in found[0]}
    worst = max(errors, key=errors.__getitem__)
    checks.sort(key=lambda check: -check.method.size(model))
    return Estimate(
        errors, f"{words}, {worst} moves by {errors[worst] / BEYOND_THE_FINEST:.2%}.", doubts, (), checks
    )


def _other_grids(method: OnGrids, solution: Solution) -> tuple[list[OnGrids], str]:
    """Two more grids, each twice as fine if it fits. Errors may cancel, so also one axis at a time."""
    model = solution.model
    names = [name for each in method.finer_settings(model).values() for name in each]
    if not names:
        return [], "The states are solved as they are written, so nothing depends on a grid."

    def scaled(factor: float, names: Iterable[str]) -> list[OnGrids]:
        """The method with these settings multiplied by the factor, if it is then within its limits."""
        values = {name: factor * getattr(method, name) for name in names}
        if not all(1 / FINEST <= x <= FINEST for x in values.values()):
            return []
        other = replace(method, **values)
        return [other] if other.fits(model) else []

    finer = [*scaled(2, names), *scaled(4, names)]
    coarser = [*scaled(1 / 2, names), *scaled(1 / 4, names)][: 2 - len(finer)]
    singly = [other for name in names for other in scaled(2, [name])] if len(names) > 1 else []
    words = ("half and a quarter", "half and twice", "twice and four times")[len(finer)]
    return [*finer, *coarser, *singly], f"On grids {words} as fine"


def statistic_gaps(ours: Mapping[str, float], theirs: Mapping[str, float]) -> dict[str, float]:
    """Relative gaps. A mean is measured against its spread, and a profile against its peak, if larger."""
    peaks: dict[str, float] = {}
    for name, x in theirs.items():
        family = name.partition("[")[0]
        peaks[family] = np.nanmax([peaks.get(family, 1e-8), abs(x), getattr(x, "spread", 0.0)])
    gaps = {}
    for name, x in ours.items():
        y = theirs.get(name, np.nan)
        same = x == y or (np.isnan(x) and np.isnan(y))
        gap = 0.0 if same else abs(x - y) / peaks.get(name.partition("[")[0], 1.0)
        gaps[name] = float(gap) if np.isfinite(gap) else 1.0
    return gaps


def edge_doubts(people: CrossSection) -> list[Doubt]:
    """A doubt for each end of the grid that holds agents back."""
    name = list(people.states)[-1].removesuffix("_lag")
    top = f"Agents who are constrained by the top of the grid have {people.on_top:.1%} of all {name}."
    bottom = f"The lowest point of the grid holds back {people.on_bottom:.1%} of agents."
    return [
        Doubt(
            reason,
            "unreliable" if share > MANY_HELD_BACK else "rough",
            [Advice(f"Widen the grid of {name}.")],
        )
        for share, reason in ((people.on_top, top), (people.on_bottom, bottom))
        if share > FEW_HELD_BACK
    ]


def clearing_doubts(uncleared: float) -> list[Doubt]:
    """A doubt if choices that jump leave more than a trace of a market uncleared."""
    reason = f"Agents' choices jump, so markets clear only to within {uncleared:.2%}."
    doubt = Doubt(reason, "rough", [Advice("Use a finer grid, or taste shocks.")])
    return [doubt] if uncleared > FEW_HELD_BACK else []
