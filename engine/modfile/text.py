"""A model file's text, however an editor or a word processor saved it."""

from __future__ import annotations

import re

from engine.core.text import to_text
from engine.modfile.errors import MOST_BYTES, MOST_LINES, ModFileError

NOT_TEXT = re.compile(r"\A(%PDF|\{\\rtf)|[\x01-\x06]")
#: What word processors and PDF readers put in the place of plain characters.
TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\xa0\u2002\u2003\u2009\u202f\u3000\f\v", " ")
    | dict.fromkeys("\ufeff\u200b\x1a\0", "")
    | dict.fromkeys("−–", "-")
    | {"∗": "*", "ˆ": "^", "；": ";"}
)


def decode(data: bytes | str) -> str:
    """A model file's text, within the limits and without a word processor's characters."""
    if len(data) > MOST_BYTES:
        raise ModFileError(f"The file is too large: the limit is {MOST_BYTES // 1000} kB.")
    text = to_text(data)
    if NOT_TEXT.search(text):
        raise ModFileError("This is not a plain text file. Save the model as text, with the ending .mod.")
    text = text.translate(TYPOGRAPHY)
    if text.count("\n") > MOST_LINES:
        raise ModFileError(f"The file is too long: the limit is {MOST_LINES:,} lines.")
    return text
