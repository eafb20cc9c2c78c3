"""Text and numbers as people save and type them; and a Dynare file's includes, errors and limits."""

from engine.core.text import to_text, typed_number
from engine.modfile.errors import (
    MOST_BYTES,
    MOST_FILES,
    STEADY_STATE_FILE,
    ModFileError,
    excerpt,
    steady_state_file,
)
from engine.modfile.includes import Files, join
from engine.modfile.model import ModFile
from engine.modfile.options import OTHER_FILTERS
from engine.modfile.text import decode

__all__ = [
    "MOST_BYTES",
    "MOST_FILES",
    "OTHER_FILTERS",
    "STEADY_STATE_FILE",
    "Files",
    "ModFile",
    "ModFileError",
    "decode",
    "excerpt",
    "join",
    "steady_state_file",
    "to_text",
    "typed_number",
]
