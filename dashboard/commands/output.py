"""Where results go: standard output or a file, as CSV or JSON."""

import argparse
import json
import math
import os
import sys
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dashboard.plots.spreadsheet import to_csv
from dashboard.saved_files import descriptor, is_stream, require_writable, same_file, write_whole

SCREEN = "-"
#: The endings of files that people write by hand, and that no table belongs in.
SOURCES = (".py", ".ipynb", ".mod", ".dyn", ".inc", ".m", ".toml")

#: Each file that was opened for reading since the command named its outputs.
_read: set[str] = set()


def add_output_arguments(parser: argparse.ArgumentParser, as_json: str, as_csv: str) -> None:
    for flag, what in (("--json", as_json), ("--csv", as_csv)):
        parser.add_argument(
            flag,
            metavar="FILE",
            nargs="?",
            const=SCREEN,
            type=_target,
            help=f"write {what} as {flag[2:].upper()}, to FILE or to standard output",
        )


def _target(name: str) -> str:
    return SCREEN if descriptor(Path(name).expanduser()) == 1 else name


class Output:
    """Where a command's --json and --csv go. Make it first: a bad file name then wastes no work."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.csv, self.json = arguments.csv, arguments.json
        self.files = [Path(name).expanduser() for name in (self.csv, self.json) if name not in (None, SCREEN)]
        if self.json == self.csv == SCREEN or (len(self.files) == 2 and same_file(*self.files)):
            raise ValueError("--json and --csv cannot both go to the same place. Give each its own file.")
        for path in self.files:
            if any(each.suffix.lower() in SOURCES for each in (path, Path(os.path.realpath(path)))):
                raise ValueError(
                    f"{path} looks like a model or code, so it was left alone. Name a .csv or .json file."
                )
            require_writable(path)
            _note_files_read()
        _read.clear()

    def require_unread(self) -> None:
        """Refuse to write over an input: a file that the model includes, say, or the data that it loads."""
        for path in self.files:
            if path.is_file() and not is_stream(path) and any(same_file(path, Path(x)) for x in tuple(_read)):
                raise ValueError(f"This command reads {path}, so it was left alone. Name another file.")

    def say(self, text: str) -> None:
        """Print a message: on standard error if data go to standard output, and there otherwise."""
        print(text, file=sys.stderr if SCREEN in (self.json, self.csv) else sys.stdout)

    def write(self, table: pd.DataFrame | None, report: Any, spared: Collection[Path] = ()) -> None:
        """The table goes to --csv and the report to --json, but not into a file that is to be `spared`."""
        self.require_unread()
        texts = {}
        if self.csv and table is not None:
            texts[self.csv] = to_csv(table, index=False)
        if self.json:
            texts[self.json] = json.dumps(_plain(report), indent=2, allow_nan=False, default=repr) + "\n"
        for target, text in texts.items():
            if target == SCREEN:
                sys.stdout.write(text)
            elif (path := Path(target).expanduser()) not in spared:
                write_whole(path, text.encode())


@cache
def _note_files_read() -> None:
    """A model in Python may read any file, so only the interpreter knows which."""

    def note(event: str, details: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(details[0], int) and not details[2] & os.O_WRONLY:
            _read.add(os.path.abspath(os.fsdecode(details[0])))

    sys.addaudithook(note)


def _plain(data: Any) -> Any:
    """JSON has no NaN: a missing number is null."""
    if isinstance(data, pd.DataFrame):
        data = data.to_dict("records")
    if isinstance(data, dict):
        return {str(key): _plain(item) for key, item in data.items()}
    if isinstance(data, list | tuple):
        return [_plain(item) for item in data]
    data = data.item() if isinstance(data, np.generic) else data
    return None if isinstance(data, float) and not math.isfinite(data) else data
