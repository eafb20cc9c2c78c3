"""A file's bytes as text, however an editor saved them."""

from __future__ import annotations

import codecs
import re

from engine.modfile.errors import MOST_BYTES, MOST_LINES, ModFileError

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: What word processors and PDF readers put in the place of plain characters.
TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\xa0\u2002\u2003\u2009\u202f\u3000\f\v", " ")
    | dict.fromkeys("\ufeff\u200b\x1a", "")
    | dict.fromkeys("−–", "-")
    | {"\r": "\n", "∗": "*", "ˆ": "^", "；": ";"}
)


def decode(data: bytes | str) -> str:
    """Text with plain newlines, from UTF-8, UTF-16, UTF-32 or Latin-1."""
    if len(data) > MOST_BYTES:
        raise ModFileError(f"The file is too large: the limit is {MOST_BYTES // 1000} kB.")
    text = data if isinstance(data, str) else _decode(data)
    if "\0" in text or text.startswith(("%PDF", "{\\rtf")):
        raise ModFileError("This is not a plain text file. Save the model as text, with the ending .mod.")
    text = re.sub("\r{1,2}\n", "\n", text).translate(TYPOGRAPHY)
    if text.count("\n") > MOST_LINES:
        raise ModFileError(f"The file is too long: the limit is {MOST_LINES:,} lines.")
    return text


def _decode(data: bytes) -> str:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    for half, encoding in ((data[1::2], "utf-16-le"), (data[::2], "utf-16-be")):
        if half.count(0) > 0.7 * len(half):
            return data.decode(encoding, "replace")
    try:
        return data.decode()
    except UnicodeDecodeError:  # Windows' variant of Latin-1
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
