"""Expand `@#` directives and `@{…}`, and remember the line from which each new line came."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise

from lark import UnexpectedInput

from engine.modfile.errors import MOST_EXPANDED, MOST_NESTING, ModFileError, excerpt
from engine.modfile.includes import Files, Line
from engine.modfile.macro_values import Definition, Evaluator, show, truth
from engine.modfile.options import first_line_directives

DIRECTIVE = re.compile(r"[ \t]*@#[ \t]*([A-Za-z]*)(.*)")
OPENERS = ("if", "ifdef", "ifndef", "for")


@dataclass
class Expansion:
    lines: list[Line] = field(default_factory=list)
    #: What stopped the expansion. It matters only if the model has not ended by then.
    fault: ModFileError | None = None


def expand(text: str | Files) -> Expansion:
    files = Files(text) if isinstance(text, str) else text
    expander = _Expander(files)
    try:
        number, first = next((line for line in files.main if line[1].strip()), (1, ""))
        directives = [(number, directive) for directive in first_line_directives(first, number)]
        expander.run(directives + _join_continued(files.main), 0)
    except ModFileError as error:
        return Expansion(expander.written, error)
    return Expansion(expander.written)


def _join_continued(lines: list[Line]) -> list[Line]:
    """A directive that ends in two backslashes goes on in the next line."""
    groups: list[tuple[int, list[str]]] = []
    continued = False
    for number, line in lines:
        if not continued:
            groups.append((number, []))
        continued = line.rstrip().endswith("\\\\") and (continued or bool(DIRECTIVE.match(line)))
        groups[-1][1].append(line.rstrip()[:-2] if continued else line)
    return [(number, " ".join(parts)) for number, parts in groups]


class _Expander(Evaluator):
    def __init__(self, files: Files) -> None:
        super().__init__()
        self.files = files
        #: The folders that `@#includepath` has named, and the files that are being included now.
        self.folders: list[str] = []
        self.open: list[str] = []
        self.written: list[Line] = []
        self.size = 0

    def run(self, lines: Sequence[Line], depth: int) -> None:
        at = 0
        while at < len(lines):
            number, text = lines[at]
            at += 1
            with _located(number, text):
                self.spend(1 if depth else 0)
                if not (match := DIRECTIVE.match(text)):
                    self.write(number, text)
                elif (word := match[1].lower()) not in OPENERS:
                    self.directive(word, match[2], depth)
                elif depth >= MOST_NESTING:
                    raise ModFileError(f"directives are nested more than {MOST_NESTING} deep, the limit.")
                else:
                    marks = self.branches(lines, at - 1, "endfor" if word == "for" else "endif")
                    self.block(lines, marks, depth + 1)
                    at = marks[-1] + 1

    def branches(self, lines: Sequence[Line], first: int, closer: str) -> list[int]:
        """The places of a block's opening, of each `elseif` or `else`, and of its end."""
        marks, level = [first], 0
        for at in range(first + 1, len(lines)):
            self.spend(0.1)
            word = match[1].lower() if (match := DIRECTIVE.match(lines[at][1])) else ""
            if level == 0 and word == closer:
                return [*marks, at]
            if level == 0 and word in ("else", "elseif") and closer == "endif":
                marks.append(at)
            level += (word in OPENERS) - (word in ("endif", "endfor"))
            if level < 0:
                break
        raise ModFileError(f"this directive has no @#{closer}.")

    def block(self, lines: Sequence[Line], marks: list[int], depth: int) -> None:
        for first, last in pairwise(marks):
            number, text = lines[first]
            match, body = DIRECTIVE.match(text), lines[first + 1 : last]
            assert match
            word, rest = match[1].lower(), match[2]
            with _located(number, text):
                if word == "for":
                    for _ in self.passes(self.parse(rest, "loop"), {}):
                        self.run(body, depth)
                elif word == "else" or self.holds(word, rest):
                    return self.run(body, depth)

    def holds(self, word: str, condition: str) -> bool:
        if word in ("ifdef", "ifndef"):
            return (self.parse(condition, "define").children[0] in self.names) == (word == "ifdef")
        return truth(self.value(self.parse(condition), {}))

    def directive(self, word: str, rest: str, depth: int) -> None:
        if word == "define":
            name, arguments, body = self.parse(rest, "define").children
            if arguments is not None and body is not None:
                self.names[str(name)] = Definition(list(map(str, arguments.children)), body)
            else:
                self.names[str(name)] = True if body is None else self.value(body, {})
        elif word in ("include", "includepath"):
            if not isinstance(name := self.value(self.parse(rest), {}), str):
                raise ValueError("it needs a name in double quotes")
            if word == "include":
                self.include(name, depth + 1)
            else:
                self.folders = [*self.folders[-20:], name]
        elif word == "error":
            raise ModFileError(f"@#error says: {excerpt(show(self.value(self.parse(rest), {})), 200)}")
        elif word in ("else", "elseif", "endif", "endfor"):
            raise ModFileError(f"@#{word} has no directive that opens it.")
        elif word not in ("echo", "echomacrovars", "line"):
            raise ModFileError(f"@#{excerpt(word)} is not a macro directive.")

    def include(self, asked: str, depth: int) -> None:
        name = self.files.find(asked, self.folders)
        if name in self.open:
            loop = " includes ".join(excerpt(x, 30) for x in [*self.open[self.open.index(name) :][:6], name])
            raise ModFileError(f"the files include each other without end: {loop}.")
        if depth >= MOST_NESTING:
            raise ModFileError(
                f"includes and directives are nested more than {MOST_NESTING} deep, the limit."
            )
        self.open.append(name)
        self.run(_join_continued(self.files.others[name]), depth)
        self.open.pop()

    def write(self, number: int, text: str) -> None:
        if "@{" in text and not text.lstrip().startswith(("//", "%")):
            text = self.fill(text, {})
        self.size += len(text) + 1
        if self.size > MOST_EXPANDED:
            raise ModFileError(f"the macros expand to more than {MOST_EXPANDED:,} characters, the limit.")
        self.written.append((number, text))


@contextmanager
def _located(number: int, text: str) -> Iterator[None]:
    try:
        yield
    except ModFileError as error:
        raise ModFileError(error.problem, error.line or number) from None
    except UnexpectedInput:
        raise ModFileError(f"the macro in `{excerpt(text)}` cannot be read.", number) from None
    except (ValueError, ArithmeticError, TypeError) as error:
        why = "a value is of the wrong kind" if isinstance(error, TypeError) else excerpt(str(error), 100)
        raise ModFileError(f"the macro in `{excerpt(text)}` cannot be worked out: {why}.", number) from None
