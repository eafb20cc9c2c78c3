"""The points of a grid, and the model and method at each."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from engine.core.method import Method
from engine.core.model import Model

Point = dict[str, Any]
MOST_POINTS = 1_000_000


def settable(model: Model, method: Method) -> list[str]:
    """The model's parameters, then the method's settings."""
    return [*_of_model(model), *(field.name for field in dataclasses.fields(method))]


def _of_model(model: Model) -> list[str]:
    """What a grid may set: a Python model's fields, or a Dynare file's parameters."""
    fields = [field.name for field in dataclasses.fields(model)]
    own = all(name.partition("[")[0] in fields for name in model.numbers)
    return fields if own else list(model.adjustable)


def require_settable(model: Model, method: Method, names: Iterable[str]) -> None:
    known, ours = settable(model, method), _of_model(model)
    for name in names:
        if name not in known:
            raise ValueError(
                f"{name!r} cannot be set. The model has {', '.join(ours) or 'no parameters'}; "
                f"{type(method).__name__} has {', '.join(known[len(ours) :]) or 'no settings'}."
            )


def at(model: Model, method: Method, point: Point) -> tuple[Model, Method]:
    """The model and method with these values. A name that both have is the model's."""
    names = _of_model(model)
    ours = {name: value for name, value in point.items() if name in names}
    theirs = {name: value for name, value in point.items() if name not in names}
    return model.with_values(ours) if ours else model, dataclasses.replace(method, **theirs)


class Grid:
    """Every combination of a mapping's values, the last varying fastest, or the rows of a table."""

    def __init__(self, grid: Mapping[str, Iterable[Any]] | pd.DataFrame) -> None:
        if not isinstance(grid, Mapping | pd.DataFrame) or not len(grid.keys()):
            raise ValueError(f"grid must be like {{'gamma': [1, 2, 5]}} or a DataFrame, but it is {grid!r}.")
        self.axes = {name: _axis(name, values) for name, values in grid.items()}
        if len(self.axes) < len(grid.keys()):
            raise ValueError("Two columns of the grid have the same name. Keep one of them.")
        self.crossed = isinstance(grid, Mapping)
        self.size = math.prod(map(len, self.axes.values())) if self.crossed else len(grid)
        if self.size > MOST_POINTS:
            raise ValueError(f"The grid has over {MOST_POINTS:,} points, which is the limit. Split it.")

    def __iter__(self) -> Iterator[Point]:
        axes = self.axes.values()
        for values in itertools.product(*axes) if self.crossed else zip(*axes, strict=True):
            yield dict(zip(self.axes, values, strict=True))


def _axis(name: str, values: Any) -> list[Any]:
    if isinstance(values, str) or not np.iterable(values):
        values = [values]
    axis = [_plain(value) for value in itertools.islice(values, MOST_POINTS + 1)]
    if not axis:
        raise ValueError(f"The grid gives no values for {name}.")
    return axis


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple | np.ndarray):
        return tuple(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value
