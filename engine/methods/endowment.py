"""Economies in which no choice moves a state, so that prices solve a linear recursion."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.core.model import Model
from engine.core.rule import FittedRule, Rule
from engine.core.status import Failure, Status
from engine.methods.bases import closure_by_expectations
from engine.methods.linearisation import all_logs, natural_units


def exogenous_paths(model: Model, start: Array, shocks: Array) -> Array:
    """Frames (rows, periods, paths) in which the shocks take their course and every choice is steady."""
    return FittedRule.constant(model, "everything", model.steady_frame[len(start) :]).path(start, shocks)


def endowment_path(rule: Rule, start: Array, shocks: Array) -> Array:
    """`Rule.path` where no choice moves a state, so that all periods can be evaluated at once."""
    states = exogenous_paths(rule.model, start, shocks)[: len(start)]
    frames = rule.frames(states.reshape(len(start), states.shape[1] * states.shape[2]))
    return frames.reshape(len(frames), *states.shape[1:])


def nearby_states(model: Model, count: int, stream: int = 0) -> Array:
    """States scattered by about 1% around the steady state."""
    rows = len(model.states)
    noise = np.random.default_rng(stream).standard_normal((rows, count))
    return model.steady_frame[:rows, None] + 0.01 * natural_units(model, all_logs(model))[:rows, None] * noise


def require_endowment(model: Model, method: str, constant_slope: bool = False) -> None:
    """Refuse unless phi = a + B psi', where a and B depend only on the states of today and tomorrow.

    With `constant_slope`, B may not depend on the states either.
    """
    system = model.system
    model.refuse_chains(method)
    if system.moved:
        raise Failure(
            Status.UNSUPPORTED,
            f"{method} is for endowment economies, but here choices move the state "
            f"{model.states[system.moved[0]]}.",
            "Use Projection, or the deterministic ExtendedPath().",
        )
    closure = closure_by_expectations(model)
    today, later, steady = nearby_states(model, 8), nearby_states(model, 8, 1), model.steady_psi[:, None]
    units = natural_units(model, all_logs(model))[len(system.frame) :, None]
    nudge = 0.01 * units * np.random.default_rng(2).uniform(0.5, 1, units.shape)

    def phi(now: float, then: float) -> Array:
        frames = closure.today(model.constants, today, steady + now * nudge)
        return closure.ahead(model.constants, frames, later, steady + then * nudge) / units

    def vanishes(gap: Array) -> bool:
        return bool((np.abs(gap) < 1e-10).all())

    slope = phi(0, 1) - phi(0, 0)
    if not (vanishes(phi(1, 0) - phi(0, 0)) and vanishes(phi(0, 2) - phi(0, 1) - slope)):
        raise Failure(
            Status.UNSUPPORTED,
            f"{method} needs each expectation to be linear in tomorrow's expectations, as an asset's "
            "price is, and here one is not.",
            "Use PEA.",
        )
    if constant_slope and not vanishes(slope - slope[:, :1]):
        raise Failure(
            Status.UNSUPPORTED,
            f"{method} averages expectations over the paths, which is valid only if they enter with "
            "constant weights. Here the weights move with the state.",
            "Use MonteCarlo or Tauchen.",
        )


@dataclass(frozen=True, eq=False)
class EndowmentRule(Rule):
    """The expectations are worked out afresh at each state, and the equations give the rest."""

    quick = False

    @abstractmethod
    def beliefs(self, states: Array) -> Array: ...

    def frames(self, states: Array) -> Array:
        return self.model.frames_given(states, self.beliefs(states))

    def path(self, start: Array, shocks: Array) -> Array:
        return endowment_path(self, start, shocks)
