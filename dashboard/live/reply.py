"""A report's words, controls and cards, as plain values for the browser. screen.py adds the figures."""

from __future__ import annotations

import math
import pprint
from collections.abc import Callable
from dataclasses import asdict
from numbers import Integral, Real
from typing import Any

from dashboard.live.controls import Control, Editor, Presets
from dashboard.live.job import Report
from dashboard.live.page import Form, Picture
from dashboard.live.stage import Staged, focus_notices, staged
from dashboard.plots import legend
from dashboard.plots.axes import number
from dashboard.plots.cards import Note, Plot, Table
from dashboard.plots.marks import Heatmap
from dashboard.plots.words import in_symbols

MOST_ROWS = 500  # of a table on the page; its CSV has them all
EVERY_SERIES = """
# Every series that the page draws, under its name in the plot and in the CSV file.
from dashboard.pages import all_pages

chosen = {chosen}
for plot in all_pages()[{page!r}].view({view!r}).picture(**chosen).plots:
    for name, series in plot.series().items():
        print(f"{{plot.title}}: {{name}}:", series.lists())
"""


def reply(report: Report) -> dict[str, Any]:
    message: dict[str, Any] = {
        "id": report.request.id,
        "page": report.page.slug,
        "view": report.view.slug,
        "notices": [*report.notices, *focus_notices(report)],
        "progress": report.progress and asdict(report.progress),
        "done": report.done,
    }
    if form := report.asked or report.form:
        message["settings"] = form.settings
        message["chosen"] = {"values": report.request.values, "pin": report.request.pin}
        message["controls"] = [_spec(control, form) for control in form.controls]
    if report.picture:
        message["picture"] = _picture(report, report.picture)
        message["pinned"] = _pinned(report)
    return message


def _spec(control: Control | Presets, form: Form) -> dict[str, Any]:
    if isinstance(control, Presets):
        return control.spec(form.settings, form.display)
    return control.spec() | {"place": form.place(control)}


def _script(report: Report, picture: Picture) -> str:
    if not (picture.script and picture.plots and report.form):
        return picture.script
    chosen = pprint.pformat(dict(report.form.chosen), sort_dicts=False)
    series = EVERY_SERIES.format(chosen=chosen, page=report.page.slug, view=report.view.slug)
    tags = dict.fromkeys(" ".join(plot.tag.split()) for plot in picture.plots if plot.tag)
    return "".join(f"# Marked on the page: {tag}\n" for tag in tags) + picture.script + series


def _picture(report: Report, picture: Picture) -> dict[str, Any]:
    # The names in a visitor's own text stay as they were typed.
    own = report.form and any(
        isinstance(control, Editor) and report.form.settings[control.name] for control in report.form.controls
    )
    words = str if own else in_symbols
    return {
        "headline": words(picture.headline),
        "tone": picture.tone,
        "cure": picture.cure and {"label": picture.cure.label, "values": picture.cure.values},
        "cards": [_card(each, words) for each in staged(report)],
        "marks": {name: (float(x), text) for name, (x, text) in picture.marks.items() if math.isfinite(x)},
        "lengths": {name: int(length) for name, length in picture.lengths.items()},
        "moves": dict(picture.moves),
        "script": _script(report, picture),
        "equations": picture.model is not None,
    }


def _card(shown: Staged, words: Callable[[str], str]) -> dict[str, Any]:
    card = shown.card
    common = {"title": card.title, "tag": card.tag, "hint": words(card.hint), "wide": card.wide}
    if shown.aside:
        return {**common, "kind": "aside"}
    if isinstance(card, Plot):
        labels = {mark.label for mark in card.marks if not isinstance(mark, Heatmap)}
        return common | {
            "kind": "plot",
            "legend": [
                {**entry, "shown": entry["label"] not in shown.hidden if entry["label"] in labels else None}
                for entry in legend.entries(card)
            ],
            "picks": card.picks,
            "axes": [{"label": axis.label, "log": axis.log} for axis in (card.x, card.y)],
        }
    if isinstance(card, Table):
        table = card.table()
        rows = [
            [words(_cell(x, card.digits)) for x in row]
            for row in table.head(MOST_ROWS).itertuples(index=False)
        ]
        if len(table) > MOST_ROWS:
            rows.append([f"… and {len(table) - MOST_ROWS:,} more rows in the CSV file"])
        numeric = [dtype.kind in "iuf" for dtype in table.dtypes]
        return {**common, "kind": "table", "head": list(map(str, table)), "rows": rows, "numeric": numeric}
    assert isinstance(card, Note)
    return {**common, "kind": "blank" if card.blank else "note", "text": words(card.text)}


def _cell(value: Any, digits: int) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Real):
        digits = 12 if isinstance(value, Integral) else digits
        return number(float(value), digits) if math.isfinite(value) else "–"
    return "–" if value is None else str(value)


def _pinned(report: Report) -> dict[str, Any] | None:
    """The settings in which the pinned result differs. The screen fills in which plots draw it."""
    pinned = report.pinned
    if not (pinned and pinned.form and pinned.picture and report.form):
        return None
    ours, theirs = report.form.settings, pinned.form.settings
    differences = [
        control.describe(theirs[name])
        for name, control in pinned.form.named.items()
        if ours.get(name, theirs[name]) != theirs[name]
    ]
    differs = ", ".join(differences) or "the same settings"
    return {"differs": differs, "headline": pinned.picture.headline, "drawn": [], "undrawn": []}
