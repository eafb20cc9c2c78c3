"""Which states PEA fits its beliefs on: those that a simulated economy visits."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import sympy

from engine.arrays import Array, Flags
from engine.core.model import Model
from engine.core.rule import Rule
from engine.core.shocks import Stream, draw_shocks
from engine.core.simulation import BURN_IN, check
from engine.core.solution import one_state
from engine.methods.linearisation import Linear
from engine.methods.search.box import WIDTH, Box
from engine.methods.search.first_rules import GuessedRule
from engine.numerics.cloud import Cloud
from engine.numerics.polynomials import transform

HORIZON = 40  # the length of each short simulation
CALM = 2.0  # the standard deviation of log psi up to which the visited states are enough to fit on
GOLDEN = (5**0.5 - 1) / 2  # its multiples fill the unit interval evenly, in no order


@dataclass(frozen=True, eq=False)
class Experiment:
    """Where simulations start, their shocks (drawn once), and the periods dropped at the start."""

    start: Array
    shocks: Array
    burn_in: int

    @classmethod
    def plan(
        cls, model: Model, periods: int, seed: int, origin: Mapping[str, float], paths: int = 1
    ) -> Experiment:
        """Long `paths` from the steady state, which share the periods, or many short ones from `origin`."""
        paths, length, burn_in = (
            (max(2, periods // HORIZON), HORIZON, 0) if origin else (paths, -(-periods // paths), BURN_IN)
        )
        shocks = draw_shocks(model, burn_in + length + 1, seed, Stream.SOLVER, paths)
        return cls(np.repeat(one_state(model, origin), paths, axis=1), shocks, burn_in)

    @property
    def paths(self) -> int:
        return int(self.start.shape[1])

    @property
    def kept(self) -> slice:
        """The dates that are fitted, with the paths interleaved. The last has no tomorrow."""
        return slice(self.burn_in * self.paths, -self.paths)

    def cloud(self, rule: Rule) -> Cloud:
        """The states that a rule visits, in logs where the basis takes logs."""
        count, logs = len(self.start), rule.model.logs
        frames = rule.path(self.start, self.shocks)
        check(rule.model, frames)
        return Cloud(transform(frames.reshape(len(frames), -1)[:count, self.kept], logs))

    def linear_cloud(self, linear: Linear) -> Cloud:
        """`cloud` for a linear solution in the same logs, whose states need none of the other variables."""
        count = len(self.start)
        steady = linear.steady[:count, None]
        paths = linear.deviations(transform(self.start, linear.logs[:count]) - steady, self.shocks)
        return Cloud(steady + paths.reshape(count, self.shocks.shape[1] * self.paths)[:, self.kept])


def states_in_box(model: Model, count: int) -> Cloud:
    """Evenly spread over the model's box, for a first round where no rule says where the economy goes."""
    box = Box.around(GuessedRule(model), (), WIDTH, logs=True)
    strides = np.sqrt(list(sympy.primerange(sympy.prime(len(model.states) + 1))))  # no two share a rhythm
    shares = np.outer(strides, np.arange(count)) % 1
    return Cloud(box.low[:, None] + shares * (box.high - box.low)[:, None])


def fitting_states(cloud: Cloud, count: int) -> Cloud:
    """A few visited states, nudged along any direction in which the economy never moves."""
    points, flat = cloud.points.take(cloud.representatives(count), axis=1), cloud.flat_axes
    if flat.size:
        nudges = np.random.default_rng(0).standard_normal((flat.shape[1], points.shape[1]))
        spreads = np.linalg.svd(points - points.mean(axis=1, keepdims=True), compute_uv=False)
        least = spreads[: -flat.shape[1]].min(initial=np.inf) / points.shape[1] ** 0.5
        size = np.clip(least / 2, 1e-6, 0.01)  # no larger than the economy's own moves
        points = points + size * flat @ nudges
    return Cloud(points)


def with_tails(states: Cloud, linear: Linear, positive_psi: Flags) -> Cloud:
    """The states, moved further into recessions if marginal utility varies widely; or else `states`.

    Agents weigh each future state by marginal utility, so their choices depend on deeper recessions than a
    simulation reaches. For normal states that weighting shifts the mean by their covariance with log psi.
    A few states are moved most of that way and the rest a little. At the highest risk all are spread too.
    """
    slopes = linear.slopes[len(linear.slopes) - len(positive_psi) :][positive_psi]
    shifts = slopes @ states.covariance
    variances = (shifts * slopes).sum(axis=1).tolist()
    if (risk := math.sqrt(max([0, *variances])) - CALM) <= 0:
        return states
    shift, deviations = shifts[variances.index(max(variances))], states.deviations
    shares = 0.8 * min(risk / 1.5, 1) * (np.arange(deviations.shape[1]) * GOLDEN % 1) ** 3
    stretch = 1 + 0.3 * np.clip((risk - 1) / 2, 0, 1)
    return Cloud(states.center[:, None] + stretch * deviations + np.outer(shift, shares))
