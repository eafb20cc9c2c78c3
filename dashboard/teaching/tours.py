"""Guided tours, read from small TOML files. The format is described in docs/dashboard.md."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from dashboard.live.controls import quoted
from dashboard.live.page import FORMAT
from dashboard.pages import all_pages, find_view
from dashboard.plots.lens import read_range
from engine.toolkit.files import read_text

LONGEST, MOST_STEPS = 50_000, 50
STEP_KEYS = ("question", "explanation", "set", "page", "view", "start", "focus")
FOCUS_KEYS = ("plot", "lines", "x", "y", "answer")

_folders = [Path(__file__).parent / "tour_files"]


def add_folder(folder: Path) -> None:
    """Its tours are read now, so that a mistake in one shows before the lecture."""
    if not list(folder.glob("*.toml")):
        raise ValueError(f"There is no .toml file in {folder}.")
    _folders.append(folder)
    all_tours.cache_clear()
    all_tours()


@cache
def all_tours() -> list[dict[str, Any]]:
    tours = []
    for path in (path for folder in _folders for path in sorted(folder.glob("*.toml"))):
        try:
            tours.append({"file": path.stem, **read_tour(read_text(path))})
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
    return tours


def read_tour(text: str) -> dict[str, Any]:
    """The title and the steps, each with the page and settings `before` and `after` it is revealed."""
    if len(text) > LONGEST:
        raise ValueError(f"A tour may have {LONGEST:,} characters, and this has {len(text):,}.")
    try:
        tour = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(f"This is not TOML: {error}.") from None
    _only(tour, ("format", "title", "step"), "The tour")
    if (format := tour.get("format", 1)) not in range(1, FORMAT + 1):
        raise ValueError(f"The tour has format {quoted(format)}, and the newest that is known is {FORMAT}.")
    steps = tour.get("step")
    if not isinstance(steps, list) or not 1 <= len(steps) <= MOST_STEPS:
        raise ValueError(f"A tour needs from 1 to {MOST_STEPS} steps, each under a line [[step]].")
    place: dict[str, Any] = {"page": next(iter(all_pages())), "view": ""}
    values: dict[str, Any] = {}
    told = []
    for n, step in enumerate(steps, start=1):
        where = f"Step {n}"
        _only(step, STEP_KEYS, where)
        fresh = "page" in step or "start" in step
        page = step.get("page", place["page"])
        view = step.get("view", "" if "page" in step else place["view"])
        values = _values(step, "start", where) if fresh else values
        before = _place(page, view, values, format, where)
        values = {**values, **_values(step, "set", where)}
        place = _place(page, view, values, format, where)
        told.append(
            {
                "question": _text(step, "question", where),
                "explanation": _text(step, "explanation", where),
                "focus": _focus(step, where),
                "before": {**before, "pin": None, "jump": fresh or n == 1},
                "after": {**place, "pin": before["values"] if "set" in step else None, "jump": False},
            }
        )
    return {"title": _text(tour, "title", "The tour"), "steps": told}


def _only(table: Any, keys: tuple[str, ...], where: str) -> None:
    if not isinstance(table, dict):
        raise ValueError(f"{where} must stand under a line [[step]].")
    if strangers := [key for key in table if key not in keys]:
        raise ValueError(f"{where} has {quoted(strangers[0])}, but it may have only {', '.join(keys)}.")


def _text(table: Mapping[str, Any], key: str, where: str) -> str:
    if not isinstance(text := table.get(key), str) or not text.strip():
        raise ValueError(f'{where} needs a line {key} = "…".')
    return " ".join(text.split())


def _values(step: Mapping[str, Any], key: str, where: str) -> dict[str, Any]:
    values = step.get(key, {})
    if not isinstance(values, dict) or not all(isinstance(x, str | int | float) for x in values.values()):
        raise ValueError(f'{where}: write {key} as in {key} = {{ gamma = 2, update = "newton" }}.')
    return values


def _focus(step: Mapping[str, Any], where: str) -> list[dict[str, Any]]:
    """A table for each card in focus. A title or a position alone is short for { plot = … }."""
    given = step.get("focus", [])
    entries = [
        x if isinstance(x, dict) else {"plot": x} for x in (given if isinstance(given, list) else [given])
    ]
    if len(entries) > 2:
        raise ValueError(f"{where}: one or two plots can be in focus, not {len(entries)}.")
    for entry in entries:
        _only(entry, FOCUS_KEYS, f"{where}'s focus")
        if not isinstance(entry.get("plot"), str | int):
            raise ValueError(f'{where}: name a plot by its title, as in focus = ["Impulse response"].')
        for key in ("lines", "answer"):
            labels = [] if key == "answer" and isinstance(entry.get(key), bool) else entry.get(key, [])
            if not isinstance(labels, list) or not all(isinstance(label, str) for label in labels):
                raise ValueError(f'{where}: write {key} as in {key} = ["capital k"].')
        for side in "xy":
            if side in entry and not read_range(entry[side]):
                raise ValueError(f"{where}: write {side} as two rising numbers, as in {side} = [0, 20].")
    return entries


def _place(page: Any, view: Any, values: dict[str, Any], format: int, where: str) -> dict[str, Any]:
    """The page, the view and the choices, checked and in today's format."""
    try:
        page, view = find_view(page, view)
        form = view.form(values, format)
        of_any_view = {name for other in page.views for name in other.form(values).settings}
        form.require_valid(name for name in values if name not in of_any_view)
    except ValueError as error:
        raise ValueError(f"{where}: {error}") from None
    elsewhere = {name: value for name, value in values.items() if name not in form.settings}
    return {"page": page.slug, "view": view.slug, "values": {**elsewhere, **form.chosen}}
