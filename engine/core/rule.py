"""Decision rules: what every method returns, and all that an analysis needs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from engine.approximation.basis import Basis
from engine.approximation.polynomial import constant
from engine.arrays import Array, Flags, in_batches, plain
from engine.core.model import Model
from engine.core.shocks import Nodes, Quadrature
from engine.equations.policy import policy_closure
from engine.equations.system import Closure
from engine.kernels.simulation import Simulation, walk

ROUNDING = 1e-9  # a state at a bound may pass it by this share of its range
BATCH = 2_000_000  # states times nodes times variables at a time, which bounds the memory
NO_BOUNDS, NO_SHIFTS = np.empty((0, 2)), np.empty((0, 0, 0))


@dataclass(frozen=True, eq=False)
class Rule(ABC):
    """What the economy does at each state. Subclass it as a frozen dataclass, and write `frames`."""

    model: Model

    #: False for a rule that does real work at each state, so that long simulations are avoided.
    quick: ClassVar[bool] = True

    @abstractmethod
    def frames(self, states: Array) -> Array:
        """Every variable at each state: an array (variables, points), the states first."""

    def advance(self, frames: Array, shocks: Array) -> Array:
        """Tomorrow's states, as this rule's own simulations have them."""
        return self.model.system.advance(self.model.constants, frames, shocks)

    def path(self, start: Array, shocks: Array) -> Array:
        """Frames (rows, periods, paths) from `start`. `shocks[:, t]` leads from t to t + 1."""
        return _period_by_period(self, start, shocks)

    def tomorrow(self, frames: Array, nodes: Nodes) -> Array:
        """The frames that follow at each node of the shocks, with the nodes varying slowest."""
        return self.frames(self.model.system.advance(self.model.constants, frames, nodes.shocks))

    def expected(self, frames: Array) -> Array:
        """The true conditional expectations of phi, if this rule is followed tomorrow."""
        return expected_by(self, Quadrature.fine(self.model), frames)

    def beliefs(self, states: Array) -> Array:
        """The expectations on which agents act."""
        return self.expected(self.frames(states))

    @property
    def box(self) -> Mapping[str, tuple[float, float]]:
        """The range of each state beyond which this rule is an extrapolation, where that is known."""
        return self.model.box() if self.model.unit_root else {}

    @property
    def resting_state(self) -> Array:
        """Where simulations start, as an array (states, 1): the steady state, moved inside any box."""
        ends = np.reshape([self.box.get(name, (-np.inf, np.inf)) for name in self.model.states], (-1, 2))
        return np.asarray(np.clip(self.model.steady_frame[: len(ends), None], ends[:, :1], ends[:, 1:]))

    @property
    def distribution(self) -> Any:
        """The long-run distribution of agents over the states, for a rule that many agents follow."""
        raise ValueError(f"{self.model.title} has no distribution of agents. For a history, use simulate.")

    def outside(self, frames: Array) -> Flags:
        """For each state, where these frames (or states alone) lie beyond the box."""
        ends = [self.box.get(name, (-np.inf, np.inf)) for name in self.model.states]
        flags = [
            (row < low - ROUNDING * (high - low)) | (row > high + ROUNDING * (high - low))
            for row, (low, high) in zip(frames, ends, strict=False)
        ]
        return np.array(flags, bool).reshape(len(ends), *frames.shape[1:])

    def excursion(self, path: Array) -> str:
        """A sentence on where a path (rows, periods) leaves the box; empty if it never does."""
        outside = self.outside(path)
        if not outside.any():
            return ""
        periods = np.asarray(outside.any(axis=0))
        first = int(periods.argmax())
        name = self.model.states[int(outside[:, first].argmax())]
        low, high = self.box[name]
        return (
            f"In period {first:,} {name} is outside the box of the solution, {low:.4g} to {high:.4g}. "
            f"In {periods.sum():,} of {len(periods):,} periods the rule is an extrapolation."
        )

    @classmethod
    def tabulate(cls, rules: Sequence[Self]) -> tuple[list[tuple[str, str]], Array]:
        """The labels (quantity, term) of the coefficients, if any, and a row of them for each rule."""
        return [], np.empty((len(rules), 0))


@dataclass(frozen=True, eq=False)
class FittedRule(Rule):
    """Weighted sums of a basis, or their exponentials, give some quantities, and the equations the rest."""

    #: What the sums stand for: the "expectations", the "policy" or "everything" that is chosen.
    given: str
    basis: Basis
    weights: Array
    exponential: Flags
    #: Which of the basis's coefficients each sum may hold, if not all.
    used: Flags | None = None
    #: The box on which it was fitted, if any.
    region: Mapping[str, tuple[float, float]] | None = None

    @staticmethod
    def constant(model: Model, given: str, values: Array) -> FittedRule:
        """The rule under which what is `given` has these values at every state."""
        basis = constant(len(model.states))
        return FittedRule(model, given, basis, values[:, None], np.zeros(len(values), bool))

    @property
    def closure(self) -> Closure:
        system = self.model.system
        return policy_closure(system) if self.given == "policy" else system.closure(self.given)

    @property
    def box(self) -> Mapping[str, tuple[float, float]]:
        return super().box if self.region is None else self.region

    def outputs(self, terms: Array) -> Array:
        """The quantities that are `given`, from the basis's terms at some states."""
        return self._exponentiated(self.weights @ terms)

    def _outputs_at(self, states: Array) -> Array:
        return self._exponentiated(self.basis.combine(self.weights, states))

    def _exponentiated(self, values: Array) -> Array:
        for row, exponential in zip(values, self.exponential.tolist(), strict=True):
            if exponential:
                np.exp(row, out=row)
        return values

    def frames(self, states: Array) -> Array:
        return self.closure.today(self.model.constants, states, self._outputs_at(states))

    def path(
        self, start: Array, shocks: Array, bounds: Array = NO_BOUNDS, shifts: Array = NO_SHIFTS
    ) -> Array:
        """The loop is compiled where the basis allows. `bounds` and `shifts` are as in `Simulation`."""
        if polynomial := self.basis.as_polynomial:
            grid, weights, logs = None, self.weights, polynomial[0]
        elif table := self.basis.as_table(self.weights):
            (grid, weights), logs = table, np.zeros(len(start), bool)
        else:
            return _period_by_period(self, start, shocks, bounds)
        period = self.closure.walking(logs, self.exponential, self.model.constants).bytecode
        arrays = map(plain, (weights, start, shocks, bounds, shifts))
        return walk(Simulation(period, self.model.constants, *arrays), polynomial, grid)

    def beliefs(self, states: Array) -> Array:
        if self.given == "expectations":
            return self._outputs_at(states)
        return super().beliefs(states)

    @classmethod
    def tabulate(cls, rules: Sequence[Self]) -> tuple[list[tuple[str, str]], Array]:
        """Polynomials are in plain powers of the states or logs. An exponential's constant is its scale."""
        first = rules[0]
        values = np.array([rule.basis.coefficients(rule.weights) for rule in rules])
        terms = first.basis.labels(first.model.states)
        scales = np.outer(first.exponential, [term.endswith("constant") for term in terms])
        values[:, scales] = np.exp(values[:, scales].clip(max=700))
        labels = [
            (name, term.removesuffix("constant") + "scale" if scale else term)
            for name, row in zip(first.closure.names, scales, strict=True)
            for term, scale in zip(terms, row, strict=True)
        ]
        keep = np.arange(len(labels)) if first.used is None else np.flatnonzero(first.used)
        return [labels[i] for i in keep], values.reshape(len(rules), -1)[:, keep]


def _period_by_period(rule: Rule, states: Array, shocks: Array, bounds: Array = NO_BOUNDS) -> Array:
    frames = []
    for t in range(shocks.shape[1]):
        frames.append(rule.frames(states))
        states = rule.advance(frames[-1], shocks[:, t])
        if len(bounds):
            states = states.clip(bounds[:, :1], bounds[:, 1:])
    return np.stack(frames, axis=1)


def expected_by(rule: Rule, quadrature: Quadrature, frames: Array) -> Array:
    """`Rule.expected`, by a quadrature of the caller's choice."""

    def expected(today: Array) -> Array:
        model, nodes = rule.model, quadrature.at(today)
        return nodes.mean(model.system.integrand(model.constants, today, rule.tomorrow(today, nodes)))

    return in_batches(expected, frames, BATCH // (len(quadrature) * max(len(frames), 10)))


def thumb_beliefs(model: Model, states: Array) -> Array:
    """Each expectation (rows) at each state under the model's rule of thumb.

    A subclass may add expectations that its parent's rule leaves out. They keep their steady values.
    """
    psi = np.repeat(model.steady_psi[:, None], states.shape[1], axis=1)
    for row, values in zip(psi, model.rule_of_thumb(model.named(states)), strict=False):
        row[:] = values
    return psi
