"""Where a solve on a box begins."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from engine.arrays import Array
from engine.core.method import Start
from engine.core.rule import Rule
from engine.core.status import Failure
from engine.methods.pea.sampling import first_rule
from engine.methods.projection.box import WIDTH, Box, Ends
from engine.methods.projection.space import Layout, Space
from engine.methods.projection.unknowns import Unknowns
from engine.numerics.polynomials import Basis
from engine.numerics.updates import OutOfDomain

T = TypeVar("T")
NARROWER = (2.0, 1.5, 1.0)


def begin(
    unknowns: Unknowns,
    layout: Layout,
    start: Start,
    evaluate: Callable[[Space, Array], T],
    *,
    ends: Ends,
    width: float | None,
    logs: bool,
) -> tuple[Space, T, str]:
    """The space, what `evaluate` makes of the first index on its grid, and a note on any rescue.

    Unless the caller gave the start, an infeasible one yields to the rule of thumb, and then an
    automatic box shrinks.
    """
    model = unknowns.model
    linear, note = first_rule(model)
    options: dict[str, Callable[[Space], Array]] = {
        "the linear solution": lambda space: unknowns.under(linear, space.states),
        "the rule of thumb": lambda space: unknowns.implied(
            space.states, np.array(model.rule_of_thumb(model.named(space.states)))
        ),
    }
    if start is not None:
        options = {"the start": lambda space: _given(unknowns, space, start)}
    automatic = width is None and start is None and {*model.box(), *dict(ends)} != set(model.states)
    asked, fault = next(iter(options)), None
    for reach in (width or WIDTH, *(NARROWER if automatic else ())):
        space = layout.on(Box.around(linear, ends, reach, logs))
        for name, values in options.items():
            try:
                index = unknowns.index(values(space))
                if not np.isfinite(index).all():
                    raise OutOfDomain("a choice is undefined, or not positive, at a point of the grid")
                first = evaluate(space, index)
            except OutOfDomain as error:
                fault = fault or error
            except Failure:  # the model has no rule of thumb
                if fault is None:
                    raise
            else:
                narrowed = f" on a box of {reach:g} standard deviations" if reach != (width or WIDTH) else ""
                rescue = f"Started from {name}{narrowed}, because under {asked} {fault}." if fault else ""
                return space, first, f"{note} {rescue}".strip()
    assert fault is not None
    raise fault


def _given(unknowns: Unknowns, space: Space, start: Start) -> Array:
    """The unknowns on the grid, from a rule or from coefficients as in `Solution.coefficients`."""
    if isinstance(start, Rule):
        return unknowns.under(start, space.states)
    assert start is not None
    (labels, values), blank = start, unknowns.rule(space, np.zeros((len(unknowns), len(space.basis))))
    ours, (weights,) = blank.tabulate([blank])
    if labels is None and len(values) != len(ours):
        raise ValueError(f"start must hold {len(ours):,} coefficients, but it holds {len(values):,}.")
    place = {label: j for j, label in enumerate(ours)}
    for (name, term), value in zip(labels or ours, values, strict=True):
        if (label := (name or ours[0][0], term)) not in place:
            raise ValueError(
                f"start has a coefficient {term!r} that this basis lacks. Start from a solution."
            )
        weights[place[label]] = value
    weights, basis = weights.reshape(blank.weights.shape), space.basis
    if isinstance(basis, Basis):
        basis = replace(basis, center=0 * basis.center, scale=np.eye(len(basis.center)), family="ordinary")
        weights[unknowns.exponential, 0] = np.log(weights[unknowns.exponential, 0])
    return replace(blank, weights=weights).outputs(basis(space.states))
