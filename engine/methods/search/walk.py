"""What every global method does around its own search.

If the search fails from its own start, and the model's shocks can be scaled, it walks up from small shocks.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial, wraps
from itertools import islice
from typing import Protocol, TypeVar, runtime_checkable

from engine.core.method import Iterate, Method, Start
from engine.core.model import Model
from engine.core.reporting import Core, core_of
from engine.core.rule import Rule
from engine.core.status import Advice, Failure, Status
from engine.numerics.updates import OutOfDomain, Stalled

M = TypeVar("M", bound=Method)
Search = Callable[[Model, Start], Iterator[Iterate]]

FIRST_SHARES = (0.5, 0.1, 0.01)  # of the shocks, to begin the walk with
CLOSE = 1.06  # the walk ends when a share that fails is within this ratio of one that solves
MOST_STAGES, STAGE_STEPS = 14, 25
MOST_GRID_STATES, MOST_SIZE = 3, 500  # for a walk on a grid; and expectations times states squared, for PEA


@runtime_checkable
class Scalable(Protocol):
    """A model whose shocks can all be scaled at once, as a Dynare file's can."""

    def scaled_shocks(self, share: float) -> Model: ...

    def scaling_advice(self, share: float) -> list[Advice]: ...

    def strain(self) -> str: ...


def global_method(
    iterates: Callable[[M, Model, Start], Iterator[Iterate]],
) -> Callable[[M, Model, Start], Iterator[Iterate]]:
    """A decorator for the `iterates` of a method that fits a rule on the states."""

    @wraps(iterates)
    def wrapped(method: M, model: Model, start: Start) -> Iterator[Iterate]:
        search, last_round = partial(iterates, method), 0
        try:
            for step in search(model, start):
                if not last_round and model.unit_root and not model.box():
                    note = (
                        f"{model.unit_root} has a unit root, so it wanders beyond wherever a rule is fitted."
                    )
                    step = replace(step, note=f"{step.note} The state {note}".strip())
                last_round = step.round
                yield step
        except (OutOfDomain, Stalled) as error:
            whole = model.whole if isinstance(model, Core) else model
            if start is not None or not isinstance(whole, Scalable) or not _affordable(method, model):
                raise
            yield from _walk_up(search, whole, method.limits[0], last_round + 1, error)

    return wrapped


def _affordable(method: Method, model: Model) -> bool:
    """Whether a walk's dozen solves will end in reasonable time. A grid grows fastest with the states."""
    system = model.system
    if not method.needs_long_run:
        return bool(system.shocks) and len(system.states) <= MOST_GRID_STATES
    return bool(system.shocks) and len(system.psi) * len(system.states) ** 2 <= MOST_SIZE


def _walk_up(
    search: Search, model: Scalable, tolerance: float, round_: int, error: Exception
) -> Iterator[Iterate]:
    """Each stage that solves is a round, whose distance is the share of the shocks still to come."""
    solved, failed, trouble, first = 0.0, 1.0, _cause(error), 0.0
    rule: Rule | None = None
    shares = iter(FIRST_SHARES)
    share, stride = next(shares), 2.0
    for stage in range(MOST_STAGES):
        try:
            step = _converged(search(core_of(model.scaled_shocks(share)), rule), tolerance)
        except (OutOfDomain, Stalled) as problem:
            if rule is None:
                if not (share := next(shares, 0.0)):
                    if not (strain := model.strain()):
                        raise error from None
                    cause = (
                        f"No solution was found, even with {FIRST_SHARES[-1]:.0%} of these shocks: {trouble}."
                    )
                    raise Failure(Status.INFEASIBLE, f"{cause} {strain}") from None
                continue
            failed, trouble, stride = share, _cause(problem), (share / solved) ** 0.5
            if share / solved < CLOSE:
                break
        else:
            solved, rule, first = share, step.rule, first or share
            if share >= 0.999 * failed:  # it failed before only for want of a near start
                failed, trouble, stride = 1.0, _cause(error), min(stride**2, 2.0)
            if share == 1:
                note = (
                    f"Walked up from {first:.0%} of the shocks, because from the usual start {_cause(error)}."
                )
                yield replace(step, round=round_ + stage, note=note)
                return
        assert rule is not None
        yield Iterate(rule, 1 - solved, round_ + stage, provisional=True)
        share = min(1.0, float(f"{solved * stride:.3g}"))
    raise Failure(
        Status.INFEASIBLE,
        f"A solution was found only up to {100 * solved:.3g}% of these shocks. "
        f"At {100 * failed:.3g}%, {trouble}.",
        *model.scaling_advice(solved),
    )


def _converged(steps: Iterator[Iterate], tolerance: float) -> Iterate:
    for step in islice(steps, STAGE_STEPS):
        if step.distance <= tolerance and not step.provisional:
            return step
    raise Stalled


def _cause(error: Exception) -> str:
    return str(error) or "no step brings the rule closer to a fixed point"
