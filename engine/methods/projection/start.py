"""Where a solve on a box begins."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from engine.approximation.forms import Splines
from engine.arrays import Array
from engine.core.method import Iterate, Start
from engine.core.rule import Rule, thumb_beliefs
from engine.methods.opening import first_rule
from engine.methods.projection.space import Layout, Space
from engine.methods.projection.unknowns import Unknowns
from engine.methods.search.box import SPLINE_WIDTH, WIDTH, Box, Ends, has_free_states
from engine.methods.search.coefficients import values_at
from engine.methods.search.first_rules import has_thumb, name_of
from engine.methods.search.starts import Starts, Try
from engine.numerics.updates import OutOfDomain

NARROWER = (2.0, 1.5, 1.0)

#: Runs a method from starting values, an array (unknowns, grid points), and yields its iterates.
Search = Callable[[Space, Array], Iterator[Iterate]]


@dataclass(frozen=True, eq=False)
class OnBox:
    """A solve on a grid over a box. The fields that `Projection` also has mean the same here."""

    unknowns: Unknowns
    layout: Layout
    box: Ends
    width: float | None
    logs: bool
    #: Also try again after a failure later than the start. A divergent iteration is left to be seen.
    persist: bool
    search: Search

    def iterates(self, start: Start) -> Iterator[Iterate]:
        first, note = first_rule(self.unknowns.model, helped=start is not None or bool(self.box))
        return Starts(note).until_one_works(self._tries(first, start))

    def _tries(self, first: Rule, start: Start) -> Iterator[Try]:
        """The caller's start alone; or the first rule and the rule of thumb, on ever smaller boxes."""
        unknowns, model = self.unknowns, self.unknowns.model
        usual = self.width or (SPLINE_WIDTH if isinstance(self.layout.form, Splines) else WIDTH)
        moved = [model.states[i] for i in model.system.moved]
        box = {**{name: ends for name, ends in first.box.items() if name in moved}, **dict(self.box)}
        for width in (usual, *(NARROWER if self.width is None and has_free_states(model, box) else ())):
            space = self.layout.on(model, Box.around(first, box, width, self.logs))
            if start is not None:
                yield self._try("the start", space, _given(unknowns, space, start))
                return
            where = f" on a box of {width:g} standard deviations" if width != usual else ""
            yield self._try(name_of(first) + where, space, unknowns.under(first, space.states))
            if has_thumb(model):
                values = unknowns.implied(space.states, thumb_beliefs(model, space.states))
                yield self._try(f"the rule of thumb{where}", space, values)

    def _try(self, name: str, space: Space, values: Array) -> Try:
        def steps() -> Iterator[Iterate]:
            if not np.isfinite(index := self.unknowns.index(values)).all():
                raise OutOfDomain("a choice is undefined, or not positive, at a point of the grid")
            yield from self.search(space, index)

        return Try(name, steps(), self.persist)


def _given(unknowns: Unknowns, space: Space, start: Start) -> Array:
    """The unknowns on the grid, from a rule or from coefficients as in `Solution.coefficients`."""
    if isinstance(start, Rule):
        return unknowns.under(start, space.states)
    assert start is not None
    blank = unknowns.rule(space, np.zeros((len(unknowns), len(space.basis))))
    return values_at(blank, space.states, *start)
