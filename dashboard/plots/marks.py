"""What can be drawn on a plot. Each mark reduces to the few shapes that a figure knows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from bokeh.palettes import Viridis256
from numpy.typing import ArrayLike

from dashboard.plots.axes import Span
from dashboard.plots.palette import GREY, INK, Style
from engine.arrays import Array


@dataclass(frozen=True, eq=False)
class Mark:
    _: KW_ONLY
    #: Its name in the legend, if it is to be there, and in exported data.
    label: str = ""
    style: Style = field(default_factory=Style)
    alpha: float = 1.0

    def points(self) -> tuple[ArrayLike, ArrayLike]:
        """The x and y that the axes must hold."""
        raise NotImplementedError

    def rows(self) -> Iterator[dict[str, object]]:
        """Its data, for export: columns `x`, `y` and perhaps `value`."""
        x, y = self.points()
        yield {"series": self.label, "x": np.ravel(x), "y": np.ravel(y)}


@dataclass(frozen=True, eq=False)
class Series(Mark):
    x: ArrayLike
    y: ArrayLike

    def points(self) -> tuple[ArrayLike, ArrayLike]:
        return self.x, self.y


@dataclass(frozen=True, eq=False)
class Line(Series):
    """A NaN leaves a gap, so one line can be many pieces."""

    width: float = 2.0


@dataclass(frozen=True, eq=False)
class Dots(Series):
    size: float = 7.0
    #: "circle", "square", "diamond", "triangle", "star" or "x".
    marker: str = "circle"


@dataclass(frozen=True, eq=False)
class Arrows(Series):
    """From each (x, y) to (x + dx, y + dy)."""

    dx: ArrayLike
    dy: ArrayLike


@dataclass(frozen=True, eq=False)
class Words(Series):
    """Text, centred just above each point."""

    text: Sequence[str]
    style: Style = field(default=Style(INK), kw_only=True)


@dataclass(frozen=True, eq=False)
class Band(Mark):
    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    alpha: float = field(default=0.2, kw_only=True)

    def points(self) -> tuple[ArrayLike, ArrayLike]:
        x, low, high = np.broadcast_arrays(self.x, self.low, self.high)
        return np.concatenate([x, x[::-1]]), np.concatenate([low, high[::-1]])


@dataclass(frozen=True, eq=False)
class Bars(Series):
    """Bars of height y, centred on x."""

    width: float = 0.8
    alpha: float = field(default=0.6, kw_only=True)

    def points(self) -> tuple[ArrayLike, ArrayLike]:
        x = np.add.outer(np.ravel(self.x), self.width / 2 * np.array([-1, -1, 1, 1]))
        return x.ravel(), np.outer(np.nan_to_num(np.ravel(self.y)), [0, 1, 1, 0]).ravel()

    def rows(self) -> Iterator[dict[str, object]]:
        yield {"series": self.label, "x": np.ravel(self.x), "y": np.ravel(self.y)}


@dataclass(frozen=True, eq=False)
class Shade(Mark):
    """Stretches (from, to) of the x axis, shaded from top to bottom."""

    stretches: Sequence[Span]
    style: Style = field(default=Style(GREY), kw_only=True)
    alpha: float = field(default=0.2, kw_only=True)

    def points(self) -> tuple[ArrayLike, ArrayLike]:
        return np.ravel(self.stretches), np.full(2 * len(self.stretches), np.nan)


@dataclass(frozen=True, eq=False)
class Level(Mark):
    """A line across the whole plot, at a given x or a given y."""

    x: float = np.nan
    y: float = np.nan
    style: Style = field(default=Style(GREY), kw_only=True)

    def points(self) -> tuple[ArrayLike, ArrayLike]:
        return [self.x], [self.y]


@dataclass(frozen=True, eq=False)
class Heatmap(Mark):
    """`values[row, column]` is at (x[column], y[row]), both evenly spaced. A plot holds one at most."""

    x: Array
    y: Array
    values: Array
    #: The fixed ends of the colour scale.
    scale: Span = (0.0, 1.0)
    palette: Sequence[str] = Viridis256
    #: In the place of a scale: the name and colour of the values 0, 1, 2, ...
    categories: Mapping[str, str] | None = None

    def points(self) -> tuple[ArrayLike, ArrayLike]:
        return self.x[[0, -1]], self.y[[0, -1]]

    def rows(self) -> Iterator[dict[str, object]]:
        x, y = np.meshgrid(self.x, self.y)
        yield {"series": self.label, "x": x.ravel(), "y": y.ravel(), "value": self.values.ravel()}

    @property
    def colours(self) -> tuple[tuple[str, ...], Span]:
        if self.categories is None:
            return tuple(self.palette), self.scale
        return tuple(self.categories.values()), (-0.5, len(self.categories) - 0.5)
