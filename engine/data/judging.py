"""From the point at which a search ended to a `Fit`, with its standard errors and its doubts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Array, Flags
from engine.core.pausing import Pausing
from engine.data.fit import Fit
from engine.data.inference import Linearised
from engine.data.search import FINE, Point, Search, Slopes

#: The model's own sampling variation is taken from this many periods, in at least this many samples.
SAMPLED_PERIODS, FEWEST_SAMPLES = 100_000, 200
LONGEST_SAMPLE = 5000  # beyond this, variances are taken to fall as 1 / periods
CLOSE = 0.1  # a search has converged within this many standard errors of a minimum
LARGE_SHIFT = 0.25  # a better solution is reported if it moves an estimate by more standard errors than this
REJECTED = 0.01  # the J test's p-value below which the model is called into doubt


def judged(fit: Fit, search: Search, point: Point, slopes: Slopes, ends: Sequence[Point]) -> Pausing[Fit]:
    """`ends` are the points at which the searches from all starts ended."""
    parameters, targets, names = search.parameters, search.targets, np.array(search.parameters.names)
    downhill = -point.gaps @ search.weights @ slopes.matrix
    on_bound = (point.x <= parameters.low) | (point.x >= parameters.high)
    held = on_bound | (point.x == np.where(downhill > 0, slopes.high, slopes.low))
    linear = Linearised(slopes.matrix, search.weights, targets.scales, parameters.sizes, held)
    notes = list(targets.notes)

    unidentified = linear.without_effect | linear.confounded
    se_data, se_model, shift = targets.errors_of(linear.response), *np.full((2, len(names)), np.nan)
    se_data[unidentified | (se_data == 0)] = np.nan
    precision = np.where(np.isnan(se_data), 0.01 * parameters.sizes, se_data)
    # Beside the vast standard error of a weakly identified parameter, any step would look short.
    converged = _at_minimum(search, point, slopes, linear, np.minimum(precision, parameters.sizes))

    gaps, sampled, samples, j_test = point.moments - targets.values, None, None, None
    if converged and (count := len(targets.from_data)):
        yield
        try:
            means, sampled, samples = _sampled(search, point)
            gaps[:count] = means - targets.values[:count]
            se_model = np.where(np.isnan(se_data), np.nan, targets.errors_of(linear.response, sampled))
        except ValueError as error:
            notes.append(f"The J test and the standard errors rest on the data's covariance alone. {error}")
    if converged and targets.errors.all():
        j_test = linear.j_test(gaps, targets.covariance(sampled), samples)
    # The data's own errors are too small in short samples, but the model's hold only if it is true.
    passed = j_test is not None and j_test.p_value >= REJECTED and sampled is not None
    se = se_model if passed else np.fmax(se_data, se_model)
    precision = np.where(np.isnan(se), precision, se)

    if converged and len(names):
        better = yield from _better(search, point)
        if isinstance(better, str):
            notes.append(f"The estimate was not checked against a better solution. {better}")
        else:
            shift = np.where(unidentified | held, np.nan, linear.response @ (point.moments - better.moments))

    problems = {
        "not identified": unidentified,
        "on a bound": on_bound,
        "no solution beyond": held,
        "weakly identified": se > np.maximum(np.abs(point.x), parameters.usual_high - parameters.usual_low),
        "solution too rough": np.abs(shift) > LARGE_SHIFT * precision,
    }
    problem = [next((text for text, flags in problems.items() if flags[i]), "") for i in range(len(names))]
    doubts = list(_doubts(names, point.x, np.array(problem), linear.without_effect, shift, se, slopes))
    if any(_is_rival(end, point, precision, unidentified) for end in ends):
        doubts.append("Another start ended at other parameters that fit about as well: see starts.")
    if j_test and j_test.p_value < REJECTED:
        doubts.append(
            "The J test rejects the model, so the estimates depend on the moments and weights chosen, "
            "which their standard errors leave out."
        )
    return replace(
        fit,
        converged=converged,
        j_test=j_test,
        doubts=tuple(doubts),
        notes=tuple(notes),
        _columns={"se": se, "se_data": se_data, "se_model": se_model, "shift": shift, "problem": problem},
        _ends=[[*end.x, end.distance] for end in ends],
    )


def _sampled(search: Search, point: Point) -> tuple[Array, Array, int]:
    """The mean and the covariance of the data's moments over many samples of the model, and their number."""
    targets = search.targets
    length = min(targets.length, LONGEST_SAMPLE)
    count = max(SAMPLED_PERIODS // length, FEWEST_SAMPLES, 2 * len(targets.from_data))
    moments = targets.by_sample(point.solution, targets.from_data, length, count)
    moments = moments[:, np.isfinite(moments).all(axis=0)]
    if 2 * moments.shape[1] < count + len(moments) or not moments.std(axis=1).any():
        raise ValueError("In most samples of the model a moment is undefined, or it never varies.")
    means = moments.mean(axis=1) if length == targets.length else point.moments[: len(moments)]
    return means, np.atleast_2d(np.cov(moments)) * length / targets.length, moments.shape[1]


def _at_minimum(search: Search, point: Point, slopes: Slopes, linear: Linearised, precision: Array) -> bool:
    """Whether one more step would gain next to nothing, or change no estimate to speak of."""
    if not len(point.x) or search.is_exact(point):
        return True
    effective = replace(slopes, matrix=slopes.matrix * ~linear.without_effect)
    x, promised = search.step(point, effective, damping=0.01)
    near = (np.abs(x - point.x) < CLOSE * precision) | linear.without_effect | linear.confounded
    return bool(near.all() or promised < 4 * FINE * point.distance)


def _better(search: Search, point: Point) -> Pausing[Point | str]:
    """The same point under a better solution, or else why there is none."""
    method = search.method.finer(point.solution.model)
    if method is None:
        return f"{search.method.label} has no finer setting here."
    finer = Search(search.parameters, method, search.targets, search.weights)
    return (yield from finer.at(point.x, point)) or finer.last_failure


def _is_rival(end: Point, best: Point, precision: Array, unidentified: Flags) -> bool:
    """Whether another search ended at other parameters that fit about as well."""
    apart = (np.abs(end.x - best.x) > 2 * precision) & ~unidentified
    return bool(apart.any()) and end.distance < 1.02 * best.distance + 0.01


def _doubts(
    names: Array, x: Array, problem: Array, without_effect: Flags, shift: Array, se: Array, slopes: Slopes
) -> Iterator[str]:
    if confounded := names[(problem == "not identified") & ~without_effect].tolist():
        yield (
            f"{', '.join(confounded[:-1])} and {confounded[-1]} are not identified: a change in one can be "
            "undone by the rest. Fix one of them, or add moments."
        )
    for i, name in enumerate(names):
        if without_effect[i]:
            yield f"{name} is not identified: it moves none of the moments. Fix it, or add one that it moves."
        elif problem[i] == "on a bound":
            yield (
                f"{name} rests on its bound, {x[i]:.5g}, so it has no standard error, and the others take it "
                "as known."
            )
        elif problem[i] == "no solution beyond":
            yield (
                f"{name} stops at {x[i]:.5g}, since just beyond that the solve fails, so it has no standard "
                f"error. {slopes.failures[i]}"
            )
        elif problem[i] == "weakly identified":
            yield f"{name} is weakly identified: its standard error is wider than its usual range."
        elif problem[i] == "solution too rough":
            share = f", or {abs(shift[i]) / se[i]:.2g} standard errors" if se[i] > 0 else ""
            yield f"A better solution would move {name} by {shift[i]:+.2g}{share}. Use a finer method."
