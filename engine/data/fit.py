"""The result of `estimate`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.core.economy import Economy
from engine.core.solution import Solution
from engine.data.inference import JTest
from engine.data.search import Point
from engine.data.targets import Targets


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The outcome of `estimate`, or a step of `estimating`. Print it for a report."""

    _names: Sequence[str]
    _targets: Targets
    _point: Point
    #: What the search is doing, or how it ended.
    reason: str
    #: The number of solves so far, and of those that failed.
    solves: int
    failures: int
    #: Whether the estimate is a minimum, to within a tenth of a standard error.
    converged: bool = False
    #: None unless the fit has converged, with more moments than parameters, each with a standard error.
    j_test: JTest | None = None
    #: Each reason to distrust the estimate or its standard errors, in a sentence.
    doubts: Sequence[str] = ()
    #: What was assumed or passed over.
    notes: Sequence[str] = ()
    _columns: Mapping[str, Array | Sequence[str]] = field(default_factory=dict)
    _ends: Sequence[Sequence[float]] = ()

    @property
    def model(self) -> Economy:
        """The model at the estimate."""
        return self.solution.model

    @property
    def solution(self) -> Solution:
        return self._point.solution

    @property
    def distance(self) -> float:
        """The weighted sum of the squared gaps between the model's moments and their targets."""
        return self._point.distance

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """Each free parameter's `estimate`, its standard error `se`, and any `problem`.

        `se` is `se_model`, from samples of the fitted model, if that passes the J test. Otherwise it is
        the larger of that and `se_data`, from the data's autocovariances. `shift` is how far a better
        solution would move the estimate.
        """
        columns = {"estimate": self._point.x, **dict.fromkeys(("se", "se_data", "se_model", "shift"), np.nan)}
        return pd.DataFrame(
            {**columns, "problem": "", **self._columns}, pd.Index(self._names, name="parameter")
        )

    @cached_property
    def moments(self) -> pd.DataFrame:
        """Each moment in the `data`, with its `se`, and in the `model`; the `gap` is in standard errors."""
        values, se = self._targets.values, self._targets.errors
        se = np.where(se > 0, se, np.nan)
        model = self._point.moments
        columns = {"data": values, "se": se, "model": model, "gap": (model - values) / se}
        return pd.DataFrame(columns, pd.Index(self._targets.names, name="moment"))

    @property
    def starts(self) -> pd.DataFrame:
        """Where the first, rough search from each start ended, and the `distance` there."""
        return pd.DataFrame(list(self._ends), columns=[*self._names, "distance"]).rename_axis("start")

    def cycles(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The observed series after the filter, and one simulated sample of them on the same dates."""
        targets = self._targets
        if targets.sample.empty:
            raise ValueError("This fit has no data, only targets. Use fit.solution.simulate().")
        history = targets.history(self.solution, targets.length).set_axis(targets.sample.index)
        return targets.cycles(targets.sample), targets.cycles(history)[targets.sample.columns]

    def __repr__(self) -> str:
        number, shown = "{:.5g}".format, self.parameters[["estimate", "se", "problem"]]
        shown = shown if shown["problem"].any() else shown.drop(columns="problem")
        tables = [x.to_string(float_format=number, na_rep="–") for x in (shown, self.moments) if len(x)]
        words = [*self.doubts, *self.notes]
        if test := self.j_test:
            chance = f"p = {test.p_value:.2g}" if test.p_value >= 0.001 else "p < 0.001"
            words.insert(
                0, f"J = {test.statistic:.4g} with {test.degrees_of_freedom} degrees of freedom, {chance}."
            )
        return "\n\n".join(filter(None, [f"{self.model.title}: {self.reason}", *tables, "\n".join(words)]))
