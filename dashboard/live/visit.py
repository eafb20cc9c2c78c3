"""One open browser tab: it sends requests, and gets the words and the changes to its figures."""

from __future__ import annotations

import asyncio
import json
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import replace
from typing import Any

from bokeh.core.properties import String
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.model import DataModel

from dashboard.live.canvas import Canvas, Change
from dashboard.live.job import Report, Request, failure, reports
from dashboard.live.page import MOST_PLOTS, Page, Picture
from dashboard.live.reply import reply
from dashboard.live.worker import POOL, Latest
from dashboard.plots.cards import Plot
from dashboard.plots.layers import Look

#: Answers a question about what is on show, such as a plot's data. It may raise ValueError.
Service = Callable[[Report, Any], Any]


class Channel(DataModel):
    """JSON each way. The browser writes `request` and `question`; the server writes the others."""

    request = String("")
    reply = String("")
    question = String("")
    answer = String("")


class Visit:
    def __init__(self, doc: Document, pages: Mapping[str, Page], services: Mapping[str, Service]) -> None:
        self._doc, self._pages, self._services = doc, pages, services
        self._canvases = [Canvas() for _ in range(MOST_PLOTS)]
        self._channel, self._worker = Channel(name="channel"), Latest(self._show)
        self._last: Report | None = None
        self._jump = 0  # the newest request after which the axes may be chosen afresh
        doc.add_root(self._channel)
        self._channel.on_change("request", self._on_request)
        self._channel.on_change("question", self._on_question)
        doc.on_session_destroyed(lambda _: self._worker.stop())

    def _on_request(self, attr: str, old: str, new: str) -> None:
        fields = json.loads(new)
        request = Request(**{**fields, "look": Look(**fields.get("look", {}))})
        if request.jump:
            self._jump = request.id
        known = [report for report in (self._last, self._last and self._last.pinned) if report]
        self._worker.request(reports(request, self._pages, known))

    def _on_question(self, attr: str, old: str, new: str) -> None:
        number, name, argument = json.loads(new)

        def answer() -> None:
            try:
                if self._last is None:
                    raise ValueError("Wait for the first picture.")
                message = {"id": number, "value": self._services[name](self._last, argument)}
            except ValueError as error:
                message = {"id": number, "error": str(error)}
            self._doc.add_next_tick_callback(lambda: self._channel.update(answer=json.dumps(message)))

        POOL.submit(answer).add_done_callback(Future.result)  # which logs a fault

    async def _show(self, report: Report) -> None:
        try:
            text = self._message(report)
        except Exception as error:  # or the page would wait for ever, and miss these changes to its figures
            self._canvases = [Canvas() for _ in self._canvases]
            text = self._message(replace(report, picture=failure(error), pinned=None))
        sent = asyncio.Event()

        def send() -> None:  # Bokeh's models need the document's lock, which only its callbacks hold
            self._channel.reply = text
            sent.set()

        self._doc.add_next_tick_callback(send)
        await sent.wait()

    def _message(self, report: Report) -> str:
        message = reply(report)
        if report.picture:
            message["figures"] = Serializer(deferred=False).encode(self._changes(report, report.picture))
            self._last = report
        return json.dumps(message, allow_nan=False, default=lambda x: x.item())

    def _changes(self, report: Report, picture: Picture) -> list[list[Change]]:
        pinned = report.pinned and report.pinned.picture
        ghosts = {n: card for n, card in enumerate(pinned.cards if pinned else ()) if isinstance(card, Plot)}
        plots = [(card, ghosts.get(n)) for n, card in enumerate(picture.cards) if isinstance(card, Plot)]
        if self._last is None or self._last.request.id < self._jump <= report.request.id:
            for canvas in self._canvases:
                canvas.forget_axes()
        return [
            canvas.changes(plot, report.request.look, ghost)
            for canvas, (plot, ghost) in zip(self._canvases, plots, strict=False)
        ]
