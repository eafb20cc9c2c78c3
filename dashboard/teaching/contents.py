"""The site's contents by topic of a course, read from contents.toml."""

from __future__ import annotations

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from dashboard.live.page import FORMAT
from dashboard.pages import all_pages
from dashboard.teaching.course import lesson_files, lesson_title

FILE = Path(__file__).with_suffix(".toml")


@cache
def contents() -> list[dict[str, Any]]:
    """The topics, as `Site` in static/messages.d.ts has them."""
    topics = tomllib.loads(FILE.read_text("utf-8"))["topic"]
    return [{**topic, "entries": [_entry(entry) for entry in topic["entries"]]} for topic in topics]


def _entry(entry: dict[str, Any]) -> dict[str, Any]:
    lesson = next(name for name in lesson_files() if name.startswith(f"{entry['lesson']:02}_"))
    return {
        **entry,
        "views": [_link(place) for place in entry["views"]],
        "lesson": (entry["lesson"], lesson, lesson_title(lesson)),
    }


def _link(place: str) -> tuple[str, str]:
    """The address of "page/view&settings", and the view's title."""
    page, _, rest = place.partition("/")
    return f"?v={FORMAT}&page={page}&view={rest}", all_pages()[page].view(rest.partition("&")[0]).title
