"""The functions of a model's states that PEA and asset prices are fitted with."""

from __future__ import annotations

import numpy as np

from engine.approximation.chains import at_every_value
from engine.approximation.piecewise import Piecewise
from engine.approximation.polynomial import Polynomial
from engine.arrays import Array
from engine.core.model import Model
from engine.core.status import Advice, Failure, Status
from engine.equations.ordering import Unsolvable
from engine.equations.system import Closure
from engine.numerics.cloud import Cloud
from engine.numerics.polynomials import complete


def closure_by_expectations(model: Model) -> Closure:
    """The model given psi, or a refusal if today's variables do not follow from psi."""
    try:
        return model.system.closure("expectations")
    except Unsolvable as error:
        raise Failure(
            Status.UNSUPPORTED,
            f"Today's variables cannot be found from the expectations: {error}.",
            Advice("Use TimeIteration, which does not need this step.", {"method": "TimeIteration"}),
            "Or move today's variables out of the expectation, or use Perturbation.",
        ) from None


def steady_frames(model: Model, states: Array) -> Array:
    """Frames with these states, in which every other variable is at its steady state."""
    frames = np.repeat(model.steady_frame[:, None], states.shape[1], axis=1)
    frames[: len(states)] = states
    return frames


def chain_levels(model: Model) -> dict[int, Array]:
    """For the row of each state that is a Markov chain, its rising values."""
    return {model.system.row[name]: np.sort(chain.values) for name, chain in model.chains.items()}


def chain_values(model: Model) -> dict[int, Array]:
    """`chain_levels`, in logs where the state is."""
    return {row: np.log(x) if model.logs[row] else x for row, x in chain_levels(model).items()}


def across_chains(model: Model, cloud: Cloud) -> Cloud:
    """Each point at every value of the chains, so that a rare state is fitted as well as a common one."""
    if not (values := chain_values(model)):
        return cloud
    others = np.delete(cloud.points, list(values), axis=0)
    return Cloud(at_every_value(others if len(others) else others[:, :1], values))


def basis_on(model: Model, cloud: Cloud, degree: int, knots: int = 0, reach: float = 1.0) -> Polynomial:
    """A complete polynomial that is well scaled on the cloud, or on one `reach` times as wide.

    It has its own coefficients in each state of a chain, and `knots` kinks along each other state.
    """
    count, values = len(model.states), chain_values(model)
    if not (values or knots):
        return Polynomial(model.logs, cloud.center, cloud.whitener / reach, complete(count, degree))
    others = [i for i in range(count) if i not in values]
    scale = np.diag(1 / np.maximum(cloud.points.std(axis=1), 1e-9))
    if not knots:
        scale[np.ix_(others, others)] = Cloud(cloud.points[others]).whitener
    powers = tuple(power for power in complete(count, degree) if not any(power[i] for i in values))
    kinks = {i: _knots(cloud.points[i], knots) for i in others if knots}
    return Piecewise(model.logs, cloud.center, scale / reach, powers, knots=kinks, values=values)


def _knots(points: Array, count: int) -> Array:
    """With equally many distinct points between them."""
    return np.quantile(np.unique(points.round(10)), np.linspace(0, 1, count + 2)[1:-1])
