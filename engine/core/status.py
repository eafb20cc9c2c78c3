"""How a solve can end."""

from enum import Enum


class Status(Enum):
    """The state of a solve. `Solution.reason` says the same in a sentence."""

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


class Failure(ValueError):
    """Raised inside a solve, and handed to the caller as a status and a reason."""

    def __init__(self, status: Status, reason: str) -> None:
        super().__init__(reason)
        self.status = status

    def __reduce__(self) -> tuple[type, tuple[Status, str]]:
        return Failure, (self.status, str(self))
