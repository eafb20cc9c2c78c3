"""How a solve can end, and what to try after a failure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any


class Status(Enum):
    """How a solve ended, or that it is still running. `Solution.reason` says the same in a sentence."""

    CONVERGED = "converged"
    RUNNING = "running"
    DIVERGED = "diverged"
    STALLED = "stalled"
    ITERATION_LIMIT = "iteration limit"
    INFEASIBLE = "infeasible"
    NO_STEADY_STATE = "no steady state"
    NO_STABLE_SOLUTION = "no stable solution"
    INDETERMINATE = "indeterminate"
    UNSUPPORTED = "unsupported"


#: The ways to fail on the road to a solution, where other settings might succeed.
LOST = (Status.DIVERGED, Status.INFEASIBLE, Status.STALLED, Status.ITERATION_LIMIT)


@dataclass(frozen=True)
class Advice:
    """One thing to try: a sentence, and the settings that do it, so that a page can offer a button."""

    text: str
    #: New values for the method's settings or the model's parameters, such as {"degree": 3}.
    #: The key "method" names another method of `engine`. Empty if no setting does it.
    changes: Mapping[str, Any] = field(default_factory=dict, hash=False)


def with_advice(cause: str, advice: Sequence[Advice]) -> str:
    """A cause and its advice as running text."""
    return " ".join([cause, *(each.text for each in advice)]).strip()


class Failure(ValueError):
    """Raise this inside a method. `solve` turns it into a solution with this status and reason.

    `reason` gives the cause alone. What to try goes in `advice`, as `Advice` or as a sentence.
    """

    def __init__(self, status: Status, reason: str, *advice: Advice | str) -> None:
        self.status, self.cause = status, reason
        self.advice = tuple(Advice(each) if isinstance(each, str) else each for each in advice if each)
        super().__init__(with_advice(reason, self.advice))

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Failure, (self.status, self.cause, *self.advice)
