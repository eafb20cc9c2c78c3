"""What projection and value iteration share: a basis on a box that stays as it is, and the starts."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from engine.approximation.forms import Approximation
from engine.arrays import Array
from engine.core.method import Iterate, Start
from engine.core.rule import Rule, thumb_beliefs
from engine.methods.opening import first_rule
from engine.methods.projection.space import Layout, Space
from engine.methods.projection.unknowns import Unknowns
from engine.methods.search.box import WIDTH, Box, has_free_states
from engine.methods.search.coefficients import values_at
from engine.methods.search.first_rules import has_thumb, name_of
from engine.methods.search.grid_method import GridMethod
from engine.methods.search.starts import Starts, Try
from engine.numerics.updates import OutOfDomain

SPLINE_WIDTH = 4.0  # splines extrapolate worse than polynomials, and lose less by a wide box
NARROWER = (2.0, 1.5, 1.0)  # the widths to try if the usual one fails

#: Runs a method from starting values, an array (unknowns, grid points), and yields its iterates.
Search = Callable[[Space, Array], Iterator[Iterate]]


class BasisMethod(GridMethod):
    """Each subclass declares `basis` and `width` among its settings."""

    basis: str | Approximation | None
    width: float | None

    @property
    def first_width(self) -> float:
        return self.width or (SPLINE_WIDTH if self.basis == "spline" else WIDTH)

    def _from_each_start(
        self, search: Search, layout: Layout, unknowns: Unknowns, start: Start, logs: bool, persist: bool
    ) -> Iterator[Iterate]:
        """Search from the caller's start alone; or from the model's own starts, on ever smaller boxes.

        Unless it is to `persist`, only an infeasible start is replaced, and a divergence is left to be seen.
        """
        model = unknowns.model
        first, note = first_rule(model, started=start is not None, boxed=bool(self.box))
        moved = [model.states[i] for i in model.system.moved]
        box = {**{name: ends for name, ends in first.box.items() if name in moved}, **dict(self.box)}
        narrower = NARROWER if start is None and self.width is None and has_free_states(model, box) else ()

        def steps(space: Space, values: Array) -> Iterator[Iterate]:
            if not np.isfinite(index := unknowns.index(values)).all():
                raise OutOfDomain("a choice is undefined, or not positive, at a point of the grid")
            yield from search(space, index)

        def tries() -> Iterator[Try]:
            for width in (self.first_width, *narrower):
                space = layout.on(Box.around(first, box, width, logs))
                where = f" on a box of {width:g} standard deviations" if width != self.first_width else ""
                for name, values in _first_values(unknowns, space, first, start):
                    yield Try(name + where, steps(space, values), persist)

        return Starts(note).until_one_works(tries())


def _first_values(unknowns: Unknowns, space: Space, first: Rule, start: Start) -> Iterator[tuple[str, Array]]:
    """The name of each start, and the unknowns that it gives on the grid."""
    model, states = unknowns.model, space.states
    if isinstance(start, Rule):
        yield "the start", unknowns.under(start, states)
    elif start is not None:  # coefficients, as in `Solution.coefficients`
        blank = unknowns.rule(space, np.zeros((len(unknowns), len(space.basis))))
        yield "the start", values_at(blank, states, *start)
    else:
        yield name_of(first), unknowns.under(first, states)
        if has_thumb(model):
            yield "the rule of thumb", unknowns.implied(states, thumb_beliefs(model, states))
