"""Expectations in an endowment economy, as averages over simulated futures."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, in_batches
from engine.methods.endowment import EndowmentRule
from engine.methods.perturbation import TaylorRule

BATCH = 500_000  # simulated periods at a time


@dataclass(frozen=True, eq=False)
class SampledRule(EndowmentRule):
    """Every state uses the same draws, so the rule is smooth however noisy it is."""

    #: Shaped (shocks, horizon, draws).
    shocks: Array
    #: The rule that gives the expectations at the horizon, or their fixed values.
    ending: TaylorRule | Array
    #: At each date all paths hold the same expectation, their mean, as in Gagnon and Taylor (1990).
    averaged: bool

    @property
    def horizon(self) -> int:
        return int(self.shocks.shape[1])

    def beliefs(self, states: Array) -> Array:
        size = BATCH // self.shocks[0].size if len(self.shocks) else BATCH
        return in_batches(lambda some: self.outcomes(some, self.averaged).mean(axis=2), states, size)

    def outcomes(self, states: Array, averaged: bool = False) -> Array:
        """What each path makes of today's expectations, shaped (expectations, states, draws).

        Going backward, one sweep reaches the fixed point of Fair and Taylor's Type II iteration.
        """
        model, (_, horizon, draws) = self.model, self.shocks.shape
        closure, rows = model.system.closure("expectations"), len(model.system.frame)
        shape = len(model.steady_psi), states.shape[1], draws
        if not states.shape[1]:
            return np.empty(shape)
        x, steps = np.repeat(states, draws, axis=1), []
        for t in range(horizon):
            steps.append(closure.period(model.constants, x, model.steady_psi[:, None], self.shocks[:, t]))
            x = steps[-1][rows:]
        psi = self.ending.beliefs(x) if isinstance(self.ending, TaylorRule) else self.ending[:, None]
        for step in reversed(steps):
            if averaged and psi.shape[1] > 1:
                psi = np.repeat(psi.reshape(shape).mean(axis=2), draws, axis=1)
            psi = closure.ahead(model.constants, step[:rows], step[rows:], psi)
        return psi.reshape(shape)
