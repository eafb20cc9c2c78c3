"""A Dynare file as a model: its includes, its errors and its limits."""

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
from engine.modfile.text import decode, to_text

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
]
