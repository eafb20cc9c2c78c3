"""Read the README, the docs and the lessons as Markdown."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt

from tests.lessons.notebooks import LESSONS, ROOT, read

MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), ROOT / "lessons" / "README.md"]
EVERY_PAGE = [*MANUAL, *LESSONS]
DASHBOARD = "http://localhost:5006/dashboard?"


class Block(NamedTuple):
    language: str
    text: str
    #: The number of lines in the file before its first.
    offset: int


def name(path: Path):
    return path.relative_to(ROOT).as_posix()


@cache
def tokens(path):
    if path.suffix == ".ipynb":
        text = "\n\n".join(cell.source for cell in read(path).cells if cell.cell_type == "markdown")
    else:
        text = path.read_text("utf-8")
    return MarkdownIt("commonmark").enable("table").parse(text)


def blocks(path):
    """Code stands in fences. What is only indented is a formula."""
    return [Block(t.info.strip(), t.content, t.map[0] + 1) for t in tokens(path) if t.type == "fence"]


def links(path):
    parts = [part for token in tokens(path) for part in token.children or ()]
    return [link for part in parts if (link := part.attrs.get("href") or part.attrs.get("src"))]


def headings(path):
    found = tokens(path)
    titles = [found[i + 1] for i, token in enumerate(found) if token.type == "heading_open"]
    return ["".join(part.content for part in title.children) for title in titles]
