"""Decision rules: what every method returns, and all that an analysis needs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from engine.arrays import Array, Flags, plain
from engine.core.model import Model
from engine.core.shocks import Nodes, Quadrature
from engine.equations.system import Closure
from engine.kernels.simulation import walk
from engine.numerics.piecewise import Piecewise
from engine.numerics.polynomials import Basis

ROUNDING = 1e-9  # a state at a bound may pass it by this share of its range
BATCH = 200_000  # states times nodes at a time, which bounds the memory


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
        frames, states = [], start
        for t in range(shocks.shape[1]):
            frames.append(self.frames(states))
            states = self.advance(frames[-1], shocks[:, t])
        return np.stack(frames, axis=1)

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
class PolynomialRule(Rule):
    """Polynomials, or their exponentials, give psi or some choices, and the equations give the rest."""

    given: str
    basis: Basis
    weights: Array
    exponential: Flags
    #: Which plain powers each polynomial may hold, if not all.
    used: Flags | None = None

    @property
    def closure(self) -> Closure:
        return self.model.system.closure(self.given)

    def outputs(self, terms: Array) -> Array:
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

    def path(self, start: Array, shocks: Array, bounds: Array | None = None) -> Array:
        if bounds is None:
            bounds = np.full((len(start), 2), (-np.inf, np.inf))
        return walk(
            self.closure.walking(self.basis.logs, self.exponential, self.model.constants).program,
            self.model.constants,
            self.basis.packed,
            plain(self.weights),
            plain(start),
            plain(shocks),
            bounds,
        )

    def beliefs(self, states: Array) -> Array:
        if self.given == "expectations":
            return self._outputs_at(states)
        return super().beliefs(states)

    @classmethod
    def tabulate(cls, rules: Sequence[Self]) -> tuple[list[tuple[str, str]], Array]:
        """In plain powers of the states or their logs. An exponential's constant is its scale."""
        first = rules[0]
        values = np.array([rule.weights @ rule.basis.expansion for rule in rules])
        terms = piece_labels(first.model, first.basis)
        scales = np.outer(first.exponential, [term.endswith("constant") for term in terms])
        values[:, scales] = np.exp(values[:, scales].clip(max=700))
        labels = [
            (name, term.removesuffix("constant") + "scale" if scale else term)
            for name, row in zip(first.closure.names, scales, strict=True)
            for term, scale in zip(terms, row, strict=True)
        ]
        keep = np.arange(len(labels)) if first.used is None else np.flatnonzero(first.used)
        return [labels[i] for i in keep], values.reshape(len(rules), -1)[:, keep]


def expected_by(rule: Rule, quadrature: Quadrature, frames: Array) -> Array:
    """`Rule.expected`, by a quadrature of the caller's choice."""
    model, parts, size = rule.model, [], max(1, BATCH // len(quadrature))
    for first in range(0, frames.shape[1], size):
        today = frames[:, first : first + size]
        nodes = quadrature.at(today)
        parts.append(nodes.mean(model.system.integrand(model.constants, today, rule.tomorrow(today, nodes))))
    return np.concatenate(parts, axis=1)


def term_labels(model: Model, basis: Basis) -> list[str]:
    """ "constant", "log(k_lag)", "log(k_lag)*log(theta)^2" and so on."""
    names = [f"log({x})" if logged else x for x, logged in zip(model.states, basis.logs, strict=True)]
    return [
        "*".join(x if n == 1 else f"{x}^{n}" for x, n in zip(names, power, strict=True) if n) or "constant"
        for power in basis.powers
    ]


def piece_labels(model: Model, basis: Basis) -> list[str]:
    """`term_labels`, with any kinks of a spline, for each state of any chain: "y=0.87: a_lag" and so on."""
    terms = term_labels(model, basis)
    if isinstance(basis, Piecewise):
        names = [f"log({x})" if logged else x for x, logged in zip(model.states, basis.logs, strict=True)]
        terms += [
            f"kink {j + 1} in {names[i]}" for i, knots in basis.knots.items() for j in range(len(knots))
        ]
        for i in basis.values:
            terms = in_each_state(model, model.states[i], terms)
    return terms


def in_each_state(model: Model, chain: str, terms: Sequence[str]) -> list[str]:
    return [f"{chain}={x:.6g}: {term}" for x in np.sort(model.chains[chain].values) for term in terms]


def thumb_beliefs(model: Model, states: Array) -> Array:
    """Each expectation (rows) at each state under the model's rule of thumb.

    A subclass may add expectations that its parent's rule leaves out. They keep their steady values.
    """
    psi = np.repeat(model.steady_psi[:, None], states.shape[1], axis=1)
    for row, values in zip(psi, model.rule_of_thumb(model.named(states)), strict=False):
        row[:] = values
    return psi
