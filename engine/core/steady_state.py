"""Check the steady state that a model declares, and finish it numerically where it is rough."""

from collections.abc import Callable, Mapping

import numpy as np
from scipy import optimize

from engine.arrays import Array
from engine.core.status import Failure, Status
from engine.equations.system import System

TOLERANCE = 1e-10


def find_steady_state(
    system: System, parameters: Array, guess: Callable[[], Mapping[str, float]]
) -> tuple[Array, Array]:
    """The system's constants, and the steady frame with psi below it."""
    owner = np.array([system.variables.index(symbol.label) for symbol in system.frame])
    quiet = np.zeros((len(system.shocks), 1))
    rows = [system.row[law.left.label] for law in system.laws]
    rows += range(len(system.states), len(system.frame))

    def complete(values: Array) -> tuple[Array, Array, Array]:
        constants, frame = np.concatenate([parameters, values]), values[owner][:, None]
        point = np.concatenate([frame, system.integrand(constants, frame, frame)])
        return constants, point[:, 0], system.residuals(constants, point, frame, quiet)[rows, 0]

    def holds(values: Array, residuals: Array) -> bool:
        return bool(np.abs(residuals).max() <= TOLERANCE * max(1, np.abs(values).max()))

    try:
        declared = guess()
        start = np.array([declared.get(name, 1.0) for name in system.variables], float)
    except (ArithmeticError, TypeError) as error:
        raise Failure(Status.NO_STEADY_STATE, f"The steady state cannot be computed: {error}.") from error
    if unknown := sorted(set(declared) - set(system.variables)):
        raise ValueError(f"steady_guess gives {unknown[0]}, but the variables are {system.variables}.")
    constants, point, residuals = complete(start)
    if holds(start, residuals) and np.isfinite(point).all():
        return constants, point
    with np.errstate(all="ignore"):
        for method in ("hybr", "lm"):
            values = optimize.root(
                lambda x: np.nan_to_num(complete(x)[2], nan=1e10, posinf=1e10, neginf=-1e10),
                start,
                method=method,
                tol=1e-14,
            ).x
            constants, point, found = complete(values)
            if holds(values, found) and np.isfinite(point).all():
                return constants, point
    labels = [equation.label for equation in (*system.laws, *system.equations)]
    misses = [
        f"{label} misses by {r:.3g}" if np.isfinite(r) else f"{label} is undefined"
        for label, r in zip(labels, residuals, strict=True)
        if not abs(r) <= TOLERANCE
    ]
    raise Failure(
        Status.NO_STEADY_STATE,
        f"No steady state was found. At the guess, {'; '.join(misses)}. "
        "Check the parameters, or give a closer steady_guess.",
    )
