"""How far a simulated price may be from the true one, by chance alone."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array
from engine.core.solution import Solution, analysis, as_fitted, state_array
from engine.methods.paths.sampled import SampledRule


@analysis
@np.errstate(all="ignore")
def standard_errors(solution: Solution, **states: ArrayLike) -> dict[str, Array]:
    """The standard error of each variable of `policy`, for a solution that averages over draws.

    >>> import engine
    >>> solution = engine.solve(engine.LucasTree(), engine.MonteCarlo(draws=400))
    >>> round(float(engine.standard_errors(solution, d=1.0)["p"]), 2)
    0.02
    """
    rule, model = as_fitted(solution).rule, solution.model
    if not isinstance(rule, SampledRule):
        raise ValueError(
            "Standard errors need a solution by MonteCarlo or by ExtendedPath with draws. "
            "For PEA by simulation, see seed_spread."
        )
    points, shape = state_array(model, states)
    today = model.system.closure("expectations").today
    errors = np.empty((len(model.system.frame), points.shape[1]))
    fitted = [model.states.index(name) for name in rule.model.states]
    for n in range(points.shape[1]):
        state = points[:, n : n + 1]
        outcomes = rule.outcomes(state[fitted])[:, 0]
        slopes = today.jacobian(model.constants, state, outcomes.mean(axis=1, keepdims=True))[1][:, :, 0]
        errors[:, n] = (slopes @ outcomes).std(axis=1, ddof=1) / outcomes.shape[1] ** 0.5
    return {name: row.reshape(shape) for name, row in model.named(errors).items()}
