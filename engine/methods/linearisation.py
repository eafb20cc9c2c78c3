"""A model's first-order solution, by the QZ decomposition (Klein, 2000)."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from engine.arrays import Array, Flags, plain
from engine.core.model import Model
from engine.core.status import Advice, Failure, Status
from engine.numerics.kernels import recur
from engine.numerics.polynomials import transform
from engine.numerics.qz import STABLE, Pencil

MOST_ROOTS_SHOWN = 12


class RootFailure(Failure):
    """Blanchard and Kahn's conditions do not hold. `roots` is as in `Linear`."""

    def __init__(self, status: Status, reason: str, roots: Array, *advice: Advice | str) -> None:
        super().__init__(status, reason, *advice)
        self.roots = roots


@dataclass(frozen=True, eq=False)
class Linear:
    """y = steady + slopes x and x' = transition x + impact e, in logs where flagged.

    y is the frame with psi below it, and x is the states less their steady values.
    """

    logs: Flags
    steady: Array
    slopes: Array
    transition: Array
    impact: Array
    #: The moduli of all finite roots, smallest first.
    roots: Array

    def deviations(self, start: Array, shocks: Array) -> Array:
        """Paths of x, shaped (states, periods, paths). `shocks[:, t]` leads from t to t + 1."""
        count, periods, paths = shocks.shape
        pushes = np.dot(self.impact, shocks[:, :-1].reshape(count, (periods - 1) * paths))
        return self.propagate(start, pushes.reshape(len(start), periods - 1, paths))

    def propagate(self, start: Array, pushes: Array) -> Array:
        """Paths of x' = transition x + push, with one period more than `pushes`."""
        return recur(plain(self.transition), plain(np.concatenate([start[:, None], pushes], axis=1)))


def all_logs(model: Model) -> Flags:
    """The rows of `Model.steady_point` whose logs may be taken."""
    return np.concatenate([model.positive, model.positive_psi])


def natural_units(model: Model, logs: Flags) -> Array:
    """The unit of each row in the linear algebra: its steady value, or 1 if that is about zero.

    Without units, a marginal utility of 1e-10 or 1e10 would be lost in rounding, or would swamp the rest.
    """
    sizes = np.abs(model.steady_point)
    relative = logs | (sizes > 1e-6)
    if relative.all():
        return sizes
    if (tiny := (sizes > 0) & ~relative).any():  # relative too, if an equation ties it to one that is
        now, ahead, _ = steady_jacobian(model)
        terms = (np.abs(now) + np.pad(np.abs(ahead), ((0, 0), (0, len(sizes) - ahead.shape[1])))) * sizes
        for _ in range(tiny.sum()):
            scale = (terms * relative).max(axis=1, keepdims=True)
            relative = relative | (tiny & ((terms > 1e-4 * scale) & (scale > 0)).any(axis=0))
    return np.where(relative, sizes, 1.0)


def steady_jacobian(model: Model) -> list[Array]:
    """`Model.steady_slopes`, or a refusal if one is not finite."""
    if not all(np.isfinite(part).all() for part in model.steady_slopes):
        raise Failure(Status.UNSUPPORTED, "The equations have no finite derivative at the steady state.")
    return model.steady_slopes


def linearise(model: Model, logs: Flags, explain: bool = True) -> Linear:
    """Solve A E[y'] + B y = 0 for the one path that does not explode.

    With `explain`, a failure of the root count also says what may be at fault, which takes more solves.
    """
    model.require_steady_state()
    try:
        return _linearise(model, logs)
    except RootFailure as failure:
        if not explain:
            raise
        culprit = _explosive_alone(model) if failure.status is Status.NO_STABLE_SOLUTION else ""
        cause, advice = f"{culprit} {failure.cause}".strip(), "" if culprit else _hint(model)
        raise RootFailure(failure.status, cause, failure.roots, advice) from None


def _explosive_alone(model: Model) -> str:
    """A sentence on an exogenous variable that explodes, whatever agents do."""
    system = model.system
    rows = [i for i in range(len(system.states)) if i not in system.moved]
    if not rows:
        return ""
    roots, left, right = linalg.eig(-steady_jacobian(model)[0][np.ix_(rows, rows)], left=True)
    worst = int(np.abs(roots).argmax())
    if abs(roots[worst]) < STABLE:
        return ""
    name = system.states[rows[int(np.abs(left[:, worst] * right[:, worst]).argmax())]].label
    label = next(law.label for law in system.laws if law.left.label == name)
    return f"By {label}, {name} explodes on its own: its root is {abs(roots[worst]):.4g}, above 1."


def _repetition(model: Model, a: Array, b: Array) -> Failure:
    """The failure when some rows of the pencil (a, b) are a combination of one another."""
    system, count = model.system, len(model.states)
    mixed = (b + 0.7381 * a) / (np.maximum(np.abs(a), np.abs(b)).max(axis=1, keepdims=True) + 1e-300)
    weights = np.abs(linalg.svd(mixed)[0][count : count + len(system.equations), -1])
    labels = [e.label for e, x in zip(system.equations, weights, strict=True) if x > 1e-6 * weights.max()]
    listed = "; ".join(labels[:10]) + "; …" * (len(labels) > 10)
    if len(labels) == 1:
        cause = f"The equations do not determine the variables: near the steady state, {listed} says nothing."
        return Failure(Status.INDETERMINATE, cause)
    return Failure(
        Status.INDETERMINATE,
        f"The equations do not determine the variables: one repeats the others. "
        f"These are involved: {listed}.",
        "Replace one of them by the condition that is missing. By Walras's law, one budget is implied.",
    )


def _hint(model: Model) -> str:
    """The sentence for the first of the model's alternatives that has one stable solution."""
    for sentence, other in model.alternatives():
        with suppress(ValueError):
            _linearise(other, all_logs(other))
            return sentence
    return ""


def _linearise(model: Model, logs: Flags) -> Linear:
    count, point = len(model.states), model.steady_point
    now, ahead, hit = steady_jacobian(model)
    units = natural_units(model, logs)
    a, b = np.zeros(now.shape), now * units
    a[:, : ahead.shape[1]] = ahead * units[: ahead.shape[1]]
    if (pencil := Pencil.of(a, b)) is None:
        raise _repetition(model, a, b)
    _check_blanchard_kahn(model, roots := pencil.roots)
    if (found := pencil.solution(count)) is None:
        raise RootFailure(
            Status.NO_STABLE_SOLUTION,
            "There is no stable solution: a state explodes, and no choice can hold it back "
            "(the rank condition fails).",
            roots,
        )
    scale = np.where(logs, 1.0, units)
    slopes, transition = (scale[: len(matrix), None] * matrix / scale[:count] for matrix in found)
    impact = -hit[:count] * (scale / units)[:count, None]
    return Linear(logs, transform(point, logs), slopes, transition, impact, roots)


def _check_blanchard_kahn(model: Model, roots: Array) -> None:
    stable, states = int(roots.searchsorted(STABLE)), len(model.states)
    if stable == states:
        return
    if stable > states:
        status = Status.INDETERMINATE
        verdict = "Many stable solutions exist, so expectations are not pinned down (indeterminacy)"
    else:
        status, verdict = Status.NO_STABLE_SOLUTION, "There is no stable solution, since every path explodes"
    nearest = np.sort(roots[np.argsort(np.abs(np.log(roots + 1e-300)))[:MOST_ROOTS_SHOWN]])
    moduli = ", ".join(f"{root:.4g}" for root in nearest.round(10))
    which = (
        "its eigenvalues" if len(nearest) == len(roots) else f"the {len(nearest)} eigenvalues nearest to 1"
    )
    sentences = [
        f"{verdict}: the linearised model has {_counted(stable, 'stable root')} and "
        f"{_counted(len(roots) - stable, 'explosive root')} for {_counted(states, 'state')}.",
        "Blanchard and Kahn's condition asks for exactly one stable root (of modulus at most 1) a state.",
        f"The moduli of {which} are {moduli}." if moduli else "",
    ]
    raise RootFailure(status, " ".join(filter(None, sentences)), roots)


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
