"""A Sphinx extension that fits the README and the lessons to a site, where no kernel runs."""

from __future__ import annotations

import re
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell
from sphinx.application import Sphinx

STILL_CONTROLS = "import panel\npanel.widgets.Widget.disabled = True"
NEEDS_A_KERNEL = """```{note}
:class: needs-kernel
These controls need a live kernel, so this is their first setting. To move them, run `pealab lessons`.
```"""


def adapt_lesson(text: str) -> str:
    """Grey out the controls and say why, and drop the checks' verdicts on answers that nobody gave."""
    notebook = nbformat.reads(text, as_version=4)
    cells = [new_code_cell(STILL_CONTROLS, metadata={"tags": ["remove-cell"]})]
    for cell in notebook.cells:
        cells.append(cell)
        if cell.cell_type == "code" and re.search(r"^@check$", cell.source, re.MULTILINE):
            cell.metadata["tags"] = ["remove-output", "hide-input"]
            cell.metadata["mystnb"] = {"code_prompt_show": "Show the check", "code_prompt_hide": "Hide it"}
        if cell.cell_type == "code" and re.search(r"\binteract\(", cell.source):
            cells.append(new_markdown_cell(NEEDS_A_KERNEL))
    notebook.cells = cells
    return nbformat.writes(notebook)


def adapt(app: Sphinx, name: str, source: list[str]) -> None:
    if name == app.config.root_doc:
        source[0] += "\n\n" + (Path(app.confdir) / "contents.md").read_text("utf-8")
    elif Path(app.env.doc2path(name)).suffix == ".ipynb":
        source[0] = adapt_lesson(source[0])


def keep_bars(
    _app: Sphinx, _what: str, _name: str, _object: object, _options: object, lines: list[str]
) -> None:
    """In a docstring |x| is an absolute value, which reStructuredText would take for a substitution."""
    prose = next((i for i, line in enumerate(lines) if line.startswith(">>>")), len(lines))
    lines[:prose] = [line.replace("|", r"\|") for line in lines[:prose]]


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", adapt)
    app.connect("autodoc-process-docstring", keep_bars)
    return {"parallel_read_safe": True}
