"""Estimation by simulated moments."""

from __future__ import annotations

from collections import Counter
from collections.abc import Generator, Iterator, Mapping, Sequence
from concurrent.futures import Executor, wait
from dataclasses import replace
from typing import Any, TypeVar

import cloudpickle
import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from engine.arrays import Array
from engine.automatic import default_method
from engine.core.economy import Economy
from engine.core.executors import as_executor
from engine.core.method import Method
from engine.core.pausing import finished, repeating
from engine.core.settings import Choice, Range
from engine.core.solution import SEEDS, Solution
from engine.core.solve import Chooser, iterate, solve
from engine.data.fit import Fit
from engine.data.inference import whitening
from engine.data.judging import judged
from engine.data.matching import targets_of
from engine.data.parameters import Free, Parameters
from engine.data.search import PAUSE, Point, Search
from engine.data.targets import Measure, Series, Targets

T = TypeVar("T")
WEIGHTS = ("diagonal", "identity", "efficient")


def estimate(
    model: Economy | Solution,
    data: pd.DataFrame | None = None,
    free: Free = (),
    observed: Mapping[str, str] | None = None,
    *,
    progress: bool = False,
    **options: Any,
) -> Fit:
    """Choose the `free` parameters so that the model's simulated moments are close to those of the data.

    `observed` maps the model's variables to the data's columns; by default those of the same name.
    `free` lists names, or maps each to its bounds (low, high). `estimating` has the other options.

    >>> import engine
    >>> model = engine.Growth(delta=0.99, mu=0.975, sigma=0.01)
    >>> fit = engine.estimate(model, engine.us_data(), ["sigma"], {"y": "gdp"}, moments=["sd"])
    >>> fit.parameters.loc["sigma", ["estimate", "se"]].astype(float).round(3).tolist()
    [0.012, 0.002]
    """
    steps = estimating(model, data, free, observed, **options)
    with threadpool_limits(1), tqdm(unit=" solves", leave=False, disable=not progress) as bar:
        for fit in steps:
            bar.set_description(f"{fit.reason} Distance {fit.distance:.4g}", refresh=False)
            bar.update(fit.solves - bar.n)
    return fit


def estimating(
    model: Economy | Solution,
    data: pd.DataFrame | None = None,
    free: Free = (),
    observed: Mapping[str, str] | None = None,
    *,
    method: Method | None = None,
    moments: Sequence[str] | None = None,
    filter: str = "hp",
    units: str | Mapping[str, str] = "percent",
    output: str | None = None,
    smoothing: float | None = None,
    means: Mapping[str, Series] | None = None,
    targets: Mapping[str, float | tuple[float, float]] | None = None,
    measure: Measure | None = None,
    weights: str = "diagonal",
    starts: int = 3,
    periods: int | None = None,
    seed: int = 0,
    executor: Executor | None = None,
) -> Iterator[Fit]:
    """The same fit, with the best point so far after every solve. The last is what `estimate` returns.

    A solution can stand for the model and the `method`, which is otherwise the one that `solve` settles on.

    :param moments: statistics of `data_moments`, alone or for one variable: ["sd", "mean(c)"]. By
        default each series' sd, autocorrelation and correlation with output.
    :param units: as in `data_moments`, which also has `filter`, `output` and `smoothing`. For variables
        that are logs already, "log" (0.01 is 1%) or "100 log". A mapping gives each variable its own.
    :param means: your own moments: each is the mean of a function of the table of observed variables.
    :param targets: moments that need no data, each with its value or (value, standard error). A name is
        a statistic such as "sd(y)", or a key of what `measure(solution)` returns.
    :param weights: "diagonal" counts each gap in its standard errors, "identity" counts it as it is, and
        "efficient" uses the inverse of the data's covariance.
    :param starts: the number of searches, of which the first is from the model's own values. With 0 there
        is none, and the model is judged as it stands.
    :param periods: simulated for each solve, in samples as long as the data: by default 5,000, or ten
        samples if that is more, or 20,000 with no data.
    :param executor: any `concurrent.futures.Executor` or Dask `Client`, to run the starts side by side.
    """
    solution = model if isinstance(model, Solution) else None
    economy = model.model if isinstance(model, Solution) else model
    if method is None:
        method = solution.method if solution else default_method(economy)
    iterate(economy, method)  # checks both, and solves nothing
    if isinstance(method, Chooser):  # the moments must move smoothly, so the choice is made once
        method = solve(economy, method).method
    Choice(WEIGHTS).check("weights", weights)
    starts, seed = int(Range(0, 1000, whole=True).check("starts", starts)), int(SEEDS.check("seed", seed))
    executor = as_executor(executor)

    parameters = Parameters.of(economy, free)
    wanted = targets_of(
        economy,
        data,
        observed,
        moments,
        means,
        targets,
        measure,
        filter,
        units,
        output,
        smoothing,
        periods,
        seed,
    )
    points = parameters.starts(starts, seed)
    known = solution if solution and solution.method == method else None
    search, first = _first_point(parameters, method, wanted, weights, points, known)
    return _fits(search, first, points if starts and parameters.names else [], executor)


def _first_point(
    parameters: Parameters,
    method: Method,
    targets: Targets,
    weights: str,
    points: Sequence[Array],
    known: Solution | None,
) -> tuple[Search, Point]:
    """The first start that can be solved. It settles the units, and any settings that a method chooses."""
    faults: list[ValueError] = []
    for x in points:
        model = parameters.model_at(x)
        same = known is not None and known.model.adjustable == model.adjustable
        solution = known if known is not None and same else solve(model, method)
        try:
            if not solution.converged:
                raise ValueError(
                    f"The model cannot be solved where the search would start. {solution.reason}"
                )
            checked = targets.checked_on(solution)
            search = Search(parameters, solution.method, checked, _weights(checked, weights))
            search.tally.update(solves=len(faults) + 1, failures=len(faults))
            return search, search.measured(x, solution)
        except ValueError as fault:
            faults.append(fault)
    raise faults[0]


def _weights(targets: Targets, kind: str) -> Array:
    if kind == "efficient":
        return whitening(targets.covariance(), targets.scales)[0]
    return np.diag(1 / targets.scales) if kind == "diagonal" else np.eye(len(targets.names))


def _fits(search: Search, first: Point, starts: Sequence[Array], executor: Executor | None) -> Iterator[Fit]:
    best, tally = first, search.tally

    def fit(reason: str) -> Fit:
        return Fit(search.parameters.names, search.targets, best, reason, tally["solves"], tally["failures"])

    def watching(reason: str, work: Generator[Point, None, T]) -> Generator[Fit, None, T]:
        nonlocal best
        while True:
            try:
                best = min(best, next(work), key=lambda point: point.distance)
            except StopIteration as stop:
                result: T = stop.value
                return result
            yield fit(reason)

    yield fit("At the start.")
    found: list[Point] = []
    if executor is None:
        for n, x in enumerate(starts, 1):
            end = yield from watching(
                f"Start {n} of {len(starts)}.", replace(search).from_start(x, first, found)
            )
            found += [end] if end else []
    else:
        found = yield from watching(f"{len(starts)} starts.", _side_by_side(search, first, starts, executor))
    if found:
        best = min(found, key=lambda point: point.distance)
        best, slopes = yield from watching("Refining the best.", search.descend(best, fine=True))
        # Solved afresh, it is the solution that anyone gets from these parameters.
        best = (yield from repeating(fit("Refining the best."), search.at(best.x))) or best
    else:
        slopes = yield from repeating(fit("Taking standard errors."), search.slopes(best, central=True))
    checking = fit("Taking standard errors.")
    result = yield from repeating(checking, judged(checking, search, best, slopes, found))
    yield replace(result, reason=_ending(result, bool(starts)))


def _side_by_side(
    search: Search, first: Point, starts: Sequence[Array], executor: Executor
) -> Generator[Point, None, list[Point]]:
    """Workers send back parameters only. A model from a user's script can be pickled only by cloudpickle."""
    packed = cloudpickle.dumps((search.parameters, search.method, search.targets, search.weights, first.x))
    futures = [executor.submit(_end_of_search, packed, x) for x in starts]
    ends = []
    try:
        for future in futures:
            while not wait([future], PAUSE).done:
                yield first
            x, tally = future.result()
            search.tally.update(tally)
            if x is not None and (end := (yield from repeating(first, search.at(x)))):
                ends.append(end)
                yield end
    finally:
        for future in futures:
            future.cancel()
    return ends


def _end_of_search(packed: bytes, x: Array) -> tuple[Array | None, Counter[str]]:
    parameters, method, targets, weights, solvable = cloudpickle.loads(packed)
    search = Search(parameters, method, targets, weights)
    with threadpool_limits(1):
        solved = finished(search.at(solvable))
        end = solved and finished(search.from_start(x, solved, []))  # type: ignore[arg-type]
    return end.x if end else None, search.tally


def _ending(fit: Fit, searched: bool) -> str:
    if not searched:
        return "Judged as it stands" + ("." if fit.converged else ", which is not the best fit.")
    failed = f", of which {fit.failures:,} failed" * bool(fit.failures)
    how = "Converged" if fit.converged else "Stopped short of a minimum"
    return f"{how} after {fit.solves:,} solves{failed}."
