"""What a verdict is made from: an estimate of the error, and doubts that hold whatever its size."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from engine.core.status import Advice


@dataclass(frozen=True)
class Doubt:
    """A reason to distrust a solution, such as a simulation that leaves the solver's grid."""

    #: A sentence that gives the cause, and no advice.
    reason: str
    #: The best grade that the solution can now have: "rough" or "unreliable".
    ceiling: str = "rough"
    advice: Sequence[Advice] = ()


@dataclass(frozen=True)
class Estimate:
    """How far a solution is from the truth."""

    #: The mean relative error of each variable at visited states: 0.01 is 1%. Empty if unknown.
    errors: Mapping[Any, float]
    #: A sentence on what the solution was compared with, or on why nothing could check it.
    basis: str
    doubts: Sequence[Doubt] = ()
    #: What would make the error smaller, if not the method's usual `improvements`.
    advice: Sequence[Advice] = ()
    #: The better solutions, the best first. `verdict(of=…)` computes its numbers again from them.
    checks: Sequence[Any] = ()
    #: A sentence on where the error comes from, if not from the method's usual `approximation`.
    cause: str = ""
    #: Whether it was added up from residuals, with no search for a better solution.
    from_residuals: bool = False

    @property
    def variable(self) -> Any:
        """The one whose error is largest. Between exact ones it is the last, since states come first."""
        return max(reversed(list(self.errors)), key=lambda name: max(self.errors[name], 1e-13), default="")

    @property
    def error(self) -> float:
        return self.errors.get(self.variable, math.nan)
