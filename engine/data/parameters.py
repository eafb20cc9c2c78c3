"""The parameters that a fit is free to move: their bounds, their sizes and the points to start from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.core.economy import Economy
from engine.core.settings import Range
from engine.data.targets import listed

MARGIN = 1e-4  # an open end, such as rho < 1, is kept this share of the parameter's size away

Free = Sequence[str] | Mapping[str, tuple[float, float] | None]


@dataclass(frozen=True, eq=False)
class Parameters:
    """Each array has an entry for each name."""

    model: Economy
    names: list[str]
    #: The model's own values, or the nearest within the bounds.
    first: Array
    low: Array
    high: Array
    #: The range of plausible values, from which the other starts are drawn.
    usual_low: Array
    usual_high: Array

    @classmethod
    def of(cls, model: Economy, free: Free) -> Parameters:
        free = [free] if isinstance(free, str) else free
        bounds = dict(free) if isinstance(free, Mapping) else dict.fromkeys(free)
        values, ranges, rows = model.adjustable, model.ranges(), []
        for name, given in bounds.items():
            if name not in values:
                raise ValueError(f"{model.title} has no real parameter {name!r}. It has {listed([*values])}.")
            allowed = ranges.get(name.partition("[")[0], Range(0, above=True))
            rows.append(_ends(name, values[name], allowed, given))
        return cls(model, list(bounds), *np.reshape(rows, (-1, 5)).T)

    @property
    def sizes(self) -> Array:
        """What counts as a large change in each."""
        return np.maximum(np.abs(self.first), (self.usual_high - self.usual_low) / 10)

    def model_at(self, x: Array) -> Economy:
        """A name such as gamma[1] is one entry of a tuple."""
        changes: dict[str, Any] = {}
        for name, value in zip(self.names, x.tolist(), strict=True):
            stem, _, index = name.removesuffix("]").partition("[")
            if index:
                entries = changes.setdefault(stem, list(getattr(self.model, stem)))
                entries[int(index)] = value
            else:
                changes[name] = value
        return self.model.with_values(changes) if changes else self.model

    def starts(self, count: int, seed: int) -> list[Array]:
        """The model's own values, and then points that are spread evenly over each usual range."""
        others = max(count - 1, 0) if self.names else 0
        shares = np.tile((np.arange(others) + 0.5) / max(others, 1), (len(self.names), 1))
        shares = np.random.default_rng(seed).permuted(shares, axis=1).T
        return [self.first, *(self.usual_low + shares * (self.usual_high - self.usual_low))]


def _ends(name: str, value: float, allowed: Range, given: tuple[float, float] | None) -> list[float]:
    """One parameter's first value, its two bounds, and the two ends of its usual range."""
    reach = abs(value) / 2 or 1.0
    low, high = allowed.low + MARGIN * reach * allowed.above, allowed.high - MARGIN * reach * allowed.below
    usual = allowed.slider or (value - reach, value + reach)
    if given is None and allowed.slider and (low, high) == (-np.inf, np.inf):
        # A file states no ranges. Its parameters keep their signs, as they do on their sliders.
        edge = MARGIN * reach
        low, high = edge if usual[0] > 0 else low, -edge if usual[1] < 0 else high
    if given is not None:
        try:
            asked_low, asked_high = map(float, given)
        except (TypeError, ValueError):
            asked_low = asked_high = np.nan
        if not max(asked_low, low) < min(asked_high, high):
            raise ValueError(
                f"The bounds of {name} must be a pair (low, high) that leaves room for {allowed}, but they "
                f"are {given!r}."
            )
        low, high = max(low, asked_low), min(high, asked_high)
        usual = (low, high) if np.isfinite([asked_low, asked_high]).all() else usual
    first = float(np.clip(value, low, high))
    return [first, low, high, *np.clip([min(usual[0], first), max(usual[1], first)], low, high)]
