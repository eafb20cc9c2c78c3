"""Read a file's statements in order, up to its first `stoch_simul` or else its first foreseen path."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Any

from engine.equations.symbols import Variable
from engine.modfile import vocabulary
from engine.modfile.blocks import Blocks
from engine.modfile.errors import (
    MOST_DATED,
    MOST_STEADY_COMMANDS,
    ModFileError,
    did_you_mean,
    excerpt,
    unsupported,
)
from engine.modfile.experiments import count_of_periods
from engine.modfile.grammar import options_of
from engine.modfile.macros import expand
from engine.modfile.matlab import Matlab
from engine.modfile.names import Names
from engine.modfile.options import COMPLEMENTARITY_SOLVERS, keeps_bounds, passed_over
from engine.modfile.source import Command, Moment, Source
from engine.modfile.statements import Scanner, Statement, outside_brackets

#: After a parameter's name: a dot, as in `alpha.prior(…)`, or a new line that does not go on with `=`.
NO_ASSIGNMENT = r"\w+(\.|[ \t]*\n\s*[^=\s])"
LATER_SOLVE = r"(?is).*?\b(stoch_simul|estimation)\b(?![ \t]*=)"


@lru_cache(maxsize=32)
def read_source(text: str, predetermined: tuple[str, ...] = ()) -> Source:
    reader = _Reader(Scanner(expand(text)))
    reader.read()
    reader.source.predetermined += predetermined
    reader.finish()
    return reader.source


class _Reader:
    """Hands each statement to the code for its kind, which adds to `source`."""

    def __init__(self, scanner: Scanner) -> None:
        self.scanner, self.source = scanner, Source()
        self.names = Names(self.source)
        self.blocks, self.matlab = Blocks(self.names), Matlab(self.names)
        self.model_line: int | None = None
        self.steady_commands, self.has_priors = 0, False
        #: The last row of the text on which MATLAB code began. Dynare hands all of that row to MATLAB.
        self.matlab_row = -1
        #: Why no solution may be asked for from here on, if a command has moved the parameters.
        self.moved: ModFileError | None = None

    def read(self) -> None:
        scanner = self.scanner
        while (word := scanner.peek()) is not None:
            keyword, assigned = word.lower(), scanner.follows(r"\w+\s*=(?!=)")
            if self.names.kinds.get(word) == "parameters" and not scanner.follows(NO_ASSIGNMENT):
                self.matlab.check_unconditional()
                self.assign(scanner.row == self.matlab_row, scanner.statement())
            elif word == "Sigma_e" or (keyword in vocabulary.KEYWORDS and not assigned):
                if keyword in vocabulary.REFUSED:
                    raise unsupported(word, vocabulary.REFUSED[keyword], scanner.line)
                self.command(keyword, scanner.statement())
                if self.source.ending:
                    return self.skip_the_rest(keyword)
            elif word in self.names.kinds and assigned:
                advice = "An equation belongs between `model;` and `end;`, and a starting value in initval."
                raise ModFileError(f"{word} is not a parameter. {advice}", scanner.line)
            else:
                self.matlab_row, statement = scanner.row, scanner.matlab()
                if assignments := self.matlab.read(statement):
                    self.source.script += assignments
                else:
                    self.source.skipped.append((statement.line, excerpt(statement.text)))

    def assign(self, after_matlab: bool, statement: Statement) -> None:
        name = (step := self.names.assignment(statement)).name
        if after_matlab and name in self.source.assigned_on:
            raise ModFileError(
                f"Dynare hands this whole line to MATLAB, because of how it starts, so {name} would keep its "
                f"earlier value. Put `{excerpt(statement.text)};` on a line of its own.",
                statement.line,
            )
        self.source.script.append(step)
        self.names.stale_in_matlab.discard(name)

    def command(self, keyword: str, statement: Statement) -> None:
        source, line = self.source, statement.line
        statement.check_alone()
        if keyword not in vocabulary.READ:
            return self.pass_over(keyword, statement)
        self.matlab.check_unconditional()
        if self.moved and keyword in vocabulary.SOLVERS | {"stoch_simul"}:
            raise self.moved
        if keyword == "periods":
            periods = count_of_periods(statement.bare[len(keyword) :], line, least=0)
            source.periods = source.periods if source.experiment else periods
            return None
        if keyword in vocabulary.BLOCKS | vocabulary.STEADY_COMMANDS:
            self.check_ends_on_its_line(statement)
        _, node, *symbols = self.names.parse(statement, "command").children
        options = options_of(node, statement)
        if harmless := passed_over(keyword, options, line):
            source.skipped.append((line, f"the options of {keyword}: {excerpt(', '.join(harmless), 200)}"))
        if options.get("solve_algo") in COMPLEMENTARITY_SOLVERS and not keeps_bounds(options):
            self.blocks.experiments.doubtful_solver = line
        if keyword in ("model", "model_options"):
            source.linear |= "linear" in options
            if (listed := options.get("differentiate_forward_vars")) is not None:
                source.flat_ended = re.findall(r"\w+", listed) or source.variables
        if keyword in vocabulary.DECLARATIONS:
            for symbol in symbols:
                self.declare(keyword.removesuffix("_det"), symbol, statement)
        elif keyword == "stoch_simul":
            self.stoch_simul(options, [symbol.children[0] for symbol in symbols], statement)
        elif symbols:
            raise statement.unfinished(symbols[0].children[0].start_pos)
        elif keyword in vocabulary.BLOCKS:
            self.block(keyword, options, statement)
        elif keyword in vocabulary.STEADY_COMMANDS:
            self.steady_command(keyword, options, line)
        elif keyword != "model_options":
            self.path(keyword, options, statement)

    def pass_over(self, keyword: str, statement: Statement) -> None:
        """A command that is not parsed."""
        source, line, outside = self.source, statement.line, outside_brackets(statement.bare)
        if swallowed := re.search(r"\s\w+\s*=", outside):
            raise statement.unfinished(swallowed.start())
        if keyword in vocabulary.SKIPPED_BLOCKS:
            list(self.scanner.block(statement))
        self.has_priors |= keyword == "estimated_params"
        if keyword in vocabulary.MOVE_PARAMETERS and self.has_priors:
            advice = "Take it out, and assign the values that you want."
            self.moved = unsupported(keyword, "a command that leaves other parameter values", line, advice)
        if keyword == "estimation":
            self.matlab.check_unconditional()
            source.ending = keyword
        if keyword == "unit_root_vars":
            source.checked = False
        if keyword == "extended_path" and re.search(r"\blmmcp\b", statement.bare):
            self.blocks.experiments.bounded = True
        source.skipped.append((line, excerpt(statement.text)))

    def stoch_simul(self, options: dict[str, str], listed: list[Any], statement: Statement) -> None:
        source, line = self.source, statement.line
        source.options, source.ending = options, "stoch_simul"
        for name in listed:
            if self.names.kind(str(name), statement.line_of(name)) != "var":
                raise ModFileError(f"stoch_simul lists {name}, which is not declared by var.", line)
            source.listed.append(str(name))
        for name in re.findall(r"\w+", options.get("irf_shocks", "")):
            if self.names.kind(name, line) != "varexo":
                raise ModFileError(f"irf_shocks lists {name}, which is not declared by varexo.", line)

    def steady_command(self, keyword: str, options: dict[str, str], line: int) -> None:
        """`steady`, `check` or `resid`."""
        source = self.source
        source.script.append(Command(keyword, line))
        self.names.stale_in_matlab |= set(source.calibrated)
        self.steady_commands += 1
        if self.steady_commands > MOST_STEADY_COMMANDS:
            raise ModFileError(f"the limit is {MOST_STEADY_COMMANDS} steady, check and resid commands.", line)
        if "nocheck" in options:
            source.checked = False
            source.skipped.append((line, "the check of steady_state_model, as the file asks"))

    def block(self, keyword: str, options: dict[str, str], statement: Statement) -> None:
        source, blocks, line = self.source, self.blocks, statement.line
        statements, surprise = self.scanner.block(statement), "surprise" in options
        match keyword:
            case "model":
                self.model_line = self.model_line or line
                blocks.model(statements)
            case "steady_state_model":
                blocks.steady_state_model(statements)
            case "initval" | "endval":
                source.script.append(Command(keyword, line))
                blocks.initval(statements)
            case "histval":
                blocks.experiments.histval(statements, line)
            case "occbin_constraints":
                blocks.experiments.occbin_constraints(statements)
            case "shocks":
                if "overwrite" in options:
                    source.script = [x for x in source.script if surprise or not isinstance(x, Moment)]
                    source.script.append(Command("overwrite" + " surprises" * surprise, line))
                blocks.shocks(statements, surprise)

    def path(self, keyword: str, options: dict[str, str], statement: Statement) -> None:
        """A command that prepares or finds a foreseen path."""
        source, line, occbin = self.source, statement.line, keyword.startswith("occbin")
        experiments = self.blocks.experiments
        if source.experiment:
            source.skipped.append((line, excerpt(statement.text)))
            return
        if periods := options.get("periods") or options.get("simul_periods"):
            source.periods = count_of_periods(periods, line)
        if keyword in vocabulary.SETUPS:
            experiments.set_up = line, len(experiments.dated)
        if keyword in ("perfect_foresight_setup", "simul", "occbin_solver"):  # these fix the path's two ends
            source.script = [x for x in source.script if not (isinstance(x, Command) and x.name == "setup")]
            source.script += [Command("steady", line)] * (occbin or "endval_steady" in options)
            source.script.append(Command("setup", line))
        if keyword in vocabulary.SOLVERS:
            source.periods = source.periods or 100 * occbin
            if not (experiments.set_up and source.periods):
                first = "occbin_setup" if occbin else "perfect_foresight_setup(periods=100)"
                raise ModFileError(f"{keyword} needs a line such as `{first};` before it.", line)
            experiments.check_shocks(surprises=occbin)
            source.script.append(Command("simulate", line))
            source.experiment = "piecewise" if occbin else "nonlinear"
            experiments.bounded |= keeps_bounds(options)
            experiments.solver = None if occbin else (keyword, line)
            if occbin or not self.scanner.follows(LATER_SOLVE):
                source.ending = keyword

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
        name, line = str(token), statement.line_of(token)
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

    def list_unused_numbers(self) -> None:
        """`alhpa = 0.5;` is valid MATLAB, and leaves alpha as it was."""
        source = self.source
        known = {*source.labels, *source.used}
        unused = {name: line for name, line in source.assigned_on.items() if name not in known}
        for n, (name, line) in enumerate(unused.items()):
            hint = did_you_mean(name, source.parameters) if n < 100 else ""
            source.skipped.append(
                (line, f"{name}, which is not declared and is never used.{hint}".rstrip("."))
            )

    def finish(self) -> None:
        source, line = self.source, self.model_line
        if line is None:
            raise ModFileError("The file has no model block. Put the equations between `model;` and `end;`.")
        self.blocks.experiments.finish()
        self.list_unused_numbers()
        source.skipped.sort(key=lambda entry: entry[0])
        lagged = {
            symbol: symbol.shifted(-1)
            for equation in (*source.equations, *source.regimes)
            for symbol in equation.atoms(Variable)
            if symbol.label in source.predetermined
        }
        source.equations = [equation.replaced(lagged) for equation in source.equations]
        source.regimes = [equation.replaced(lagged) for equation in source.regimes]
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
