"""The expressions of Dynare's macro language: booleans, numbers, strings, tuples and arrays."""

from __future__ import annotations

import itertools
import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist
from typing import Any

from lark import Lark, Token, Tree
from scipy.special import ndtr

from engine.modfile.errors import MOST_MACRO_STEPS, MOST_NESTING, ModFileError
from engine.modfile.functions import LITERAL, literal

GRAMMAR = rf"""
define: NAME ["(" names ")"] ["=" value]
loop: pattern "in" union ["when" value]
names: NAME ("," NAME)*
?pattern: NAME | "(" names ")"

?value: both | value "||" both -> either
?both: equality | both "&&" equality -> both
?equality: order | equality EQUALITY order -> binary
?order: member | order ORDER member -> binary
?member: union | member "in" union -> member
?union: common | union UNION common -> binary
?common: range | common COMMON range -> binary
?range: sum | sum ":" sum [":" sum] -> range
?sum: product | sum (PLUS | MINUS) product -> binary
?product: unary | product TIMES unary -> binary
?unary: power | (PLUS | MINUS | NOT) unary -> unary | CAST unary -> cast
?power: item | item POWER unary -> binary
?item: atom | item "[" value ("," value)* "]" -> index
?atom: NUMBER -> number | STRING -> string | NAME -> name
    | NAME "(" [value ("," value)*] ")" -> call
    | "(" value ")" | "(" value ("," value)+ ")" -> tuple | "(" value "," ")" -> tuple
    | "[" [value ("," value)*] "]" -> array
    | "[" value "for" loop "]" -> comprehension
    | "[" value "when" value "]" -> selection

CAST.2: /\((bool|real|string|tuple|array)\)/
EQUALITY: "==" | "!="
ORDER: /[<>]=?/
UNION: "|"
COMMON: "&"
PLUS: "+"
MINUS: "-"
NOT: "!"
TIMES: "*" | "/"
POWER: "^"
NAME: /[A-Za-z_][A-Za-z0-9_]*/
NUMBER: /{LITERAL}/
STRING: /"[^"]*"/
%ignore /\s+/ | /(\/\/|%).*/
"""
ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in ("exp", "log", "log10", "sqrt", "cbrt", "erf", "erfc", "gamma")},
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan", "lgamma")},
    "floor": math.floor,
    "ceil": math.ceil,
    "trunc": math.trunc,
    "ln": math.log,
    "mod": math.fmod,
    "length": len,
    "sum": math.fsum,
    "abs": abs,
    "min": min,
    "max": max,
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "sign": lambda x: (x > 0) - (x < 0),
    "normpdf": lambda x, mean=0, sd=1: NormalDist(mean, sd).pdf(x),
    "normcdf": lambda x, mean=0, sd=1: float(ndtr((x - mean) / sd)),
    "isempty": lambda x: not len(x),
    "isboolean": lambda x: type(x) is bool,
    "isreal": lambda x: type(x) is float,
    "isstring": lambda x: type(x) is str,
    "istuple": lambda x: type(x) is tuple,
    "isarray": lambda x: type(x) is list,
}


@cache
def _parser() -> Lark:
    return Lark(GRAMMAR, parser="lalr", start=["value", "define", "loop"])


@dataclass(frozen=True)
class Definition:
    """A macro function."""

    arguments: list[str]
    body: Tree


def show(x: Any) -> str:
    """A value as `@{…}` writes it."""
    if isinstance(x, list | tuple):
        return ("[{}]" if isinstance(x, list) else "({})").format(", ".join(map(show, x)))
    return str(x).lower() if isinstance(x, bool) else f"{x:.15g}" if isinstance(x, float) else str(x)


def truth(x: Any) -> bool:
    if not isinstance(x, bool | float):
        raise ValueError("a condition must be true, false or a number")
    return bool(x)


class Evaluator:
    """Works out macro expressions. It counts its steps, so that an endless macro ends in an error."""

    def __init__(self) -> None:
        self.names: dict[str, Any] = {"true": True, "false": False}
        self.spent = 0.0
        self.parsed: dict[tuple[str, str], Any] = {}

    def parse(self, text: str, start: str = "value") -> Any:
        if (text, start) not in self.parsed:
            self.spend(len(text) + 5)
            self.parsed[text, start] = _parser().parse(text, start)
        return self.parsed[text, start]

    def fill(self, text: str, local: Mapping[str, Any], depth: int = 0) -> str:
        """The text with each `@{…}` replaced by its value."""

        def insert(match: re.Match[str]) -> str:
            if not match[2]:
                raise ModFileError("@{ has no closing }.")
            return show(self.value(self.parse(match[1]), local, depth + 1))

        return re.sub(r"@\{([^}]*)(\}?)", insert, str(text))

    def spend(self, steps: float = 1) -> None:
        self.spent += steps
        if not self.spent <= MOST_MACRO_STEPS:
            raise ModFileError(f"the macros take more than {MOST_MACRO_STEPS:,} steps, which is the limit.")

    def pay_for(self, x: Any, depth: int = 0) -> None:
        """Spend a step for each element of a value."""
        if depth > MOST_NESTING:
            raise ModFileError(f"an array is nested more than {MOST_NESTING} deep, which is the limit.")
        self.spend(1 + len(x) / 10 if isinstance(x, str) else 1)
        for item in x if isinstance(x, list | tuple) else ():
            self.pay_for(item, depth + 1)

    def value(self, node: Any, local: Mapping[str, Any], depth: int = 0) -> Any:
        if depth > 2 * MOST_NESTING:
            raise ModFileError(f"a macro nests or calls itself more than {2 * MOST_NESTING} deep.")
        result = self._value(node, local, depth + 1)
        result = float(result) if type(result) is int else result
        self.pay_for(result)
        return result

    def passes(self, loop: Tree, local: Mapping[str, Any], depth: int = 0) -> Iterator[dict[str, Any]]:
        """The values of a loop's names, for each element that passes its `when`."""
        pattern, items, condition = loop.children
        names = [str(pattern)] if isinstance(pattern, Token) else [_name(x) for x in pattern.children]
        if not isinstance(elements := self.value(items, local, depth), list):
            raise ValueError("a loop needs an array, such as 1:3")
        for element in elements:
            parts = [element] if len(names) == 1 else element
            own = dict(zip(names, parts, strict=True))
            if not local:  # as in Dynare, a loop's names outlive it, except within a function
                self.names.update(own)
            bound = {**local, **own} if local else {}
            if condition is None or truth(self.value(condition, bound, depth)):
                yield bound

    def _value(self, node: Tree, local: Mapping[str, Any], depth: int) -> Any:
        def of(child: Any) -> Any:
            return self.value(child, local, depth)

        parts: list[Any] = [child for child in node.children if child is not None]
        match node.data:
            case "number":
                return literal(parts[0])
            case "string":
                return self.fill(parts[0][1:-1], local, depth + 1)
            case "name":
                found = local.get(parts[0], self.names.get(parts[0]))
                if found is None or isinstance(found, Definition):
                    raise ModFileError(f"the macro variable {parts[0]} is not defined. Use @#define.")
                return found
            case "either":
                return truth(of(parts[0])) or truth(of(parts[1]))
            case "both":
                return truth(of(parts[0])) and truth(of(parts[1]))
            case "member":
                return of(parts[0]) in of(parts[1])
            case "binary":
                return self._binary(of(parts[0]), str(parts[1]), of(parts[2]))
            case "unary":
                x = of(parts[1])
                return not truth(x) if parts[0] == "!" else -x if parts[0] == "-" else +x
            case "cast":
                return _cast(parts[0][1:-1], of(parts[1]))
            case "range":
                first, step, last = map(of, parts) if len(parts) == 3 else (of(parts[0]), 1, of(parts[1]))
                count = max(0, math.floor((last - first) / step + 1e-10) + 1)
                self.spend(count)
                return [first + i * step for i in range(count)]
            case "index":
                return _index(of(parts[0]), [of(part) for part in parts[1:]])
            case "array" | "tuple":
                return (list if node.data == "array" else tuple)(map(of, parts))
            case "comprehension":
                return [self.value(parts[0], bound, depth) for bound in self.passes(parts[1], local, depth)]
            case "selection":  # [x in items when condition]
                if parts[0].data != "member":
                    raise ValueError("`when` must follow `name in array`")
                pattern, items = parts[0].children
                loop = Tree("loop", [pattern, items, parts[1]])
                return [self.value(pattern, bound, depth) for bound in self.passes(loop, local, depth)]
        name, arguments = str(parts[0]), parts[1:]
        if name == "defined":
            return _name(*arguments) in local or _name(*arguments) in self.names
        if isinstance(function := self.names.get(name), Definition):
            bound = dict(zip(function.arguments, map(of, arguments), strict=True))
            return self.value(function.body, bound, depth)
        if name not in FUNCTIONS:
            raise ModFileError(f"the macro function {name} is not defined.")
        return FUNCTIONS[name](*map(of, arguments))

    def _binary(self, a: Any, sign: str, b: Any) -> Any:
        if sign in ("==", "!="):
            return (type(a) is type(b) and a == b) == (sign == "==")
        if isinstance(a, list) and sign == "^" and b >= 1:
            product = a
            for _ in range(int(b) - 1):
                self.pay_for(product := self._binary(product, "*", a))
            return product
        if isinstance(a, list) and isinstance(b, list) and sign in "-*|&":
            self.spend(len(a) * len(b) / (1 if sign == "*" else 20))
            if sign == "*":
                return [(*_cast("tuple", x), *_cast("tuple", y)) for x, y in itertools.product(a, b)]
            if sign == "|":
                return a + [y for y in b if y not in a]
            return [y for y in b if y in a] if sign == "&" else [x for x in a if x not in b]
        if sign not in ARITHMETIC or (type(a) is not type(b) and {type(a), type(b)} != {bool, float}):
            raise ValueError(f"{sign} cannot join these two kinds of value")
        return ARITHMETIC[sign](a, b)


def _name(node: Any) -> str:
    if isinstance(node, Tree) and node.data != "name":
        raise ValueError("a name is needed here")
    return str(node.children[0] if isinstance(node, Tree) else node)


def _cast(kind: str, x: Any) -> Any:
    if kind in ("tuple", "array"):
        return (tuple if kind == "tuple" else list)(x if isinstance(x, list | tuple) else [x])
    if kind == "string":
        return show(x)
    if isinstance(x, list | tuple):
        (x,) = x
    x = {"true": 1, "false": 0}.get(x.lower(), x) if isinstance(x, str) else x
    return float(x) if kind == "real" else bool(float(x))


def _index(whole: Any, indices: list[Any]) -> Any:
    places = [i for index in indices for i in (index if isinstance(index, list) else [index])]
    if not all(1 <= i <= len(whole) and i == int(i) for i in places):
        raise ValueError(f"an index must be a whole number from 1 to {len(whole)}")
    picked = [whole[int(i) - 1] for i in places]
    if isinstance(whole, str):
        return "".join(picked)
    return picked[0] if len(indices) == 1 and not isinstance(indices[0], list) else picked
