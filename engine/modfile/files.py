"""Open a Dynare file, from the disk, from a text or from uploads."""

from __future__ import annotations

import os
import posixpath
import re
from collections.abc import Mapping
from pathlib import Path

from engine.core.text import read_bytes
from engine.modfile.errors import MOST_BYTES, MOST_FILES, ModFileError, excerpt
from engine.modfile.includes import Files, Folder, join
from engine.modfile.macros import expand
from engine.modfile.model import ModFile
from engine.modfile.text import decode

STEADY_STATE_FILE = "_steadystate.m"  # how its name ends
LEFTOVER = "_steadystate2.m"  # Dynare 4 wrote such a file from steady_state_model, and nothing reads it
INCLUDED = re.compile(r'^\s*@#\s*include\s*"(?:[^"\n]*[/\\])?([^"\n]*)"', re.MULTILINE)


def read_mod(path: str | os.PathLike[str]) -> ModFile:
    """The model in a Dynare file, as it stands at its first `stoch_simul` or foreseen path.

    Nothing in the file is run. `@#include` reads files in and below its folder. A mistake, or
    something that is not supported and could change the answer, raises `ValueError` with its line.

    >>> import engine
    >>> model = engine.read_mod(engine.example_mod("growth"))
    >>> round(model.with_values({"alpha": 0.3}).steady_state["k"], 4)
    2.6257
    """
    if not isinstance(path, str | os.PathLike) or "\n" in str(path):
        raise ValueError("path must name a .mod file. For a model's text, use engine.parse_mod(text).")
    path = Path(path).expanduser()
    data = read_bytes(path, MOST_BYTES + 1)
    if (other := path.with_name(path.stem + STEADY_STATE_FILE)).exists():
        raise _steady_state_file(other.name)
    text = decode(data)
    if "include" in text:
        folder = Folder(text, path.parent)
        fault = expand(folder).fault
        if folder.refusal and fault:
            raise fault
        text = join(text, folder.texts)
    return parse_mod(text, path.stem)


def parse_mod(text: str | bytes, name: str = "model") -> ModFile:
    """The same as `read_mod`, from a file's contents. It never reads from the disk.

    >>> import engine
    >>> engine.parse_mod("var x; varexo e; model; x = 1 + 0.5*x(-1) + e; end;").steady_state
    {'x': 2.0}
    """
    if not isinstance(text, str | bytes):
        raise ValueError(f"text must be the contents of a .mod file, but it is {text!r}.")
    try:
        return ModFile(text=decode(text), name=name)
    except ModFileError as error:
        error.__context__ = None  # Dask pickles that too, and the parser's own errors cannot be pickled
        raise


def from_uploads(files: Mapping[str, bytes]) -> str:
    """One text for a Dynare file and the files that it includes, given by name.

    A part that the file holds already, as one saved from the page does, stays as it is there.
    """
    if len(files) > MOST_FILES:
        raise ValueError(f"The limit is {MOST_FILES} files.")
    for name in files:
        if name.endswith(STEADY_STATE_FILE):
            raise _steady_state_file(name)
    files = {name: data for name, data in files.items() if not name.endswith(LEFTOVER)}
    texts = {" ".join(name.split()): decode(data) for name, data in files.items()}
    included = {name for each in texts.values() for name in INCLUDED.findall(each)}
    mains = [name for name in texts if name not in included] if len(texts) > 1 else list(texts)
    if len(mains) > 1:  # a name may be built by a macro, so that it cannot be seen here
        mains = [name for name in mains if re.search(r"@#\s*include\b", texts[name])] or mains
    if len(mains) != 1:
        found = (
            f"nothing includes {excerpt(', '.join(mains), 100)}" if mains else "each is included by another"
        )
        raise ValueError(f"Upload one model with the files that it includes. Of these files, {found}.")
    main = texts.pop(mains[0])
    held = {posixpath.basename(name) for name in Files(main).joined}
    return decode(join(main, {name: each for name, each in texts.items() if name not in held}))


def _steady_state_file(name: str) -> ModFileError:
    return ModFileError(
        f"{excerpt(name)} (an external steady-state file) is not supported, and skipping it could "
        "change the model. Write its formulas in a steady_state_model block, and move it away."
    )


def example_mod(name: str) -> Path:
    """The path of one of the example files, such as "growth" or "new_keynesian"."""
    paths = {path.stem: path for path in sorted(Path(__file__).with_name("examples").glob("*.mod"))}
    if name not in paths:
        raise ValueError(f"name must be one of {', '.join(paths)}, but it is {name!r}.")
    return paths[name]
