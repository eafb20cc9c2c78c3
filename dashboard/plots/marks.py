"""The marks that a plot can hold: lines, dots, bands and so on. Each knows its data and its look."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from bokeh.palettes import Viridis256
from numpy.typing import ArrayLike

from dashboard.plots.axes import Span
from dashboard.plots.palette import GREY, INK, Style
from engine.toolkit.solving import Array


@dataclass(frozen=True, eq=False)
class Mark:
    _: KW_ONLY
    #: Its entry in the legend, if it is to have one. Several marks may share an entry.
    label: str = ""
    #: Its name under the pointer and in exported data, where that is not its label.
    name: str = ""
    style: Style = field(default_factory=Style)
    alpha: float = 1.0

    def points(self) -> tuple[ArrayLike, ArrayLike]:
        """The x and y that the axes must hold."""
        raise NotImplementedError

    def data(self) -> dict[str, Array]:
        """The numbers that it stands for, as columns of one length: "x", "y" and perhaps others."""
        x, y = self.points()
        return _columns(x=x, y=y)


def _columns(**columns: ArrayLike) -> dict[str, Array]:
    arrays = np.broadcast_arrays(*(np.ravel(np.asarray(column, float)) for column in columns.values()))
    return dict(zip(columns, arrays, strict=True))


@dataclass(frozen=True, eq=False)
class Series(Mark):
    x: ArrayLike
    y: ArrayLike

    def points(self) -> tuple[ArrayLike, ArrayLike]:
        return self.x, self.y


@dataclass(frozen=True, eq=False)
class Line(Series):
    """One series. A NaN leaves a gap."""

    width: float = 2.0


@dataclass(frozen=True, eq=False)
class Dots(Series):
    """A marker at each (x, y)."""

    size: float = 7.0
    #: "circle", "square", "diamond", "triangle", "star" or "x".
    marker: str = "circle"


@dataclass(frozen=True, eq=False)
class Arrows(Series):
    """From each (x, y) to (x + dx, y + dy)."""

    dx: ArrayLike
    dy: ArrayLike

    def data(self) -> dict[str, Array]:
        return _columns(x=self.x, y=self.y, dx=self.dx, dy=self.dy)


@dataclass(frozen=True, eq=False)
class Words(Series):
    """Text, centred just above each point."""

    text: Sequence[str]
    style: Style = field(default=Style(INK), kw_only=True)


@dataclass(frozen=True, eq=False)
class Band(Mark):
    """The area from `low` to `high` at each x."""

    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    alpha: float = field(default=0.2, kw_only=True)
    #: The quantity that the band shows, if it is one, such as the gap between two lines.
    y: ArrayLike = field(default=np.nan, kw_only=True)

    def data(self) -> dict[str, Array]:
        return _columns(x=self.x, y=self.y, low=self.low, high=self.high)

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

    def data(self) -> dict[str, Array]:
        return _columns(x=self.x, y=self.y)


@dataclass(frozen=True, eq=False)
class Shade(Mark):
    """Stretches (from, to) of the x axis, shaded from top to bottom."""

    stretches: Sequence[Span]
    style: Style = field(default=Style(GREY), kw_only=True)
    alpha: float = field(default=0.2, kw_only=True)

    def points(self) -> tuple[ArrayLike, ArrayLike]:
        return np.ravel(self.stretches), np.full(2 * len(self.stretches), np.nan)

    def data(self) -> dict[str, Array]:
        starts, ends = np.reshape(self.stretches, (-1, 2)).T
        return _columns(x=starts, y=np.nan, until=ends)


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

    def data(self) -> dict[str, Array]:
        x, y = np.meshgrid(self.x, self.y)
        return _columns(x=x, y=y, value=self.values)

    @property
    def colours(self) -> tuple[tuple[str, ...], Span]:
        if self.categories is None:
            return tuple(self.palette), self.scale
        return tuple(self.categories.values()), (-0.5, len(self.categories) - 0.5)
