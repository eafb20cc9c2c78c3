"""One picture of a handout: all that the server would say about it. static/recorded.js plays it back."""

from __future__ import annotations

import base64
import gzip
import itertools
import json
from collections.abc import Generator
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

from dashboard.live.bokeh_adapter import encode
from dashboard.live.canvas import Canvas
from dashboard.live.job import Report, Request, reports
from dashboard.live.reply import reply
from dashboard.live.stage import staged
from dashboard.plots.cards import Table
from dashboard.plots.layers import Layers, Look
from dashboard.server.handouts.plan import LINKED, Plan
from dashboard.server.services import SERVICES

#: The layers that a pinned result is drawn on. Their columns are left plain, for the browser to join.
JOINED = ("areas", "lines", "dots")


def computing(plan: Plan, request: Request, known: list[Report]) -> Generator[None, None, Report]:
    """The finished report. It yields now and then, as a chance to be stopped."""
    for report in reports(request, plan.pages, known):  # noqa: B007  (the last one is the result)
        yield
    return report


def recorded(plan: Plan, request: Request, report: Report) -> str:
    """An HTML element that holds the report, compressed, and says which request it answers."""
    assert report.picture is not None
    values = request.values if plan.tour else {name: request.values.get(name) for name in plan.stops}
    place: dict[str, Any] = {"page": request.page, "view": request.view, "values": values}
    place |= {"pin": request.pin, "focus": request.focus}
    if request is plan.pinned:
        place |= {"values": {}, "pin": LINKED}
    cards, form = list(enumerate(staged(report))), report.form
    arrays = _Arrays()
    content = {
        "reply": _reply(plan, report),
        "looks": [_drawings(report, Look(*look)) for look in itertools.product((False, True), repeat=2)],
        "series": {n: _series(report, n) for n, each in cards if each.plot},
        "tables": {n: SERVICES["csv"](report, n) for n, each in cards if isinstance(each.card, Table)},
        "equations": SERVICES["equations"](report, None),
        "described": {name: c.describe(form.settings[name]) for name, c in form.named.items()}
        if form
        else {},
    }
    text = json.dumps(content, allow_nan=False, default=arrays.reference, separators=(",", ":"))
    packed = gzip.compress(f"{json.dumps(list(arrays.found))}\n{text}".encode(), mtime=0)
    head = f'<script type="application/gzip" data-place="{escape(json.dumps(place))}">'
    return f"{head}{base64.b64encode(packed).decode()}</script>\n"


class _Arrays:
    """Each array is kept once, to the last bit, though it is drawn in four looks and read out too."""

    def __init__(self) -> None:
        self.found: dict[str, int] = {}

    def reference(self, value: Any) -> Any:
        if not isinstance(value, np.ndarray):
            return value.item()
        text = base64.b64encode(np.asarray(value, "<f8").tobytes()).decode()
        return {"float64": self.found.setdefault(text, len(self.found))}


def _reply(plan: Plan, report: Report) -> dict[str, Any]:
    """Without what would lead to a picture that is not recorded."""
    picture = report.picture
    if (
        picture
        and (cure := picture.cure)
        and not all(x in plan.stops.get(k, ()) for k, x in cure.values.items())
    ):
        report = replace(
            report, picture=replace(picture, headline=picture.headline.replace(cure.text, "").strip())
        )
    message = reply(report)
    for spec in message.get("controls", ()):
        if (stops := plan.stops.get(spec["name"])) is None:
            spec["locked"] = True
        elif spec["kind"] == "slider":
            spec["stops"] = stops
        elif "options" in spec:
            spec["options"] = [option for option in spec["options"] if option[0] in stops]
    message["picture"]["cure"] = None
    for card in message["picture"]["cards"]:
        if card.get("picks") and not all(name in plan.stops for name in card["picks"] if name):
            card["picks"] = None
    return message


def _drawings(report: Report, look: Look) -> dict[int, dict[str, Any]]:
    """For the position of each plot, its figure's changes, and its layers as a pinned result has them."""
    drawings = {}
    for n, each in enumerate(staged(report)):
        if each.plot:
            canvas, plain = Canvas(), [f"{layer} source" for layer in JOINED]
            changes = canvas.changes(each.plot, look, each.ghost)
            faint = Layers(replace(each.plot, marks=[]), look, each.plot).columns
            drawings[n] = {
                "changes": encode([[change for change in changes if change[0] not in plain]])[0],
                "layers": {part.split()[0]: columns for part, _, columns in changes if part in plain},
                "faint": {layer: faint[layer] for layer in JOINED},
                "showsPin": canvas.shows_ghost,
            }
    return drawings


def _series(report: Report, position: int) -> list[dict[str, Any]]:
    return [
        {
            key: np.array(x, float) if isinstance(x, list) and key != "categories" else x
            for key, x in one.items()
        }
        for one in SERVICES["series"](report, position)
    ]
