"""What one browser's figures hold, and so what a reply must change in them."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

from dashboard.live.bokeh_adapter import encode
from dashboard.live.canvas import Canvas
from dashboard.live.job import Report, failure
from dashboard.live.page import MOST_PLOTS
from dashboard.live.reply import reply
from dashboard.live.stage import staged


class Screen:
    """A new screen's first message holds the whole of each figure. Later ones hold what differs."""

    def __init__(self) -> None:
        self._canvases = [Canvas() for _ in range(MOST_PLOTS)]
        #: The newest report that had a picture.
        self.last: Report | None = None
        #: The id of the newest request after which the axes may be chosen afresh.
        self.jump = 0

    def message(self, report: Report) -> str:
        """The reply as JSON. A picture that cannot be drawn becomes a failure."""
        try:
            return self._message(report)
        except Exception as error:  # or the page would wait for ever, and miss these changes to its figures
            self._canvases = [Canvas() for _ in self._canvases]
            return self._message(replace(report, picture=failure(error), pinned=None))

    def _message(self, report: Report) -> str:
        message = reply(report)
        if report.picture:
            self._draw(report, message)
            self.last = report
        return json.dumps(message, allow_nan=False, default=lambda x: x.item())

    def _draw(self, report: Report, message: dict[str, Any]) -> None:
        """Add the figures' changes to the message, and which of the plots show the pinned result."""
        last = self.last
        if not last or last.edition != report.edition or last.request.id < self.jump <= report.request.id:
            for canvas in self._canvases:
                canvas.forget_axes()
        plots = [(each.plot, each.ghost) for each in staged(report) if each.plot]
        changes = []
        for canvas, (plot, ghost) in zip(self._canvases, plots, strict=False):
            changes.append(canvas.changes(plot, report.request.look, ghost))
            if message["pinned"]:
                message["pinned"]["drawn" if canvas.shows_ghost else "undrawn"].append(plot.title)
        message["figures"] = encode(changes)
