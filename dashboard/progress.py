"""A progress bar for the cells of a lesson that take more than a moment."""

import sys
from collections.abc import Iterable
from typing import TypeVar, cast

from tqdm import tqdm

T = TypeVar("T")


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """Loop over `items` under a bar. It goes to standard output: Jupyter paints standard error red."""
    return cast(Iterable[T], tqdm(items, label, total, file=sys.stdout, ncols=80))
