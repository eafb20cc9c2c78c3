"""The numbers of a Dynare file, and how they are changed from outside."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from engine.arrays import Array
from engine.core.model import Model
from engine.core.settings import Range
from engine.modfile.calibration import Calibration, calibrate
from engine.modfile.errors import did_you_mean
from engine.modfile.hints import slider_range
from engine.modfile.reader import read_source
from engine.modfile.source import Source

SCALE = "shock_scale"  # the name by which `with_values` scales every shock


@dataclass(frozen=True, kw_only=True)
class Parameterised(Model):
    """A file's text, with values that stand in for its own. `ModFile` adds the equations."""

    text: str = field(repr=False)
    name: str = "model"
    #: The values that stand in for the file's own.
    changes: tuple[tuple[str, float], ...] = ()
    #: Variables to treat as if `predetermined_variables` listed them too.
    predetermined: tuple[str, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        self.calibration  # noqa: B018  (reading the file is what checks it)

    @cached_property
    def source(self) -> Source:
        return read_source(self.text, self.predetermined)

    @cached_property
    def calibration(self) -> Calibration:
        return calibrate(self.source, dict(self.changes))

    @property
    def labels(self) -> dict[str, str]:  # type: ignore[override]
        """The long name of each variable, shock and parameter that has one."""
        return {name: label for name, label in self.source.labels.items() if label}

    @cached_property
    def numbers(self) -> dict[str, float]:
        """The value of all that `with_values` can set: the parameters, and `stderr_e` for a shock e."""
        source, calibration = self.source, self.calibration
        sizes = zip(source.sizes.values(), calibration.sizes.tolist(), strict=True)
        return {name: calibration.numbers[name] for name in source.settable} | dict(sizes)

    @property
    def calibrated(self) -> dict[str, float]:
        """The parameters that `steady_state_model` works out from the others."""
        return {name: self.calibration.numbers[name] for name in self.source.calibrated}

    def ranges(self) -> dict[str, Range]:  # type: ignore[override]
        """A file gives no ranges, so a slider goes some way to each side of the file's value."""
        own, labels = (replace(self, changes=()) if self.changes else self).numbers, self.labels
        ranges = {name: Range(about=labels.get(name, ""), slider=slider_range(own[name])) for name in own}
        usual = max((own[name] for name in self.source.sizes.values()), default=0) or 0.01
        for shock, name in self.source.sizes.items():
            about = f"size of {labels.get(shock, shock)}"
            ranges[name] = Range(0, about=about, slider=(0, 3 * (own[name] or usual)))
        return ranges

    def with_values(self, values: Mapping[str, Any]) -> Self:
        """As if the file had assigned these values, so that what it derives from them follows.

        `shock_scale` multiplies every shock: 0.01 suits a file whose shocks are meant in percent.
        """
        changes = dict(self.changes)
        for name, x in values.items():
            if name == self.scale_name:
                changes[name] = Range(0, 1e6, above=True).check(name, x)
                continue
            if name in self.calibrated:
                raise ValueError(f"{name} is worked out by steady_state_model. Set what it depends on.")
            if name not in self.numbers:
                advice = (
                    did_you_mean(str(name), self.numbers) or f" It has {', '.join(self.numbers) or 'none'}."
                )
                raise ValueError(f"{self.name} has no parameter {name!r}.{advice}")
            changes[name] = (Range(0) if name in self.source.sizes.values() else Range()).check(name, x)
        return replace(self, changes=tuple(sorted(changes.items())))

    @property
    def adjustable(self) -> dict[str, float]:
        return {**self.numbers, self.scale_name: self.shock_scale}

    @property
    def scale_name(self) -> str:
        """The name by which `with_values` scales the shocks. It yields to any name of the file's own."""
        return self.source.unused_name(SCALE)

    @property
    def shock_scale(self) -> float:
        return dict(self.changes).get(self.scale_name, 1.0)

    def scaled_shocks(self, share: float) -> Self:
        return self if share == 1 else self.with_values({self.scale_name: share * self.shock_scale})

    def toward(self, other: Model, share: float) -> Self:
        """The model that lies this share of the way to another setting of the same file."""
        if not isinstance(other, Parameterised) or replace(other, changes=self.changes) != self:
            raise ValueError(f"first and last must be settings of one file, but they are {self} and {other}.")
        ours, theirs = self.adjustable, other.adjustable
        names = dict(self.changes) | dict(other.changes)
        return self.with_values({x: round(ours[x] + share * (theirs[x] - ours[x]), 14) for x in names})

    @property
    def loadings(self) -> Array:
        """How far each shock moves with one standard deviation of each innovation."""
        return self.calibration.factor * self.shock_scale
