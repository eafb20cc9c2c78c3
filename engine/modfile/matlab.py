"""MATLAB's lines are never run. Most are skipped; one that could change the model is refused."""

from __future__ import annotations

import re

from engine.modfile.errors import ModFileError, closest, excerpt, unsupported
from engine.modfile.expressions import build
from engine.modfile.grammar import Parser
from engine.modfile.names import Names
from engine.modfile.source import Assignment
from engine.modfile.statements import Statement
from engine.modfile.vocabulary import COMMON, HARMLESS

SETS_PARAMETERS = "MATLAB that may set parameters"
DANGEROUS = re.compile(
    r"(?:^|,)\s*(load|for|parfor|while|run|dynare)\b(?!\s*=)"
    r"|\b(set_param_value|load|eval|evalin|evalc|assignin|set_shock_stderr_value)\s*\("
)
#: The structures in which Dynare keeps the model.
INTERNALS = re.compile(
    r"(?:^|,)\s*(M_\.(?:params|Sigma_e|Correlation_matrix)|oo_\.(?:exo_)?steady_state|options_\.qz_criterium"
    r"|(?:M_|oo_)(?=\s*=))[^=]*=(?!=)"
)
DEFAULT_BOUNDARY = re.compile(r"options_\.qz_criterium\s*=\s*(1\s*\+\s*1e-0?6|1\.000001)\s*")
SET_VALUE = re.compile(r"""set_param_value\s*\(\s*['"](\w+)['"]\s*,(.*)\)[\s,]*""", re.DOTALL)
BRANCH = re.compile(r"(?:^|,)\s*(if|switch|try|end|endif)\b")
TARGETS = re.compile(r"(?:^|,)\s*(?:\[([\w\s,~]*)\]|(\w+)(?:[({.][^=,]*)?)\s*[-+*/]?=(?!=)")


class Matlab:
    def __init__(self, names: Names, parse: Parser) -> None:
        self.names, self.parse = names, parse
        #: Each `if`, `switch` or `try` that is still open, with its line.
        self.branches: list[tuple[str, int]] = []
        #: Parameters whose MATLAB variables are out of date: `set_param_value` changes only Dynare's own.
        self.stale: set[str] = set()

    def check_unconditional(self) -> None:
        if self.branches:
            word, line = self.branches[-1]
            raise unsupported(word, SETS_PARAMETERS, line, "Use @#if to choose between statements.")

    def read(self, statement: Statement) -> Assignment | None:
        """The assignment of a plain number, by `=` or `set_param_value`, if that is what the line is."""
        bare, line = statement.bare, statement.line
        if DEFAULT_BOUNDARY.fullmatch(bare):
            return None
        if (call := SET_VALUE.fullmatch(statement.text)) and (assignment := self._set_value(call, statement)):
            return assignment
        self._check_name(statement)
        if found := DANGEROUS.search(bare) or INTERNALS.search(bare[:1000]):
            advice = "Assign each parameter directly, as in `beta = 0.99;`."
            raise unsupported(found[1] or found[2], SETS_PARAMETERS, line, advice)
        for word in BRANCH.findall(bare):
            self.branches = (
                self.branches[:-1] if word.startswith("end") else [*self.branches[-9:], (word, line)]
            )
        targets = [x for many, one in TARGETS.findall(bare[:1000]) for x in re.findall(r"\w+", many or one)]
        for name in targets:
            if self.names.kinds.get(name) == "parameters":
                raise unsupported(f"The assignment to {name}", SETS_PARAMETERS, line)
        assignment = self._number(statement) if len(targets) == 1 and not self.branches else None
        for name in targets:
            self.names.numbers.discard(name)
            self.names.opaque[name] = line
        if assignment:
            self.names.numbers.add(assignment.name)
        return assignment

    def _check_name(self, statement: Statement) -> None:
        """A line that starts with an unknown name may be a misspelt command."""
        found = re.match(r"([A-Za-z]\w*)\s*(\Z|\([^=]*\Z|\([^)]*\)\s*\Z|\s[A-Za-z$])", statement.bare)
        if not found or self._is_known(found[1]):
            return
        alike = [word for word in COMMON if abs(len(word) - len(found[1])) <= 1]
        if keyword := closest(found[1], alike, cutoff=0.8):
            raise ModFileError(f"{found[1]} is not a Dynare command. Did you mean {keyword}?", statement.line)

    def _is_known(self, name: str) -> bool:
        return name in HARMLESS or name in self.names.kinds or name in self.names.opaque

    def skipped(self, statement: Statement) -> str:
        """How a line is listed. A script is not refused, because files of the first release call them."""
        name = statement.bare.strip()
        script = name.isidentifier() and not self._is_known(name)
        return excerpt(statement.text) + " (a MATLAB script: any value that it sets is left out)" * script

    def _set_value(self, call: re.Match[str], statement: Statement) -> Assignment | None:
        self.check_unconditional()
        if self.names.kind(call[1], statement.line) != "parameters":
            raise ModFileError(f"set_param_value sets {call[1]}, which is not a parameter.", statement.line)
        text = f"{call[1]} = {call[2]}"
        assignment = self._number(Statement(text, text, statement.lines))
        self.stale.add(call[1])
        return assignment

    def _number(self, statement: Statement) -> Assignment | None:
        if not re.match(r"\w+\s*=[^\[{$]*\Z", statement.bare):
            return None
        text = re.sub(r"\.\.\..*", "", statement.text)
        text = re.sub(r"\.(?=[*/^])", " ", text).rstrip(", \t")
        plain = Statement(text, text, statement.lines)
        try:
            name, tree = self.parse(plain, "assignment").children
            expr = build(tree, plain, self.names.outside())
        except ModFileError as error:
            if "limit" in error.problem:
                raise
            return None
        stale = any(symbol.name in self.stale for symbol in expr.free_symbols)
        return None if stale else Assignment(str(name), expr, statement.line)
