"""The states at which every contender is judged."""

from __future__ import annotations

import numpy as np

from engine.arrays import Array
from engine.core.model import Model
from engine.core.settings import Choice
from engine.core.shocks import Stream
from engine.core.simulation import feasible
from engine.core.solution import Solution
from engine.core.solve import solve
from engine.methods.pea.method import PEA
from engine.methods.perturbation import Perturbation
from engine.methods.time_iteration.method import TimeIteration
from engine.numerics.cloud import Cloud
from engine.numerics.polynomials import restore, transform

INSIDE, OUTSIDE, ALONG = 100, 20, 41  # the numbers of states inside, outside and along the line
THINNING = 40  # periods between the states inside
STRETCH = 1.5  # how much further from the centre than the furthest visited states "outside" lies
FEW_STATES = 4  # beyond which the history comes from perturbation, since a global solve takes long


class JudgedStates:
    """States from one history of the economy, under shocks that no solver sees.

    `inside` are visited states, `outside` lie well beyond them, and `line` runs through both for plots.
    Each is an array (states, points).
    """

    @np.errstate(all="ignore")
    def __init__(self, model: Model, along: str | None = None, variable: str | None = None) -> None:
        self.model, system = model, model.system
        if not model.states:
            raise ValueError("The model has no states, so there is no rule to race for.")
        #: The variable that is compared, and the state against which it is drawn.
        chosen = [str(symbol) for symbol in (*system.controls, *system.choices, *system.states)]
        self.variable = Choice(model.variables).check("variable", variable or chosen[0])
        self.along = Choice(model.states).check("along", along or model.states[0])
        #: A fair solution, whose simulation gives the history.
        self.guide, visited = self._history()
        history = transform(visited, model.logs)
        cloud = Cloud(history)
        center = cloud.center[:, None]
        furthest = np.argsort(((cloud.whitener @ (history - center)) ** 2).sum(axis=0))[-10 * OUTSIDE :: 10]
        self.inside = restore(history[:, ::THINNING], model.logs)
        self.outside = self._possible(center + STRETCH * (history[:, furthest] - center), visited)

        row = model.states.index(self.along)
        ends = np.array([history[row].min(), history[row].max()])
        spread = history - center
        # The other states move as they do on average, so that the line runs through the visited region.
        slopes = spread @ spread[row] / max(spread[row] @ spread[row], 1e-300)
        for name in model.chains.keys() - {self.along}:  # but a chain would move in jumps, so it stays
            slopes[model.states.index(name)] = 0
        steps = STRETCH * (np.linspace(ends[0], ends[1], ALONG) - center[row])
        self.line = self._possible(center + np.outer(slopes, steps), visited)
        self.axis = self.line[row]
        low, high = np.exp(ends) if model.logs[row] else ends
        #: The stretch of `axis` that the history visits.
        self.visited = float(low), float(high)

    def _possible(self, points: Array, visited: Array) -> Array:
        """States in levels, kept to a Markov chain's values and within any bound that the history meets."""
        states = restore(points, self.model.logs)
        for name, row, seen in zip(self.model.states, states, visited, strict=True):
            if chain := self.model.chains.get(name):
                row[:] = chain.values[chain.index(row)]
            low, high = (end if np.mean(seen == end) > 0.01 else None for end in (seen.min(), seen.max()))
            if self.model.system.kinked and (low, high) != (None, None):
                row[:] = row.clip(low, high)
        return states

    def _history(self) -> tuple[Solution, Array]:
        model, few = self.model, len(self.model.states) <= FEW_STATES
        reason = ""
        first = TimeIteration() if model.usual_method == "TimeIteration" else PEA(degree=3)
        for method in (*[first] * few, Perturbation(order=2), Perturbation(order=1)):
            solution = solve(model, method)
            if solution.converged:
                frames = solution.sample(INSIDE * THINNING, 0, Stream.CHECK)[:, :, 0]
                if feasible(model, frames).all():
                    return solution, frames[: len(model.states)]
            reason = "Every simulation turns infeasible." if solution.converged else solution.reason
        raise ValueError(f"There are no visited states at which to judge the methods. {reason}")

    @np.errstate(all="ignore")
    def frames(self, solution: Solution) -> Array:
        """Every variable at the states inside."""
        return solution.remember(("frames", self.inside.tobytes()), lambda: solution.rule.frames(self.inside))

    @np.errstate(all="ignore")
    def values(self, solution: Solution, states: Array) -> Array:
        """The compared variable at these states."""
        return np.asarray(solution.rule.frames(states)[self.model.system.row[self.variable]])

    @np.errstate(all="ignore")
    def gaps(self, values: Array, best: Array) -> Array:
        """The gap from `best` at each state: relative, or absolute if it can be zero. If undefined, 1."""
        positive = self.model.positive[self.model.system.row[self.variable]] and not (best <= 0).any()
        return np.nan_to_num(np.abs(values - best) / (best if positive else 1), nan=1, posinf=1)
