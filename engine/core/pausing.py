"""Long work as a generator that pauses now and then, so that its caller can report progress or stop it."""

from collections.abc import Generator
from typing import TypeVar

T = TypeVar("T")
News = TypeVar("News")

#: Work that yields at each pause, and returns its result.
Pausing = Generator[None, None, T]


def finished(work: Pausing[T]) -> T:
    """Do the work without pausing."""
    while True:
        try:
            next(work)
        except StopIteration as stop:
            result: T = stop.value
            return result


def repeating(news: News, work: Generator[object, None, T]) -> Generator[News, None, T]:
    """Run the generator `work`, and yield `news` in the place of each value that it yields."""
    while True:
        try:
            next(work)
        except StopIteration as stop:
            result: T = stop.value
            return result
        yield news
