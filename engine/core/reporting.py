"""Solve a model without the variables that only report, and work those out afterwards."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import Any, Self

import numpy as np
import sympy

from engine.arrays import Array, Flags
from engine.core.model import ByName, Model
from engine.core.rule import Rule
from engine.equations.algebra import slope, value
from engine.equations.reports import recursive, reports
from engine.equations.statics import must_be_positive
from engine.equations.symbols import Equation, Variable, steady
from engine.equations.system import Closure, System
from engine.numerics.qz import STABLE


def core_of(model: Model) -> Model:
    """The model without variables that no equation uses, if these add states or kinks or can be undefined."""
    if isinstance(model, Core):
        return model
    system = model.system
    debts = frozenset(name for name in recursive(system) if _explodes(model, name))
    split = _split(system, debts)
    return Core(whole=model, split=split) if split else model


def _explodes(model: Model, name: str) -> bool:
    """Whether a stock, such as debt, would explode on its own.

    If so, agents' choices must hold it back, and it cannot be set aside as a variable that only reports.
    """
    system = model.system
    residual = reports(system)[name].residual
    known = dict(zip(map(str, system.constants), model.constants.tolist(), strict=True))
    known |= {label: known[steady(label).name] for label in system.variables}
    known |= {shock.name: 0.0 for shock in system.shocks if shock.name not in known}
    depth = -min(symbol.shift for symbol in residual.atoms(Variable) if symbol.label == name)
    slopes = [value(slope(residual, Variable.at(name, -lag)), known) for lag in range(depth + 1)]
    return not (np.isfinite(slopes).all() and slopes[0] and (np.abs(np.roots(slopes)) < STABLE).all())


@dataclass(frozen=True, eq=False)
class Split:
    """The equations that a method must solve, and where their variables stand in the whole model."""

    core: System
    #: The core's rows in a frame of the whole model, and the places of its constants among the whole's.
    rows: list[int]
    constants: list[int]
    #: The whole model, given the choices of the core.
    closure: Closure

    @property
    def states(self) -> list[int]:
        return self.rows[: len(self.core.states)]


@lru_cache(maxsize=64)
def _split(system: System, needed: frozenset[str]) -> Split | None:
    found = reports(system, needed)
    kept = [equation for equation in system.written if equation not in found.values()]
    if not found or not kept:
        return None
    of_chains = {symbol.name for name, chain in system.chains.items() for symbol in chain.constants(name)}
    parameters = [name for name in system.parameters if name not in of_chains]
    core = system.keeping(kept, [*parameters, *(steady(name).name for name in found)])
    if (core.states, core.kinked) == (system.states, system.kinked) and not _can_be_undefined(
        list(found.values()), kept
    ):
        return None
    labels = {equation.label for equation in found.values()}
    closure = Closure(system, core.choices, [e for e in system.equations if e.label in labels])
    rows = [system.frame.index(symbol) for symbol in core.frame]
    return Split(core, rows, [system.constants.index(symbol) for symbol in core.constants], closure)


def _can_be_undefined(reporting: list[Equation], kept: list[Equation]) -> bool:
    """Whether they take a log, root or ratio of something that the other equations let fall to zero."""
    ours, theirs = (
        [side for e in equations for side in (e.left, e.right)] for equations in (reporting, kept)
    )
    logs = [node.args[0] for side in ours for node in side.atoms(sympy.log)]
    return bool(must_be_positive(ours) - must_be_positive(theirs)) or any(x.atoms(sympy.Add) for x in logs)


@dataclass(frozen=True, kw_only=True)
class Core(Model):
    """The part of a model that a method has to solve. Its parameters and hooks are the whole model's."""

    whole: Model
    split: Split

    def __getattr__(self, name: str) -> Any:
        if name == "whole" or name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.whole, name)

    @cached_property
    def system(self) -> System:
        return self.split.core

    @cached_property
    def _steady(self) -> tuple[Array, Array]:
        whole, split = self.whole, self.split
        point = np.concatenate([whole.steady_frame[split.rows], whole.steady_psi])
        return whole.constants[split.constants], point

    def require_steady_state(self) -> None:
        self.whole.require_steady_state()

    chains = property(attrgetter("whole.chains"))
    crossing = property(attrgetter("whole.crossing"))
    title = property(attrgetter("whole.title"))
    captions = property(attrgetter("whole.captions"))
    signed = property(attrgetter("whole.signed"))
    unit_root = property(attrgetter("whole.unit_root"))

    @cached_property
    def positive(self) -> Flags:
        return self.whole.positive[self.split.rows]

    @cached_property
    def logs(self) -> Flags:
        return self.whole.logs[self.split.states]

    @cached_property
    def guarded(self) -> Flags:
        return self.whole.guarded[self.split.rows]

    def require_stationary(self, who: str, *advice: str) -> None:
        self.whole.require_stationary(who, *advice)

    def box(self) -> Mapping[str, tuple[float, float]]:
        return {name: ends for name, ends in self.whole.box().items() if name in self.states}

    def rule_of_thumb(self, state: ByName) -> list[Array]:
        return self.whole.rule_of_thumb(state)

    def first_guess(self, state: ByName) -> ByName:
        return {name: x for name, x in self.whole.first_guess(state).items() if name in self.system.row}

    def utility(self, frame: ByName) -> Array:
        return self.whole.utility(self._with_reports(frame))

    def discount_factor(self, today: ByName, tomorrow: ByName) -> Array:
        return self.whole.discount_factor(self._with_reports(today), self._with_reports(tomorrow))

    def _with_reports(self, frame: ByName) -> ByName:
        rows, count = np.array([frame[name] for name in self.system.names]), len(self.states)
        states = self.all_states(rows[:count])
        return self.whole.named(self.split.closure.today(self.whole.constants, states, rows[count:]))

    def all_states(self, states: Array) -> Array:
        """The whole model's states. Those that only the reports need are at their steady values."""
        every = np.repeat(self.whole.states_at_rest, states.shape[1], axis=1)
        every[self.split.states] = states
        return every

    def restrict(self, rule: Rule) -> Rule:
        """A rule for the core from one for the whole model, so that any solution can serve as a start."""
        return rule.inner if isinstance(rule, Reported) else Restricted(self, rule)

    def complete(self, rule: Rule) -> Rule:
        """A rule for the whole model from one for the core."""
        return Reported(self.whole, rule, self.split)


@dataclass(frozen=True, eq=False)
class Reported(Rule):
    """A rule for the whole model, from one for its core. An undefined report is NaN."""

    inner: Rule
    split: Split

    @property
    def quick(self) -> bool:  # type: ignore[override]
        return self.inner.quick

    def frames(self, states: Array) -> Array:
        return self._complete(states, self.inner.frames(states[self.split.states]))

    def _complete(self, states: Array, core: Array) -> Array:
        return self.split.closure.today(self.model.constants, states, core[len(self.split.states) :])

    def beliefs(self, states: Array) -> Array:
        return self.inner.beliefs(states[self.split.states])

    def expected(self, frames: Array) -> Array:
        return self.inner.expected(frames[self.split.rows])

    def path(self, start: Array, shocks: Array) -> Array:
        split, size = self.split, len(self.model.system.frame)
        core, count = self.inner.path(start[split.states], shocks), len(split.states)
        if count == len(start):
            flat = core.reshape(len(core), -1)
            return self._complete(flat[np.argsort(split.states)], flat).reshape(size, *core.shape[1:])
        frames, states = np.empty((size, *core.shape[1:])), start.copy()
        for t in range(core.shape[1]):
            states[split.states] = core[:count, t]
            both = split.closure.period(self.model.constants, states, core[count:, t], shocks[:, t])
            frames[:, t], states = both[:size], both[size:]
        return frames

    @property
    def box(self) -> Mapping[str, tuple[float, float]]:
        return self.inner.box

    @classmethod
    def tabulate(cls, rules: Sequence[Self]) -> tuple[list[tuple[str, str]], Array]:
        return rules[0].inner.tabulate([rule.inner for rule in rules])


@dataclass(frozen=True, eq=False)
class Restricted(Rule):
    """A rule for the whole model, seen from its core."""

    model: Core
    outer: Rule

    def frames(self, states: Array) -> Array:
        return self.outer.frames(self.model.all_states(states))[self.model.split.rows]

    def beliefs(self, states: Array) -> Array:
        return self.outer.beliefs(self.model.all_states(states))

    def path(self, start: Array, shocks: Array) -> Array:
        return self.outer.path(self.model.all_states(start), shocks)[self.model.split.rows]
