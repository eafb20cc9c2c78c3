"""The newest request wins: no backlog builds up, and no visitor waits for another's long work."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, Protocol, TypeVar

POOL = ThreadPoolExecutor(4, thread_name_prefix="pealab")  # for all visitors; the kernels release the GIL
SLICE = 0.1  # seconds of work before a job reports, and gives its thread to the next in line
GRACE = 0.3  # a job this young may finish though overtaken, so that plots follow a drag


class Report(Protocol):
    @property
    def done(self) -> bool: ...

    @property
    def visible(self) -> bool:
        """It holds something new to look at, not only word of progress."""


R = TypeVar("R", bound=Report)


class Latest(Generic[R]):
    """One for each visitor. A job is a generator of reports, of which the last is `done`."""

    def __init__(self, show: Callable[[R], Awaitable[None]]) -> None:
        self._show = show
        self._wanted: Iterator[R] | None = None
        self._task: asyncio.Task[None] | None = None

    def request(self, job: Iterator[R]) -> None:
        self._wanted = job
        if self._task is None or self._task.done():
            self._task = asyncio.get_running_loop().create_task(self._run())

    def stop(self) -> None:
        self._wanted = None
        if self._task is not None:
            self._task.cancel()

    async def _run(self) -> None:
        while self._wanted is not None:
            job, self._wanted, began, shown = self._wanted, None, time.monotonic(), -SLICE
            while self._wanted is None or time.monotonic() - began < GRACE:
                report = await asyncio.get_running_loop().run_in_executor(POOL, _work, job, shown)
                await self._show(report)
                shown = time.monotonic()
                if report.done:
                    break


def _work(job: Iterator[R], shown: float) -> R:
    """Run for a slice, or until there is something to look at and the last showing is a slice ago."""
    began = time.monotonic()
    while True:
        report = next(job)
        if report.done or time.monotonic() - (shown if report.visible else began) >= SLICE:
            return report
