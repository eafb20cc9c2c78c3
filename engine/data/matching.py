"""Read and check what `estimate` is asked to match: which series, which moments and which units."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from engine.analysis.dynamics.moments import check_filter
from engine.analysis.dynamics.series import usual_output
from engine.core.economy import Economy
from engine.core.settings import Choice, Range
from engine.data.dates import FREQUENCIES, periods_per_year
from engine.data.moments import shared_sample, usual_smoothing
from engine.data.statistics import AGAINST_OUTPUT, STATISTICS
from engine.data.targets import UNITS, Measure, Series, Targets, listed, parts_of

USUAL_MOMENTS = ("sd", "autocorrelation", "correlation")


def targets_of(
    model: Economy,
    data: pd.DataFrame | None,
    observed: Mapping[str, str] | None,
    moments: Sequence[str] | None,
    means: Mapping[str, Series] | None,
    targets: Mapping[str, float | tuple[float, float]] | None,
    measure: Measure | None,
    filter: str,
    units: str | Mapping[str, str],
    output: str | None,
    smoothing: float | None,
    periods: int | None,
    seed: int,
) -> Targets:
    """Check the arguments of `estimate` that say what is to be matched."""
    means, given = dict(means or {}), {name: _value_and_se(name, x) for name, x in (targets or {}).items()}
    if data is None and (observed or moments or means or not given):
        raise ValueError("Give data, such as engine.us_data(), or else only targets, such as {'sd(y)': 1.5}.")
    if not all(map(callable, [*means.values(), *[measure] * (measure is not None)])):
        raise ValueError("measure must be a function of a solution, and each of means one of a table.")
    sample = pd.DataFrame() if data is None else _observed_sample(model, data, observed)
    per_year, notes = _shared_frequency(model, sample)

    known = [*model.variables, *model.states]
    needed = [*sample, *(variable for name in given if (variable := parts_of(name)[1]) in known)]
    options = tuple(sample) or model.variables
    output = usual_output(options) if output is None else Choice(options).check("output", output)
    for name in units if isinstance(units, Mapping) else ():
        Choice(tuple(known)).check("Each name in units", name)
    unit_of = {
        name: Choice(UNITS).check("units", units.get(name, UNITS[0]) if isinstance(units, Mapping) else units)
        for name in dict.fromkeys([*needed, output] if needed else [])
    }
    from_data = [] if data is None else _moment_names(moments, list(sample), output)
    from_data = [name for name in dict.fromkeys([*from_data, *means]) if name not in given]
    if not from_data and not given:
        raise ValueError("There is no moment to match. Name some in moments, such as ['sd'].")

    for name in sample:
        unfiltered = filter == "raw" or f"mean({name})" in from_data
        if unfiltered and sample[name].std() and sample[name].autocorr() > 1 - 1 / len(sample):
            notes.append(
                f"The data for {name} seem to have a trend, so their unfiltered moments mean little."
            )

    usual = max(5000, 10 * len(sample)) if len(sample) else 20_000
    periods = int(Range(max(len(sample), 100), 2_000_000, whole=True).check("periods", periods or usual))
    length = len(sample) or periods
    smoothing = usual_smoothing(per_year) if smoothing is None else smoothing
    check_filter(filter, smoothing)
    return Targets(
        sample, tuple(from_data), given, means, measure, unit_of, output, filter, smoothing,
        length, round(periods / length), seed, notes,
    )  # fmt: skip


def _value_and_se(name: str, target: Any) -> tuple[float, float]:
    if isinstance(target, tuple | list) and len(target) == 2:
        se = Range(0, above=True).check(f"The standard error of the target {name}", target[1])
        return Range().check(f"The target {name}", target[0]), se
    return Range().check(f"The target {name}", target), 0.0


def _observed_sample(model: Economy, data: pd.DataFrame, observed: Mapping[str, str] | None) -> pd.DataFrame:
    data = data.to_frame() if isinstance(data, pd.Series) else data
    columns = list(data.columns if isinstance(data, pd.DataFrame) else shared_sample(data))
    observed = matching_names(model.variables, columns) if observed is None else observed
    if not isinstance(observed, Mapping) or not observed:
        raise ValueError(
            f"Say which column goes with which variable, as in observed={{{model.variables[0]!r}: "
            f"{(columns or ['gdp'])[0]!r}}}. The variables are {listed(model.variables)}. "
            f"The columns are {listed(columns)}."
        )
    for variable, column in observed.items():
        if variable not in (*model.variables, *model.states):
            raise ValueError(f"{model.title} has no variable {variable!r}. It has {listed(model.variables)}.")
        if (found := matching_names([column], columns).get(column)) is None:
            raise ValueError(f"The data have no column {column!r}. They have {listed(columns)}.")
        observed = {**observed, variable: found}
    wanted = list(observed.values())
    return shared_sample(data, wanted)[wanted].set_axis(list(observed), axis=1)


def matching_names(names: Sequence[str], columns: Sequence[str]) -> dict[str, str]:
    """For each name, the column that is called the same, perhaps but for capitals and spaces."""

    def bare(name: str) -> str:
        return re.sub("[ _-]", "", str(name).lower())

    matches = {}
    for name in names:
        alike = [column for column in columns if bare(column) == bare(name)]
        if name in columns or (len(alike) == 1 and alike[0] not in names):
            matches[name] = name if name in columns else alike[0]
    return matches


def _shared_frequency(model: Economy, sample: pd.DataFrame) -> tuple[int | None, list[str]]:
    """The periods in a year, if the data or the model say, and a note if only the data do."""
    theirs, ours = periods_per_year(sample), model.periods_per_year
    if theirs is None:
        return ours, []
    _, adjective, noun = FREQUENCIES[theirs]
    if ours is None:
        return theirs, [f"{model.title} does not say how long a period is, so it is taken to be a {noun}."]
    if ours != theirs:
        code, wanted, period = FREQUENCIES.get(ours, ("", "like it", f"1/{ours} of a year"))
        how = f", as data.resample({code!r}).mean() makes them" * bool(code and ours < theirs)
        raise ValueError(
            f"The data are {adjective}, but a period of {model.title} is a {period}. Give data that are "
            f"{wanted}{how}."
        )
    return theirs, []


def _moment_names(moments: Sequence[str] | None, observed: Sequence[str], output: str) -> list[str]:
    """A statistic alone stands for that statistic of every observed variable."""
    names = []
    for name in USUAL_MOMENTS if moments is None else [moments] if isinstance(moments, str) else moments:
        if name in STATISTICS:
            names += [f"{name}({x})" for x in observed if x != output or name not in AGAINST_OUTPUT]
        elif parts_of(str(name))[1] in observed:
            names.append(name)
        else:
            raise ValueError(
                f"{name!r} is no moment of the observed variables, {listed(observed)}. Name one of "
                f"{', '.join(STATISTICS)}, alone or with a variable, as in 'sd({observed[0]})'."
            )
    return names
