"""Continuation: reach a hard problem from an easy one, in stages that each start from the last."""

from __future__ import annotations

from collections.abc import Iterator


class Stages:
    """The positions to try on the way from 0 to `length`. Call `passed` after each one that solves.

    A full stage is 1 long. One that fails is halved, at most `halvings` times, and stages grow back as
    they succeed. No whole number is ever stepped over.

    >>> stages, tried = Stages(2), []
    >>> for position in stages:
    ...     tried.append(position)
    ...     if position != 1 or stages.done:  # the first stage is too long
    ...         stages.passed()
    >>> tried
    [1.0, 0.5, 1.0, 2.0]
    """

    def __init__(self, length: float, halvings: int = 8) -> None:
        #: The furthest position that has been solved.
        self.done = 0.0
        self._length, self._shortest, self._position = float(length), 0.5**halvings, 0.0

    def __iter__(self) -> Iterator[float]:
        step = 1.0
        while self.done < self._length and step >= self._shortest:
            self._position = min(self.done + step, self._length)
            yield self._position
            if self.done < self._position:
                step /= 2
                while self.done + step >= self._position:  # the last stage was shorter than a step
                    step /= 2
            elif step < 1 and self.done % (2 * step) == 0:
                step *= 2

    def passed(self) -> None:
        self.done = self._position
