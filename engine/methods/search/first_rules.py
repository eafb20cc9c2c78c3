"""The rules that a global method starts from: the linear solution, or what stands in for it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.core.model import Model
from engine.core.rule import FittedRule, Rule, thumb_beliefs
from engine.core.status import Failure
from engine.methods.known_linear import known_linear
from engine.methods.perturbation import TaylorRule


@dataclass(frozen=True, eq=False)
class GuessedRule(Rule):
    """The model's `first_guess`, with the steady state for each variable that it leaves out."""

    def frames(self, states: Array) -> Array:
        model = self.model
        frames = np.repeat(model.steady_frame[:, None], states.shape[1], axis=1)
        for name, values in model.first_guess(model.named(states)).items():
            if name not in model.system.row:
                raise ValueError(f"first_guess gives {name}, but the variables are {model.system.variables}.")
            frames[model.system.row[name]] = values
        frames[: len(states)] = states
        return frames


def has_guess(model: Model) -> bool:
    return bool(model.first_guess(model.named(model.states_at_rest)))


def has_thumb(model: Model) -> bool:
    try:
        thumb_beliefs(model, model.states_at_rest)
    except Failure:
        return False
    return True


def name_of(first: Rule) -> str:
    """What notes call a first rule."""
    if isinstance(first, GuessedRule):
        return "the model's first guess" if has_guess(first.model) else "the steady state"
    if isinstance(first, TaylorRule):
        return "the linear solution"
    if isinstance(first, FittedRule):
        return "constant beliefs"
    return "the solution by time iteration" if first.box else "a rule that keeps clear of the natural limit"


def linear_rule(model: Model, refining: bool = False) -> TaylorRule:
    """The first-order solution, in the logs that global methods take. It may raise a Failure.

    A solve that is `refining` another takes the one that is known, as known_linear.py explains.
    """
    logs = model.positive & [symbol.label not in model.crossing for symbol in model.system.frame]
    logs[: len(model.states)] = model.logs
    return TaylorRule.of(model, known_linear(model, np.append(logs, model.positive_psi), afresh=not refining))
