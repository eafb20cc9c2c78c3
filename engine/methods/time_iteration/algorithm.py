"""Time iteration on one grid: if tomorrow's rule is this, what is today's? Repeat until they are the same.

Each iteration goes one period further back from a distant end, so errors fade only at the rate of
discounting. To be quicker, a leap adds up what many further iterations would change, to first order.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.approximation.table import Grid
from engine.arrays import Array, plain
from engine.methods.time_iteration.kernels import Answers, add_up
from engine.methods.time_iteration.today import Today

NEWTON_TOLERANCE = 1e-4  # on the last step at a node, whose own error is about the square of this
NEGLIGIBLE = 1e-3  # the least size against which a gap is measured, as a share of the choice's natural size
GROWTH = 5  # of the horizon, after a leap that helped


class Step(NamedTuple):
    """One iteration: the indices of tomorrow's choices on the grid, and today's answers to them."""

    tomorrow: Array
    today: Answers
    #: The root-mean-square relative gap between the two, in the choices that agents forecast.
    distance: float
    #: The size by which each of those choices' gaps was divided.
    units: Array


def step_back(today: Today, grid: Grid, tomorrow: Array) -> Step:
    """Solve today's equations at every node, starting from what is chosen there tomorrow."""
    answers = today.solve(grid, tomorrow, tomorrow, NEWTON_TOLERANCE)
    forecast = today.equations.forecast
    rule = answers.choices[forecast]
    units: Array = np.ones((len(rule), 1))  # a gap in logs is relative already
    if (levels := ~today.logs[forecast]).any():
        sizes = np.maximum(np.abs(rule).mean(axis=1), NEGLIGIBLE * _sizes_in_expectations(answers))
        units[levels, 0] = sizes[levels]
    gaps = ((rule - tomorrow[forecast]) / units).ravel()
    return Step(tomorrow, answers, float(np.sqrt(gaps @ gaps / max(len(gaps), 1))), units)


def _sizes_in_expectations(answers: Answers) -> Array:
    """For each forecast choice, the change that would double an expectation, and at least 1.

    A multiplier that is zero everywhere still has the rounding errors of marginal utility.
    """
    some = np.flatnonzero(answers.solved)[:: 1 + len(answers.solved) // 50]
    slopes = np.abs(answers.by_tomorrow[some].sum(axis=1)).sum(axis=0)
    sizes = np.abs(answers.psi[:, some]).sum(axis=1)[:, None] / slopes
    least = np.fmin.reduce(sizes, initial=np.inf)
    return np.where(np.isfinite(least), np.maximum(least, 1), 1)


def steps(today: Today, grid: Grid, first: Array, horizon: float) -> Iterator[Step]:
    """Every iteration from the `first` rule. The first leap covers `horizon` iterations; 0 forbids leaps.

    The horizon grows only while leaps help, so they follow the plain iteration and do not jump to an
    equilibrium that it would move away from.
    """
    step = step_back(today, grid, first)
    while True:
        yield step
        if horizon > 1 and step.today.solved.all():
            trial = step_back(today, grid, leap(today, step, horizon))
            if trial.today.solved.all() and trial.distance < step.distance:
                step, horizon = trial, min(horizon * GROWTH, 1e12)
                continue
            horizon = min(horizon, 1000) / GROWTH**2
        step, horizon = step_back(today, grid, step.today.choices), horizon * 2


def leap(today: Today, step: Step, horizon: float) -> Array:
    """The rule after about `horizon` more iterations, if each responded to the last as this one does."""
    forecast, answers, units = today.equations.forecast, step.today, step.units
    change = (answers.choices - step.tomorrow)[forecast] / units
    fading = 1 - 1 / horizon  # each later iteration counts for this share of the one before
    scaled = answers._replace(
        by_psi=plain(answers.by_psi[:, forecast] * (fading / units)),
        by_tomorrow=answers.by_tomorrow * units[:, 0],
    )
    total = add_up(scaled, plain(change))
    rule = answers.choices.copy()
    rule[forecast] += (total - change) * units
    return rule
