"""Frozen, hashable values whose arguments are checked when they are made."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Range:
    """The numbers that an argument may take, and how to present it to a person."""

    low: float = -math.inf
    high: float = math.inf
    above: bool = False  # the low end itself is excluded
    below: bool = False
    whole: bool = False
    about: str = ""
    slider: tuple[float, float] | None = None

    def __str__(self) -> str:
        ends = []
        if self.low > -math.inf:
            ends.append(f"{'above' if self.above else 'at least'} {self.low:,.10g}")
        if self.high < math.inf:
            ends.append(f"{'below' if self.below else 'at most'} {self.high:,.10g}")
        return f"a {'whole' if self.whole else 'finite'} number {' and '.join(ends)}".strip()

    def check(self, name: str, value: Any) -> float:
        if isinstance(value, (float, int, Real)) and not isinstance(value, bool):
            try:
                x = float(value)
            except OverflowError:
                x = math.nan
            inside = (
                math.isfinite(x) and self.low <= x <= self.high and not (self.whole and not x.is_integer())
            )
            if inside and not (self.above and x == self.low) and not (self.below and x == self.high):
                return int(x) if self.whole else x
        about = f" ({self.about})" if self.about else ""
        raise ValueError(f"{name}{about} must be {self}, but it is {value!r}.")


@dataclass(frozen=True)
class Choice:
    """The few values that an argument may take."""

    options: tuple[Any, ...]
    #: Any instance of this class is allowed too.
    kind: type | None = None

    def check(self, name: str, value: Any) -> Any:
        if (self.options and value is self.options[0]) or (self.kind and isinstance(value, self.kind)):
            return value
        if isinstance(value, np.generic):
            value = value.item()
        if not any(isinstance(value, type(option)) and value == option for option in self.options):
            allowed = ", ".join(map(repr, self.options)) + (
                f" or an {self.kind.__name__}" if self.kind else ""
            )
            raise ValueError(f"{name} must be one of {allowed}, but it is {value!r}.")
        return value


def parameter(
    default: Any,
    about: str = "",
    *,
    above: float | None = None,
    at_least: float = -math.inf,
    below: float | None = None,
    at_most: float = math.inf,
    slider: tuple[float, float] | None = None,
) -> Any:
    """Declare a real argument: its default, its meaning in plain words and its range.

    `slider` is the part of the range that the dashboard offers. A tuple as the default makes
    the argument a tuple of such numbers.
    """
    low, high = at_least if above is None else above, at_most if below is None else below
    allowed = Range(low, high, above is not None, below is not None, about=about, slider=slider)
    return dataclasses.field(default=default, metadata={"allowed": allowed})


def whole(default: int | None, at_least: int, at_most: int) -> Any:
    """Declare an argument that is a whole number in a range."""
    return dataclasses.field(default=default, metadata={"allowed": Range(at_least, at_most, whole=True)})


def choice(default: Any, *others: Any, kind: type | None = None) -> Any:
    """Declare an argument that is one of a few values, the first by default, or an instance of `kind`."""
    return dataclasses.field(default=default, metadata={"allowed": Choice((default, *others), kind)})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The base of models and methods: it checks each declared argument."""

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            allowed, value = field.metadata.get("allowed"), getattr(self, field.name)
            if allowed is None or (value is None and field.default is None):
                continue
            if isinstance(field.default, tuple):
                if isinstance(value, str) or not hasattr(value, "__iter__"):
                    raise ValueError(f"{field.name} must be a list of numbers, but it is {value!r}.")
                value = tuple(allowed.check(f"each of {field.name}", item) for item in value)
            else:
                value = allowed.check(field.name, value)
            object.__setattr__(self, field.name, value)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
