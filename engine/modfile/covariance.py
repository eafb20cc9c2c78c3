"""The covariance of a file's shocks, as its `shocks` blocks build it up."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from engine.arrays import Array
from engine.modfile.errors import ModFileError
from engine.modfile.source import Moment, Source

ALMOST = 1 - 1e-13  # correlations are multiplied by this, so that Cholesky's method can take perfect ones


class Covariance:
    def __init__(self, source: Source) -> None:
        self.source, self.place = source, {name: i for i, name in enumerate(source.shocks)}
        self.sizes = np.zeros(len(self.place))
        self.block: list[tuple[Moment, float]] = []
        #: For a pair of shocks: its last line, the value there, and the two sizes' product at that time.
        self.pairs: dict[frozenset[str], tuple[Moment, float, float]] = {}

    def note(self, moment: Moment, x: float) -> None:
        if not abs(x) < 1e150 or (moment.kind == "var" and len(moment.shocks) == 1 and x < 0):
            raise ModFileError(
                f"the {moment.kind} of {' and '.join(moment.shocks)} cannot be {x:g}.", moment.line
            )
        self.block.append((moment, x))

    def end_block(self) -> None:
        """As in Dynare, a correlation becomes a covariance now, and later variances leave that as it is."""
        for moment, x in sorted(self.block, key=lambda entry: len(entry[0].shocks)):
            rows = [self.place[name] for name in moment.shocks]
            if len(rows) == 1:
                self.sizes[rows[0]] = abs(x) if moment.kind == "stderr" else math.sqrt(x)
            else:
                self.pairs[frozenset(moment.shocks)] = moment, x, float(self.sizes[rows].prod())
        self.block = []

    def factored(self, settings: Mapping[str, float]) -> tuple[Array, Array]:
        """The sizes and the lower Cholesky factor. A resized shock keeps its correlations."""
        correlation, line = np.eye(len(self.place)), None
        for moment, x, then in self.pairs.values():
            rows = [self.place[name] for name in moment.shocks]
            now = float(self.sizes[rows].prod())
            if moment.kind == "corr":
                x *= then / now if now else 1
            elif x:
                x = x / now if now else math.inf
            if abs(x) > 1 + 1e-12:
                names = " and ".join(moment.shocks)
                raise ModFileError(f"{names} have a correlation of {x:.4g}, outside -1 to 1.", moment.line)
            correlation[rows, rows[::-1]], line = np.clip(x, -1, 1) * ALMOST, moment.line
        settable = self.source.sizes.values()
        sizes = np.array([settings.get(name, x) for name, x in zip(settable, self.sizes, strict=True)])
        try:
            factor = np.linalg.cholesky(
                np.where(np.outer(sizes > 0, sizes > 0), correlation, np.eye(len(sizes)))
            )
        except np.linalg.LinAlgError:
            raise ModFileError("no shocks can have these correlations all at once.", line) from None
        # A shock that the earlier ones determine has no innovation of its own.
        return sizes, sizes[:, None] * factor * (factor.diagonal() > 1e-5)
