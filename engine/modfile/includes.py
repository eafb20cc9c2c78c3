"""Several files as one text, so that a model with `@#include` is a plain value like any other.

The main file comes first, and each other file follows under a line that names it. Only `Folder`
touches the disk: reading a text never does.
"""

from __future__ import annotations

import posixpath
import re
from collections.abc import Mapping
from pathlib import Path

from engine.modfile.errors import MOST_BYTES, MOST_FILES, ModFileError, excerpt
from engine.modfile.text import decode

HEADING = "// ===== file: {} ====="
HEADING_LINE = re.compile(HEADING.format("(.+)") + r"\s*")

#: A line's number and its text.
Line = tuple[int, str]


class IncludedLine(int):
    """A line's number in the joined text. It prints as its place in its own file: "12 of common.mod"."""

    place: str

    def __str__(self) -> str:
        return self.place

    def __format__(self, spec: str) -> str:
        return self.place


def join(main: str, others: Mapping[str, str]) -> str:
    """One text for a main file and the files that it includes."""
    return "\n".join([main, *(f"{HEADING.format(name)}\n{text}" for name, text in others.items())])


class Files:
    """The files within a joined text."""

    def __init__(self, text: str) -> None:
        self.main: list[Line] = []
        self.others: dict[str, list[Line]] = {}
        lines, name = self.main, ""
        for number, line in enumerate(text.split("\n"), 1):
            if heading := HEADING_LINE.fullmatch(line):
                name = heading[1]
                lines = self.others[name] = []
                continue
            if name:
                number = IncludedLine(number)
                number.place = f"{len(lines) + 1} of {excerpt(name)}"
            lines.append((number, line))
        #: The names of the files that the text itself holds.
        self.joined = frozenset(self.others)

    def find(self, asked: str, folders: list[str]) -> str:
        """The name of the file that `@#include "asked"` means. `folders` are from `@#includepath`."""
        names = [posixpath.normpath(posixpath.join(x, asked).replace("\\", "/")) for x in ["", *folders]]
        for name in [*names, posixpath.basename(names[0])]:  # an upload has no folders
            if name in self.joined:  # it may have been edited there, so it comes before any on the disk
                return name
        for name in names:
            if name.split("/")[0] in ("", "..") or ":" in name:
                raise outside(name)
            if self.holds(name):
                return name
        raise ModFileError(
            f"@#include asks for {excerpt(asked)}, which is not here. Put it in the model's folder and use "
            "read_mod or, on the page, upload all the files together."
        )

    def holds(self, name: str) -> bool:
        return name in self.others


class Folder(Files):
    """A main file's text, and the files in and below its folder, each read when it is first included."""

    def __init__(self, text: str, root: Path) -> None:
        super().__init__(text)
        self.root, self.size = root.resolve(), len(text)
        #: The text of each file that was read.
        self.texts: dict[str, str] = {}
        #: Why a file was not read, if it is there but may not be.
        self.refusal: ModFileError | None = None

    def holds(self, name: str) -> bool:
        if name not in self.others:
            try:
                self._read(name)
            except ModFileError as error:
                self.refusal = error
                raise
            except (OSError, ValueError, RuntimeError):  # no such file, or no usable name
                return False
        return name in self.others

    def _read(self, name: str) -> None:
        path = (self.root / name).resolve()
        if not path.is_relative_to(self.root):
            raise outside(name)
        if not path.is_file():
            return
        self.size += path.stat().st_size
        if self.size > MOST_BYTES or len(self.texts) >= MOST_FILES:
            limits = f"{MOST_FILES} included files and {MOST_BYTES // 1000} kB in all"
            raise ModFileError(f"with {excerpt(name)} the model passes the limits of {limits}.")
        self.texts[name] = decode(path.read_bytes())
        self.others[name] = Files(join("", {name: self.texts[name]})).others[name]


def outside(name: str) -> ModFileError:
    return ModFileError(
        f"@#include asks for {excerpt(name)}, which is outside the model's folder. Move it into that folder."
    )
