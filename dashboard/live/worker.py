"""The newest request wins: no backlog builds up, and no visitor waits for another's long work."""

from __future__ import annotations

import asyncio
import threading
import time
from collections.abc import AsyncGenerator, Awaitable, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import aclosing
from functools import partial
from itertools import takewhile
from typing import Any, Generic, Protocol, TypeVar

POOL = ThreadPoolExecutor(4, thread_name_prefix="pealab")  # for all visitors; the kernels release the GIL
BACKGROUND = ThreadPoolExecutor(2, thread_name_prefix="pealab-optional")  # no picture queues behind these
SLICE = 0.1  # seconds of work before a job reports, and gives its thread to the next in line
PAINT = 0.03  # optional work waits this long: a browser on the same computer needs the cores to paint
GRACE = 0.3  # a job this young may finish though overtaken, so that plots follow a drag


class Report(Protocol):
    @property
    def done(self) -> bool: ...

    @property
    def visible(self) -> bool:
        """It holds something new to look at, not only word of progress."""

    @property
    def progress(self) -> Any:
        """If its `optional` is true, the picture is there, and the rest of the job gives way to any other."""


R = TypeVar("R", bound=Report)
T = TypeVar("T")


class Latest(Generic[R]):
    """Runs one visitor's jobs, one at a time, and passes their reports to `show`.

    A job yields a report about once a slice, or None if it has no news. At each yield it is stopped
    if a newer one has been requested, or if `gone()` says that the visitor has left.
    """

    def __init__(self, show: Callable[[R], Awaitable[None]], gone: Callable[[], bool] = bool) -> None:
        self._show, self._gone = show, gone
        self._wanted: AsyncGenerator[R | None, None] | None = None
        self._task: asyncio.Task[None] | None = None
        self._gives_way = False

    def request(self, job: AsyncGenerator[R | None, None]) -> None:
        if self._gives_way:
            self.stop()
        self._wanted = job
        if self._task is None or self._task.done():
            self._task = asyncio.get_running_loop().create_task(self._run())

    def stop(self) -> None:
        if self._task is not None:
            self._task.cancel()
        self._wanted, self._task, self._gives_way = None, None, False

    async def _run(self) -> None:
        while self._wanted is not None and not self._gone():
            job, self._wanted, began = self._wanted, None, time.monotonic()
            async with aclosing(job):
                async for report in job:
                    if report is not None:
                        self._gives_way = False
                        await self._show(report)
                        self._gives_way = getattr(report.progress, "optional", False)
                        if self._gives_way and report.visible and self._wanted is None:
                            await asyncio.sleep(PAINT)
                    overtaken = self._wanted is not None
                    if self._gone() or (overtaken and (self._gives_way or time.monotonic() - began >= GRACE)):
                        break
            self._gives_way = False


class Turns:
    """Who goes first when a whole class moves its sliders: first pictures, and then optional work.

    Each kind runs one at a time, since threads that compete for Python's lock take over twice as long
    in all. Nobody waits long for a turn, so a slow job cannot hold up the others.
    """

    def __init__(self) -> None:
        self._first, self._optional = threading.Lock(), threading.Lock()
        self._changed, self._waiting = threading.Condition(), 0

    async def first(self, work: Callable[[], T]) -> T:
        self._count(+1)
        try:
            return await asyncio.get_running_loop().run_in_executor(POOL, _in_turn, self._first, work)
        finally:
            self._count(-1)

    async def optional(self, work: Callable[[], T]) -> T:
        def after_the_pictures() -> T:
            with self._changed:
                self._changed.wait_for(lambda: not self._waiting, SLICE / 2)
            return work()

        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(BACKGROUND, _in_turn, self._optional, after_the_pictures)

    def _count(self, more: int) -> None:
        with self._changed:
            self._waiting += more
            self._changed.notify_all()


def _in_turn(lock: threading.Lock, work: Callable[[], T]) -> T:
    mine = lock.acquire(timeout=SLICE)
    try:
        return work()
    finally:
        if mine:
            lock.release()


_TURNS = Turns()


async def in_threads(reports: Iterator[R]) -> AsyncGenerator[R, None]:
    """A job that takes turns with all others on the server's threads, a slice at a time."""
    closed = threading.Event()
    advance = partial(next, sliced(takewhile(lambda _: not closed.is_set(), reports)), None)
    try:
        report = await _TURNS.first(advance)
        while report:
            yield report
            if report.done:
                return
            if getattr(report.progress, "optional", False):
                report = await _TURNS.optional(advance)
            else:
                report = await asyncio.get_running_loop().run_in_executor(POOL, advance)
    finally:
        closed.set()  # which cuts short a slice that is under way


def sliced(reports: Iterator[R]) -> Iterator[R]:
    """One report for each slice of work, up to the one that is `done`. The first picture comes at once."""
    began, shown = time.monotonic(), -SLICE
    for report in reports:
        if report.done or time.monotonic() - (shown if report.visible else began) >= SLICE:
            yield report
            if report.done:
                return
            began = time.monotonic()
            shown = began if report.visible else shown
