"""How time iteration sees that a round will never converge, and says why."""

from __future__ import annotations

import numpy as np

from engine.arrays import Array, Flags
from engine.core.status import Failure, Status
from engine.methods.search.grid_method import continuous_states
from engine.methods.time_iteration.algorithm import Step
from engine.methods.time_iteration.today import Today

UNSOLVED = 12  # iterations in a row in which the same node has no solution
MANY_UNSOLVED = 0.05  # the share of such nodes at which an iteration counts as three
ROVING = 40  # iterations in a row in which some node has none
PATIENCE = 200  # iterations within which the distance must fall by a tenth
CYCLE = 20  # the same, for an accelerated iteration that has come back to where it was
RUNAWAY = 40.0  # a change in a log that no equilibrium needs
ADRIFT = np.log(20)  # a change in a log, by which a node is known to be running away once a round has failed


class Breakdown(Failure):
    """A round has failed. `lost` marks the nodes of its grid that have no solution, or that run away."""

    lost: Flags


class Watch:
    """Follows the steps of one round, which began from the indices `start`."""

    def __init__(self, today: Today, start: Array, accelerated: bool) -> None:
        self._today, self._start, self._accelerated, self._count = today, start, accelerated, -1
        #: The iterations in a row without a solution: at each node, and at some node.
        self._streaks, self._roving = np.zeros(today.count, int), 0
        #: The last step that cut the distance by a tenth, and the iterations since.
        self._best: Step | None = None
        self._waited = 0

    def check(self, step: Step) -> None:
        """Take note of the next step, and raise a `Breakdown` if there is no hope."""
        self._count += 1
        change = np.abs(step.today.choices - self._start)[self._today.logs].max(initial=0)
        if self._is_unsolvable(step) or self._has_stalled(step) or change > RUNAWAY:
            raise _breakdown(self._today, self._start, step, self._count)

    def _is_unsolvable(self, step: Step) -> bool:
        solved = step.today.solved
        if solved.all():
            self._streaks[:], self._roving = 0, 0
            return False
        self._streaks = np.where(solved, 0, self._streaks + (1 if 1 - solved.mean() < MANY_UNSOLVED else 3))
        self._roving += 1
        return self._streaks.max() >= UNSOLVED or self._roving >= ROVING or step.distance == 0

    def _has_stalled(self, step: Step) -> bool:
        """Where the true rule jumps, a node may take each side of the jump in turn, for ever."""
        if self._best is None or step.distance < 0.9 * self._best.distance:
            self._best, self._waited = step, 0
            return False
        self._waited += 1
        if self._accelerated and self._waited >= CYCLE and step.today.solved.all():
            moves = (step.tomorrow - self._best.tomorrow)[self._today.equations.forecast] / step.units
            if np.sqrt(np.mean(moves**2)) < 2 * min(step.distance, self._best.distance):
                return True
        return self._waited > PATIENCE


def _breakdown(today: Today, start: Array, step: Step, count: int) -> Breakdown:
    """Say where the iteration broke down, and whether a choice was running away.

    A node that fails may only be a state that no economy reaches. It is evidence against an equilibrium
    if every finite horizon has one, and those run away at every state as the horizon grows.
    """
    model, answers, forecast = today.model, step.today, today.equations.forecast

    def at(node: int) -> str:
        values = zip(model.states, today.states[:, node], strict=True)
        return " at " * bool(model.states) + ", ".join(f"{name} = {x:.4g}" for name, x in values)

    moves = ((answers.choices - start) * today.logs[:, None])[forecast]
    adrift = np.abs(moves).max(axis=0, initial=0) > ADRIFT
    everywhere = adrift.all() or (adrift.any() and not continuous_states(model))
    if everywhere or (adrift.any() and answers.solved.all()):
        row, node = np.unravel_index(np.abs(moves).argmax(), moves.shape)
        name, level = model.system.choices[forecast[row]], np.exp(answers.choices[forecast[row], node])
        way = "falls towards zero" if moves[row, node] < 0 else "rises without bound"
        opening = "There may be no equilibrium" if everywhere else "No solution was found on this box"
        cause = (
            f"{opening}: with each step back in time {name} {way}. It has reached {level:.3g}{at(int(node))}."
        )
        failure = Breakdown(Status.DIVERGED, cause)
    elif not answers.solved.all():
        where = f"{at(int(answers.solved.argmin()))} ({(~answers.solved).sum():,} of {today.count:,} nodes)"
        failure = Breakdown(Status.INFEASIBLE, f"No solution of today's equations was found{where}.")
    else:
        cause = f"Did not settle: after {count:,} iterations the distance stays near {step.distance:.1e}."
        failure = Breakdown(Status.STALLED, cause)
    failure.lost = adrift if answers.solved.all() else ~answers.solved
    return failure
