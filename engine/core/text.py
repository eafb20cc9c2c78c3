"""Text and numbers as people save and type them. Model files, data, commands and pages all read them here."""

from __future__ import annotations

import math
import re
import unicodedata
from pathlib import Path

#: For each decimal mark, a number. The other mark, a space or an apostrophe may stand between thousands.
NUMBER = {
    mark: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}([{other} '’_]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


def read_bytes(path: Path, most: int) -> bytes:
    """The contents of a file, cut off after `most` bytes so that a huge one does no harm."""
    try:
        with path.expanduser().open("rb") as file:
            return file.read(most)
    except OSError as error:
        raise ValueError(f"{path} cannot be read: {error.strerror}.") from error


def to_text(data: bytes | str) -> str:
    """Text with plain newlines, from Unicode as editors save it, or else from Windows' Latin-1.

    >>> to_text("é\\r\\n".encode("utf-16")), to_text("é".encode("cp1252"))
    ('é\\n', 'é')
    """
    text = data if isinstance(data, str) else ""
    if data and isinstance(data, bytes):
        from bs4 import UnicodeDammit  # here, because most uses of the engine read no file

        text = UnicodeDammit(data, user_encodings=["utf-8", "cp1252", "latin-1"]).unicode_markup or ""
    return re.sub("\r{1,2}\0?\n|\r", "\n", text)  # UTF-16 that is saved with no mark has a NUL between them


def read_text(path: Path) -> str:
    return to_text(path.read_bytes())


def plain(text: str) -> str:
    """With ordinary spaces, digits and minus signs in the place of a word processor's."""
    return " ".join(re.sub("[−–—]", "-", unicodedata.normalize("NFKC", text)).split())


def to_number(text: str, decimal: str) -> float | None:
    """None unless the text is a finite number that is written with this decimal mark, "." or ",".

    >>> to_number("1.234,5", ","), to_number("1.234,5", ".")
    (1234.5, None)
    """
    if not NUMBER[decimal].fullmatch(text):
        return None
    value = float(re.sub(rf"[^-+\deE{decimal}]", "", text).replace(",", "."))
    return value if math.isfinite(value) else None


def typed_number(text: str, whole: bool) -> float | None:
    """One number with either decimal mark, or None. Where a `whole` one is expected, 10,000 is ten thousand.

    >>> typed_number("−1e-2", False), typed_number("10,000", False), typed_number("10,000", True)
    (-0.01, 10.0, 10000)
    """
    text = plain(text)
    decimal = "." if "." in text or (whole and to_number(text, ".") is not None) else ","
    value = to_number(text, decimal)
    return value if value is None or re.search(f"[{decimal}eE]", text) else int(value)
