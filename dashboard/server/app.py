"""The dashboard as a whole: its pages, and what it does once and for each visitor."""

from __future__ import annotations

import gc
from functools import cache
from typing import Any

import bokeh
import panel as pn
from threadpoolctl import threadpool_limits

from dashboard.live.bokeh_adapter import blank_figure, send_at_once
from dashboard.live.page import FORMAT, MOST_PLOTS
from dashboard.live.visit import Visit
from dashboard.pages import all_pages
from dashboard.server import redirects
from dashboard.server.routing import Router
from dashboard.teaching.contents import contents
from dashboard.teaching.course import lesson_files, lesson_title


def prepare() -> None:
    threadpool_limits(1)  # the matrices are small, and the cores are for other visitors
    gc.set_threshold(10_000, 2, 5)  # a long iteration makes thousands of objects, and none is garbage
    _router().prepare()
    redirects.install()
    send_at_once()
    blank_figure()


def open_visit() -> None:
    doc = pn.state.curdoc
    doc.config.update(reconnect_session=False, notify_connection_status=False)  # the page reloads its link
    doc.template_variables.update(site=_site(), figure=blank_figure(), bokeh_version=bokeh.__version__)
    Visit(doc, _router())


@cache
def _router() -> Router:
    return Router()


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
    return {"format": FORMAT, "pages": pages, "figures": MOST_PLOTS, "contents": contents()}
