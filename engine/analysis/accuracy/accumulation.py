"""The error of a solution in many states, from its residuals alone.

Today's error is the Newton step that today's residuals call for, plus what agents expect tomorrow's error
to be, times its effect on today. So it is a discounted sum of the expected residuals of all future dates.
The discounting is that of the linearised model, and the expectation is a mean over a few simulated futures.
"""

from __future__ import annotations

import numpy as np

from engine.analysis.accuracy.gaps import yardsticks
from engine.arrays import Array
from engine.core.model import Model
from engine.core.pausing import Pausing
from engine.core.reporting import core_of
from engine.core.rule import Rule, expected_by
from engine.core.shocks import NODES, Quadrature, Stream, draw_shocks
from engine.core.status import Failure
from engine.methods.known_linear import known_linear
from engine.methods.linearisation import all_logs
from engine.methods.second_order import Response
from engine.numerics.polynomials import transform

MANY_STATES = 20  # beyond this, a better solution costs many times the solve
STARTS, FUTURES = 24, 4
#: The dates ahead at which residuals are taken. Between them their expectation is taken to be linear.
DATES = (0, 1, 2, 4, 7, 12, 20, 35, 60, 120)
NOISE = 3.0  # the most by which an estimate is lowered for the noise of so few futures


def accumulated_errors(rule: Rule, states: Array) -> Pausing[Array | None]:
    """The mean error in each variable at some of these states.

    It is None for a model that the linearised one does not describe, or if a residual is undefined.
    """
    model, count = rule.model, len(states)
    if core_of(model).system.kinked or model.chains:
        return None
    try:
        linear = known_linear(model, all_logs(model), explain=False)
        response = Response(model, linear)
    except (Failure, np.linalg.LinAlgError):
        return None
    starts = states[:, np.linspace(0, states.shape[1] - 1, STARTS).astype(int)]
    shocks = draw_shocks(model, DATES[-1] + 1, 1, Stream.CHECK, FUTURES * STARTS)
    total = np.zeros((len(response.inverse), FUTURES * STARTS))
    with np.errstate(all="ignore"):
        futures = rule.path(np.tile(starts, FUTURES), shocks)[:count]
    for date, weight in zip(DATES, _weights(-response.feedback), strict=True):
        total += weight @ response.inverse @ _residuals(rule, futures[:, date])
        yield
    with np.errstate(all="ignore"):
        frames = rule.frames(starts)
        size = len(frames)
        steps = (response.scale[:, None] * total)[:size].reshape(size, FUTURES, STARTS)
        errors = steps * (np.where(linear.logs[:size, None], frames, 1) / yardsticks(model, frames))[:, None]
    errors[:count] = 0  # those rows are tomorrow's states
    errors = errors[model.variable_rows]
    return np.minimum(_mean_size(errors), 1) if np.isfinite(errors).all() else None


def has_many_states(model: Model) -> bool:
    return len(core_of(model).states) > MANY_STATES


def _weights(feedback: Array) -> list[Array]:
    """For each of the `DATES`, its share of the powers of `feedback`. The last stands for all later ones."""
    weights: list[Array] = [np.zeros(feedback.shape) for _ in DATES]
    power = np.eye(len(feedback))
    for i, gap in enumerate(np.diff(DATES)):
        for share in np.arange(gap) / gap:
            weights[i] += (1 - share) * power
            weights[i + 1] += share * power
            power = power @ feedback
    weights[-1] += np.linalg.lstsq(np.eye(len(power)) - feedback, power, rcond=None)[0]
    return weights


@np.errstate(all="ignore")
def _residuals(rule: Rule, states: Array) -> Array:
    """In the rows of `System.residuals`. Those of psi are scaled as if psi were at its steady state."""
    model, system = rule.model, rule.model.system
    frames, psi = rule.frames(states), rule.beliefs(states)
    correct = expected_by(rule, Quadrature.fine(model, NODES + 1), frames)
    quiet = np.zeros((len(system.shocks), 1))
    residuals = system.residuals(model.constants, np.vstack([frames, psi]), frames, quiet)
    residuals[: len(states)] = 0
    misses = transform(psi, model.positive_psi) - transform(correct, model.positive_psi)
    residuals[len(residuals) - len(psi) :] = (
        misses * np.where(model.positive_psi, model.steady_psi, 1)[:, None]
    )
    return residuals


def _mean_size(errors: Array) -> Array:
    """The mean absolute value of the expectation, from draws (variables, futures, starts)."""
    means = errors.mean(axis=1)
    square, noise = (means**2).mean(axis=1), errors.var(axis=1, ddof=1).mean(axis=1) / FUTURES
    signal = np.clip(1 - noise / np.maximum(square, 1e-300), NOISE**-2, 1)
    return np.asarray(np.abs(means).mean(axis=1) * np.sqrt(signal))
