"""If a global method fails from its own start, and the shocks can be scaled, it walks up from small ones."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial, wraps
from itertools import islice
from typing import Protocol, TypeVar, runtime_checkable

from engine.core.method import LARGEST_SIZE, Iterate, Method, Start
from engine.core.model import Model
from engine.core.reporting import Core, core_of
from engine.core.rule import Rule
from engine.core.status import Advice, Failure, Status
from engine.methods.search.starts import clause
from engine.numerics.continuation import Stages
from engine.numerics.updates import OutOfDomain, Stalled

M = TypeVar("M", bound=Method)
Search = Callable[[Model, Start], Iterator[Iterate]]

FIRST_SHARES = (0.5, 0.1, 0.01)  # of the shocks, to begin the walk with
HALVINGS = 4  # of a stage that doubles the shocks, so the walk ends within 5% of where it fails
MOST_STAGES, STAGE_STEPS = 14, 25  # the stages of a walk, and the iterations that each may take
LARGEST_WALK = LARGEST_SIZE // 25  # in `Method.size`, so that its dozen solves end in reasonable time


@runtime_checkable
class Scalable(Protocol):
    """A model whose shocks can all be scaled at once, as a Dynare file's can."""

    def scaled_shocks(self, share: float) -> Model: ...

    def scaling_advice(self, share: float) -> list[Advice]: ...

    def strain(self) -> str: ...


def global_method(
    iterates: Callable[[M, Model, Start], Iterator[Iterate]],
) -> Callable[[M, Model, Start], Iterator[Iterate]]:
    """A decorator for `iterates`: it adds the walk up from small shocks, and a note on any unit root."""

    @wraps(iterates)
    def wrapped(method: M, model: Model, start: Start) -> Iterator[Iterate]:
        search, last_round = partial(iterates, method), 0
        try:
            for step in search(model, start):
                if not last_round and model.unit_root and not model.box():
                    wanders = "has a unit root, so it will leave the range on which the solution is fitted"
                    step = replace(step, note=f"{step.note} The state {model.unit_root} {wanders}.".strip())
                last_round = step.round
                yield step
        except (OutOfDomain, Stalled) as error:
            whole = model.whole if isinstance(model, Core) else model
            affordable = model.system.shocks and method.size(model) <= LARGEST_WALK
            if start is not None or not isinstance(whole, Scalable) or not affordable:
                raise
            yield from _walk_up(search, whole, method.limits[0], last_round + 1, error)

    return wrapped


def _walk_up(
    search: Search, model: Scalable, tolerance: float, round_: int, error: Exception
) -> Iterator[Iterate]:
    """Each stage that solves is a round, whose distance is the share of the shocks still to come."""

    def solved_at(share: float, start: Rule | None) -> Iterate:
        return _converged(search(core_of(model.scaled_shocks(share)), start), tolerance)

    for first in FIRST_SHARES:
        with suppress(OutOfDomain, Stalled):
            step = solved_at(first, None)
            break
    else:
        if not (strain := model.strain()):
            raise error from None
        cause = f"No solution was found, even with {first:.0%} of these shocks: {clause(error)}."
        raise Failure(Status.INFEASIBLE, f"{cause} {strain}") from None

    stages, solved, failed, trouble = Stages(-math.log2(first), HALVINGS), first, 1.0, error
    for number, position in enumerate(islice(stages, MOST_STAGES), round_):
        yield Iterate(step.rule, 1 - solved, number, provisional=True)
        share = float(f"{first * 2**position:.3g}")
        try:
            step, solved = solved_at(share, step.rule), share
        except (OutOfDomain, Stalled) as problem:
            failed, trouble = share, problem
            continue
        stages.passed()
        if share >= failed:  # it failed before only for want of a near start
            failed, trouble = 1.0, error
        if share == 1:
            note = f"Walked up from {first:.0%} of the shocks, because from the usual start {clause(error)}."
            yield replace(step, round=number + 1, note=note)
            return
    raise Failure(
        Status.INFEASIBLE,
        f"A solution was found only up to {100 * solved:.3g}% of these shocks. "
        f"At {100 * failed:.3g}%, {clause(trouble)}.",
        *model.scaling_advice(solved),
    )


def _converged(steps: Iterator[Iterate], tolerance: float) -> Iterate:
    for step in islice(steps, STAGE_STEPS):
        if step.distance <= tolerance and not step.provisional:
            return step
    raise Stalled
