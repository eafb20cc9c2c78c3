"""The rules that a global method starts from: the linear solution, or what stands in for it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.core.model import Model
from engine.core.rule import PolynomialRule, Rule, thumb_beliefs
from engine.core.status import Failure, Status
from engine.methods.linearisation import linearise
from engine.methods.perturbation import TaylorRule
from engine.numerics.polynomials import Basis, complete

NO_LINEAR_START = (
    "The model has many stable solutions, so there is no linear one to start from. Beliefs that "
    "depend on the states alone rule out bubbles; by default they start as constants."
)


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
    return bool(model.first_guess(model.named(model.steady_frame[: len(model.states), None])))


def has_thumb(model: Model) -> bool:
    try:
        thumb_beliefs(model, model.steady_frame[: len(model.states), None])
    except Failure:
        return False
    return True


def name_of(first: Rule) -> str:
    """What notes call a first rule."""
    if isinstance(first, GuessedRule):
        return "the model's first guess" if has_guess(first.model) else "the steady state"
    return "the linear solution" if isinstance(first, TaylorRule) else "constant beliefs"


def linear_rule(model: Model) -> TaylorRule:
    """The first-order solution, in the logs that global methods take. It may raise a Failure."""
    return TaylorRule.of(model, linearise(model, np.concatenate([model.stays_positive, model.positive_psi])))


def first_rule(model: Model, helped: bool = False) -> tuple[Rule, str]:
    """The first-order solution, or what stands in for it and a note that says so.

    Constant beliefs stand in where it is not unique. The model's own guess does where there is none, if
    the model gives a guess or a box, or the caller has `helped` with a start or a box.
    """
    if model.chains:
        return GuessedRule(model), ""
    try:
        return linear_rule(model), ""
    except Failure as failure:
        if has_guess(model) or (failure.status is not Status.INDETERMINATE and (helped or model.box())):
            return GuessedRule(model), "The model has no linear solution to start from."
        if failure.status is not Status.INDETERMINATE:
            raise
    # Exactly at the steady state, an iteration could rest on an equilibrium that it can never reach.
    count, psi = (
        len(model.states),
        model.steady_psi + 0.01 * np.where(model.positive_psi, model.steady_psi, 1),
    )
    constant = Basis(model.logs, np.zeros(count), np.eye(count), complete(count, 0))
    rule = PolynomialRule(model, "expectations", constant, psi[:, None], np.zeros_like(model.positive_psi))
    return rule, NO_LINEAR_START
