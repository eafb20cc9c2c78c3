"""Open a Dynare file, from the disk or from a text."""

from __future__ import annotations

import os
from pathlib import Path

from engine.core.text import read_bytes
from engine.modfile.errors import MOST_BYTES, STEADY_STATE_FILE, ModFileError, steady_state_file
from engine.modfile.includes import Folder, join
from engine.modfile.macros import expand
from engine.modfile.model import ModFile
from engine.modfile.text import decode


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
        raise steady_state_file(other.name)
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


def example_mod(name: str) -> Path:
    """The path of one of the example files, such as "growth" or "new_keynesian"."""
    paths = {path.stem: path for path in sorted(Path(__file__).with_name("examples").glob("*.mod"))}
    if name not in paths:
        raise ValueError(f"name must be one of {', '.join(paths)}, but it is {name!r}.")
    return paths[name]
