"""Text files as people save and upload them."""

import posixpath
import re
from collections.abc import Mapping
from pathlib import Path

from engine.toolkit.files import (
    MOST_FILES,
    STEADY_STATE_FILE,
    Files,
    decode,
    excerpt,
    join,
    steady_state_file,
    to_text,
)

LEFTOVER = "_steadystate2.m"  # Dynare 4 wrote such a file from steady_state_model, and nothing reads it
INCLUDED = re.compile(r'^\s*@#\s*include\s*"(?:[^"\n]*[/\\])?([^"\n]*)"', re.MULTILINE)


def read_text(path: Path) -> str:
    return to_text(path.read_bytes())


def from_uploads(files: Mapping[str, bytes]) -> str:
    """One text for a Dynare file and the files that it includes, given by name.

    A part that the file holds already, as one saved from the page does, stays as it is there.
    """
    if len(files) > MOST_FILES:
        raise ValueError(f"The limit is {MOST_FILES} files.")
    for name in files:
        if name.endswith(STEADY_STATE_FILE):
            raise steady_state_file(name)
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
