"""Read the lessons, and find their exercises."""

import re
from pathlib import Path
from typing import NamedTuple

import nbformat

ROOT = Path(__file__).parents[2]
LESSONS = sorted((ROOT / "lessons").glob("*.ipynb"))
CODE = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)


class Exercise(NamedTuple):
    task: str
    blank: str
    check: str
    solution: str
    #: The position of the check among the cells.
    place: int


def read(path):
    return nbformat.read(path, as_version=4)


def exercises(notebook):
    """An exercise is four cells in a row: the task, a blank, a check and a folded solution."""
    cells, found = notebook.cells, []
    for i, cell in enumerate(cells):
        if cell.cell_type == "code" and re.search(r"^@check$", cell.source, re.MULTILINE):
            task, blank, check, folded = cells[i - 2 : i + 2]
            assert blank.cell_type == "code", "The cell before a check is the blank."
            assert folded.source.startswith("<details>\n<summary>Worked solution</summary>\n\n")
            solution = "\n".join(CODE.findall(folded.source))
            found.append(Exercise(task.source, blank.source, check.source, solution, i))
    return found
