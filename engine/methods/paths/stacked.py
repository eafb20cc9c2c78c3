"""The path of an economy that foresees everything, by Newton's method on all its periods at once.

The Jacobian is sparse and banded, so the work grows in proportion to the number of periods.
"""

from __future__ import annotations

from itertools import islice

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from engine.arrays import Array
from engine.core.pausing import Pausing
from engine.core.status import Failure, Status
from engine.methods.paths.scenario import Scenario, miss_in_words
from engine.numerics.continuation import Stages

TOLERANCE = 1e-11  # on each residual, relative to the size of its equation
MOST_STEPS = 60
SETBACK = 100.0  # a kink can make the residuals worse on the way to the solution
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
        if (path := (yield from whole.newton(guess))) is not None:
            return path, not whole.singular
    stages, guess = Stages(2, halvings=7), final
    for position in islice(stages, MOST_STAGES):
        stage = _Stack(scenario.scaled(position / 2))
        if (path := (yield from stage.newton(guess))) is not None:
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

    def evaluate(self, path: Array) -> tuple[Array, Array, Array]:
        """The residuals, their derivatives, and the size of each equation's largest term."""
        self.table[: self.count, self.inside] = path
        points = self.table[self.dated.rows[:, None], self.dates]
        residuals, slopes = self.dated(self.scenario.numbers, points)
        equation, symbol = self.dated.entries
        sizes = np.zeros(self.count)
        terms = np.abs(slopes) * np.maximum(np.abs(points[symbol]), 1e-3)
        np.maximum.at(sizes, equation, np.where(np.isfinite(terms), terms, 0).mean(axis=1))
        return residuals, slopes, np.where(sizes > 0, sizes, 1.0)[:, None]

    def newton(self, path: Array) -> Pausing[Array | None]:
        """The path that solves the equations, or None."""
        with np.errstate(all="ignore"):
            residuals, slopes, sizes = self.evaluate(path)
        limit = np.inf
        for _ in range(MOST_STEPS):
            yield
            with np.errstate(all="ignore"):
                misses = np.abs(residuals / sizes)
                if misses.max() < TOLERANCE:
                    return path
                self._blame(residuals, misses)
                if not np.isfinite(misses).all() or (step := self._step(residuals, slopes, sizes)) is None:
                    return None
                limit = min(limit, SETBACK * np.linalg.norm(misses))
                for length in 0.5 ** np.arange(12):
                    residuals, slopes, new_sizes = self.evaluate(trial := path + length * step)
                    if np.linalg.norm(residuals / sizes) < limit:
                        break
                else:
                    return None
            path, sizes = trial, new_sizes
        return None

    def _step(self, residuals: Array, slopes: Array, sizes: Array) -> Array | None:
        values = (slopes / sizes[self.dated.entries[0]])[self.free]
        if not np.isfinite(values).all():
            return None
        jacobian = sparse.csc_array((values, self.places), (residuals.size, residuals.size))
        right = -(residuals / sizes).T.ravel()
        try:
            step = splu(jacobian).solve(right)
        except RuntimeError:  # it is singular, so take the least-squares step, which leaves free values alone
            ridge = RIDGE * sparse.eye_array(len(right))
            step = splu(sparse.csc_array(jacobian.T @ jacobian + ridge)).solve(jacobian.T @ right)
            self.singular = True
        else:
            self.singular = False
        return np.asarray(step.reshape(-1, self.count).T)

    def _blame(self, residuals: Array, misses: Array) -> None:
        period, row = divmod(int(np.nan_to_num(misses, nan=np.inf).T.argmax()), self.count)
        fault = miss_in_words(residuals[row, period])
        self.trouble = f"{self.scenario.dynamics.equations[row].label} {fault} in period {period + 1:,}"
