"""A Sphinx extension that fits the README and the lessons to a site, where no kernel runs."""

from __future__ import annotations

import os
import re
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell
from sphinx.application import Sphinx

RECORD_SLIDERS = "import recorded_sliders\nrecorded_sliders.install()"
HANDOUTS = "PEALAB_HANDOUTS"  # the environment variable that tells the lessons' kernels where to write


def adapt_lesson(text: str) -> str:
    """Make each set of controls a handout, and drop the checks' verdicts on answers that nobody gave."""
    notebook = nbformat.reads(text, as_version=4)
    cells = [new_code_cell(RECORD_SLIDERS, metadata={"tags": ["remove-cell"]})]
    for cell in notebook.cells:
        cells.append(cell)
        if cell.cell_type == "code" and re.search(r"^@check$", cell.source, re.MULTILINE):
            cell.metadata["tags"] = ["remove-output", "hide-input"]
            cell.metadata["mystnb"] = {"code_prompt_show": "Show the check", "code_prompt_hide": "Hide it"}
    notebook.cells = cells
    return nbformat.writes(notebook)


def adapt(app: Sphinx, name: str, source: list[str]) -> None:
    if name == app.config.root_doc:
        source[0] += "\n\n" + (Path(app.confdir) / "contents.md").read_text("utf-8")
    elif Path(app.env.doc2path(name)).suffix == ".ipynb":
        source[0] = adapt_lesson(source[0])


def write_explore(app: Sphinx) -> None:
    """The handout on the front page, in the folder that the lessons' handouts will go to."""
    from dashboard.pages import all_pages
    from dashboard.server.handouts.file import handout
    from dashboard.server.handouts.plan import view_plan

    folder = Path(app.outdir) / "handouts"
    folder.mkdir(parents=True, exist_ok=True)
    os.environ[HANDOUTS] = str(folder)
    page = all_pages()["explore"]
    plan = view_plan(page, page.views[0], {}, {"gamma": [0.5, 1, 2, 3, 4, 5, 7, 10], "degree": None})
    (folder / "explore.html").write_text(handout(plan), "utf-8")


def keep_bars(
    _app: Sphinx, _what: str, _name: str, _object: object, _options: object, lines: list[str]
) -> None:
    """In a docstring |x| is an absolute value, which reStructuredText would take for a substitution."""
    prose = next((i for i, line in enumerate(lines) if line.startswith(">>>")), len(lines))
    lines[:prose] = [line.replace("|", r"\|") for line in lines[:prose]]


def shorten_contents(app: Sphinx) -> tuple[()]:
    """Once the reference is written, forget its list of names, or each page of source would copy it."""
    del app.env.tocs["docs/api"][0][1:]
    return ()


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", write_explore)
    app.connect("source-read", adapt)
    app.connect("autodoc-process-docstring", keep_bars)
    app.connect("html-collect-pages", shorten_contents, priority=100)
    return {"parallel_read_safe": True}
