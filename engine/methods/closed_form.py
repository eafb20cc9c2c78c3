"""The exact solution, for the few models that have one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.arrays import Array
from engine.core.method import Iterate, Method, Start
from engine.core.model import Model
from engine.core.rule import Rule
from engine.equations.reports import reports
from engine.equations.system import Closure, System
from engine.methods.endowment import endowment_path


@dataclass(frozen=True, kw_only=True)
class ClosedForm(Method):
    """The model's own `closed_form`, as a solution that every analysis accepts.

    >>> import engine
    >>> engine.accuracy(engine.solve(engine.Growth(mu=0), engine.ClosedForm())).max < -14
    True
    """

    solves_reports = True

    def iterates(self, model: Model, start: Start) -> Iterator[Iterate]:
        rule = ExactRule(model)
        rule.frames(model.states_at_rest)  # a model without one refuses here
        yield Iterate(rule)


@dataclass(frozen=True, eq=False)
class ExactRule(Rule):
    quick = False

    def frames(self, states: Array) -> Array:
        named = self.model.named(states)
        values = {**self.model.closed_form(named), **named}
        system = self.model.system
        if not (missing := frozenset(system.names) - set(values)):
            return np.array([values[name] for name in system.names])
        if unknown := sorted(missing - set(reports(system))):
            raise self.model.lacks(f"closed_form for {unknown[0]}", "Use a numerical method such as PEA.")
        closure = _with_reports(system, missing)
        given = np.array([np.broadcast_to(values[name], states.shape[1]) for name in closure.names])
        return closure.today(self.model.constants, states, given)

    def path(self, start: Array, shocks: Array) -> Array:
        return super().path(start, shocks) if self.model.system.moved else endowment_path(self, start, shocks)


@lru_cache(maxsize=32)
def _with_reports(system: System, names: frozenset[str]) -> Closure:
    """The model given every choice but these variables, which only report."""
    labels = {reports(system)[name].label for name in names}
    given = [choice for choice in system.choices if choice.label not in names]
    return Closure(system, given, [equation for equation in system.equations if equation.label in labels])
