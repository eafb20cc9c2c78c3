"""The error in numbers that are computed from a solution, such as yields or a premium."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from engine.analysis.accuracy.doubts import EXACT, difference
from engine.arrays import Array
from engine.core.evidence import Estimate
from engine.core.solution import Solution

#: From a solution to a number, an array, a pandas table, or a mapping or record of these.
Derived = Callable[[Solution], Any]
MOST_LABELS = 2000


def derived_estimate(solution: Solution, estimate: Estimate, of: Derived) -> Estimate:
    """Compute the numbers again from the better solutions that `estimate` rests on."""
    ours = {label: values for label, values, _ in _numbers(of(solution))}
    if not ours:
        raise ValueError("of must return numbers: a number, an array, a pandas table, or a mapping of these.")
    if not estimate.checks:
        basis = (
            estimate.basis if math.isnan(estimate.error) else "There is no better solution to compare with."
        )
        return replace(estimate, errors={}, basis=basis)
    errors, source = dict.fromkeys(ours, 0.0), estimate.checks[0].method.label
    for check in estimate.checks if estimate.error >= EXACT else ():
        try:
            better = list(_numbers(of(check)))
        except ValueError as error:
            return replace(
                estimate, errors={}, basis=f"They cannot be computed by {check.method.label}: {error}"
            )
        for label, values, sizes in better:
            errors[label] = max(errors.get(label, 1.0), _mean_gap(ours.get(label), values, sizes))
    found = replace(estimate, errors=errors)
    name = found.variable if isinstance(found.variable, str) else f"the value at {found.variable}"
    return replace(found, basis=f"Against {source}, {name} {difference(found.error)}.")


@np.errstate(all="ignore")
def _mean_gap(ours: Array | None, better: Array, sizes: Array) -> float:
    """A number that only one of the two solutions can give counts as 1."""
    if ours is None or ours.shape != better.shape:
        return 1.0
    gaps = np.abs(ours - better) / np.where(sizes > EXACT, sizes, 1.0)
    same = (ours == better) | (np.isnan(ours) & np.isnan(better))
    return float(np.where(same, 0.0, np.where(np.isfinite(gaps), gaps, 1.0)).mean())


def _numbers(result: Any, label: Hashable = None) -> Iterator[tuple[Hashable, Array, Array]]:
    """Each number or series with its label, its values and the sizes that their errors are measured against.

    A series, which has numbers or dates as its index, is measured against its standard deviation wherever
    that is the larger. Text is left out.
    """
    if isinstance(result, Real | np.ndarray | list | tuple) and not hasattr(result, "_asdict"):
        if (array := np.asarray(result, object if isinstance(result, list | tuple) else None)).ndim == 0:
            yield "the value" if label is None else label, array.astype(float), np.abs(array.astype(float))
        elif array.size > MOST_LABELS:
            yield from _numbers(pd.Series(array.ravel(), dtype=float), label or "the values")
        else:
            yield from _numbers(dict(enumerate(array)), label)
    elif isinstance(result, pd.Series) and result.dtype.kind in "fi" and result.index.dtype.kind in "fiM":
        values = result.to_numpy(float)
        sizes = np.fmax(np.abs(values), result.std(ddof=0))
        if label is None:
            yield from zip(result.index, values[:, None], sizes[:, None], strict=True)
        elif len(values):
            yield label, values, sizes
    else:
        for name, part in _parts(result):
            yield from _numbers(part, name if label is None else f"{label}, {name}")


def _parts(result: Any) -> Iterator[tuple[Hashable, Any]]:
    if dataclasses.is_dataclass(result):
        result = {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}
    elif hasattr(result, "_asdict"):
        result = result._asdict()
    if isinstance(result, Mapping | pd.Series | pd.DataFrame):
        yield from result.items()
