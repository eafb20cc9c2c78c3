"""MATLAB's lines are never run. Most are skipped; one that could change the model is refused."""

from __future__ import annotations

import re

from engine.modfile.errors import ModFileError, unsupported
from engine.modfile.expressions import build
from engine.modfile.grammar import Parser
from engine.modfile.names import Names
from engine.modfile.source import Assignment
from engine.modfile.statements import Statement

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
BRANCH = re.compile(r"(?:^|,)\s*(if|switch|try|end|endif)\b")
TARGETS = re.compile(r"(?:^|,)\s*(?:\[([\w\s,~]*)\]|(\w+)(?:[({.][^=,]*)?)\s*[-+*/]?=(?!=)")


class Matlab:
    def __init__(self, names: Names, parse: Parser) -> None:
        self.names, self.parse = names, parse
        #: Each `if`, `switch` or `try` that is still open, with its line.
        self.branches: list[tuple[str, int]] = []

    def check_unconditional(self) -> None:
        if self.branches:
            word, line = self.branches[-1]
            raise unsupported(word, SETS_PARAMETERS, line, "Use @#if to choose between statements.")

    def read(self, statement: Statement) -> Assignment | None:
        """The assignment of a plain number to an undeclared name, if that is what the line is."""
        bare, line = statement.bare, statement.line
        if DEFAULT_BOUNDARY.fullmatch(bare):
            return None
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

    def _number(self, statement: Statement) -> Assignment | None:
        if not re.match(r"\w+\s*=[^\[{$]*\Z", statement.bare):
            return None
        text = re.sub(r"\.\.\..*", "", statement.text)
        text = re.sub(r"\.(?=[*/^])", " ", text).rstrip(", \t")
        plain = Statement(text, text, statement.lines)
        try:
            name, tree = self.parse(plain, "assignment").children
            return Assignment(str(name), build(tree, plain, self.names.outside()), statement.line)
        except ModFileError as error:
            if "limit" in error.problem:
                raise
            return None
