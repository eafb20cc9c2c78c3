"""Text files as people save them."""

from pathlib import Path


def read_text(path: Path) -> str:
    """UTF-8 or UTF-16, with or without a mark, or else Latin-1."""
    data = path.read_bytes()
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("latin-1")
