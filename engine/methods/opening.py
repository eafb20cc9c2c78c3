"""The rule from which PEA and projection start. Where nothing else tells, time iteration scouts ahead."""

from __future__ import annotations

import numpy as np

from engine.core.model import Model
from engine.core.rule import FittedRule, Rule
from engine.core.solution import as_fitted
from engine.core.solve import solve
from engine.core.status import Failure, Status
from engine.methods.search.first_rules import GuessedRule, has_guess, linear_rule
from engine.methods.time_iteration.method import TimeIteration

NO_LINEAR_START = (
    "The model has many stable solutions, so there is no linear one to start from. Beliefs that "
    "depend on the states alone rule out bubbles; by default they start as constants."
)
SCOUT = TimeIteration(tolerance=1e-6, max_iterations=500)
LARGEST_SCOUT = 1_000_000  # in `Method.size`


def first_rule(model: Model, started: bool = False, boxed: bool = False) -> tuple[Rule, str]:
    """The first-order solution, or what stands in for it and a note that says so.

    Constant beliefs stand in where it is not unique. The model's own guess does where there is none, if
    the model gives a guess or a box, or the caller has `started` the solve or `boxed` its states.
    """
    if scouted := _scouted(model):
        return (
            scouted,
            "Time iteration gave the start, since no linear solution shows where the economy goes.",
        )
    if model.chains:
        return GuessedRule(model), ""
    try:
        return linear_rule(model, refining=started), ""
    except Failure as failure:
        if has_guess(model) or (
            failure.status is not Status.INDETERMINATE and (started or boxed or model.box())
        ):
            return GuessedRule(model), "The model has no linear solution to start from."
        if failure.status is not Status.INDETERMINATE:
            raise
    # Exactly at the steady state, an iteration could rest on an equilibrium that it can never reach.
    psi = model.steady_psi + 0.01 * np.where(model.positive_psi, model.steady_psi, 1)
    return FittedRule.constant(model, "expectations", psi), NO_LINEAR_START


def _scouted(model: Model) -> Rule | None:
    """For a model with no hooks whose states are moved by chains, or that rests on a constraint."""
    system = model.system
    if not (system.moved and (model.chains or system.multipliers)) or has_guess(model) or model.box():
        return None
    resting = any(model.steady_frame[system.row[name]] > 1e-10 for name in system.multipliers)
    if not (model.chains or resting) or SCOUT.size(model) > LARGEST_SCOUT:
        return None
    solution = solve(model, SCOUT)
    return as_fitted(solution).rule if solution.converged else None
