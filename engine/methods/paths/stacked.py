"""The path of an economy that foresees everything, by Newton's method on all its periods at once.

The Jacobian is sparse and banded, so the work grows in proportion to the number of periods.
"""

from __future__ import annotations

from contextlib import suppress
from itertools import islice

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from engine.arrays import Array
from engine.core.pausing import Pausing
from engine.core.status import Failure, Status
from engine.methods.paths.kernels import MOST_STEPS, SETBACK
from engine.methods.paths.scenario import Scenario, miss_in_words
from engine.numerics.continuation import Stages
from engine.numerics.updates import Guess, Stalled, newton

TOLERANCE = 1e-11  # on each residual, relative to the size of its equation
MOST_STAGES = 40
RIDGE = 1e-10


def foreseen_path(scenario: Scenario) -> Pausing[tuple[Array, bool]]:
    """The unknowns (unknowns, periods), and whether they are unique.

    It yields after each step, so that a caller can stop it. If Newton's method fails from the
    final values and from the initial ones, the change is made in stages, each starting from the last.
    """
    count, whole = len(scenario.dynamics.unknowns), _Stack(scenario)
    final, initial = (
        np.repeat(x[:count, None], scenario.periods, 1) for x in (scenario.after, scenario.before)
    )
    for guess in (final, initial)[: 1 + bool((final != initial).any())]:
        if (path := (yield from whole.solve(guess))) is not None:
            return path, not whole.singular
    stages, guess = Stages(2, halvings=7), final
    for position in islice(stages, MOST_STAGES):
        stage = _Stack(scenario.scaled(position / 2))
        if (path := (yield from stage.solve(guess))) is not None:
            if position == 2:
                return path, not stage.singular
            stages.passed()
            guess = path
    reached = f" beyond {stages.done / 2:.0%} of the change" if stages.done else ""
    raise Failure(
        Status.STALLED,
        f"No path was found{reached}: {stage.trouble}.",
        scenario.imbalance(),
        *scenario.dynamics.suspects,
        "Try a smaller change or more periods, and check the initial and final values.",
    )


class _Stack:
    """Every equation in every period. Rows and columns run through the periods in order."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.dated = scenario, scenario.dynamics.residuals
        dated, periods = self.dated, np.arange(scenario.periods)
        self.count = count = len(scenario.dynamics.unknowns)
        lags, leads = -dated.shifts.min(initial=0), dated.shifts.max(initial=0)
        future = np.repeat(scenario.after[:, None], len(periods) + leads, axis=1)
        future[count:, : len(periods)] = scenario.exogenous
        self.table, self.inside = np.hstack([scenario.past(lags), future]), slice(lags, lags + len(periods))
        flat = np.isin(scenario.dynamics.names, scenario.dynamics.flat_ended)[dated.rows, None]
        dates = np.minimum(dated.shifts[:, None] + periods, np.where(flat, periods[-1], periods[-1] + leads))
        self.dates = lags + dates

        equation, symbol = dated.entries
        date, variable = dates[symbol], dated.rows[symbol, None]
        self.free = (variable < count) & (date >= 0) & (date < len(periods))
        self.places = (periods * count + equation[:, None])[self.free], (date * count + variable)[self.free]
        #: What kept the last attempt from converging.
        self.trouble = "Newton's method does not settle"
        #: Whether the last step left some value undetermined.
        self.singular = False
        self._units: Array | None = None

    def solve(self, path: Array) -> Pausing[Array | None]:
        """The path that solves the equations, from this guess at it; or None."""
        self._units = None
        with suppress(Stalled):
            guesses = newton(self._evaluate, self._evaluate(path), step_from=self._step, setback=SETBACK)
            for guess in islice(guesses, MOST_STEPS):
                yield
                if np.abs(guess.residual).max() < TOLERANCE:
                    return guess.point
                self._blame(guess.residual)
        return None

    @np.errstate(all="ignore")
    def _evaluate(self, path: Array) -> Guess:
        """Each residual is relative to the largest term of its equation.

        The distance takes those terms where the last step began: beside its own, a wild trial looks close.
        """
        self.table[: self.count, self.inside] = path
        points, (equation, symbol) = self.table[self.dated.rows[:, None], self.dates], self.dated.entries
        residuals, slopes = self.dated(self.scenario.numbers, points)
        terms, sizes = np.abs(slopes) * np.maximum(np.abs(points[symbol]), 1e-3), np.zeros(self.count)
        np.maximum.at(sizes, equation, np.where(np.isfinite(terms), terms, 0).mean(axis=1))
        self._sizes = sizes = np.where(sizes > 0, sizes, 1.0)[:, None]
        distance = float(np.linalg.norm(residuals / (sizes if self._units is None else self._units)))
        return Guess(path, residuals / sizes, distance, lambda: (slopes / sizes[equation])[self.free])

    @np.errstate(all="ignore")
    def _step(self, guess: Guess) -> Array:
        self._units, values, right = self._sizes, guess.jacobian(), -guess.residual.T.ravel()
        if not (np.isfinite(values).all() and np.isfinite(right).all()):
            raise Stalled
        jacobian = sparse.csc_array((values, self.places), (len(right), len(right)))
        try:
            step, self.singular = splu(jacobian).solve(right), False
        except RuntimeError:  # it is singular, so take the least-squares step, which leaves free values alone
            normal = sparse.csc_array(jacobian.T @ jacobian + RIDGE * sparse.eye_array(len(right)))
            step, self.singular = splu(normal).solve(jacobian.T @ right), True
        return np.asarray(step.reshape(-1, self.count).T)

    def _blame(self, misses: Array) -> None:
        period, row = divmod(int(np.nan_to_num(np.abs(misses), nan=np.inf).T.argmax()), self.count)
        fault = miss_in_words(misses[row, period] * self._sizes[row, 0])
        self.trouble = f"{self.scenario.dynamics.equations[row].label} {fault} in period {period + 1:,}"
