"""What can be wrong with a file, and how large one may be."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

MOST_BYTES = 500_000
MOST_LINES = 30_000
MOST_FILES = 100  # that are included
MOST_EXPANDED = 1_000_000  # characters, after the macros
MOST_MACRO_STEPS = 200_000  # operations, lines written and elements built
MOST_TOKENS = 60_000  # names, numbers and signs that are parsed
MOST_NESTING = 64  # of operations in an expression, and of macro directives
MOST_TERMS = 20_000  # names and numbers in the equations, with each # local written out
MOST_IN_ONE = 2_000  # the same, in one expression
MOST_WORK = 300_000  # the same, counted again in each sum, product and function that holds them
MOST_EQUATIONS = 300
MOST_DATED = 600  # variables, with one more for each lag and two for each lead beyond the first
MOST_STEADY_COMMANDS = 20  # steady, check and resid
MOST_NAME = 100  # characters


class ModFileError(ValueError):
    """A mistake in a file, or something in it that is not supported. `line` counts from 1."""

    def __init__(self, problem: str, line: int | None = None) -> None:
        super().__init__(problem, line)
        self.problem, self.line = problem, line

    def __str__(self) -> str:
        if self.line is None:
            return self.problem
        return f"Line {self.line}: {self.problem}"


class PastLimit(ModFileError):
    """A file that is too large in some respect. Unlike other errors, it counts in skipped lines too."""


def unsupported(name: str, what: str, line: int, advice: str = "") -> ModFileError:
    problem = f"{name} ({what}) is not supported, and skipping it could change the model. {advice}"
    return ModFileError(problem.strip(), line)


def excerpt(text: str, length: int = 60) -> str:
    text = " ".join(text[: 10 * length].split())
    return text if len(text) <= length else text[: length - 1] + "…"


def closest(name: str, known: Iterable[str], cutoff: float = 0.7) -> str:
    """The known name that `name` may be a slip for, or nothing."""
    lower = {other.lower(): other for other in known if other != name}
    close = get_close_matches(name.lower(), lower, n=1, cutoff=cutoff)
    return lower[close[0]] if close else ""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    return f" Did you mean {close}?" if (close := closest(name, known)) else ""


def foreign_letter(letter: str) -> str:
    """What to say of a letter that is not one of a to z.

    >>> foreign_letter("β")
    'β is a Greek letter, and names in Dynare take only the letters a to z. Write beta.'
    """
    title = unicodedata.name(unicodedata.normalize("NFKC", letter)[0], "").split()
    rule = "and names in Dynare take only the letters a to z."
    if title[:1] == ["GREEK"]:
        return f"{letter} is a Greek letter, {rule} Write {title[-1].lower().replace('lamda', 'lambda')}."
    return f"{letter} is not a plain letter, {rule}"
