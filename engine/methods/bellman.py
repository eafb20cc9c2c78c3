"""The two halves of Bellman's equation on a grid: choose given V, and value a choice."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.core.model import Model
from engine.core.shocks import Quadrature
from engine.core.simulation import check
from engine.core.status import Failure, Status
from engine.methods.bases import closure_by_expectations, steady_frames
from engine.methods.projection.space import Space, sum_over_nodes
from engine.numerics.updates import OutOfDomain

TRIALS = 80  # the most in one maximisation
REACH = 3.0  # the largest first step, in the log of the shadow price


@dataclass(frozen=True, eq=False)
class Planner:
    """A choice is named by log psi: today's equations give the best choice at that shadow price.

    They also enforce the model's constraints, so that no bound need be stated twice.
    """

    model: Model
    discount: float
    #: The state that the planner moves.
    stock: int
    #: psi over the expected slope of V.
    scale: float

    @classmethod
    def of(cls, model: Model) -> Planner:
        system, steady = model.system, model.named(model.steady_frame[:, None])
        model.utility(steady)
        closure_by_expectations(model)
        discount = float(model.discount_factor(steady, steady)[0])
        if len(system.moved) == len(system.psi) == 1 and model.positive_psi[0]:
            planner = cls(model, discount, system.moved[0], 1.0)
            # What a unit more of the stock costs in utility must be one multiple of psi, at any psi.
            index = np.log(model.steady_psi) + np.array([0, 1e-3])
            states = np.repeat(model.states_at_rest, 2, axis=1)
            up, down = (planner.frames(states, index + step) for step in (1e-5, -1e-5))
            cost = (planner.utility(down) - planner.utility(up)) / (up - down)[system.carried[planner.stock]]
            scales = discount * np.exp(index) / cost
            if scales[0] > 0 and abs(scales[1] / scales[0] - 1) < 1e-4:
                return cls(model, discount, planner.stock, 1.0 if abs(scales[0] - 1) < 1e-4 else scales[0])
        raise Failure(
            Status.UNSUPPORTED,
            "Value function iteration needs one endogenous state and one expectation, that of the "
            "state's marginal value in units of utility.",
            "Use Projection or PEA.",
        )

    def frames(self, states: Array, index: Array) -> Array:
        return self.model.frames_given(states, np.exp(index)[None])

    def utility(self, frames: Array) -> Array:
        return self.model.utility(self.model.named(frames))

    def leaves(self, states: Array, frames: Array) -> Array:
        """The states at the end of the period: the new stock, and the shocks as they were."""
        ends = states.copy()
        ends[self.stock] = frames[self.model.system.carried[self.stock]]
        return ends


class Bellman:
    """`values` are V on the grid."""

    def __init__(self, planner: Planner, space: Space, quadrature: Quadrature) -> None:
        self.planner, self.space = planner, space
        model, count = planner.model, space.states.shape[1]
        frames = steady_frames(model, space.states)
        frames[model.system.carried[planner.stock]] = space.states[planner.stock]
        nodes = quadrature.at(frames)
        later = model.system.advance(model.constants, frames, nodes.shocks)
        mean = sum_over_nodes(space.basis(later), np.repeat(nodes.weights, count, axis=1))
        interpolate = space.orthonormal.T @ space.span / count
        #: `values @ expect` is E V, in the basis, as a function of the states at the end of the period.
        self.expect = interpolate @ mean @ interpolate

    def once(self, index: Array, values: Array) -> Array:
        """The value of making these choices today, and getting `values` tomorrow."""
        utility, terms = self._outcome(index)
        return np.asarray(utility + self.planner.discount * (values @ self.expect) @ terms)

    def for_ever(self, index: Array) -> Array:
        """The value of always making these choices: one linear solve."""
        utility, terms = self._outcome(index)
        return np.linalg.solve(np.eye(len(index)) - self.planner.discount * (self.expect @ terms).T, utility)

    def _outcome(self, index: Array) -> tuple[Array, Array]:
        planner, states = self.planner, self.space.states
        frames = planner.frames(states, index)
        check(planner.model, frames, "at a point of the grid")
        return planner.utility(frames), self.space.basis(planner.leaves(states, frames))

    def maximise(self, index: Array, values: Array) -> Array:
        """At each point, the choice whose shadow price is the slope of E V at the stock that it leaves.

        The excess of the price over that slope rises with the price, so secant steps are kept
        inside a shrinking bracket. SciPy's `find_root` would make a solve 1.4 to 4 times slower.
        """
        weights = values @ self.expect
        low, high = np.full_like(index, -np.inf), np.full_like(index, np.inf)
        excess, slope = self._excess(index, weights), np.ones_like(index)
        for count in range(TRIALS):
            low, high = np.where(excess < 0, index, low), np.where(excess > 0, index, high)
            settled = (np.abs(excess) < 1e-10) | (high - low < 1e-12)
            if settled.all():
                if np.abs(excess).max() < 1e-6:  # else the bracket closed on a jump
                    return index
                break
            trial = index - np.clip(excess / slope, -REACH, REACH)
            slow = count > 8 and count % 2 == 0  # secants can creep, so then bisect every other time
            bisect = ~((low < trial) & (trial < high)) | (slow & np.isfinite(high - low))
            trial = np.where(settled, index, np.where(bisect, (low + high) / 2, trial))
            found = self._excess(trial, weights)
            slope = (found - excess) / (trial - index)
            index, excess, slope = trial, found, np.where(np.isfinite(slope) & (slope > 0), slope, 1)
        raise OutOfDomain("the value function has no maximum at a point of the grid")

    def _excess(self, index: Array, weights: Array) -> Array:
        planner, basis, states = self.planner, self.space.basis, self.space.states
        ends = planner.leaves(states, planner.frames(states, index))
        slope = weights @ basis.derivative(ends, basis(ends), planner.stock)
        excess = index - np.log(np.maximum(planner.scale * slope, 0))
        return np.where(np.isnan(excess), -np.inf, excess)  # nothing is left: the price is too low
