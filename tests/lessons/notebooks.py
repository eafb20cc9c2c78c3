"""Read the lessons, find their exercises, and run them."""

import os
import re
import tomllib
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import nbformat
from jupyter_client import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell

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


class Attempts(NamedTuple):
    """Two answers to an exercise that differ from its worked solution, as a student might write them."""

    right: str
    wrong: str
    #: Words that the check must say about the wrong one.
    hint: str
    #: Further mistakes, each made on top of the one before.
    also_wrong: tuple[str, ...] = ()


def attempts(path):
    """From answers/NN.toml, which has an [[exercise]] table for each exercise of lesson NN."""
    text = (Path(__file__).with_name("answers") / f"{path.stem[:2]}.toml").read_text("utf-8")
    return [Attempts(**table) for table in tomllib.loads(text)["exercise"]]


@contextmanager
def started_kernel():
    manager = AsyncKernelManager()
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "1"}
    run_sync(manager.start_kernel)(env=environment)
    yield manager
    run_sync(manager.shutdown_kernel)(now=True)


def execute(notebook, trials, kernel, folder):
    """Clear the kernel, run all cells, and then each (answer, check). Returns each check's last line."""
    notebook.cells.insert(0, new_code_cell(f"%reset -f\n__import__('os').chdir({str(folder)!r})"))
    length = len(notebook.cells)
    notebook.cells += [new_code_cell(source) for trial in trials for source in trial]
    client = NotebookClient(notebook, kernel, timeout=600, startup_timeout=300)
    try:
        client.execute()
    finally:
        client.kc.stop_channels()
    return [printed(cell).splitlines()[-1] for cell in notebook.cells[length + 1 :: 2]]


def printed(cell, stream="stdout"):
    return "".join(output.text for output in cell.get("outputs", ()) if output.get("name") == stream)


def displayed(cells):
    return [out.get("data", {}).get("text/html", "") for cell in cells for out in cell.get("outputs", ())]
