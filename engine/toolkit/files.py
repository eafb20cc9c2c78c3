"""Text and numbers as people save and type them; and Dynare files, their uploads and their errors."""

from engine.core.text import read_text, to_text, typed_number
from engine.modfile.errors import MOST_BYTES, ModFileError, excerpt
from engine.modfile.files import from_uploads
from engine.modfile.model import ModFile
from engine.modfile.options import OTHER_FILTERS

__all__ = [
    "MOST_BYTES",
    "OTHER_FILTERS",
    "ModFile",
    "ModFileError",
    "excerpt",
    "from_uploads",
    "read_text",
    "to_text",
    "typed_number",
]
