"""All of a report but its plotted data, as plain values for the browser. Text stays text."""

from __future__ import annotations

import math
from dataclasses import asdict
from numbers import Integral, Real
from typing import Any

from dashboard.live.controls import Presets
from dashboard.live.job import Report
from dashboard.live.page import Picture
from dashboard.plots import legend
from dashboard.plots.axes import number
from dashboard.plots.cards import Card, Note, Plot, Table

MOST_ROWS = 500  # of a table on the page; its CSV has them all


def reply(report: Report) -> dict[str, Any]:
    message: dict[str, Any] = {
        "id": report.request.id,
        "page": report.page.slug,
        "view": report.view.slug,
        "notices": report.notices,
        "progress": report.progress and asdict(report.progress),
        "done": report.done,
    }
    if form := report.form:
        message["settings"] = form.settings
        message["controls"] = [
            control.spec(form.settings, form.display) if isinstance(control, Presets) else control.spec()
            for control in form.controls
        ]
    if report.pinned and report.pinned.form:
        message["pin"] = report.pinned.form.settings
    if report.picture:
        message["picture"] = _picture(report.picture)
        message["pinned"] = _pinned(report)
    return message


def _picture(picture: Picture) -> dict[str, Any]:
    return {
        "headline": picture.headline,
        "tone": picture.tone,
        "cards": [_card(card) for card in picture.cards],
        "marks": {name: (float(x), text) for name, (x, text) in picture.marks.items() if math.isfinite(x)},
        "lengths": {name: int(length) for name, length in picture.lengths.items()},
        "script": picture.script,
        "equations": picture.model is not None,
    }


def _card(card: Card) -> dict[str, Any]:
    common = {"title": card.title, "tag": card.tag, "hint": card.hint, "wide": card.wide}
    if isinstance(card, Plot):
        picks = card.picks and list(zip(card.picks, (card.x.log, card.y.log), strict=True))
        about = f"{card.title}: {card.y.label} against {card.x.label}"
        return {**common, "kind": "plot", "legend": legend.entries(card), "picks": picks, "about": about}
    if isinstance(card, Table):
        table = card.table()
        rows = [[_cell(x, card.digits) for x in row] for row in table.head(MOST_ROWS).itertuples(index=False)]
        if len(table) > MOST_ROWS:
            rows.append([f"… and {len(table) - MOST_ROWS:,} more rows in the CSV file"])
        numeric = [dtype.kind in "iuf" for dtype in table.dtypes]
        return {**common, "kind": "table", "head": list(map(str, table)), "rows": rows, "numeric": numeric}
    assert isinstance(card, Note)
    return {**common, "kind": "blank" if card.blank else "note", "text": card.text}


def _cell(value: Any, digits: int) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Real):
        digits = 12 if isinstance(value, Integral) else digits
        return number(float(value), digits) if math.isfinite(value) else "–"
    return "–" if value is None else str(value)


def _pinned(report: Report) -> dict[str, str] | None:
    """What the pinned result has that this one has not."""
    pinned = report.pinned
    if not (pinned and pinned.form and pinned.picture and report.form):
        return None
    ours, theirs = report.form.settings, pinned.form.settings
    differences = [
        control.describe(theirs[name])
        for name, control in pinned.form.named.items()
        if ours.get(name, theirs[name]) != theirs[name]
    ]
    return {"differs": ", ".join(differences) or "the same settings", "headline": pinned.picture.headline}
