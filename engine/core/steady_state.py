"""Check the steady state that a model declares, and find it numerically where it is rough."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice

import numpy as np
from scipy import linalg

from engine.arrays import Array, Flags
from engine.core.status import Failure, Status
from engine.core.steady_candidate import TOLERANCE, Candidate
from engine.equations.statics import Regime, Statics
from engine.equations.system import System

STEPS = 150  # from each start
REFINING_STEPS = 8
RANDOM_STARTS = 24
MOST_REGIMES = 16
STARTS_IN_EACH_REGIME = 3
WORK = 150_000  # steps times equations, over all starts, so that a large model gives up in time
FAR = 1e14  # a variable that grows by this factor has run off to where every marginal utility is zero


@np.errstate(all="ignore")
def find_steady_state(
    system: System, parameters: Array, guess: Callable[[], Mapping[str, float]]
) -> tuple[Array, Array]:
    """The system's constants, and the steady frame with psi below it."""
    values, given = guessed_values(system, guess)
    constants, point = steady_point(system, parameters, values)
    if _is_exact(system, constants, point):
        return constants, point
    advice = "Check the parameters, or give a closer steady_guess."
    return steady_point(system, parameters, search(system.statics, parameters, [values], given, advice))


def slopes_at_rest(system: System, constants: Array, point: Array) -> list[Array]:
    """The derivatives of the residuals by a steady point, by tomorrow's frame and by the shocks."""
    return [part[:, :, 0] for part in system.residuals.jacobian(constants, *_at_rest(system, point))]


def _at_rest(system: System, point: Array) -> tuple[Array, Array, Array]:
    """The inputs of the residuals, if tomorrow is like today and no shock comes."""
    return point[:, None], point[: len(system.frame), None], np.zeros((len(system.shocks), 1))


def _is_exact(system: System, constants: Array, point: Array) -> bool:
    """Whether rounding the variables explains every residual. It spares an exact guess the search."""
    rows = [system.row[law.left.label] for law in system.laws if not law.chain]
    rows += range(len(system.states), len(system.frame))
    now, ahead, _ = slopes_at_rest(system, constants, point)
    scales = np.abs(now) @ np.abs(point) + np.abs(ahead) @ np.abs(point[: len(system.frame)])
    allowed = TOLERANCE * np.where(np.isfinite(scales), scales, 0.0)
    misses = np.abs(system.residuals(constants, *_at_rest(system, point))[:, 0])
    return bool(np.isfinite(point).all() and (misses <= allowed)[rows].all())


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
    """A steady state, from the guesses or from other starts. `given` marks the values that were chosen.

    Newton's method cannot see across a kink, so it also runs with each constraint held slack or binding.
    """
    budget, near = WORK // len(given), 1e4 * np.nanmax([1, *np.abs(guesses[0])])
    closest: dict[Regime, Candidate] = {}  # the empty regime leaves every kink as it is
    regimes = list(islice(statics.regimes(parameters, guesses[0]), MOST_REGIMES)) if statics.kinks else []
    for attempt, start in enumerate(_starts(statics, parameters, guesses, given)):
        for regime in [(), *regimes] if attempt < STARTS_IN_EACH_REGIME else [()]:
            first = Candidate(statics.in_regime(regime) if regime else statics, parameters, start)
            for relative in (False, True):
                path = [first, *islice(_descend(first, relative), STEPS)]
                end = refined(path[-1]) if path[-1].nearly_holds else path[-1]
                if end.holds and (found := Candidate(statics, parameters, end.values)).holds:
                    return _with_stocks_as_guessed(found, guesses[0], given).values
                best = closest.setdefault(regime, first)
                if end.relative_miss < 0.5 * best.relative_miss and np.abs(end.values).max() < near:
                    closest[regime] = end
                budget -= len(path)
        if budget < 0:
            break
    raise Failure(Status.NO_STEADY_STATE, f"No steady state was found. {_explain(closest)}", advice)


def _explain(closest: Mapping[Regime, Candidate]) -> str:
    """What stands in the way, in each regime if there are few."""
    statics = closest[()].statics
    if not 1 <= len(statics.kinks) <= 2:
        fault = closest[()].fault()
        return f"{fault[0].upper()}{fault[1:]}."
    sentences = []
    for regime, point in list(closest.items())[1:]:
        fault = point.fault()
        if point.holds:
            broken = Candidate(statics, point.parameters, point.values).wrong
            labels = " and ".join(np.array(statics.labels)[broken])
            fault = f"the other equations give {point.listed}, which breaks {labels}"
        sentences.append(f"If {statics.describe(regime)}, then {fault}.")
    return " ".join(sentences)


def refined(point: Candidate) -> Candidate:
    """The point without rounding error, after a few more steps if its smallest variables need them."""
    if (cleaned := point.without_rounding()).holds:
        return cleaned
    return [cleaned, *islice(_descend(cleaned, relative=True), REFINING_STEPS)][-1].without_rounding()


def _starts(statics: Statics, parameters: Array, guesses: Sequence[Array], given: Flags) -> Iterator[Array]:
    """The guesses, then other values for the variables that they leave out, and then random points."""
    yield from guesses
    guess, positive = guesses[0], statics.positive
    if defined := {variable: row for variable, row in statics.definitions.items() if not given[variable]}:
        filled = guess.copy()
        for _ in defined:  # one definition may use another
            misses = statics.residuals(parameters, filled)[0][list(defined.values())]
            filled[list(defined)] -= np.where(np.isfinite(misses), misses, 0)
        yield filled
    for level, other in ((1, 0), (0.5, 0), (0.3, 0.3), (1, 1), (0.9, 0.5), (3, 0)):
        if not given.all():
            yield np.where(given, guess, np.where(positive, level, other))
    random = np.random.default_rng(0)
    for attempt in range(RANDOM_STARTS):
        kept = given & (guess != 0) & np.isfinite(guess) & (attempt % 2 == 0)
        usual = np.where(positive, 0.7, 0.3 * (attempt % 3 == 0))
        yield np.where(kept, guess, usual) * np.exp(random.normal(0, 0.3 + attempt / 20, len(guess)))


def _descend(point: Candidate, relative: bool, moving: Flags | bool = True) -> Iterator[Candidate]:
    """Newton's steps in the `moving` variables, shortened and then turned downhill where they do not help.

    A plain search takes 1 as the least size of every variable and equation, which suits most models.
    A `relative` one is free of units: it measures each by its own size, and moves positive variables in
    logs, so that no equation is satisfied by making its terms vanish.
    """
    logs = point.statics.positive & (point.values > 0) & relative
    slow, far = 0, FAR * max(1, np.abs(point.values).max())
    watched = point.statics.positive | point.statics.inherited  # a multiplier may be of any size
    while slow <= 5 and point.residuals.any() and (np.abs(point.values[watched]) < far).all():
        values = point.values
        units = np.where(logs, values, point.units if relative else np.maximum(np.abs(values), 1)) * moving
        slopes = point.slopes * units
        if not (np.isfinite(point.residuals).all() and np.isfinite(slopes).all()):
            return
        scale = np.maximum(point.sizes, np.abs(slopes).max(axis=1)).clip(1e-300 if relative else 1)
        left, singular, right = linalg.svd(slopes / scale[:, None], lapack_driver="gesvd")
        singular[singular <= 1e-13 * singular[0]] = np.inf  # so a unit root's free level stays where it is
        pull, before = left.T @ (point.residuals / scale), np.linalg.norm(point.residuals / scale)
        for share, ridge in [*((0.5**n, 0.0) for n in range(6)), *((1, 10.0**n) for n in range(-8, 5))]:
            step = -share * right.T @ (pull / (singular + ridge / singular))
            step /= np.abs(step[logs]).max(initial=1)
            moved = np.where(logs, values * np.exp(step), values + units * step)
            moved[relative & (np.abs(moved) < 1e-13 * units)] = 0
            trial = Candidate(point.statics, point.parameters, moved)
            if (after := np.linalg.norm(trial.residuals / scale)) < before:
                break
        else:
            return
        # On a path to infinity the residuals fall, but no faster than their terms.
        old, new = (np.linalg.norm(x.residuals / x.sizes.clip(1e-300)) for x in (point, trial))
        slow = slow + 1 if after > 0.999 * before or (abs(new - old) < 0.01 * old < 0.005) else 0
        yield (point := trial)
        if np.abs(step).max() < 1e-14:
            return


def _with_stocks_as_guessed(found: Candidate, guess: Array, given: Flags) -> Candidate:
    """With a unit root there is a line of steady states. Take the one where the stock has its guess."""
    slopes = found.slopes * found.units
    free = linalg.null_space(slopes / (np.abs(slopes).max(axis=1, keepdims=True) + 1e-300), rcond=1e-10)
    if not free.size:
        return found
    stocks = np.where(found.statics.inherited, 1.0, 1e-4) * np.where(given, 1.0, 0.01)
    chosen = linalg.qr(free.T * stocks, mode="r", pivoting=True)[1][: free.shape[1]]
    pinned, point = np.isin(np.arange(len(guess)), chosen), found
    for share in (0.25, 0.5, 0.75, 1.0):
        values = np.where(pinned, (1 - share) * found.values + share * guess, point.values)
        point = Candidate(found.statics, found.parameters, values)
        for relative in (False, True):
            point = [point, *islice(_descend(point, relative, ~pinned), REFINING_STEPS)][
                -1
            ].without_rounding()
    return point if point.holds else found
