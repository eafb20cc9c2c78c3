"""A handout's file: the page with its styles and scripts inside it, and then the recorded pictures."""

from __future__ import annotations

import base64
import json
import re
from collections.abc import Callable, Iterator
from html import escape
from pathlib import Path
from typing import Any

import jinja2
from bokeh.util.paths import static_path

from dashboard.live.bokeh_adapter import blank_figure
from dashboard.live.job import Report
from dashboard.live.page import FORMAT, MOST_PLOTS
from dashboard.server.handouts.plan import LINKED, Plan
from dashboard.server.handouts.recording import computing, recorded
from engine.toolkit.solving import finished

MOST_MEGABYTES = 25  # what most mail servers take
ROOT = Path(__file__).parents[2]
BASE = """<!doctype html>
<html lang="en"><head>{% block inner_head %}{% endblock %}</head>{% block body %}{% endblock %}</html>"""
LOCKED = "[data-control]:has(:disabled) { filter: grayscale(1); opacity: 0.65 }"
#: In the page, where the pictures go.
PICTURES = "<!-- pictures -->"


def handout(
    plan: Plan, announce: Callable[[float], object] = bool, advance: Callable[[], object] = bool
) -> str:
    """The whole file. `announce` gets the expected size in MB, and `advance` is called after each picture."""
    page, pictures = empty_page(plan), list[str]()
    for picture in _pictures(plan):
        if not pictures:
            announce(expected_megabytes(plan, page, picture))
        pictures.append(picture)
        require_size((len(page) + sum(map(len, pictures))) / 1e6)
        advance()
    return page.replace(PICTURES, "".join(pictures))


def expected_megabytes(plan: Plan, page: str, picture: str) -> float:
    """If every picture were as large as this one. Raises ValueError past the limit."""
    return require_size((len(page) + len(picture) * len(plan.requests)) / 1e6)


def require_size(megabytes: float) -> float:
    if megabytes > MOST_MEGABYTES:
        raise ValueError(
            f"The handout would take {megabytes:.0f} MB or more, and the limit is {MOST_MEGABYTES} MB. "
            "Vary fewer settings, or give them fewer values."
        )
    return megabytes


def _pictures(plan: Plan) -> Iterator[str]:
    known: list[Report] = []
    for request in plan.requests:
        known = [finished(computing(plan, request, known)), *known[:7]]  # a tour shows each picture often
        yield recorded(plan, request, known[0])


def empty_page(plan: Plan) -> str:
    """The server's own page, with nothing left to fetch, and with recorded.js in the place of server.js."""
    templates = jinja2.Environment()
    template = templates.from_string((ROOT / "templates/index.html").read_text("utf-8"))
    blanks = {
        "embed": lambda _: "",
        "roots": {},
        "plot_script": "",
        "site": {"pages": _pages(plan), "format": FORMAT},
    }
    page = template.render(base=templates.from_string(BASE), figure=blank_figure(), **blanks)
    bokeh = (static_path() / "js/bokeh.min.js").read_text("utf-8")
    scripts = (
        f"<style>{LOCKED}{'' if plan.tour else '#tours { display: none }'}</style>{PICTURES}\n"
        f'<script id="stops" type="application/json">{_json(plan.stops)}</script>\n'
        f'<script type="importmap">{_json({"imports": _modules()})}</script>\n'
        '<script type="module">import "pealab/shell.js"</script>'
    )
    # The users' text goes in last, so that nothing in it can be taken for a part of the template.
    parts: dict[str, Callable[[re.Match[str]], str]] = {
        r'<link rel="stylesheet" href="dashboard/(.*?)">': lambda m: f"<style>{_read(m[1])}</style>",
        r"dashboard/(static/icon\.svg)": lambda m: _data("image/svg+xml", _read(m[1])),
        r'<script type="module" src=.*?</script>': lambda _: scripts,
        r'<script src="static/js/bokeh.*?</script>': lambda _: f"<script>{bokeh}</script>",
        r'(<script id="site".*?>).*?</script>': lambda m: f"{m[1]}{_json(_site(plan))}</script>",
        "<title>PEA Lab": lambda _: f"<title>{escape(plan.title)} · PEA Lab",
    }
    for pattern, replacement in parts.items():
        page = re.sub(pattern, replacement, page, count=0 if "dashboard/" in pattern else 1)
    return page


def _pages(plan: Plan) -> list[dict[str, Any]]:
    """Those with a recorded view, as the page's script wants them."""
    held = {(request.page, request.view) for request in plan.requests}
    return [
        {"slug": slug, "title": page.title, "views": views, "lessons": []}
        for slug, page in plan.pages.items()
        if (views := [(view.slug, view.title) for view in page.views if (slug, view.slug) in held])
    ]


def _site(plan: Plan) -> dict[str, Any]:
    first = plan.requests[0]
    pin = plan.pinned and {"view": first.view, "values": LINKED}
    start = {"page": first.page, "view": first.view, "values": {}, "pin": pin}
    site = {"format": FORMAT, "pages": _pages(plan), "figures": MOST_PLOTS, "recorded": True, "start": start}
    return site | ({"tour": plan.tour} if plan.tour else {})


def _modules() -> dict[str, str]:
    """Each script as an address that holds it. Such an address has no folder, so imports go by name."""
    texts = {path.name: path.read_text("utf-8") for path in (ROOT / "static").glob("*.js")}
    texts["server.js"] = texts.pop("recorded.js")
    return {
        f"pealab/{name}": _data("text/javascript", text.replace('from "./', 'from "pealab/'))
        for name, text in sorted(texts.items())
    }


def _read(name: str) -> str:
    return (ROOT / name).read_text("utf-8")


def _data(kind: str, text: str) -> str:
    return f"data:{kind};charset=utf-8;base64,{base64.b64encode(text.encode()).decode()}"


def _json(value: Any) -> str:
    """No text in it can end the script element that holds it."""
    return json.dumps(value).replace("<", r"\u003c")
