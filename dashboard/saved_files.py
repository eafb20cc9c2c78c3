"""Write a file whole or not at all, so that a failed write never costs the file that was there."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def require_writable(path: Path) -> None:
    """Raise ValueError now if `write_whole` would be refused later, when the work has been done."""
    if path.is_dir() or not path.parent.is_dir():
        raise ValueError(f"Cannot write {path}: name a file in a folder that exists.")
    with _naming(path), suppress(FileNotFoundError):
        path.stat()  # from Python 3.14, `exists` says nothing of a name that is too long
    if path.exists() and not os.access(path, os.W_OK):
        raise ValueError(f"Cannot write {path}: it is read-only. Name another file.")
    if not is_stream(path):
        with _naming(path), _draft(path) as draft:
            draft.touch()


def write_whole(path: Path, data: bytes) -> None:
    """Write a new file beside `path`, and only then put it in its place. A link is followed, and kept."""
    with _naming(path):
        if is_stream(path):
            number = descriptor(path)  # opened by its name, the file behind it would be emptied
            with open(path if number is None else os.dup(number), "wb") as stream:
                stream.write(data)
            return
        with _draft(path) as draft:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())  # a full disk may show only now
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(os.path.realpath(path))


def same_file(first: Path, second: Path) -> bool:
    """Whether two names may lead to one file. Capitals do not count, as on Windows and macOS."""
    return os.path.realpath(first).casefold() == os.path.realpath(second).casefold()


def is_stream(path: Path) -> bool:
    """A pipe or a device, such as /dev/stdout, which must be written to and never replaced."""
    return descriptor(path) is not None or (path.exists() and not path.is_file() and not path.is_dir())


def descriptor(path: Path) -> int | None:
    """The open file that a name stands for: 3 for /dev/fd/3, and 1 for /dev/stdout or where that is sent."""
    if named := re.fullmatch(r"/(?:dev|proc/self)/fd/(\d+)", path.as_posix()):
        return int(named[1])
    for number in (2, 1) if path.name == "stderr" else (1, 2):
        with suppress(OSError):
            if os.path.samestat(path.stat(), os.fstat(number)) and path.as_posix() != os.devnull:
                return number
    return None


@contextmanager
def _draft(path: Path) -> Iterator[Path]:
    draft = Path(os.path.realpath(path)).with_name(f".pealab-{secrets.token_hex(6)}")
    try:
        yield draft
    finally:
        if draft.exists():
            draft.unlink()


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """The system's error would name the draft, or no file at all."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        kept = " The file that was there is unchanged." * path.is_file()
        raise ValueError(f"Cannot write {path}: {error.strerror}.{kept}") from error
