"""An axis: its label, the stretch of it that is shown, and its ticks."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.toolkit.solving import Array

Span = tuple[float, float]

LEAST_FILL = 0.2  # data that fill less of an axis than this can no longer be read on it
GHOST_REACH = 1.0  # how far a ghost may stretch an axis at each end, as a multiple of the live data's extent
FARTHEST = 1e30
RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Axis:
    """One axis of a `Plot`: its label, its range and its ticks."""

    #: What is measured, with its unit.
    label: str
    #: Fixed ends. Without them the axis follows the data.
    limits: Span | None = None
    log: bool = False
    #: Values that are always in view, such as zero.
    include: tuple[float, ...] = ()
    #: Ticks at whole numbers only.
    whole: bool = False
    #: Ticks with names, in the place of numbers.
    names: Mapping[float, str] | None = None

    def place(self, values: ArrayLike) -> Array:
        """Positions along the axis. What cannot be drawn is NaN, which leaves a gap."""
        x = np.atleast_1d(np.asarray(values, dtype=float))
        if self.log:
            x = np.log10(np.where(x > 0, x, np.nan))
        return np.where(np.abs(x) < FARTHEST, x, np.nan)

    def span(self, positions: Array, shown: Span | None = None, ghost: ArrayLike = ()) -> Span:
        """Round ends that hold the data. The `shown` ends stay until the data leave them or shrink away.

        The positions of a pinned result, `ghost`, are held too, but only those near enough to the
        data not to flatten them.
        """
        if self.limits is not None:
            low, high = self.place(self.limits).tolist()
            if low < high:
                return low, high
        x = np.concatenate([positions, self.place(self.include)])
        x = x[np.isfinite(x)]
        if not x.size:
            return shown or (0.0, 1.0)
        low, high = float(x.min()), float(x.max())
        extent, ghost = high - low, np.asarray(ghost, float)
        flat = extent <= 1e-9 * max(abs(low), abs(high), 1e-6)
        reach = np.inf if flat else GHOST_REACH * extent
        near = ghost[(ghost >= low - reach) & (ghost <= high + reach)]
        low, high = float(near.min(initial=low)), float(near.max(initial=high))
        if high - low <= 1e-9 * max(abs(low), abs(high), 1e-6):
            low, high = low - (margin := 0.05 * abs(low) or 1.0), high + margin
        filled = high - low if flat else extent
        if shown and shown[0] <= low and high <= shown[1] and filled > LEAST_FILL * (shown[1] - shown[0]):
            return shown
        step, margin = round_up((high - low) / 10), 0.02 * (high - low)
        return math.floor(low / step) * step - margin, math.ceil(high / step) * step + margin

    def ticks(self, span: Span) -> dict[float, str]:
        low, high = span
        if self.names is not None:
            return dict(zip(self.place(list(self.names)).tolist(), self.names.values(), strict=True))
        if not self.log:
            return {x: number(x) for x in _multiples(low, high, self.whole)}
        if high - low >= 2.5:
            plain = low > -4 and high < 6
            return {
                x: number(10**x) if plain else "10" + f"{x:.0f}".translate(RAISED)
                for x in _multiples(low, high, whole=True)
            }
        rungs = (1, 2, 5) if high - low > 1.1 else (1, 1.5, 2, 3, 5, 7)
        values = [m * 10.0**e for e in range(math.floor(low), math.floor(high) + 1) for m in rungs]
        if high - low < 0.5:
            values = _multiples(10**low, 10**high, self.whole)
        return {math.log10(x): number(x) for x in values if x > 0 and low <= math.log10(x) <= high}


def round_up(x: float, ladder: tuple[float, ...] = (1, 2, 5)) -> float:
    """The first of 1, 2, 5, 10, 20, ... (or of another ladder) that is at least x."""
    decade = 10.0 ** math.floor(math.log10(x))
    return next(rung * decade for rung in (*ladder, 10) if rung * decade >= x * (1 - 1e-9))


def _multiples(low: float, high: float, whole: bool) -> list[float]:
    step = max(round_up((high - low) / 7), 1.0 if whole else 0.0)
    return [n * step for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def number(x: float, digits: int = 7) -> str:
    """A number as a person writes it: 0.25, −3, 12,000 or 4e−7."""
    text = f"{x:,.0f}" if 10**digits <= abs(x) < 1e7 else f"{x + 0:,.{digits}g}"
    return text.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e").replace("-", "−")
