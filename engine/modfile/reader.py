"""Read a file's statements in order, up to its first `stoch_simul`."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from engine.equations.symbols import Variable
from engine.modfile import vocabulary
from engine.modfile.blocks import Blocks, refuse_options
from engine.modfile.errors import MOST_DATED, MOST_SETTLINGS, ModFileError, excerpt, unsupported
from engine.modfile.expressions import build
from engine.modfile.grammar import Parser, options_of
from engine.modfile.macros import expand
from engine.modfile.matlab import Matlab
from engine.modfile.names import Names
from engine.modfile.source import Assignment, Moment, Source
from engine.modfile.statements import Scanner, Statement


@lru_cache(maxsize=32)
def read_source(text: str, predetermined: tuple[str, ...] = ()) -> Source:
    reader = _Reader(Scanner(expand(text)))
    reader.read()
    reader.source.predetermined += predetermined
    reader.finish()
    return reader.source


class _Reader:
    def __init__(self, scanner: Scanner) -> None:
        self.scanner, self.source, self.parse = scanner, Source(), Parser()
        self.names = Names(self.source)
        self.blocks = Blocks(self.source, self.names, self.parse)
        self.matlab = Matlab(self.names, self.parse)
        self.model_line: int | None = None

    def read(self) -> None:
        scanner = self.scanner
        while (word := scanner.peek()) is not None:
            keyword, assigned = word.lower(), scanner.follows(r"\w+\s*=(?!=)")
            if self.names.kinds.get(word) == "parameters" and not scanner.follows(
                r"\w+(\.|[ \t]*\n\s*[^=\s])"
            ):
                self.matlab.check_unconditional()
                self.assign(scanner.statement())
            elif word == "Sigma_e" or (keyword in vocabulary.KEYWORDS and not assigned):
                if keyword in vocabulary.REFUSED:
                    raise unsupported(word, vocabulary.REFUSED[keyword], scanner.line)
                self.command(keyword, scanner.statement())
                if keyword in vocabulary.LAST:
                    return self.skip_the_rest(keyword)
            elif word in self.names.kinds and assigned:
                advice = "An equation belongs between `model;` and `end;`, and a starting value in initval."
                raise ModFileError(f"{word} is not a parameter. {advice}", scanner.line)
            elif assignment := self.matlab.read(statement := scanner.matlab()):
                self.source.script.append(assignment)
            else:
                self.source.skipped.append((statement.line, excerpt(statement.text)))
        if self.blocks.foreseen:
            advice = "Give the shocks a stderr, and end with stoch_simul."
            raise unsupported("periods", "perfect foresight", self.blocks.foreseen, advice)

    def assign(self, statement: Statement) -> None:
        name, tree = self.parse(statement, "assignment").children
        expr = build(tree, statement, self.names.outside())
        self.source.script.append(Assignment(str(name), expr, statement.line))

    def command(self, keyword: str, statement: Statement) -> None:
        source, line = self.source, statement.line
        statement.check_alone()
        if keyword in vocabulary.SKIPPED | vocabulary.SKIPPED_BLOCKS | {"estimation"}:
            if keyword in vocabulary.SKIPPED_BLOCKS:
                list(self.scanner.block(statement))
            if keyword in vocabulary.SETTLING:
                self.check_ends_on_its_line(statement)
                source.script.append(None)
                if source.script.count(None) > MOST_SETTLINGS:
                    raise ModFileError(
                        f"the limit is {MOST_SETTLINGS} steady, check and resid commands.", line
                    )
            if keyword == "unit_root_vars" or (keyword == "steady" and "nocheck" in statement.bare):
                source.checked = False
                source.skipped.append((line, "the check of steady_state_model, as the file asks"))
            elif keyword not in ("steady", "check"):
                source.skipped.append((line, excerpt(statement.text)))
            return
        self.matlab.check_unconditional()
        if keyword in vocabulary.BLOCKS:
            self.check_ends_on_its_line(statement)
        _, node, *symbols = self.parse(statement, "command").children
        options = options_of(node, statement)
        refuse_options(options, line)
        if keyword in vocabulary.DECLARATIONS:
            for symbol in symbols:
                self.declare(keyword, symbol, statement)
        elif keyword == "stoch_simul":
            source.options = options
            for name in (symbol.children[0] for symbol in symbols):
                if self.names.kind(str(name), statement.lines[name.line - 1]) != "var":
                    raise ModFileError(f"stoch_simul lists {name}, which is not declared by var.", line)
                source.listed.append(str(name))
        elif symbols:
            raise statement.unfinished(symbols[0].children[0].start_pos)
        else:
            if keyword == "model":
                self.model_line, source.linear = self.model_line or line, "linear" in options
            if "overwrite" in options:
                source.script = [step for step in source.script if not isinstance(step, Moment)]
            getattr(self.blocks, keyword)(self.scanner.block(statement))

    def check_ends_on_its_line(self, statement: Statement) -> None:
        """For a command that takes nothing but options."""
        head, bracket, rest = statement.bare.partition("(")
        first = head.split()[0]
        if head.strip() != first:
            raise statement.unfinished(len(first))
        if bracket and (tail := rest.partition(")")[2]).strip() and ")" not in tail:
            raise statement.unfinished(len(statement.bare) - len(tail))

    def declare(self, keyword: str, symbol: Any, statement: Statement) -> None:
        source, (token, _, node) = self.source, symbol.children
        name, line = str(token), statement.lines[token.line - 1]
        if name in vocabulary.DECLARATIONS | vocabulary.BLOCKS:
            raise statement.unfinished(token.start_pos)
        if keyword == "predetermined_variables":
            if self.names.kind(name, line) != "var":
                raise ModFileError(f"{name} is not declared by var, so it cannot be predetermined.", line)
            source.predetermined.append(name)
        elif keyword != "model_local_variable":
            self.names.declare(name, keyword, line, options_of(node, statement).get("long_name", ""))

    def skip_the_rest(self, keyword: str) -> None:
        scanner = self.scanner
        scanner.fault = None
        if scanner.peek() is not None:
            self.source.skipped.append((scanner.line, f"all that follows the first {keyword}"))

    def finish(self) -> None:
        source, line = self.source, self.model_line
        if line is None:
            raise ModFileError("The file has no model block. Put the equations between `model;` and `end;`.")
        lagged = {
            symbol: symbol.shifted(-1)
            for equation in source.equations
            for symbol in equation.atoms(Variable)
            if symbol.label in source.predetermined
        }
        source.equations = [equation.replaced(lagged) for equation in source.equations]
        unused = [name for name in source.variables if not source.dates[name]]
        note = f" {', '.join(unused[:10])} appear{'s' * (len(unused) == 1)} in no equation." if unused else ""
        count, wanted = len(source.equations), len(source.variables)
        if count != wanted or not count:
            problem = (
                f"the model has too {'many' if count > wanted else 'few'} equations: {count} for {wanted}"
            )
            raise ModFileError(f"{problem} variables. It needs one for each name in var.{note}", line)
        if unused:
            raise ModFileError(f"{note.strip()} Use it, or take it out of var.", self.names.lines[unused[0]])
        if len(source.static_equations) != count:
            raise ModFileError("each equation tagged [static] needs one tagged [dynamic].", line)
        spans = (2 * max(*dates, 1) - 1 - min(*dates, 0) for dates in source.dates.values() if dates)
        if (size := sum(spans)) > MOST_DATED:
            problem = f"with its leads and lags the model has {size:,} variables; the limit is {MOST_DATED}."
            raise ModFileError(problem, line)
