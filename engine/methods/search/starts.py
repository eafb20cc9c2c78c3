"""Try each starting guess in turn until one converges."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from engine.core.method import Iterate
from engine.core.status import LOST, Failure
from engine.numerics.updates import OutOfDomain, Stalled

#: What a search raises when it loses its way, so that another start might succeed.
FAULTS = (OutOfDomain, Stalled, Failure)


class Try(NamedTuple):
    """One way to start."""

    #: What notes call it, such as "the linear solution".
    name: str
    #: A generator of its iterates, which does no work until it is asked. Its rounds count from 1.
    steps: Iterator[Iterate]
    #: Whether to try it after an earlier start has taken steps. If not, that one's divergence is left to
    #: be seen, and this one only replaces a start that is infeasible.
    late: bool = True


class Starts:
    """Joins the searches of one solve: it numbers their rounds in order, and says why each began."""

    def __init__(self, note: str = "") -> None:
        #: What to say with the next iterate.
        self.note = note
        self._rounds = 0

    def until_one_works(self, tries: Iterable[Try]) -> Generator[Iterate, None, Iterate]:
        """The iterates of each try, and lastly the one with which a try ended of its own accord.

        If all fail, it raises the fault of the first that took a step, or else of the first.
        """
        fault: Exception | None = None
        preamble, first, why, stepped = self.note, "", "", False
        for attempt in tries:
            if stepped and not attempt.late:
                continue
            if first:
                when = "at the first try" if attempt.name.startswith(first) else f"from {first}"
                self.note = f"{preamble}\nStarted from {attempt.name}, because {when} {why}.".strip()
            rounds = self._rounds
            try:
                return (yield from self.run(attempt.steps))
            except FAULTS as error:
                if isinstance(error, Failure) and error.status not in LOST:
                    raise
                if not stepped and self._rounds > rounds:
                    fault, preamble, stepped = error, "", True
                fault, first, why = fault or error, first or attempt.name, why or clause(error)
        assert fault is not None
        raise fault

    def run(self, steps: Iterator[Iterate]) -> Generator[Iterate, None, Iterate]:
        """The iterates of one search, in rounds that follow those before it. It returns the last."""
        before = self._rounds
        for step in steps:
            if before or self.note:
                step = replace(step, round=before + step.round, note=f"{self.note}\n{step.note}".strip())
            self._rounds, self.note = step.round, ""
            yield step
        return step


def clause(fault: Exception) -> str:
    """Why a search failed, as part of a sentence."""
    if isinstance(fault, Failure):
        return "the iteration broke down"
    return str(fault) or "no fixed point was found"
