"""Where the lessons are: inside the installed package, or beside it in a checkout."""

from __future__ import annotations

import json
from functools import cache
from pathlib import Path


def lesson_folder() -> Path:
    packaged = Path(__file__).parents[1] / "lessons"
    return packaged if packaged.is_dir() else packaged.parent.parent / "lessons"


@cache
def lesson_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(lesson_folder().glob("*.ipynb"))}


@cache
def lesson_title(name: str) -> str:
    first_cell = json.loads(lesson_files()[name].read_text("utf-8"))["cells"][0]
    return "".join(first_cell["source"]).splitlines()[0].removeprefix("# ")
