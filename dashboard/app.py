"""The dashboard as a whole: its pages, and what it does once and for each visitor."""

from __future__ import annotations

from functools import cache
from typing import Any

import panel as pn
from bokeh.server.views.ws import WSHandler
from bokeh.settings import settings
from threadpoolctl import threadpool_limits

from dashboard.course import lesson_files, lesson_title
from dashboard.live import warmup
from dashboard.live.job import FORMAT
from dashboard.live.visit import Visit
from dashboard.pages import all_pages
from dashboard.services import SERVICES


def prepare() -> None:
    threadpool_limits(1)  # the matrices are small, and the cores are for other visitors
    # Every visitor gets the same figures, which the tests check. They need no check at each visit.
    settings.perform_document_validation = False
    warmup.begin()
    _send_at_once()


def open_visit() -> None:
    doc = pn.state.curdoc
    doc.config.update(reconnect_session=False, notify_connection_status=False)  # the page reloads its link
    doc.template_variables["site"] = _site()
    Visit(doc, all_pages(), SERVICES)


@cache
def _site() -> dict[str, Any]:
    """What the browser needs to know before its first request."""
    pages = [
        {
            "slug": page.slug,
            "title": page.title,
            "views": [(view.slug, view.title) for view in page.views],
            "lessons": [(name, lesson_title(name)) for name in page.lessons if name in lesson_files()],
        }
        for page in all_pages().values()
    ]
    return {"format": FORMAT, "pages": pages}


def _send_at_once() -> None:
    """Bokeh leaves Nagle's algorithm on, which holds some replies back by 40 ms."""
    opened = WSHandler.open

    def open_without_delay(self: WSHandler, *args: Any, **kwargs: Any) -> Any:
        self.set_nodelay(True)
        return opened(self, *args, **kwargs)

    WSHandler.open = open_without_delay
