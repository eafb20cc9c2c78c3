"""Ways to look for a fixed point b = S(b). Each is a generator of ever newer guesses."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.linalg import lapack

from engine.arrays import Array
from engine.numerics.least_squares import least_squares, solve_square

HALVINGS = 12
CRAWL = 30  # Newton steps in a row that may be cut to a sixteenth or less
REFRESH = 15  # steps after which an approximate Jacobian is taken again


class OutOfDomain(Exception):
    """The map is not defined at this guess. The message says why."""


class Stalled(Exception):
    """No step brings the guess any closer."""


def _no_jacobian() -> Array:
    raise TypeError("This map has no Jacobian, so it takes damped or Anderson updates only.")


class Guess(NamedTuple):
    """A point b, the residual S(b) - b, its size, and its Jacobian on request."""

    point: Array
    residual: Array
    distance: float
    jacobian: Callable[[], Array] = _no_jacobian


Map = Callable[[Array], Guess]
#: From the map, a first guess and the damping, ever newer guesses.
Update = Callable[[Map, Guess, float], Iterator[Guess]]


def damped(evaluate: Map, guess: Guess, damping: float) -> Iterator[Guess]:
    """b <- (1 - damping) b + damping S(b)."""
    while True:
        yield guess
        guess = evaluate(guess.point + damping * guess.residual)


def anderson(evaluate: Map, guess: Guess, damping: float, memory: int = 30) -> Iterator[Guess]:
    """A damped step from the mix of recent guesses that has the smallest residual."""
    past: deque[tuple[Array, Array]] = deque(maxlen=min(memory, len(guess.point)))
    while True:
        yield guess
        step = damping * guess.residual
        if past:
            moves = np.array([guess.point - point for point, _ in past])
            changes = np.array([guess.residual - residual for _, residual in past])
            sizes = np.linalg.norm(changes, axis=1) + 1e-300
            mix = least_squares(changes / sizes[:, None], guess.residual, cutoff=1e-8) / sizes
            step = step - mix @ (moves + damping * changes)
        past.append((guess.point, guess.residual))  # a whole guess would pin its simulation in memory
        guess, share = _backtrack(evaluate, guess, step, ceiling=10 * guess.distance)
        if share < 1:  # the older guesses misled
            past = deque([past[-1]], maxlen=past.maxlen)


def _dense_step(guess: Guess) -> Array:
    """Newton's step, or the least-squares step if the Jacobian is singular."""
    jacobian = guess.jacobian()
    if not math.isfinite(np.vdot(jacobian, jacobian)):
        raise Stalled
    step = solve_square(jacobian, -guess.residual)
    return least_squares(jacobian.T, -guess.residual) if math.isnan(step @ step) else step


def newton(
    evaluate: Map,
    guess: Guess,
    damping: float = 1.0,
    step_from: Callable[[Guess], Array] = _dense_step,
    setback: float = 1.0,
) -> Iterator[Guess]:
    """Newton's step, halved until the residual falls, and then scaled by `damping`.

    A Jacobian that is sparse, or in blocks, needs its own `step_from`. Where a kink can make the residual
    worse on the way to the solution, a step may raise it to `setback` times the least so far.
    """
    crawled, least = 0, math.inf
    while True:
        yield guess
        if crawled >= CRAWL:
            raise Stalled
        step, least = step_from(guess), min(least, guess.distance)
        better, share = _backtrack(evaluate, guess, step, ceiling=max(guess.distance, setback * least))
        crawled = crawled + 1 if share <= 1 / 16 else 0
        guess = better if damping == 1 else evaluate(guess.point + damping * share * step)


def unless_stalled(guesses: Iterator[Guess], patience: int) -> Iterator[Guess]:
    """The same guesses, until `patience` of them in a row fail to halve the distance."""
    recent: deque[float] = deque(maxlen=patience)
    for guess in guesses:
        yield guess
        recent.append(guess.distance)
        if len(recent) == patience and min(recent) > recent[0] / 2:
            raise Stalled


def nearly_newton(
    evaluate: Map, guess: Guess, damping: float, slopes: Callable[[Array], tuple[Array, Array, Array]]
) -> Iterator[Guess]:
    """Newton's step with a Jacobian that is too large to hold, and Anderson's to mend its approximation.

    The point is a matrix, flattened. `slopes` gives three small matrices such that a change D in it changes
    S by about today D + tomorrow D motion. So Newton's step solves a Sylvester equation.
    """

    def directed(found: Guess) -> Guess:
        """With Newton's step in the place of the residual."""
        nonlocal guess
        guess = found
        return found._replace(residual=step(found.residual))

    yield guess
    while True:
        step = _sylvester_step(*slopes(guess.point))
        guesses = anderson(lambda point: directed(evaluate(point)), directed(guess), damping)
        for _ in islice(guesses, 1, 1 + REFRESH):
            yield guess


def _sylvester_step(today: Array, tomorrow: Array, motion: Array) -> Callable[[Array], Array]:
    """From S(b) - b to the step. Cayley's transform gives the form that LAPACK solves."""
    if not np.isfinite(today.sum() + tomorrow.sum() + motion.sum()):
        return lambda residual: residual
    one = np.eye(len(today))
    left = np.linalg.pinv(one - today + tomorrow)
    right = np.linalg.inv(np.eye(len(motion)) + motion)
    a, u = linalg.schur(left @ (one - today - tomorrow))
    b, v = linalg.schur(2 * right - np.eye(len(motion)))
    left, right = 2 * u.T @ left, right @ v

    def step(residual: Array) -> Array:
        solution, scale, _ = lapack.dtrsyl(a, b, left @ residual.reshape(len(a), -1) @ right)
        return np.ravel(u @ solution @ v.T / scale)

    return step


def spectrum(guess: Guess) -> tuple[NDArray[np.complex128], float]:
    """The eigenvalues e of S, largest real part first, and the bound min 2 (1 - Re e) / |1 - e|².

    Damped iteration converges from nearby for any damping below the bound, which may be 0.
    """
    jacobian = guess.jacobian()
    if not np.isfinite(jacobian).all():
        raise OutOfDomain("its derivative is not finite")
    gaps = -np.sort_complex(np.linalg.eigvals(jacobian))[::-1]
    bounds = 2 * gaps.real / np.maximum(np.abs(gaps) ** 2, 1e-300)
    return 1 - gaps, max(0.0, float(bounds.min(initial=np.inf)))


def _backtrack(evaluate: Map, guess: Guess, step: Array, ceiling: float) -> tuple[Guess, float]:
    """The first of step, step / 2, ... that ends in the domain and below the ceiling."""
    obstacle: Exception = Stalled()
    for halvings in range(HALVINGS):
        share = 0.5**halvings
        try:
            trial = evaluate(guess.point + share * step)
        except OutOfDomain as error:
            obstacle = error
        else:
            if trial.distance < ceiling:
                return trial, share
            obstacle = Stalled()
    raise obstacle


UPDATES: dict[str, Update] = {
    "damped": damped,
    "anderson": anderson,
    "newton": newton,
}
