"""A file's bytes as text, however an editor saved them."""

from __future__ import annotations

import re

from engine.modfile.errors import MOST_BYTES, MOST_LINES, ModFileError

ENCODINGS = ["utf-8", "cp1252", "latin-1"]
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
    text = data if isinstance(data, str) else _unicode(data)
    if NOT_TEXT.search(text):
        raise ModFileError("This is not a plain text file. Save the model as text, with the ending .mod.")
    text = _plain_newlines(text.translate(TYPOGRAPHY))
    if text.count("\n") > MOST_LINES:
        raise ModFileError(f"The file is too long: the limit is {MOST_LINES:,} lines.")
    return text


def to_text(data: bytes) -> str:
    """Text with plain newlines, from Unicode as editors save it, or else from Windows' Latin-1.

    >>> to_text("é\\r\\n".encode("utf-16")), to_text("é".encode("cp1252"))
    ('é\\n', 'é')
    """
    return _plain_newlines(_unicode(data))


def _unicode(data: bytes) -> str:
    from bs4 import UnicodeDammit  # here, because most uses of the engine read no file

    return UnicodeDammit(data, user_encodings=ENCODINGS).unicode_markup or ""


def _plain_newlines(text: str) -> str:
    return re.sub("\r{1,2}\n", "\n", text).replace("\r", "\n")
