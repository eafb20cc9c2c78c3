"""Run generators in worker processes, which can be stopped at any moment, under limits of time and memory.

A job begins on a *quick* worker. Once it has used `Limits.quick_seconds` of processor time, its worker
becomes a *slow* one: it gets a low priority, and a new quick worker takes its place. If the slow workers
are all busy, the job is stopped and waits for one of them. So long jobs never fill the pool.

This module must not import the engine: a worker may have to set numba's options first.
"""

from __future__ import annotations

import asyncio
import importlib
import logging
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import AsyncGenerator, Callable, Coroutine, Iterator, Mapping
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

import psutil
from cachetools import TTLCache
from pebble import ProcessExpired, ProcessPool

POLL = 0.1  # seconds between looks at a worker's time and memory
#: On Linux a worker is copied from a process that is ready, in a moment. Elsewhere it starts from nothing.
START_METHOD = "forkserver" if sys.platform == "linux" else "spawn"
LOW_PRIORITY = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10)  # Windows' name for it, or a niceness
NO_START = "The server could not start a process for this picture. Its log has the details."
DIED = "The process that computed this picture died, perhaps for want of memory. Change a setting to retry."


@dataclass(frozen=True)
class Limits:
    quick_workers: int = 2
    slow_workers: int = 2
    #: Processor time after which a job counts as slow.
    quick_seconds: float = 2.0
    #: The longest time from one item of a job to the next.
    step_seconds: float = 120.0
    #: Resident memory of one worker.
    megabytes: int = 2000
    #: How long the last step of a job that nobody wants may go on. Finishing it saves the worker's caches.
    grace_seconds: float = 0.7
    #: The same, if a waiting job has the same subject and so would use those caches.
    patience_seconds: float = 5.0


class Wait(Enum):
    """What `Workers.run` yields, every `POLL` seconds, while the job has no item to give."""

    IN_LINE = "Waiting for a turn on the server"
    WORKING = "Working"


class Stopped(ValueError):
    """A job passed a limit, or its worker died. The message is for the visitor."""


@dataclass(eq=False)
class _Worker:
    pool: ProcessPool
    #: None until it has started.
    process: psutil.Process | None = None
    busy: bool = True
    slow: bool = False
    #: That of its last job.
    subject: int | None = None
    #: The step under way, and whether its job has been given up.
    step: asyncio.Future[Any] | None = None
    abandoned: bool = False


@dataclass(eq=False)
class _Ticket:
    """A job's place in the line."""

    subject: int
    slow: bool
    worker: asyncio.Future[_Worker] = field(default_factory=asyncio.Future)


class Workers:
    """For one event loop. Each worker imports the modules `preload`, with `environment` set, as it starts."""

    def __init__(
        self,
        preload: tuple[str, ...] = (),
        limits: Limits = Limits(),
        start_method: str = START_METHOD,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        self._limits, self._setup = limits, (preload, dict(environment or {}))
        self._context = multiprocessing.get_context(start_method)
        self._workers: list[_Worker] = []
        self._line: list[_Ticket] = []
        self._crowded_out: TTLCache[int, bool] = TTLCache(1000, 60)  # subjects that go to the slow line
        self._chores: set[asyncio.Task[None]] = set()

    def start(self) -> None:
        """Have a quick worker ready before the first job comes."""
        if all(worker.slow for worker in self._workers):
            self._add_worker()

    async def close(self) -> None:
        for worker in list(self._workers):
            self._retire(worker)
        while self._chores:
            await asyncio.wait(self._chores)

    async def run(
        self, subject: str, job: Callable[..., Iterator[Any]], *arguments: Any
    ) -> AsyncGenerator[Any, None]:
        """The items of `job(*arguments)`, with a `Wait` while there is none. Closing it stops the job.

        Jobs with the same `subject` go to the same worker if they can, for the sake of its caches.
        A job that is moved to the slow line begins again. Raises `Stopped`, or what the job raises.
        """
        work = pickle.dumps((job, arguments))
        while True:
            ticket = _Ticket(hash(subject), hash(subject) in self._crowded_out)
            self._line.append(ticket)
            try:
                self._assign()
                while not (await asyncio.wait([ticket.worker], timeout=POLL))[0]:
                    yield Wait.IN_LINE
                worker = ticket.worker.result()
                began = self._usage(worker)[0]
                self._submit(worker, work)
                while True:
                    assert worker.step is not None
                    if (await asyncio.wait([worker.step], timeout=POLL))[0]:
                        if not (items := self._result(worker)):
                            return
                        yield items[0]
                        self._submit(worker, None)
                    else:
                        yield Wait.WORKING
                    seconds = self._usage(worker)[0] - began
                    if seconds > self._limits.quick_seconds and not self._make_slow(worker):
                        self._crowded_out[ticket.subject] = True
                        self._retire(worker)
                        break
            finally:
                self._hand_back(ticket)

    def _assign(self) -> None:
        """Give free workers to those who wait, in order, and start one more if that is of use."""
        for worker in [worker for worker in self._workers if not worker.busy and not worker.pool.active]:
            self._retire(worker)  # it died between jobs
        wanting = 0
        for ticket in list(self._line):
            familiar = [worker for worker in self._workers if worker.subject == ticket.subject]
            free = [worker for worker in familiar if not worker.busy]
            if not free and any(worker.abandoned for worker in familiar):
                continue  # it will be free in a moment
            if not free and ticket.slow and not self._slow_place():
                continue
            free += [worker for worker in self._workers if not (worker.busy or worker.slow)]
            if not free:
                wanting += 1
                continue
            free[0].busy, free[0].subject = True, ticket.subject
            self._workers.sort(key=lambda worker: worker is free[0])  # the longest unused comes first
            self._line.remove(ticket)
            ticket.worker.set_result(free[0])
            if ticket.slow:
                self._make_slow(free[0])
        quick = [worker for worker in self._workers if not worker.slow]
        if wanting and len(quick) < self._limits.quick_workers and all(worker.process for worker in quick):
            self._add_worker()

    def _slow_place(self) -> bool:
        return sum(worker.slow and worker.busy for worker in self._workers) < self._limits.slow_workers

    def _make_slow(self, worker: _Worker) -> bool:
        """Whether there is room among the slow workers. An idle one makes way."""
        if worker.slow or not self._slow_place():
            return worker.slow
        slow = [other for other in self._workers if other.slow]
        if len(slow) == self._limits.slow_workers:
            self._retire(next(other for other in slow if not other.busy))
        worker.slow = True
        with suppress(psutil.Error):  # it has died, or the server's own priority is lower still
            assert worker.process is not None
            worker.process.nice(LOW_PRIORITY)
        self.start()
        asyncio.get_running_loop().call_soon(self._assign)
        return True

    def _submit(self, worker: _Worker, work: bytes | None) -> None:
        try:
            future = worker.pool.schedule(_advance, (work,), timeout=self._limits.step_seconds)
        except RuntimeError:  # pebble's word for a pool whose worker has died
            raise self._stop(worker, DIED) from None
        worker.step = asyncio.wrap_future(future)

    def _result(self, worker: _Worker) -> list[Any]:
        step, worker.step = worker.step, None
        assert step is not None
        try:
            return list(step.result())
        except TimeoutError:
            seconds = self._limits.step_seconds
            reason = f"Stopped after {seconds:g} seconds in one step, the server's limit. Use pealab solve."
            raise self._stop(worker, reason) from None
        except (ProcessExpired, BrokenExecutor):
            raise self._stop(worker, DIED) from None

    def _usage(self, worker: _Worker) -> tuple[float, float]:
        """Its processor time in seconds and its memory in MB. Raises `Stopped` if that is past the limit."""
        assert worker.process is not None
        try:
            seconds, megabytes = sum(worker.process.cpu_times()[:2]), worker.process.memory_info().rss / 1e6
        except psutil.Error:
            raise self._stop(worker, DIED) from None
        if megabytes > (most := self._limits.megabytes):
            raise self._stop(
                worker, f"Stopped at {most:,} MB of memory, the server's limit. Use pealab solve."
            )
        return seconds, megabytes

    def _stop(self, worker: _Worker, reason: str) -> Stopped:
        self._retire(worker)
        return Stopped(reason)

    def _hand_back(self, ticket: _Ticket) -> None:
        if ticket in self._line:
            self._line.remove(ticket)
        elif not ticket.worker.exception():
            ticket.worker.result().abandoned = True
            self._chore(self._free(ticket.worker.result()))

    async def _free(self, worker: _Worker) -> None:
        """Let its last step end if that is soon, and otherwise end the worker."""
        began, limits = time.monotonic(), self._limits
        with suppress(Exception):  # nobody is left to tell
            while worker in self._workers and worker.step and not worker.step.done():
                wanted = any(ticket.subject == worker.subject for ticket in self._line)
                if time.monotonic() - began > (limits.patience_seconds if wanted else limits.grace_seconds):
                    self._retire(worker)
                self._usage(worker)
                await asyncio.wait([worker.step], timeout=POLL)
            if worker in self._workers and worker.step:
                self._result(worker)
            if self._usage(worker)[1] > limits.megabytes / 2:
                self._retire(worker)  # its caches must not count against the next job
        worker.busy = worker.abandoned = False
        self._assign()

    def _add_worker(self) -> None:
        preload, environment = self._setup
        if self._context.get_start_method() == "forkserver":
            self._context.set_forkserver_preload(list(preload))
        worker = _Worker(ProcessPool(1, initializer=_prepare, initargs=(environment,), context=self._context))
        self._workers.append(worker)

        def launch() -> psutil.Process:
            return psutil.Process(worker.pool.schedule(_load, (preload,)).result())

        async def start() -> None:
            try:
                worker.process, worker.busy = await asyncio.to_thread(launch), False
            except Exception:
                logging.getLogger(__name__).exception("A worker process could not start")
                self._retire(worker)
                while self._line:
                    self._line.pop().worker.set_exception(Stopped(NO_START))
            if worker not in self._workers:
                await _end(worker)
            self._assign()

        self._chore(start())

    def _retire(self, worker: _Worker) -> None:
        if worker in self._workers:
            self._workers.remove(worker)
            if worker.process:  # one that is still starting is ended by `_add_worker`
                self._chore(_end(worker))

    def _chore(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.get_running_loop().create_task(work)
        self._chores.add(task)
        task.add_done_callback(self._chores.discard)


async def _end(worker: _Worker) -> None:
    if worker.step and not worker.step.cancel():
        worker.step.exception()  # asyncio would log it as overlooked
    worker.pool.stop()
    await asyncio.to_thread(worker.pool.join)


# What follows runs in a worker.

_job: Iterator[Any] = iter(())


def _prepare(environment: dict[str, str]) -> None:
    os.environ.update(environment)
    # A handler in Python would wait for compiled code to return.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_the_server, daemon=True).start()


def _end_with_the_server() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(0)


def _load(modules: tuple[str, ...]) -> int:
    for module in modules:
        importlib.import_module(module)
    return os.getpid()


def _advance(work: bytes | None) -> list[Any]:
    """The job's next item in a list, which is empty at its end. `work` begins a new job."""
    global _job
    if work is not None:
        job, arguments = pickle.loads(work)
        _job = job(*arguments)
    return next(([item] for item in _job), [])
