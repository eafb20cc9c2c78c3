"""States worth looking at: recessions, booms, and where an economy comes to rest."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from engine.analysis.dynamics.impulse import chain_move, impulse, starts
from engine.analysis.dynamics.series import output_of
from engine.arrays import Array
from engine.core.solution import Solution, analysis, require_feasible

RECESSION = (-1.0,) * 8 + (0.0,) * 8
BOOM = tuple(-size for size in RECESSION)
QUIET = (0.0,) * 2000  # after which the economy has come to rest


@np.errstate(all="ignore")
def _path_after(solution: Solution, shocks: Sequence[float], shock: str | None = None) -> Array:
    """Frames (rows, periods, 1) from the steady state, under these shocks and then one quiet period."""
    model = solution.model
    innovations = np.zeros((len(model.system.shocks), len(shocks) + 1, 1))
    if model.system.shocks:
        innovations[:, :-1, 0] = impulse(model, shock, 1.0) * np.asarray(shocks, float)
    return solution.rule.path(model.states_at_rest, innovations)


@analysis
def state_after(solution: Solution, shocks: Sequence[float], shock: str | None = None) -> dict[str, float]:
    """The state reached from the steady state if one shock, by default the first, has these sizes in turn."""
    frames = _path_after(solution, shocks, shock)
    require_feasible(solution.model, frames)
    return dict(zip(solution.model.states, frames[:, -1, 0].tolist(), strict=False))


def risky_steady_state(solution: Solution) -> dict[str, Array]:
    """Where every variable comes to rest when shocks are feared but never come."""
    return solution.model.named(_path_after(solution, QUIET)[:, -1, 0])


def precautionary_gaps(solution: Solution) -> dict[str, float]:
    """By how many percent each endogenous state's `risky_steady_state` is above its deterministic one."""
    model, rest = solution.model, state_after(solution, QUIET)
    moved = [i for i in model.system.moved if model.logs[i]]
    return {model.states[i]: 100 * (rest[model.states[i]] / float(model.steady_frame[i]) - 1) for i in moved}


@np.errstate(all="ignore")
def cycle_states(solution: Solution, shock: str | None = None) -> dict[str, dict[str, float]]:
    """The states of a "recession", the "steady state" and a "boom", brought about by this shock.

    A recession follows eight periods in which the shock lowers output, and eight quiet ones. With a Markov
    chain it is the period in which the chain makes the move of `impulse_response` that lowers output.
    """
    model, rule, rest = solution.model, solution.rule, state_after(solution, ())
    if not model.system.shocks:
        return dict.fromkeys(("recession", "steady state", "boom"), rest)
    up = impulse(model, shock, 1.0)
    output = rule.path(starts(rule, up, {}), np.zeros((len(up), 8, 2)))[model.system.row[output_of(model)]]
    if (rise := chain_move(model, up, {})) and (fall := chain_move(model, -up, {})):
        low, high = ({**rest, move.name: move.after} for move in (fall, rise))
    else:
        low, high = (state_after(solution, sizes, shock) for sizes in (RECESSION, BOOM))
    recession, boom = (high, low) if (output[:, 1] - output[:, 0]).sum() < 0 else (low, high)
    return {"recession": recession, "steady state": rest, "boom": boom}
