"""Read NAME=VALUE as people type it. Nothing is evaluated."""

import argparse
import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from engine.toolkit.files import typed_number
from engine.toolkit.solving import MOST_POINTS

WORDS = {"true": True, "false": False, "none": None, "inf": math.inf, "-inf": -math.inf}


def add_list(parser: argparse.ArgumentParser, flag: str, metavar: str, about: str, **more: Any) -> None:
    """An option that takes one or more words, and that may be given again to add to them."""
    parser.add_argument(flag, metavar=metavar, nargs="+", action="extend", default=[], help=about, **more)


def assignments(words: Iterable[str]) -> dict[str, str]:
    pairs = {}
    for word in words:
        name, _, text = (part.strip() for part in word.partition("="))
        if not name or not text:
            raise ValueError(f"Write NAME=VALUE with no spaces, such as gamma=2, not {word!r}.")
        if name in pairs:
            raise ValueError(f"{name} is given twice.")
        pairs[name] = text
    return pairs


def value(text: str, current: Any = None) -> Any:
    """A number, a word, or a list of them if the `current` value is one.

    >>> value("−1e-2"), value("0,95"), value("10,000", current=500), value("1,2", current=(1.0,))
    (-0.01, 0.95, 10000, (1, 2))
    """
    text = text.strip()
    if isinstance(current, tuple):
        if re.search(r"(^|,|\[) ?[-−]?(0|[1-9]\d*),0\d", text):  # no one writes 1 as 01
            raise _ambiguous(text)
        return tuple(value(part) for part in text.strip("[]").split(",") if part.strip())
    number = typed_number(text, whole=not isinstance(current, float))
    return WORDS.get(text.lower(), text) if number is None else number


def axis(text: str) -> list[Any]:
    """A list a,b,c or a range FIRST:LAST:COUNT, which includes both ends.

    >>> axis("1,2,5"), axis("0:0.3:4")
    ([1, 2, 5], [0.0, 0.1, 0.2, 0.3])
    """
    if ":" not in text:
        values = list(value(text, current=()))
        pairs = re.fullmatch(r"[-−]?\d+,\d+(, ?[-−]?\d+,\d+)+", text)
        if pairs and len(set(values)) < len(values):  # as in 0,5,0,9: no one wants a point twice
            raise _ambiguous(text)
        return values
    parts = [value(part) for part in text.split(":")]
    numbers = all(type(part) in (int, float) and abs(part) < 1e300 for part in parts)
    if not (
        len(parts) == 3 and numbers and parts[2] == math.floor(parts[2]) and 2 <= parts[2] <= MOST_POINTS
    ):
        raise ValueError(
            f"A range is FIRST:LAST:COUNT, such as 1:5:9, with a whole COUNT from 2 to {MOST_POINTS:,}; "
            f"got {text!r}."
        )
    return [float(f"{x:.14g}") for x in np.linspace(float(parts[0]), float(parts[1]), int(parts[2]))]


def _ambiguous(text: str) -> ValueError:
    return ValueError(
        f"{text!r} is ambiguous: its commas may divide values, or stand inside numbers. In a list, write "
        "decimals with a point and thousands with no comma, as in 0.01,0.02 or 1000,2000."
    )
