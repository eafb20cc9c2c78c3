"""Try each starting guess in turn until one converges."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from engine.core.method import Iterate
from engine.core.status import LOST, Failure
from engine.numerics.updates import OutOfDomain, Stalled


class Try(NamedTuple):
    """One way to start."""

    #: What notes call it, such as "the linear solution".
    name: str
    #: A generator of its iterates, which does no work until it is asked. Its rounds count from 1.
    steps: Iterator[Iterate]
    #: Whether to try it even if an earlier start took some steps before it failed. If not, it replaces only
    #: a start that is infeasible, so that a user can see an iteration diverge.
    late: bool = True


class Starts:
    """Joins the searches of one solve: it numbers their rounds in order, and says why each began."""

    def __init__(self, note: str = "") -> None:
        #: What to say with the next iterate.
        self.note = note
        self._rounds = 0

    def until_one_works(self, tries: Iterable[Try]) -> Generator[Iterate, None, Iterate]:
        """Yield the iterates of each try in turn. If one ends without a fault, return its last iterate.

        If all fail, raise the fault of the first that took a step, or else of the first.
        """
        fault: Exception | None = None
        preamble, stepped = self.note, False
        failed, why = "", ""  # the name of the first try, and why it failed
        for attempt in tries:
            if stepped and not attempt.late:
                continue
            if failed:
                when = "at the first try" if attempt.name.startswith(failed) else f"from {failed}"
                self.note = f"{preamble}\nStarted from {attempt.name}, because {when} {why}.".strip()
            rounds = self._rounds
            try:
                return (yield from self.run(attempt.steps))
            except (OutOfDomain, Stalled, Failure) as error:
                if isinstance(error, Failure) and error.status not in LOST:  # no other start would help
                    raise
                if not failed:
                    fault, failed, why = error, attempt.name, clause(error)
                if not stepped and self._rounds > rounds:  # its first iterate has carried the preamble
                    fault, preamble, stepped = error, "", True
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
