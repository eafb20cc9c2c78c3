"""One view, live: widgets above its cards, and the newest setting wins."""

from __future__ import annotations

import asyncio
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from html import escape
from itertools import takewhile
from typing import Any

import panel as pn
import param
from bokeh.models import CustomJS, UIElement
from panel.io.notebook import block_comm, patch_inline_stylesheets

from dashboard.embedded.board import Board, save_cards, words
from dashboard.embedded.widgets import Widgets
from dashboard.live.controls import Button, Control, Presets
from dashboard.live.job import Report, Request, reports
from dashboard.live.page import Page, View
from dashboard.live.worker import Latest, in_threads

COLOURS = {"failed": "#c0392b", "warning": "#a15c00"}  # of a headline, by its tone
#: In a notebook Panel echoes each of Python's changes back to it. A late echo passes for the user's choice,
#: and one that holds a figure cannot be read, which loses the slider's value in the same message.
NO_ECHO = """
const page = cb_obj.document, create = Object.getPrototypeOf(page).create_json_patch
page.create_json_patch = (events) => create.call(page, events.filter((event) => event.sync))
"""


class _Awaited(param.Dynamic):
    """Reading it waits for the newest setting. Param and Panel look at a `Dynamic` without reading it."""

    def __get__(self, app: App | None, kind: Any = None) -> Any:
        if app is not None:
            app._catch_up()
        return super().__get__(app, kind)


class App(pn.Column):
    """A Panel column. `widgets` holds each widget by its setting's name, and `picture` what they give.

    Inside Jupyter or a Panel server a move is computed on another thread, and only `picture` and `save`
    wait for it. In a plain script it is computed at once.
    """

    picture = _Awaited(doc="The picture at the widgets' values, with its `headline`, `cards` and `plots`.")
    _rename = {**pn.Column._rename, "picture": None}  # noqa: RUF012  (Panel's own convention)

    def __init__(self, view: View, values: Mapping[str, Any], board: Board) -> None:
        # Jupyter may hear the browser on one thread while it runs a cell on another.
        self._lock, self._drawing = threading.RLock(), False
        self._requests = self._finished = 0  # the numbers of the newest request, and of the newest done
        self._widgets, self._status = (
            Widgets(self._on_change),
            pn.pane.Bokeh(words(), sizing_mode="stretch_width"),
        )
        super().__init__(
            *(self._widgets.row, self._widgets.more, self._status, board),
            sizing_mode="stretch_width",
            picture=None,
        )
        self._status.object.js_on_change("tags", CustomJS(code=NO_ECHO, module=False))
        self._pages, self._board = {"": Page("", "", [view], order=0)}, board
        self._view, self._chosen = view, dict(values)
        self._last: Report | None = None
        self._resting = 0, 0.0  # a request's number, and the time before which it draws no part of a result
        doc = pn.state.curdoc
        self._served = doc if doc and doc.session_context else None
        self._worker = Latest(self._show)
        if self._served:
            self._served.on_session_destroyed(lambda _: self._worker.stop())
            self._widgets.show(view.form(values), {})
        self._request(wait=not self._served)  # a notebook's saved output should hold the picture

    @property
    def widgets(self) -> dict[str, pn.widgets.Widget]:
        if self._finished < self._requests and not self._served:  # a menu may have brought other controls
            self._send(lambda: self._widgets.show(self._view.form(self._chosen), {}))
        return dict(self._widgets.named)

    def save(self, filename: Any, *arguments: Any, **options: Any) -> Any:
        """To .pdf, .svg or .png, the plots on show as one figure. To .html, all of it, as Panel saves it."""
        return save_cards(self.picture.cards, super().save, filename, *arguments, **options)

    def _on_change(self, control: Control | Presets, value: Any) -> None:
        if isinstance(control, Presets):
            if value not in control.options:
                return
            before = self._chosen
            menus = self._last.form.display if self._last and self._last.form else {}
            self._chosen = {name: x for name, x in self._chosen.items() if name in menus}
            self._chosen |= control.values_of(value, before)
        else:
            self._chosen = {
                name: x for name, x in self._chosen.items() if not name.startswith(control.resets)
            }
            self._chosen[control.name] = value
        self._request(wait=False)

    def _request(self, wait: bool) -> None:
        number = self._requests = self._requests + 1
        if wait or not _in_event_loop():
            self._catch_up()
        else:
            self._worker.request(in_threads(takewhile(lambda _: self._finished < number, self._job())))

    def _job(self) -> Iterator[Report]:
        request = Request(self._requests, values=dict(self._chosen))
        return reports(request, self._pages, [self._last] if self._last else [])

    def _catch_up(self) -> None:
        """Finish the newest request on this thread. A watcher of `picture` gets the one being drawn."""
        with self._lock:
            if self._drawing or self._finished == self._requests:
                return
        report = next(report for report in self._job() if report.done)
        if not self._served:
            return self._draw(report)
        self._finished = report.request.id
        self.picture = report.picture
        self._served.add_next_tick_callback(lambda: self._draw(report))

    async def _show(self, report: Report) -> None:
        """Work waits while a picture is drawn, so one that fills in gets a third of the time at most."""
        began, number = time.monotonic(), report.request.id
        if report.progress and not report.progress.optional and (number, began) < self._resting:
            return
        await self._draw_in_turn(report)
        now = time.monotonic()
        self._resting = number, now + 2 * (now - began)

    async def _draw_in_turn(self, report: Report) -> None:
        if not self._served:
            return self._draw(report)
        drawn = asyncio.Event()

        def draw() -> None:  # Bokeh's models need the document's lock, which only its callbacks hold
            try:
                self._draw(report)
            finally:
                drawn.set()

        self._served.add_next_tick_callback(draw)
        await drawn.wait()

    def _draw(self, report: Report) -> None:
        with self._lock:
            if report.request.id + report.done > self._finished:  # or `_catch_up` has overtaken it
                self._finished = report.request.id if report.done else self._finished
                self._send(lambda: self._write(report))
        if report.done and report.request.id == self._requests and self.picture.moves and report.form:
            buttons = [name for name, control in report.form.named.items() if isinstance(control, Button)]
            self._chosen = {name: x for name, x in self._chosen.items() if name not in buttons}
            self._chosen |= self.picture.moves
            self._request(wait=False)

    def _send(self, write: Callable[[], None]) -> None:
        """A notebook gets one message, with the styles inside it: Panel would fetch some from the web."""
        with self._lock:
            before, self._drawing = self._drawing, True
            try:
                with block_comm():
                    self._status.object.tags = [self._requests]  # which runs NO_ECHO
                    write()
            finally:
                self._drawing = before
            if pn.config.inline and not self._served:
                for model, _ in self._models.values():
                    for element in model.select({"type": UIElement}):
                        patch_inline_stylesheets(element)
            pn.io.push_notebook(self)

    def _write(self, report: Report) -> None:
        if report.form and report.request.id == self._requests:  # or the user has moved on
            self._widgets.show(report.form, report.picture.lengths if report.picture else {})
        if report.picture:
            self._board.draw(report.picture.cards)
            self._last, self.picture = report, report.picture
        lines = [escape(notice) for notice in report.notices]
        if self.picture and self.picture.headline:
            colour = COLOURS.get(self.picture.tone, "inherit")
            lines.append(f'<b style="color:{colour}">{escape(self.picture.headline)}</b>')
        if report.progress:
            lines.append(f"<i>{escape(report.progress.text)}…</i>")
        self._status.object.text = " ".join(lines)


def _in_event_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True
