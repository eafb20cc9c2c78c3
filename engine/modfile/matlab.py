"""MATLAB's lines are never run. One is skipped only if it is known to leave the model alone."""

from __future__ import annotations

import re
from collections.abc import Iterator

from engine.modfile.errors import ModFileError, PastLimit, closest, excerpt, foreign_letter, unsupported
from engine.modfile.matlab_names import COMMANDS, HARMLESS
from engine.modfile.names import Names
from engine.modfile.options import COMPLEMENTARITY_SOLVERS, ESTIMATION_FIELDS, HARMLESS_FIELDS
from engine.modfile.source import Assignment
from engine.modfile.statements import Statement, outside_brackets
from engine.modfile.vocabulary import KEYWORDS, READ

SETS_PARAMETERS = "MATLAB that may set parameters"
ASSIGN_DIRECTLY = "Assign each parameter directly, as in `beta = 0.99;`."
#: The structures in which Dynare keeps the model, each with the way to say the same in Dynare's language.
INTERNALS = {
    "M_": ASSIGN_DIRECTLY,
    "options_": "Give it as an option of the command that uses it.",
    **dict.fromkeys(("oo_", "ys0_", "ex0_"), "Set paths in initval, endval, histval and shocks."),
}
OPENS, CLOSES = ("if", "switch", "try"), ("end", "endif", "endswitch", "end_try_catch")
FLOW = re.compile(rf"(?<![\w.])({'|'.join([*OPENS, *CLOSES])}|elseif|else|case|otherwise|catch)\b|,")
EQUALS = re.compile(r"(?<![=<>~!])=(?!=)")
NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*")
#: What can stand left of `=`, with the contents of its brackets blanked: x, x(…), x{…}.y or […].
TARGET = re.compile(r"\[ *\]|\w+( *(\( *\)|\{ *\}|\.\w*))*")
SET_VALUE = re.compile(r"""set_param_value\s*\(\s*['"](\w+)['"]\s*,(.*)\)""", re.DOTALL)
DEFAULT_BOUNDARY = re.compile(r"options_\.qz_criterium\s*=\s*(1\s*\+\s*1e-0?6|1\.000001)")
#: An Octave comment; and the data and priors of an estimation, as in `data(file=…)` or `alpha.prior(…)`.
NO_CODE = re.compile(
    r"#|data\s*\(\s*\w+\s*=[^=]|(\w+|(std|corr)\s*\([\w\s,]*\))(\.\w+)?\.(prior|options|subsamples)\s*\("
)
#: A call of one of the functions that Dynare writes for the model, which only return values.
MODEL_FUNCTION = re.compile(r"feval(?=\s*\(\s*\[\s*M_\.fname)")
NAMED_IN_STRING = re.compile(r"\b(fzero|fsolve|fminsearch|fminbnd)\s*\(\s*\$")


class Matlab:
    """Reads the lines that Dynare would hand to MATLAB, and refuses any that might change the model."""

    def __init__(self, names: Names) -> None:
        self.names = names
        #: Each `if`, `switch` or `try` that is still open, with its line.
        self.branches: list[tuple[str, int]] = []

    def check_unconditional(self) -> None:
        if self.branches:
            word, line = self.branches[-1]
            raise unsupported(word, SETS_PARAMETERS, line, "Use @#if to choose between statements.")

    def read(self, statement: Statement) -> list[Assignment]:
        """The plain numbers that a line assigns, by `=` or `set_param_value`."""
        if NO_CODE.match(statement.bare):
            return []
        if letter := re.search(r"[^\W\0-\x7f]", statement.bare):
            raise ModFileError(foreign_letter(letter[0]), statement.line_at(letter.start()))
        return [assignment for part in self._parts(statement) if (assignment := self._obey(part))]

    def _parts(self, statement: Statement) -> Iterator[Statement]:
        """What stands between commas and words such as `if`. An `end` in brackets is only an index."""
        text, bare = statement.text, statement.bare
        for found in re.finditer(r"\.\.\..*", statement.bare):
            text, bare = (x[: found.start()] + " " * len(found[0]) + x[found.end() :] for x in (text, bare))
        first = 0
        for mark in FLOW.finditer(outside_brackets(bare) + ","):
            if (part := bare[first : mark.start()]).strip():
                first += len(part) - len(part.lstrip())
                stop = first + len(part.strip())
                yield Statement(text[first:stop], bare[first:stop], statement.lines)
            first = mark.end()
            if mark[1] in OPENS:
                self.branches.append((mark[1], statement.line))
            elif mark[1] in CLOSES:
                del self.branches[-1:]

    def _obey(self, part: Statement) -> Assignment | None:
        bare, line = part.bare, part.line
        if (call := SET_VALUE.fullmatch(part.text)) and (assignment := self._set_value(call, part)):
            return assignment
        equals = EQUALS.search(outside_brackets(bare))
        if not equals:
            if not (re.fullmatch(r"\w+\s[^(=]*", bare) and bare.split()[0] in COMMANDS):
                self._check_calls(bare, part)
            if bare.endswith(("++", "--")):
                raise unsupported(f"`{excerpt(bare)}`", SETS_PARAMETERS, line, ASSIGN_DIRECTLY)
            return None
        left = bare[: equals.start()].rstrip("+-*/^ \t")
        if not TARGET.fullmatch(outside_brackets(left)):
            self._check_calls(left, part)
            advice = "An equation belongs between `model;` and `end;`."
            raise ModFileError(f"`{excerpt(part.text)}` is no command and no assignment. {advice}", line)
        targets = NAME.findall(outside_brackets(left.strip("[]")))
        for name in targets:
            self._check_target(name, part)
        assignment = None if self.branches else self._number(part)
        for name in targets:
            self.names.numbers.discard(name)
            self.names.matlab_only[name] = line
        if assignment:
            self.names.numbers.add(assignment.name)
        else:
            self._check_calls(bare, part)
        return assignment

    def _check_target(self, name: str, part: Statement) -> None:
        if self.names.kinds.get(name) == "parameters":
            self.check_unconditional()
            raise unsupported(f"the assignment to {name}", SETS_PARAMETERS, part.line, ASSIGN_DIRECTLY)
        if name in INTERNALS and not _is_harmless_option(part.bare):
            target = re.search(rf"{name}[\w.]*", part.bare)[0]  # type: ignore[index]
            what = "an edit of Dynare's own records"
            raise unsupported(f"the assignment to {excerpt(target)}", what, part.line, INTERNALS[name])

    def _check_calls(self, code: str, part: Statement) -> None:
        """Refuse a name that may be a script or a function of the user's."""
        if found := NAMED_IN_STRING.search(code):
            raise unsupported(f"the function that {found[1]} calls", SETS_PARAMETERS, part.line)
        arguments = NAME.findall(" ".join(re.findall(r"@\s*\([^()]*\)|[(,]\s*\w+\s*=(?!=)", code)))
        known = {*arguments, *self.names.kinds, *self.names.matlab_only}
        for name in NAME.findall(MODEL_FUNCTION.sub("", code)):
            if name not in HARMLESS and name not in known:
                opened = self.branches and self.branches[-1][1] == part.line
                raise _unknown(f"{name} after {self.branches[-1][0]}" if opened else name, part)

    def _set_value(self, call: re.Match[str], part: Statement) -> Assignment | None:
        self.check_unconditional()
        if self.names.kind(call[1], part.line) != "parameters":
            raise ModFileError(f"set_param_value sets {call[1]}, which is not a parameter.", part.line)
        text = f"{call[1]} = {call[2]}"
        assignment = self._number(Statement(text, text, part.lines))
        self.names.stale_in_matlab.add(call[1])
        return assignment

    def _number(self, part: Statement) -> Assignment | None:
        """The assignment, if it is plain arithmetic on numbers that are known here."""
        if not re.match(r"\w+\s*=[^\[{$]*\Z", part.bare):
            return None
        text = re.sub(r"\.(?=[*/^])", " ", part.text)
        try:
            return self.names.assignment(Statement(text, text, part.lines), self.names.in_matlab())
        except PastLimit:
            raise
        except ModFileError:
            return None


def _is_harmless_option(code: str) -> bool:
    found = re.fullmatch(r"options_\.(\w+)([\w.]*)\s*=\s*(.*)", code, re.DOTALL)
    if not found or found[2] == ".nocheck":
        return False
    if (field := found[1].lower()) == "solve_algo":
        return found[3].isdigit() and found[3] not in COMPLEMENTARITY_SOLVERS
    harmless = field in HARMLESS_FIELDS or field.startswith(ESTIMATION_FIELDS)
    return bool(harmless or DEFAULT_BOUNDARY.fullmatch(code))


def _unknown(name: str, part: Statement) -> ModFileError:
    """The error for a name that nothing explains: a misspelt command, a script or a function."""
    if part.bare.startswith(name):
        first_two = part.bare.replace("(", " ").split()[:2]
        if len(first_two) == 2 and (joined := "_".join(first_two)) in KEYWORDS:
            return ModFileError(
                f"{' '.join(first_two)} is not a Dynare command. Did you mean {joined}?", part.line
            )
        if keyword := closest(name, [word for word in READ if abs(len(word) - len(name)) <= 1], 0.8):
            return ModFileError(
                f"{excerpt(name)} is not a Dynare command. Did you mean {keyword}?", part.line
            )
    if part.bare == name and name not in ("return", "exit", "quit", "keyboard"):
        advice = "Paste its assignments into this file, or delete the line if it sets nothing."
        return unsupported(excerpt(name), "a MATLAB script, which may set parameters", part.line, advice)
    advice = f"{ASSIGN_DIRECTLY} If this line sets nothing, delete it."
    return unsupported(excerpt(name), SETS_PARAMETERS, part.line, advice)
