"""Which states PEA fits its beliefs on: those that a simulated economy visits."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import sympy

from engine.arrays import Array, Flags
from engine.core.model import Model
from engine.core.rule import PolynomialRule, Rule
from engine.core.simulation import BURN_IN, Stream, check, draw_shocks
from engine.core.solution import one_state
from engine.core.status import Failure, Status
from engine.kernels.simulation import first_fault
from engine.methods.first_guess import GuessedRule, has_guess
from engine.methods.linearisation import Linear, linearise
from engine.methods.perturbation import TaylorRule
from engine.methods.projection.box import WIDTH, Box
from engine.numerics.cloud import Cloud
from engine.numerics.least_squares import solve_square
from engine.numerics.polynomials import Basis, complete, restore, transform

PROBES = 256  # visited states from which `likely_drift` looks one period ahead
HORIZON = 40  # the length of each short simulation
CALM = 2.0  # the standard deviation of log psi up to which the visited states are enough to fit on
GOLDEN = (5**0.5 - 1) / 2  # its multiples fill the unit interval evenly, in no order
NO_LINEAR_START = (
    "The model has many stable solutions, so there is no linear one to start from. Beliefs that "
    "depend on the states alone rule out bubbles; by default they start as constants."
)


@dataclass(frozen=True, eq=False)
class Experiment:
    """Where simulations start, their shocks (drawn once), and the periods dropped at the start."""

    start: Array
    shocks: Array
    burn_in: int

    @classmethod
    def plan(cls, model: Model, periods: int, seed: int, origin: Mapping[str, float]) -> Experiment:
        """One long simulation from the steady state, or many short ones from `origin`."""
        paths, length, burn_in = (max(2, periods // HORIZON), HORIZON, 0) if origin else (1, periods, BURN_IN)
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

    def likely_drift(self, rule: Rule, linear: Linear, visited: Cloud) -> float:
        """Roughly how far `cloud(rule)` lies from the linear solution's, `visited`, with no simulation.

        One period after a visited state the two economies are a little apart. This is the typical distance
        to which such a gap would pile up if it recurred for ever. It is NaN if the rule is undefined at
        those states, or at the outermost ones.
        """
        if self.paths > 1:
            return math.nan
        model, (count, dates) = rule.model, visited.points.shape
        today = np.arange(0, dates - 1, 1 + dates // PROBES)
        probed = visited.points.take(np.concatenate([today, visited.outliers]), axis=1)
        frames = rule.frames(restore(probed, model.logs))
        if first_fault(frames, model.guarded)[0] >= 0:
            return math.nan
        later = rule.advance(frames[:, : len(today)], self.shocks[:, self.burn_in :, 0].take(today, axis=1))
        gaps = transform(later, model.logs) - visited.points.take(today + 1, axis=1)
        unit = np.eye(count)
        piled = visited.whitener @ solve_square(unit - linear.transition, unit) @ gaps
        return math.sqrt(np.vdot(piled, piled) / gaps.shape[1])


def first_rule(model: Model, helped: bool = False) -> tuple[Rule, str]:
    """The first-order solution, or what stands in for it and a note that says so.

    Constant beliefs stand in where it is not unique. The model's own guess does where there is none, if
    the model gives a guess or a box, or the caller has `helped` with a start or a box.
    """
    count = len(model.states)
    if model.chains:
        return GuessedRule(model), ""
    logs = np.concatenate([model.logs, model.positive[count:], model.positive_psi])
    try:
        return TaylorRule.of(model, linearise(model, logs)), ""
    except Failure as failure:
        if has_guess(model) or (failure.status is not Status.INDETERMINATE and (helped or model.box())):
            return GuessedRule(model), "The model has no linear solution to start from."
        if failure.status is not Status.INDETERMINATE:
            raise
    # Exactly at the steady state, an iteration could rest on an equilibrium that it can never reach.
    psi = model.steady_psi + 0.01 * np.where(model.positive_psi, model.steady_psi, 1)
    constant = Basis(model.logs, np.zeros(count), np.eye(count), complete(count, 0))
    rule = PolynomialRule(model, "expectations", constant, psi[:, None], np.zeros_like(model.positive_psi))
    return rule, NO_LINEAR_START


def state_count(model: Model, degree: int, knots: int = 0) -> int:
    """How many states to fit on, for each state of any Markov chain."""
    count = len(model.states) - len(model.chains)
    return max(128, 3 * math.comb(count + degree, degree) + 12 * count * knots)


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
    """The states, reaching further into the slumps if marginal utility varies widely; or else `states`.

    Weighting normal states by psi moves their mean by the covariance of the states with log psi. Choices
    depend on the economy as far out as that, though a simulation never gets there. So a few states are
    moved most of that way and the rest a little, and where risk is highest all are spread wider too.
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
