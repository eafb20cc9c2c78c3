"""What each name means in each part of a file."""

from __future__ import annotations

from collections.abc import Collection

from engine.equations.symbols import Expr, Parameter, Variable
from engine.modfile.errors import MOST_EQUATIONS, ModFileError, did_you_mean, foreign_letter, unsupported
from engine.modfile.expressions import Budget, Scope, build
from engine.modfile.grammar import Parser
from engine.modfile.source import Assignment, Source
from engine.modfile.statements import Statement


class Names:
    """The names that the file has declared or assigned so far, and the expressions that use them."""

    def __init__(self, source: Source) -> None:
        self.source, self.parse, self.budget = source, Parser(), Budget()
        #: "var", "varexo" or "parameters", for each declared name.
        self.kinds: dict[str, str] = {}
        self.lines: dict[str, int] = {}
        self.locals: dict[str, Expr] = {}
        #: Undeclared names that were assigned a number.
        self.numbers: set[str] = set()
        #: Names that MATLAB sets to something that only MATLAB could work out, with the line.
        self.matlab_only: dict[str, int] = {}
        #: Parameters that Dynare has changed in its own records, while MATLAB's variable kept the old value.
        self.stale_in_matlab: set[str] = set()

    def declare(self, name: str, kind: str, line: int, long_name: str = "") -> None:
        source = self.source
        if self.kinds.get(name, kind) != kind:
            first = f"by {self.kinds[name]} on line {self.lines[name]}"
            raise ModFileError(f"{name} is declared twice: {first}, and here by {kind}.", line)
        if name in self.numbers and kind != "parameters":
            problem = (
                f"{name} is declared by {kind}, but line {self.matlab_only[name]} gives it a value already."
            )
            raise ModFileError(f"{problem} Give that value in initval, or under another name.", line)
        if name not in self.kinds:
            self.kinds[name], self.lines[name], source.labels[name] = kind, line, long_name
            {"var": source.variables, "varexo": source.shocks}.get(kind, source.parameters).append(name)
        if max(len(source.variables), len(source.shocks)) > MOST_EQUATIONS:
            raise ModFileError(f"the limit is {MOST_EQUATIONS} equations, and as many shocks.", line)

    def undeclared(self, name: str, line: int) -> ModFileError:
        advice = did_you_mean(name, self.kinds) or " Add it to var, varexo or parameters."
        if letters := [letter for letter in name if not letter.isascii()]:
            advice = f" {foreign_letter(letters[0])}"
        elif name == "e":
            advice += " For the exponential, write exp(x) and not e^x."
        return ModFileError(f"{name} is not declared.{advice}", line)

    def kind(self, name: str, line: int) -> str:
        if name not in self.kinds:
            raise self.undeclared(name, line)
        return self.kinds[name]

    def assignment(self, statement: Statement, scope: Scope | None = None) -> Assignment:
        """Read `name = value`. By default the value is one that stands `outside` the model block."""
        name, tree = self.parse(statement, "assignment").children
        return Assignment(str(name), build(tree, statement, scope or self.outside()), statement.line)

    def in_model(self) -> Scope:
        def meaning(name: str, line: int) -> Expr:
            if name in self.locals:
                return self.locals[name]
            if name in self.numbers and name not in self.kinds:
                raise ModFileError(f"{name} has a value but is not declared. Add it to parameters.", line)
            self.source.first_use.setdefault(name, line)
            return Parameter(name) if self.kind(name, line) == "parameters" else Variable.at(name)

        return Scope(meaning, lambda name: name in self.kinds or name in self.locals, self.budget, dated=True)

    def outside(self, temporaries: Collection[str] = ()) -> Scope:
        """Outside the model block, every name stands for the number that it holds at that point."""

        def meaning(name: str, line: int) -> Expr:
            if name in self.kinds or name in temporaries or name in self.numbers:
                return Parameter(name)
            if name in self.matlab_only:
                what = f"a value that MATLAB works out on line {self.matlab_only[name]}"
                raise unsupported(name, what, line, "Write the number itself.")
            if name == "pi":
                return Parameter("pi!")
            raise self.undeclared(name, line)

        return Scope(meaning, lambda name: name in self.kinds, self.budget)

    def in_matlab(self) -> Scope:
        """MATLAB holds the parameters, but no variable or shock: there pi is 3.14159, whatever var lists."""

        def meaning(name: str, line: int) -> Expr:
            if name in self.numbers or (
                self.kinds.get(name) == "parameters" and name not in self.stale_in_matlab
            ):
                return Parameter(name)
            if name == "pi" and name not in self.stale_in_matlab | set(self.matlab_only):
                return Parameter("pi!")
            raise ModFileError(f"only MATLAB knows the value of {name}.", line)

        return Scope(meaning, lambda name: name in self.kinds or name in self.matlab_only, self.budget)
