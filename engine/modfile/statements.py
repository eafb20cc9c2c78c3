"""Cut the text into Dynare's statements, which end at a semicolon, and MATLAB's lines."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from engine.modfile.errors import ModFileError, excerpt
from engine.modfile.macros import Expansion
from engine.modfile.vocabulary import BLOCKS, DECLARATIONS, LAST, SETUPS, SOLVERS

COMMENT_OR_STRING = re.compile(
    r"""(?P<comment>/\*.*?\*/|(?://|%)[^\n]*)
    | (?P<open>/\*.*)
    | (?<![\w)\]}.'])(?:'[^'\n]*')+ | "[^"\n]*" | \$[^$\n]*\$  # a quote after a name is MATLAB's transpose
    """,
    re.DOTALL | re.VERBOSE,
)
GAP = re.compile(r"[\s;]*")
WORD = re.compile(r"[A-Za-z_]\w*|")
END = re.compile(r"end\b", re.IGNORECASE)
COMMANDS = DECLARATIONS | BLOCKS | LAST | SETUPS | SOLVERS
NEVER_IN_A_BLOCK = BLOCKS | LAST | SETUPS | {"steady", "check"}
NEXT_COMMAND = re.compile(
    rf"\n[ \t]*({'|'.join(sorted(COMMANDS))}|steady|check)\b(?![ \t]*=)",
    re.IGNORECASE,
)


def outside_brackets(code: str) -> str:
    """The code with all that its brackets hold blanked."""
    depth, kept = 0, []
    for sign in code:
        depth -= sign in ")]}"
        kept.append(" " if depth > 0 else sign)
        depth += sign in "([{"
    return "".join(kept)


@dataclass(frozen=True)
class Statement:
    #: Without its comments and its semicolon.
    text: str
    #: The same with strings blanked too.
    bare: str
    #: For each of its lines, the number in the file.
    lines: list[int]

    @property
    def line(self) -> int:
        return self.lines[0]

    @property
    def first_word(self) -> str:
        """In small letters, since Dynare's keywords may have capitals."""
        return re.split(r"\W", self.bare, maxsplit=1)[0].lower()

    def line_of(self, token: Any) -> int:
        """The line of a token from the parser."""
        return self.lines[int(token.line) - 1]

    def line_at(self, offset: int) -> int:
        return self.lines[self.text.count("\n", 0, offset)]

    def unfinished(self, offset: int) -> ModFileError:
        """The error for a statement that should have ended before `offset`."""
        before = self.text[:offset].rstrip()
        last = " ".join(before.rpartition("\n")[2].split())
        shown = last if len(last) <= 40 else "…" + last[-40:]
        return ModFileError(f"a semicolon is missing after `{shown}`.", self.line_at(len(before)))

    def check_alone(self) -> None:
        """A statement that is not parsed must not swallow the next."""
        if swallowed := NEXT_COMMAND.search(self.bare):
            raise self.unfinished(swallowed.start())


class Scanner:
    """Goes through the text once its macros are expanded, and hands out one statement at a time."""

    def __init__(self, expansion: Expansion) -> None:
        self.fault, self.at = expansion.fault, 0
        self.numbers = [number for number, _ in expansion.lines] or [1]
        self.starts = list(accumulate((len(line) + 1 for _, line in expansion.lines), initial=0))
        whole = "\n".join(line for _, line in expansion.lines)
        self.text = COMMENT_OR_STRING.sub(self._without_comment, whole)
        self.bare = COMMENT_OR_STRING.sub(lambda match: self._without_comment(match, "$"), whole)

    def _without_comment(self, match: re.Match[str], filler: str = "") -> str:
        if match["open"] and not self.fault:
            line = self.numbers[self._index(match.start())]
            self.fault = ModFileError("the comment that opens here with /* has no */.", line)
        if match["comment"] or match["open"]:
            return re.sub(r"[^\n]", " ", match[0])
        return filler * len(match[0]) or match[0]

    def _index(self, offset: int) -> int:
        return bisect_right(self.starts, offset) - 1

    @property
    def line(self) -> int:
        return self.numbers[self._index(self.at)]

    def peek(self) -> str | None:
        """The word with which the next statement starts, if it does; None at the end of the text."""
        self.at = GAP.match(self.bare, self.at).end()  # type: ignore[union-attr]
        if self.at < len(self.bare):
            return WORD.match(self.bare, self.at)[0]  # type: ignore[index]
        if self.fault:
            raise self.fault
        return None

    def follows(self, pattern: str) -> bool:
        return bool(re.compile(pattern).match(self.bare, self.at))

    @property
    def row(self) -> int:
        """Which line of the expanded text the scanner is on. A loop gives many for one `line`."""
        return self._index(self.at)

    def _take(self, stop: int) -> Statement:
        first, self.at = self.at, min(stop + 1, len(self.bare))
        lines = self.numbers[self._index(first) : self._index(stop) + 1]
        return Statement(self.text[first:stop], self.bare[first:stop], lines)

    def statement(self) -> Statement:
        if (stop := self.bare.find(";", self.at)) >= 0:
            return self._take(stop)
        rest = self._take(len(self.bare))
        rest.check_alone()
        raise self.fault or rest.unfinished(len(rest.text))

    def matlab(self) -> Statement:
        """Up to a semicolon or the end of the line, unless `...` or a bracket carries it on."""
        depth = 0
        for mark in re.compile(r"\.\.\.[^\n]*\n?|[\[\]{};\n]").finditer(self.bare, self.at):
            depth += (mark[0] in "[{") - (mark[0] in "]}")
            if mark[0] in ";\n" and depth <= 0:
                return self._take(mark.start())
        if depth > 0:
            raise self.fault or ModFileError("a bracket that opens here is never closed.", self.line)
        return self._take(len(self.bare))

    def block(self, head: Statement) -> Iterator[Statement]:
        """The statements up to `end;`."""
        while self.peek() is not None:
            statement = self.statement()
            if not END.match(statement.bare):
                if swallowed := re.search(r"\bend\s*\Z", statement.bare):
                    raise statement.unfinished(swallowed.start())
                if statement.bare.split("(")[0].strip().lower() in NEVER_IN_A_BLOCK:
                    break
                yield statement
            elif statement.bare[3:].strip():
                raise statement.unfinished(3)
            else:
                return
        raise ModFileError(f"the block `{excerpt(head.text)}` has no `end;`.", head.line)
