"""Check the steady state that a model declares, and find it numerically where it is rough."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
from scipy import linalg

from engine.arrays import Array, Flags
from engine.core.status import Failure, Status
from engine.equations.statics import Statics
from engine.equations.system import System

TOLERANCE = 1e-10
STEPS = 150  # from each start
RANDOM_STARTS = 24
WORK = 150_000  # steps times equations, over all starts, so that a large model gives up in time
FAR = 1e14  # a variable this large has run off to where every marginal utility is zero


def find_steady_state(
    system: System, parameters: Array, guess: Callable[[], Mapping[str, float]]
) -> tuple[Array, Array]:
    """The system's constants, and the steady frame with psi below it."""
    values, given = guessed_values(system, guess)
    constants, point = steady_point(system, parameters, values)
    quiet = np.zeros((len(system.shocks), 1))
    residuals = system.residuals(constants, point[:, None], point[: len(system.frame), None], quiet).ravel()
    misses, limit = residuals.tolist(), TOLERANCE * max([1, *map(abs, values.tolist())])
    rows = [system.row[law.left.label] for law in system.laws if not law.chain]
    rows += range(len(system.states), len(system.frame))
    if all(map(math.isfinite, point.tolist())) and all(abs(misses[row]) <= limit for row in rows):
        return constants, point
    advice = "Check the parameters, or give a closer steady_guess."
    return steady_point(system, parameters, search(system.statics, parameters, [values], given, advice))


def guessed_values(system: System, guess: Callable[[], Mapping[str, float]]) -> tuple[Array, Flags]:
    """A value for each variable, and whether the model gave it."""
    try:
        declared = guess()
        values = np.array([declared.get(name, 1.0) for name in system.variables], float)
    except (ArithmeticError, TypeError) as error:
        raise Failure(Status.NO_STEADY_STATE, f"The steady state cannot be computed: {error}.") from error
    if unknown := sorted(set(declared) - set(system.variables)):
        raise ValueError(f"steady_guess gives {unknown[0]}, but the variables are {system.variables}.")
    return values, np.array([name in declared for name in system.variables])


def steady_point(system: System, parameters: Array, values: Array) -> tuple[Array, Array]:
    """The constants, and the frame with psi below it, from the value of each variable."""
    owner = [system.variables.index(symbol.label) for symbol in system.frame]
    constants, frame = np.concatenate([parameters, values]), values[owner][:, None]
    return constants, np.concatenate([frame, system.integrand(constants, frame, frame)])[:, 0]


@np.errstate(all="ignore")
def search(statics: Statics, parameters: Array, guesses: Sequence[Array], given: Flags, advice: str) -> Array:
    """A steady state, from the guesses or from other starts. `given` marks the values that were chosen."""
    budget, closest = WORK // len(given), (np.inf, guesses[0])
    for start in _starts(guesses, given, statics.positive):
        for logs in (np.zeros_like(given), statics.positive & (start > 0)):
            values = start
            for values in _descend(statics, parameters, start, logs):  # noqa: B007
                budget -= 1
            for candidate in (np.where(np.abs(values) < 1e-11, 0.0, values), values):
                if _holds(statics, parameters, candidate):
                    return candidate
            residuals, sizes = statics.residuals(parameters, values)
            miss = (np.abs(residuals) / (sizes + 1e-12)).sum()
            if miss < 0.9 * closest[0] and np.abs(values).max() < 1e6:
                closest = (miss, values)
        if budget < 0:
            break
    residuals, sizes = statics.residuals(parameters, closest[1])
    where = ", ".join(
        f"{name} = {x:.4g}" for name, x in zip(statics.variables[:12], closest[1], strict=False)
    )
    wrong = ~(np.abs(residuals) <= TOLERANCE * sizes) | np.isinf(residuals)
    report = list_residuals(statics.labels, residuals, wrong)
    report += "" if wrong.any() else ", but it is a corner at which a slope is infinite"
    raise Failure(
        Status.NO_STEADY_STATE,
        f"No steady state was found. At the closest point ({where}{', …' * (len(given) > 12)}), "
        f"the residuals are: {report}.",
        advice,
    )


def list_residuals(labels: Sequence[str], residuals: Array, wrong: Flags) -> str:
    """Each equation's residual in words, those that fail first. In a large model, only those."""
    order = np.argsort(~wrong, kind="stable")[: 12 if len(labels) <= 12 or not wrong.any() else wrong.sum()]
    lines = [
        f"{labels[i]} holds"
        if not wrong[i]
        else f"{labels[i]} misses by {residuals[i]:.3g}"
        if np.isfinite(residuals[i])
        else f"{labels[i]} is undefined"
        for i in order
    ]
    return "; ".join(lines + ["the others hold"] * (len(order) < len(labels)))


def _holds(statics: Statics, parameters: Array, values: Array) -> bool:
    """Each equation is judged by its own terms. A corner, where a slope is infinite, does not count."""
    residuals, sizes = statics.residuals(parameters, values)
    if not (np.isfinite(sizes).all() and np.abs(values).max() < FAR):
        return False
    if not (np.abs(residuals) <= TOLERANCE * np.maximum(sizes, 1)).all():
        return False
    slopes = np.abs(statics.jacobian(parameters, values))
    if not np.isfinite(slopes).all() or ((values != 0) & (np.abs(values) < 1e-11) & statics.positive).any():
        return False
    return bool((np.abs(residuals) <= TOLERANCE * (sizes + slopes @ np.maximum(np.abs(values), 1e-3))).all())


def _starts(guesses: Sequence[Array], given: Flags, positive: Flags) -> Iterator[Array]:
    yield from guesses
    guess = guesses[0]
    for level, other in ((1, 0), (0.5, 0), (0.3, 0.3), (1, 1), (0.9, 0.5), (3, 0)):
        if not given.all():
            yield np.where(given, guess, np.where(positive, level, other))
    random = np.random.default_rng(0)
    for attempt in range(RANDOM_STARTS):
        kept = given & (guess != 0) & np.isfinite(guess) & (attempt % 2 == 0)
        usual = np.where(positive, 0.7, 0.3 * (attempt % 3 == 0))
        yield np.where(kept, guess, usual) * np.exp(random.normal(0, 0.3 + attempt / 20, len(guess)))


def _descend(statics: Statics, parameters: Array, values: Array, logs: Flags) -> Iterator[Array]:
    """Newton's steps, shortened and then turned downhill where they do not help.

    Least squares keeps a unit root's free level where it was. In the search with `logs`, each
    equation is weighed by its own size, so that none is satisfied by making its terms vanish.
    """
    slow = 0
    for _ in range(STEPS):
        residuals, sizes = statics.residuals(parameters, values)
        if not np.isfinite(residuals).all() or not residuals.any() or np.abs(values).max() > FAR:
            return
        units = np.where(logs, values, np.maximum(np.abs(values), 1))
        slopes = statics.jacobian(parameters, values) * units
        if not np.isfinite(slopes).all():
            return
        scale = np.maximum(sizes, np.abs(slopes).max(axis=1)) + 1e-300
        if not logs.any():
            scale = np.maximum(scale, 1)
        left, singular, right = linalg.svd(slopes / scale[:, None], lapack_driver="gesvd")
        singular[singular < 1e-13 * singular[0]] = np.inf
        pull, before = left.T @ (residuals / scale), np.linalg.norm(residuals / scale)
        for share, ridge in [*((0.5**n, 0.0) for n in range(6)), *((1, 10.0**n) for n in range(-8, 5))]:
            step = -share * right.T @ (pull / (singular + ridge / singular))
            if logs.any():
                step /= max(1, np.abs(step).max())
            trial = np.where(logs, values * np.exp(step), values + units * step)
            after = np.linalg.norm(statics.residuals(parameters, trial)[0] / scale)
            if after < before:
                break
        else:
            return
        yield (values := trial)
        slow = slow + 1 if after > 0.999 * before else 0
        if slow > 5 or np.abs(step).max() < 1e-14:
            return
