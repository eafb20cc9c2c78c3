"""Read what sets up a foreseen path: dated shocks, `histval`, `mcp` tags and OccBin's constraints."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

from engine.equations.symbols import COMPARISONS, Expr, Variable
from engine.methods.paths.scenario import MOST_PERIODS
from engine.modfile.constraints import (
    Bound,
    Condition,
    Constraint,
    Version,
    check_relax,
    check_sign,
    in_regimes,
    with_bound,
    with_kink,
)
from engine.modfile.errors import MOST_DATED, ModFileError, excerpt, unsupported
from engine.modfile.expressions import build
from engine.modfile.names import Names
from engine.modfile.source import Command, History, Stretch
from engine.modfile.statements import Statement

MOST_CONSTRAINTS = 4


def count_of_periods(text: str, line: int, least: int = 1) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text.strip()) or not least <= int(text) <= MOST_PERIODS:
        wanted = f"a whole number from {least} to {MOST_PERIODS:,}"
        raise ModFileError(f"a period must be {wanted}, but it is `{excerpt(text)}`.", line)
    return int(text)


class Experiments:
    """Collects these while the file is read. `finish` then writes them into its equations."""

    def __init__(self, names: Names) -> None:
        self.source, self.names, self.parse = names.source, names, names.parse
        #: The `mcp` tags, by the place of their equations.
        self.bounds: dict[int, Bound] = {}
        #: By name tag: the versions of each equation that has regimes, and the place of the usual one.
        self.versions: dict[str, list[Version]] = {}
        self.places: dict[str, int] = {}
        self.constraints: dict[str, Constraint] = {}
        #: Each shock that was given dated values: the line, the shock, and whether they are surprises.
        self.dated: list[tuple[int, str, bool]] = []
        #: The line of the last command that prepared a path, and how many of those came before it.
        self.set_up: tuple[int, int] | None = None
        #: A mistake in such values. It matters only if a path is asked for.
        self.fault: ModFileError | None = None
        #: Whether a command heeds the `mcp` tags; and the perfect-foresight solver's keyword and line.
        self.bounded = False
        self.solver: tuple[str, int] | None = None
        #: The line of an option solve_algo that may or may not heed them.
        self.doubtful_solver: int | None = None

    def stretches(self, shock: str, periods: Statement, values: Statement, surprise: bool) -> None:
        """`periods 1:4 8; values 0.1 (2*a);`"""
        self.dated.append((periods.line, shock, surprise))
        try:
            if not values.bare.lower().startswith("values"):
                raise ModFileError("`periods …;` must be followed by `values …;`.", periods.line)
            spans = re.sub(r"\s*:\s*", ":", periods.bare[len("periods") :]).replace(",", " ").split()
            trees = self.parse(values, "values").children[1:]
            if len(spans) != len(trees):
                counts = f"{len(spans)} period(s) or range(s) and {len(trees)} value(s)"
                raise ModFileError(f"{shock} has {counts}. It needs one value for each.", values.line)
            for span, tree in zip(spans, trees, strict=True):
                head, _, tail = span.partition(":")
                first = count_of_periods(head, periods.line, 0)
                last = count_of_periods(tail or head, periods.line, first)
                expr = build(tree, values, self.names.outside())
                self.source.script.append(Stretch(shock, first, last, expr, periods.line, surprise))
        except ModFileError as error:
            self.fault = self.fault or error

    def check_shocks(self, surprises: bool) -> None:
        """At a solver: refuse dated values that are faulty, or that Dynare would leave out of the path."""
        if self.fault:
            raise self.fault
        if self.set_up and (late := self.dated[self.set_up[1] :]):
            problem = f"these values of {late[0][1]} come after line {self.set_up[0]} has set up the path"
            raise ModFileError(f"{problem}, so Dynare would leave them out. Move the block up.", late[0][0])
        if self.dated and all(surprise != surprises for *_, surprise in self.dated):
            (line, shock, _), block = self.dated[0], "shocks(surprise);" if surprises else "shocks;"
            raise ModFileError(
                f"the solver would leave out these values of {shock}. Open their block with `{block}`", line
            )

    def histval(self, statements: Iterable[Statement], line: int) -> None:
        self.source.script.append(Command("histval", line))
        for statement in statements:
            found = re.match(r"(\w+)\s*(\(\s*(-?\s*[0-9]{1,9})\s*\))\s*=", statement.bare)
            if not found or not -MOST_DATED <= (date := int("".join(found[3].split()))) <= 0:
                raise ModFileError(
                    "histval takes dates up to 0, as in `k(0) = 3; k(-1) = 2;`.", statement.line
                )
            if self.names.kind(found[1], statement.line) == "parameters":
                raise ModFileError(f"{found[1]} is a parameter. Assign it outside histval.", statement.line)
            text = statement.text.replace(found[2], re.sub(r"\S", " ", found[2]), 1)
            step = self.names.assignment(Statement(text, text, statement.lines))
            self.source.script.append(History(step.name, date, step.expr, step.line))

    def tags(self, tags: Mapping[str, str], version: Version) -> None:
        """Note the bound or the regime of the equation that is about to be added."""
        place, line = len(self.source.equations), version.line
        if "mcp" in tags:
            statement = Statement(tags["mcp"], tags["mcp"], [line])
            left, sign, right = self._comparison(statement, "an mcp tag", "mcp = 'i > 0'")
            if (
                not isinstance(left, Variable)
                or left.label not in self.source.variables
                or right.atoms(Variable)
            ):
                raise ModFileError("an mcp tag compares a variable with a number, as in mcp = 'i > 0'.", line)
            self.bounds[place] = Bound(left, 1 if ">" in sign else -1, right, line)
        if version.bind or version.relax:
            if not tags.get("name"):
                raise ModFileError("an equation tagged bind or relax needs a name tag, too.", line)
            self.versions.setdefault(tags["name"], []).append(version)
            if not version.bind:
                self.places[tags["name"]] = place

    def occbin_constraints(self, statements: Iterable[Statement]) -> None:
        parts: dict[str, dict[str, Condition]] = {}
        lines: dict[str, int] = {}
        for statement in statements:
            word, line = statement.first_word, statement.line
            if word == "name" and (found := re.fullmatch(r"\w+\s*'(\w{1,100})'\s*", statement.text)):
                current = parts[found[1]] = {}
                lines[found[1]] = line
            elif word in ("bind", "relax") and parts:
                text = " " * len(word) + statement.text[len(word) :]
                left, sign, right = self._comparison(
                    Statement(text, text, statement.lines), word, "bind i < 0"
                )
                margin = left - right if ">" in sign else right - left
                current[word] = Condition(COMPARISONS[sign](left - right), margin)
                if any(symbol.shift for symbol in margin.atoms(Variable)):
                    raise ModFileError(f"the condition after {word} cannot have leads or lags.", line)
            elif word in ("error_bind", "error_relax"):
                self.source.skipped.append((line, excerpt(statement.text)))
            else:
                form = "`name 'floor'; bind i < 0; relax i > 0;`"
                raise ModFileError(f"`{excerpt(statement.text)}` does not fit here. Write {form}", line)
        for name, conditions in parts.items():
            if "bind" not in conditions:
                raise ModFileError(f"the constraint '{name}' needs a condition after bind.", line)
            self.constraints[name] = Constraint(
                name, conditions["bind"], conditions.get("relax"), lines[name]
            )
        if len(self.constraints) > MOST_CONSTRAINTS:
            raise ModFileError(f"the limit is {MOST_CONSTRAINTS} OccBin constraints.", line)

    def _comparison(self, statement: Statement, what: str, example: str) -> tuple[Expr, str, Expr]:
        tree: Any = self.parse(statement, "condition").children[0]
        if tree.data != "comparison" or tree.children[1] in ("==", "!="):
            raise ModFileError(f"{what} needs a comparison by < or >, as in {example}.", statement.line)
        left, sign, right = tree.children
        scope = self.names.in_model()
        return build(left, statement, scope), str(sign), build(right, statement, scope)

    def finish(self) -> None:
        """Write the bounds and the regimes into the equations."""
        source = self.source
        if self.bounds:
            self._write_bounds()
        if not source.experiment:
            source.skipped += [
                (line, f"the perfect-foresight path of {shock}") for line, shock, _ in self.dated
            ]
        if self.constraints or self.versions or source.experiment == "piecewise":
            source.switches = [constraint.switch for constraint in self.constraints.values()]
            source.regimes = list(source.equations)
        source.suspects += [
            f"The constraint '{each.name}' on line {each.line} may need a relax condition."
            for each in self.constraints.values()
            if each.relax is None
        ]
        for name, versions in self.versions.items():
            if name not in self.places:
                raise ModFileError("this equation has no version tagged relax.", versions[0].line)
            place = self.places[name]
            source.regimes[place] = in_regimes(versions, self.constraints)
            check_relax(versions, self.constraints)
            if kinked := with_kink(versions, self.constraints):
                source.equations[place] = kinked
            else:
                source.regime_without_kink = (
                    f"The regimes of {source.equations[place].label} cannot be written with max or min, so "
                    "only a piecewise-linear path can keep them."
                )

    def _write_bounds(self) -> None:
        source, first = self.source, next(iter(self.bounds.values()))
        if self.doubtful_solver is not None:
            advice = (
                "Take it out. For a path that keeps the bounds, write `perfect_foresight_solver(lmmcp);`."
            )
            raise unsupported(
                "solve_algo", "here, a solver that may keep bounds", self.doubtful_solver, advice
            )
        if self.bounded:
            for place, bound in self.bounds.items():
                check_sign(source.equations[place], bound)
                source.equations[place] = with_bound(source.equations[place], bound)
            source.suspects.append(
                f"Check the sign of each equation with an mcp tag, as on line {first.line}: left minus right "
                "must be positive at a floor, and negative at a ceiling. If it is not, swap the sides."
            )
            return
        cure = "end the file with `perfect_foresight_setup(periods=100); perfect_foresight_solver(lmmcp);`"
        if self.solver:
            cure = f"give line {self.solver[1]} that option, as in `{self.solver[0]}(lmmcp);`"
        elif source.ending:
            cure = cure.replace("end the file with", "put") + f" before {source.ending}"
        source.unused_bounds = (
            f"The mcp tag on line {first.line} is off, as in Dynare without the option lmmcp. "
            f"To switch it on, {cure}."
        )
        source.skipped += [
            (
                bound.line,
                f"the mcp tag on {bound.variable}, as in Dynare without perfect_foresight_solver(lmmcp)",
            )
            for bound in self.bounds.values()
        ]
