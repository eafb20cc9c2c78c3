"""One open browser tab: it sends requests, and gets the words and the changes to its figures."""

from __future__ import annotations

import asyncio
import json
import time
from collections import deque
from collections.abc import AsyncGenerator, Callable, Generator, Mapping
from contextlib import aclosing
from dataclasses import replace
from itertools import islice
from typing import Any

from bokeh.document import Document

from dashboard.live import watching
from dashboard.live.bokeh_adapter import Channel
from dashboard.live.job import MOST_SECONDS, Report, Request, reports
from dashboard.live.page import Page
from dashboard.live.screen import Screen
from dashboard.live.worker import POOL, Latest, in_threads
from dashboard.plots.layers import Look

#: Answers a question about what is on show, such as a plot's data. It may raise ValueError.
#: One that takes long is a generator, which yields now and then. Its last item is the answer.
Service = Callable[[Report, Any], Any]
WATCH = 500  # milliseconds between looks at the user's file of models
#: The last `SHARED` pictures that took over `SLOW` seconds are kept for all visitors, since a class opens
#: the same ones. Quicker pictures would only crowd them out.
SHARED, SLOW = 120, 0.5


class Threads:
    """Computes what visitors ask for on the server's threads. See also server/routing.py."""

    def __init__(self, pages: Mapping[str, Page], services: Mapping[str, Service]) -> None:
        self.pages, self._services = pages, services
        self._shared: deque[Report] = deque(maxlen=SHARED)

    async def reports(self, request: Request, known: list[Report]) -> AsyncGenerator[Report | None, None]:
        began = time.monotonic()
        async with aclosing(in_threads(reports(request, self.pages, [*known, *self._shared]))) as stream:
            async for report in stream:
                if report.done and report.picture and SLOW < time.monotonic() - began < MOST_SECONDS:
                    # Without what only the verdict needed, it is far smaller.
                    drawn = replace(report.picture, solution=None, failed=None, derived=None, yields=None)
                    self._shared.append(replace(report, picture=drawn, pinned=None))
                yield report

    async def answer(self, name: str, report: Report, argument: Any, gone: Callable[[], bool]) -> Any:
        """The service's answer about `report`. It is not finished if the visitor has `gone()`."""
        loop = asyncio.get_running_loop()
        value = await loop.run_in_executor(POOL, self._services[name], report, argument)
        if not isinstance(value, Generator):
            return value
        steps, value = value, None
        while not gone() and (items := await loop.run_in_executor(POOL, list, islice(steps, 1))):
            (value,) = items
        return value


class Visit:
    def __init__(self, doc: Document, computer: Threads) -> None:
        self._doc, self._computer = doc, computer
        self._questions: set[asyncio.Task[None]] = set()
        self._screen = Screen()
        self._channel, self._worker = Channel(name="channel"), Latest(self._show, self._gone)
        doc.add_root(self._channel)
        self._channel.on_change("request", self._on_request)
        self._channel.on_change("question", self._on_question)
        doc.on_session_destroyed(lambda _: self._worker.stop())
        self._request: Request | None = None
        if watching.file:
            self._edition = watching.file.edition()
            doc.add_periodic_callback(self._follow_edits, WATCH)

    @property
    def _last(self) -> Report | None:
        return self._screen.last

    def _gone(self) -> bool:
        """Whether the tab has closed. Bokeh itself ends the session up to half a minute later."""
        context = self._doc.session_context
        return context is not None and not (context.session and context.session.connection_count)

    def _on_request(self, attr: str, old: str, new: str) -> None:
        fields = json.loads(new)
        self._compute(Request(**{**fields, "look": Look(**fields.get("look", {}))}))

    def _follow_edits(self) -> None:
        if watching.file and self._request and (edition := watching.file.edition()) != self._edition:
            self._edition = edition
            self._compute(self._request)

    def _compute(self, request: Request) -> None:
        self._request = request
        if request.jump:
            self._screen.jump = request.id
        known = [report for report in (self._last, self._last and self._last.pinned) if report]
        self._worker.request(self._computer.reports(request, known))

    def _on_question(self, attr: str, old: str, new: str) -> None:
        number, name, argument = json.loads(new)

        async def answer() -> None:
            try:
                if self._last is None:
                    raise ValueError("Wait for the first picture.")
                value = await self._computer.answer(name, self._last, argument, self._gone)
                message = {"id": number, "value": value}
            except ValueError as error:
                message = {"id": number, "error": str(error)}
            self._doc.add_next_tick_callback(lambda: self._channel.update(answer=json.dumps(message)))

        task = asyncio.get_running_loop().create_task(answer())
        self._questions.add(task)
        task.add_done_callback(self._questions.discard)  # asyncio then logs a fault

    async def _show(self, report: Report) -> None:
        text = self._screen.message(report)
        sent = asyncio.Event()

        def send() -> None:  # Bokeh's models need the document's lock, which only its callbacks hold
            self._channel.reply = text
            # A tick later it is on the wire. Work that went on sooner would take the GIL from the sending.
            self._doc.add_next_tick_callback(lambda: sent.set())

        self._doc.add_next_tick_callback(send)
        await sent.wait()
