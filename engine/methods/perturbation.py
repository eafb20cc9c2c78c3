"""Perturbation: a Taylor expansion of the solution around the deterministic steady state."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.approximation.polynomial import Polynomial
from engine.arrays import Array, Flags
from engine.core.method import Iterate, Method, Start
from engine.core.model import Model
from engine.core.rule import NO_BOUNDS, NO_SHIFTS, FittedRule
from engine.core.settings import choice, whole
from engine.core.status import Advice
from engine.methods.known_linear import known_linear
from engine.methods.linearisation import Linear, all_logs
from engine.methods.second_order import Curvature, curvature, quadratic
from engine.methods.third_order import Cubic, cubic, third_order
from engine.numerics.polynomials import complete, restore, transform

IGNORES_KINKS = (
    "Perturbation ignores the constraint: it follows the branch that holds at the steady state. "
    "PEA and TimeIteration keep it."
)
ON_THE_KINK = "The steady state is on the kink itself, so the other branch is just as near."


@dataclass(frozen=True, kw_only=True)
class Perturbation(Method):
    """Expand every variable to `order` 1, 2 or 3. Simulations above first order are pruned.

    With `logs`, the expansion is in the logs of the variables that are positive. That is the
    default for a Python model; a Dynare file is expanded in its variables as written.

    >>> import engine
    >>> solution = engine.solve(engine.Growth(), engine.Perturbation(order=1))
    >>> round(float(solution.coefficients["c", "log(k_lag)"]), 4)
    0.5557
    """

    keeps_constraints = False
    solves_reports = True

    order: int = whole(1, 1, 3)
    logs: bool | None = choice(None, True, False)

    @property
    def label(self) -> str:
        return f"Perturbation of order {self.order}"

    def size(self, model: Model) -> int:
        rows, causes = len(model.system.frame), len(model.states) + len(model.system.shocks)
        return int(rows * (rows + causes**self.order))

    def finer_settings(self, model: Model) -> Mapping[str, Mapping[str, Any]]:
        return {"approximation": {"order": self.order + 1} if self.order < 3 else {}}

    @property
    def approximation(self) -> str:
        return f"It is the correct approximation of order {self.order}, but the model is not linear."

    def improvements(self, model: Model) -> Sequence[Advice]:
        higher = [Advice(f"Raise the order to {n}.", {"order": n}) for n in range(self.order + 1, 4)]
        return [*(() if model.system.kinked else higher), *super().improvements(model)]

    def iterates(self, model: Model, start: Start) -> Iterator[Iterate]:
        model.refuse_chains("Perturbation")
        in_logs = model.log_linear if self.logs is None else self.logs
        logs = all_logs(model) if in_logs else np.zeros(len(model.steady_point), bool)
        linear = known_linear(model, logs, afresh=start is None)
        second = curvature(model, linear) if self.order > 1 else None
        third = third_order(model, linear, second) if second and self.order > 2 else None
        yield Iterate(TaylorRule.of(model, linear, second, third), note=_kink_note(model))


def _kink_note(model: Model) -> str:
    if not model.system.kinked:
        return ""
    gaps = model.system.kinks(model.constants, model.steady_frame[:, None], model.steady_psi[:, None])
    return f"{IGNORES_KINKS} {ON_THE_KINK}" if (np.abs(gaps) < 1e-12).any() else IGNORES_KINKS


@dataclass(frozen=True, eq=False, kw_only=True)
class TaylorRule(FittedRule):
    """Its simulations follow the expansion throughout, the exogenous variables included."""

    linear: Linear
    curvature: Curvature | None = None
    third: Cubic | None = None

    @classmethod
    def of(
        cls, model: Model, linear: Linear, curvature: Curvature | None = None, third: Cubic | None = None
    ) -> TaylorRule:
        count, rows = len(model.states), slice(len(model.states), len(model.system.frame))
        powers = complete(count, 3 if third else 2 if curvature else 1)
        basis = Polynomial(linear.logs[:count], linear.steady[:count], np.eye(count), powers, "ordinary")
        weights = np.concatenate([linear.steady[:, None], linear.slopes], axis=1)
        if curvature is not None:
            i, j = np.triu_indices(count)
            weights[:, 0] += curvature.risk
            weights = np.hstack([weights, curvature.policy[:, i, j] * np.where(i == j, 1, 2)])
        if third is not None:
            weights[:, 1 : count + 1] += third.risk
            weights = np.hstack([weights, third.policy])
        return cls(
            model,
            "everything",
            basis,
            weights[rows],
            linear.logs[rows],
            linear=linear,
            curvature=curvature,
            third=third,
        )

    @property
    def _logs(self) -> Flags:
        return self.linear.logs[: len(self.linear.transition)]

    @property
    def _center(self) -> Array:
        return self.linear.steady[: len(self.linear.transition), None]

    def _deviation(self, states: Array) -> Array:
        return transform(states, self._logs) - self._center

    def _levels(self, parts: Sequence[Array], rows: slice) -> Array:
        """The rule at the sum of the states' parts of first, second and third order, or of those given."""
        first = parts[0]
        values = self.linear.steady[rows, None] + self.linear.slopes[rows] @ sum(parts[1:], first)
        if self.curvature is not None:
            other = first + 2 * parts[1] if len(parts) > 2 else first
            values += self.curvature.risk[rows, None] + quadratic(self.curvature.policy[rows], first, other)
        if self.third is not None:
            values += self.third.risk[rows] @ first + cubic(self.third.policy[rows], first)
        return restore(values, self.linear.logs[rows])

    def advance(self, frames: Array, shocks: Array) -> Array:
        count, carried = len(self.model.states), self.model.system.carried
        x = self._deviation(frames[:count])
        later = self.linear.transition @ x + self.linear.impact @ shocks
        if self.curvature is not None:
            later += self.curvature.push(x, shocks)
        if self.third is not None:
            later += self.third.drift @ x + cubic(self.third.motion, np.concatenate([x, shocks]))
        states = restore(self._center + later, self._logs)
        states[carried >= 0] = frames[carried[carried >= 0]]
        return states

    def path(
        self, start: Array, shocks: Array, bounds: Array = NO_BOUNDS, shifts: Array = NO_SHIFTS
    ) -> Array:
        """The pruned path, which takes no `bounds` and no `shifts`."""
        return self._pruned(self._deviation(start), shocks, resting=False)

    def path_from_rest(self, shocks: Array) -> Array:
        """The path after a period 0 at the deterministic steady state. `shocks[:, 0]` arrives in period 1."""
        return self._pruned(np.zeros((len(self.model.states), shocks.shape[2])), shocks, resting=True)[:, 1:]

    def _pruned(self, start: Array, shocks: Array, resting: bool) -> Array:
        """Each order has its own part of the states, driven by lower orders alone, so nothing explodes.

        The scheme is that of Kim, Kim, Schaumburg and Sims (2008), and of Andreasen and others (2018).
        """
        first = self.linear.deviations(start, shocks)
        parts = [_flat(first)]

        def add_part(pushes: Array) -> None:
            parts.append(_flat(self.linear.propagate(0 * start, pushes.reshape(first.shape)[:, :-1])))

        if self.curvature is not None:
            pushes = self.curvature.push(parts[0], _flat(shocks))
            if resting:  # nothing was saved against risk in period 0
                pushes[:, : start.shape[1]] -= self.curvature.drift[:, None]
            add_part(pushes)
            if self.third is not None:
                w = np.concatenate([parts[0], _flat(shocks)])
                cross = 2 * quadratic(self.curvature.motion, w, np.concatenate([parts[1], 0 * _flat(shocks)]))
                add_part(cross + self.third.drift @ parts[0] + cubic(self.third.motion, w))
        frames = self._levels(parts, slice(len(self.model.system.frame)))
        return frames.reshape(len(frames), *first.shape[1:])

    def beliefs(self, states: Array) -> Array:
        return self._levels([self._deviation(states)], slice(len(self.model.system.frame), None))


def _flat(paths: Array) -> Array:
    return paths.reshape(len(paths), paths.shape[1] * paths.shape[2])
