"""What a browser may ask for besides pictures. Each takes the report on show and one argument."""

from __future__ import annotations

import base64
import math
from typing import Any

from dashboard.live.controls import Editor
from dashboard.live.job import Report
from dashboard.live.stage import Staged, staged
from dashboard.live.visit import Service
from dashboard.plots.cards import Plot, Table
from dashboard.plots.marks import Heatmap, Level, Shade
from dashboard.plots.palette import INK
from dashboard.plots.spreadsheet import to_csv
from dashboard.server import typeset
from dashboard.teaching import tours
from dashboard.teaching.course import lesson_files
from engine.toolkit.files import to_text


def _card(report: Report, position: int) -> Staged:
    shown = dict(enumerate(staged(report))).get(position)
    if shown is None or not isinstance(shown.card, Plot | Table):
        raise ValueError("This card holds no data.")
    return shown


def _csv(report: Report, position: int) -> str:
    shown = _card(report, position)
    return to_csv(shown.card.table() if isinstance(shown.card, Table) else shown.table(), index=False)


def _series(report: Report, position: int) -> list[dict[str, Any]]:
    """A plot's series and the pinned ones, for the readout. JSON has no NaN, so that becomes None."""
    shown = _card(report, position)
    return [
        {
            "name": name + suffix,
            "colour": "currentColor" if (colour := series.mark.style.colour) == INK else colour,
            "kind": type(series.mark).__name__.lower(),
            "categories": list(series.mark.categories or ()) if isinstance(series.mark, Heatmap) else [],
            **{key: [x if math.isfinite(x) else None for x in row] for key, row in series.lists().items()},
        }
        for plot, suffix in ((shown.plot, ""), (shown.ghost, " (pinned)"))
        if plot
        for name, series in plot.series().items()
        if not (suffix and isinstance(series.mark, Heatmap | Level | Shade))  # which leave no ghost
    ]


def _upload(report: Report, upload: dict[str, Any]) -> str:
    """The text for an editor, from files that the browser has sent in base 64."""
    editor = report.form.named.get(upload["control"]) if report.form else None
    if not isinstance(editor, Editor):
        raise ValueError("This view takes no file.")
    files = {name: base64.b64decode(data) for name, data in upload["files"]}
    if editor.unpack is None and len(files) != 1:
        raise ValueError("Open one file at a time.")
    text = editor.unpack(files) if editor.unpack else to_text(*files.values())
    if len(text) > editor.longest:
        raise ValueError(f"{', '.join(files)}: too large. The limit is {editor.longest:,} characters.")
    return text


def _equations(report: Report, _: Any) -> str:
    return typeset.equations(report.picture.model) if report.picture and report.picture.model else ""


def _lesson(_: Report, name: str) -> str:
    if name not in lesson_files():
        raise ValueError("There is no such lesson.")
    return lesson_files()[name].read_text("utf-8")


SERVICES: dict[str, Service] = {
    "csv": _csv,
    "series": _series,
    "upload": _upload,
    "equations": _equations,
    "lesson": _lesson,
    "tours": lambda *_: tours.all_tours(),
    "tour": lambda _, data: tours.read_tour(to_text(base64.b64decode(data))),
}
