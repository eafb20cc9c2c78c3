"""The blocks of a file: `model`, `steady_state_model`, `initval`, `endval` and `shocks`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping

import sympy

from engine.equations.symbols import Equation, Expr, Parameter, Variable
from engine.modfile.constraints import Version
from engine.modfile.errors import MOST_EQUATIONS, MOST_TERMS, ModFileError, closest, excerpt, unsupported
from engine.modfile.experiments import Experiments
from engine.modfile.expressions import build, count_terms
from engine.modfile.grammar import options_of
from engine.modfile.names import Names
from engine.modfile.source import Assignment, Command, Moment
from engine.modfile.statements import Statement
from engine.modfile.vocabulary import ON_THE_FLY, REFUSED_FUNCTIONS

REFUSED_CALL = re.compile(rf"\b({'|'.join(REFUSED_FUNCTIONS)})\s*\(", re.IGNORECASE)
ACTIVE_TAGS = ("mcp", "bind", "relax", "static", "dynamic")
DECLARING_TAG = re.compile(r"\b(endogenous|exogenous|parameter)\s*=\s*'([A-Za-z_]\w*)'")
DECLARING_BAR = re.compile(r"\b([A-Za-z_]\w*)\|([exp])\b")


def _check_tags(tags: Mapping[str, str], line: int) -> None:
    """A file may invent tags, so one that is misspelt would silently lose its effect."""
    for tag, text in tags.items():
        meant = [x for x in ACTIVE_TAGS if sorted(x) == sorted(tag) or closest(tag, [x], cutoff=0.8)]
        if tag not in ACTIVE_TAGS and (meant or not (text or tag == "name")):
            advice = f"Did you mean {meant[0]}?" if meant else f"Give it a text, as in {tag}='…'."
            raise ModFileError(f"the tag {tag} has no meaning. {advice}", line)


class Blocks:
    """Each method reads the statements of one kind of block into the source."""

    def __init__(self, names: Names) -> None:
        self.source, self.names, self.parse = names.source, names, names.parse
        self.terms = 0
        self.experiments = Experiments(names)

    def model(self, statements: Iterable[Statement]) -> None:
        source, scope = self.source, self.names.in_model()
        for statement in [self._declare_on_the_fly(statement) for statement in statements]:
            if found := REFUSED_CALL.search(statement.bare):
                what = REFUSED_FUNCTIONS[found[1].lower()]
                if found[1] not in self.names.kinds:
                    raise unsupported(found[1].upper(), what, statement.line_at(found.start()))
            tree, line = self.parse(statement, "equation"), statement.line
            if tree.data == "local":
                self._local(str(tree.children[0]), build(tree.children[1], statement, scope), line)
                continue
            *groups, left, right = tree.children
            tags = {name: text for group in groups for name, text in options_of(group, statement).items()}
            _check_tags(tags, line)
            if right is None and left.data == "comparison" and left.children[1] == "==":
                raise ModFileError(
                    "write an equation with one `=`. `==` is a test, whose value is 0 or 1.", line
                )
            sides = [sympy.S.Zero if x is None else build(x, statement, scope) for x in (left, right)]
            if groups:
                line = statement.line_at(re.search(r"\]\s*(?=[^\]]*\Z)", statement.bare).end())  # type: ignore[union-attr]
            for side in sides:
                self._count(side, line)
            name = f"'{excerpt(tags['name'])}', " if tags.get("name") else ""
            number = len(source.static_equations if "static" in tags else source.equations) + 1
            if number > MOST_EQUATIONS:
                raise ModFileError(f"the model has more than {MOST_EQUATIONS} equations, the limit.", line)
            equation = Equation(sides[0], sides[1], f"equation {number} ({name}line {line})")
            bind, relax = (tuple(re.findall(r"\w+", tags.get(tag, ""))) for tag in ("bind", "relax"))
            if "static" not in tags:
                self.experiments.tags(tags, Version(equation, bind, relax, line))
            if bind:
                continue
            if "static" not in tags:
                source.equations.append(equation)
            if "dynamic" not in tags:
                source.static_equations.append(equation)

    def _declare_on_the_fly(self, statement: Statement) -> Statement:
        """`c|e` and the tag [endogenous='c'] both declare c."""
        if "|" not in statement.bare and "[" not in statement.bare:
            return statement
        found = [(name, kind) for kind, name in DECLARING_TAG.findall(statement.text)]
        for name, kind in found + DECLARING_BAR.findall(statement.bare):
            self.names.declare(name, ON_THE_FLY[kind], statement.line)
        text, bare = (DECLARING_BAR.sub(r"\1  ", x) for x in (statement.text, statement.bare))
        return Statement(text, bare, statement.lines)

    def _local(self, name: str, expr: Expr, line: int) -> None:
        if name in self.names.kinds or name in self.names.locals:
            raise ModFileError(f"the local #{name} has a name that is already in use.", line)
        if expr.args and not expr.atoms(Variable) and not any("*" in x.name for x in expr.free_symbols):
            self.source.locals.append(Assignment(f"#{name}#", expr, line))
            expr = Parameter(f"#{name}#")
        self.names.locals[name] = expr

    def _count(self, expr: Expr, line: int) -> None:
        self.terms += count_terms(expr, MOST_TERMS, line)
        if self.terms > MOST_TERMS:
            raise ModFileError(f"the equations have more than {MOST_TERMS:,} terms, the limit.", line)
        if expr.has(sympy.nan) or expr in (sympy.oo, -sympy.oo):
            raise ModFileError("this equation divides by zero, or has another undefined number.", line)

    def steady_state_model(self, statements: Iterable[Statement]) -> None:
        steps = self.source.steady_state_model = self.source.steady_state_model or []
        temporaries = {step.name for step in steps}
        for statement in statements:
            if statement.bare.startswith("["):
                function = re.search(r"=\s*(\w+)|$", statement.bare)[1] or "[…] = …"  # type: ignore[index]
                raise unsupported(excerpt(function), "an external steady-state function", statement.line)
            step = self.names.assignment(statement, self.names.outside(temporaries))
            if self.names.kinds.get(step.name) == "varexo":
                raise ModFileError(f"{step.name} is a shock, so only initval can give its value.", step.line)
            steps.append(step)
            temporaries.add(step.name)

    def initval(self, statements: Iterable[Statement]) -> None:
        for step in map(self.names.assignment, statements):
            if self.names.kind(step.name, step.line) == "parameters":
                raise ModFileError(f"{step.name} is a parameter. Assign it outside this block.", step.line)
            self.source.script.append(step)

    def shocks(self, statements: Iterator[Statement], surprise: bool = False) -> None:
        for statement in statements:
            word = _first_word(statement)
            if word not in ("var", "corr"):
                raise _not_a_shock(statement)
            if found := re.match(r"var\s+(\w+)\s*=\s*stderr\b\s*(.*)", statement.text, re.DOTALL):
                right = f"var {excerpt(found[1])}; stderr {excerpt(found[2], 30)};"
                raise ModFileError(f"write `{right}`, with a semicolon in the place of `=`.", statement.line)
            if swallowed := re.search(r"\s(stderr|periods|var|corr)\b", statement.bare):
                raise statement.unfinished(swallowed.start())
            _, *pair, tree = self.parse(statement, "shock").children
            shocks, line = tuple(str(name) for name in pair if name), statement.line
            kinds = {self.names.kind(name, line) for name in shocks}
            if tree is None and len(shocks) == 1 and word == "var":
                previous, statement = statement, next(statements, statement)
                if (word := _first_word(statement)) == "periods":
                    if kinds != {"varexo"}:
                        raise ModFileError(
                            f"{shocks[0]} is not declared by varexo, so it has no periods.", line
                        )
                    _first_word(values := next(statements, statement))
                    self.experiments.stretches(shocks[0], statement, values, surprise)
                    continue
                if word != "stderr":
                    raise _not_a_shock(previous)
                tree = self.parse(statement, "stderr").children[1]
            if tree is None or (word == "corr" and len(shocks) == 1) or len(set(shocks)) < len(shocks):
                raise _not_a_shock(statement)
            if kinds == {"var"}:
                self.source.skipped.append((line, f"the measurement error of {', '.join(shocks)}"))
            elif kinds != {"varexo"}:
                raise ModFileError(
                    f"the shocks block names {', '.join(shocks)}, but takes only varexo.", line
                )
            else:
                expr = build(tree, statement, self.names.outside())
                self.source.script.append(Moment(word, shocks, expr, statement.line))
        self.source.script.append(Command("shocks", 0))


def _first_word(statement: Statement) -> str:
    """Of a statement in a shocks block, where only `var` and `corr` take an equals sign."""
    if found := re.match(r"(stderr|periods|values)\s*=(.*)", statement.text, re.DOTALL | re.IGNORECASE):
        raise ModFileError(
            f"{found[1]} takes no `=`. Write `{found[1]} {excerpt(found[2])};`.", statement.line
        )
    return statement.first_word


def _not_a_shock(statement: Statement) -> ModFileError:
    forms = "`var e; stderr 0.1;`, `var e = 0.01;`, `var e, u = 0.001;` or `corr e, u = 0.5;`"
    return ModFileError(
        f"`{excerpt(statement.text)}` does not fit the shocks block. Write {forms}", statement.line
    )
