"""The grammar of single statements, and what to say when one does not fit it."""

from __future__ import annotations

import re
from functools import cache
from itertools import pairwise
from typing import Any

from lark import Lark, UnexpectedCharacters, UnexpectedInput

from engine.modfile.errors import MOST_NAME, MOST_TOKENS, ModFileError, PastLimit, excerpt
from engine.modfile.functions import LITERAL
from engine.modfile.statements import Statement

GRAMMAR = rf"""
command: NAME [options] (symbol ","?)*
symbol: NAME [TEX] [options]
options: "(" [option ("," option)*] ")"
option: NAME ["=" setting] | NUMBER
setting: (NAME | NUMBER | STRING | SIGN | PRODUCT | ":" | "." | group)+
group: "(" (setting | ",")* ")" | "[" (setting | ",")* "]"

assignment: NAME "=" value
equation: tags* value ["=" value] | "#" NAME "=" value -> local
tags: "[" option ("," option)* "]"
shock: NAME NAME ["," NAME] ["=" value]
stderr: NAME value
condition: value
values: NAME (amount ","?)+
?amount: NUMBER -> number | NAME -> name | SIGN amount -> signed | "(" value ")"

?value: order | value EQUALITY order -> comparison
?order: sum | order ORDER sum -> comparison
?sum: product (SIGN product)*
?product: signed (PRODUCT signed)*
?signed: power | SIGN signed | power POWER negated -> power
?power: atom | power POWER atom
negated: SIGN signed -> signed
?atom: NUMBER -> number | NAME -> name | NAME "(" value ("," value)* ")" -> call | "(" value ")"

EQUALITY: "==" | "!="
ORDER: /[<>]=?/
SIGN: "+" | "-"
PRODUCT: "*" | "/"
POWER: "^"
NAME: /[^\W\d]\w*/
NUMBER: /{LITERAL}/
STRING: /'[^'\n]*'|"[^"\n]*"/
TEX: /\$[^$]*\$/
%ignore /\s+/
"""
TOKEN = re.compile(r"\w+(?:\.\w*)?|\$+|\S")
HINTS = {
    "**": " Write a power with ^.",
    "...": " A statement runs on to its semicolon, so it needs no `...`.",
    "[": " Use round brackets in an expression.",
    "{": " Use round brackets in an expression.",
    **dict.fromkeys(("⟂", "_|_"), " Write a complementarity condition as a tag, as in [mcp = 'i > 0']."),
}
STARTS = ["command", "assignment", "equation", "shock", "stderr", "condition", "values"]


@cache
def _lark() -> Lark:
    return Lark(GRAMMAR, parser="lalr", start=STARTS)


class Parser:
    """Parses the statements of one file, within one budget."""

    def __init__(self) -> None:
        self.tokens = 0

    def __call__(self, statement: Statement, start: str) -> Any:
        tokens = TOKEN.findall(statement.bare)
        self.tokens += len(tokens) + 2
        if self.tokens > MOST_TOKENS:
            problem = f"the file has more than {MOST_TOKENS:,} names, numbers and signs, which is the limit."
            raise PastLimit(problem, statement.line)
        if any(len(token) > MOST_NAME and token[0] != "$" for token in tokens):
            raise ModFileError(f"a name or number is longer than {MOST_NAME} characters.", statement.line)
        try:
            return _lark().parse(statement.text, start)
        except UnexpectedInput as error:
            raise _explain(statement, error, start) from None


def options_of(node: Any, statement: Statement) -> dict[str, str]:
    """`(order=1, nograph)` as {"order": "1", "nograph": ""}. Strings lose their quotes."""
    found = {}
    for option in filter(None, node.children if node else ()):
        name, setting = [*option.children, None][:2]
        for word, after in pairwise(setting.children if setting else ()):
            if getattr(after, "type", "") == "NAME" and getattr(word, "type", "") in ("NAME", "NUMBER"):
                raise _no_comma(statement, after.start_pos)
        tokens = [x for part in (setting.iter_subtrees_topdown() if setting else ()) for x in part.children]
        words = sorted((x for x in tokens if isinstance(x, str)), key=lambda x: x.start_pos)  # type: ignore[attr-defined]
        text = statement.text[words[0].start_pos : words[-1].end_pos] if words else ""  # type: ignore[attr-defined]
        found[str(name).lower()] = text[1:-1] if len(words) == 1 and text[0] in "'\"" else text
    return found


def _no_comma(statement: Statement, at: int) -> ModFileError:
    word = excerpt(re.split(r"\W", statement.text[at:], maxsplit=1)[0])
    return ModFileError(f"a comma is missing before the option `{word}`.", statement.line_at(at))


def _explain(statement: Statement, error: Any, start: str) -> ModFileError:
    text, bare = statement.text, statement.bare
    ended = not isinstance(error, UnexpectedCharacters) and error.token.type == "$END"
    at = len(text.rstrip()) if ended else error.pos_in_stream
    before, line = bare[:at], statement.line_at(at)
    depth = before.count("(") - before.count(")")
    last = before.rstrip()
    if start == "command" and depth > 0 and not ended:
        option = re.search(r"[\w.')\]$]\s+([A-Za-z_]\w*)\s*=?\Z", bare[: at + 1][-300:])
        if option and ")" in bare[at:]:
            return _no_comma(statement, max(at + 1 - 300, 0) + option.start(1))
    complete = depth == 0 and bool(re.fullmatch(r"[\w).$]", last[-1:]))
    if not ended and complete and "\n" in before[len(last) :] and re.match(r"[\w#\[]", text[at]):
        return statement.unfinished(at)
    if not ended and complete and text[at] == "=" and "\n" in before:
        return statement.unfinished(before.rindex("\n"))
    shown = excerpt(text[text.rfind("\n", 0, at) + 1 :].partition("\n")[0])
    if depth > 0 and (ended or text[at] == "="):
        return ModFileError(f"a bracket ( is not closed in `{shown}`.", line)
    if ended:
        return ModFileError(f"`{shown}` ends too soon: something must come before the semicolon.", line)
    word = TOKEN.match(text, at)
    hint = next((hint for sign, hint in HINTS.items() if sign in text[max(at - 1, 0) : at + len(sign)]), "")
    if text[at] == ")" and depth <= 0:
        hint = " It closes no bracket."
    elif re.fullmatch(r"[0-9],[0-9]", text[at - 1 : at + 2]):
        hint = " Write decimals with a point, as in 0.5."
    elif complete and not hint and re.match(r"[\w(]", text[at]):
        hint = " An operator such as *, or a semicolon, is missing before it."
    found = excerpt(word[0]) if word else text[at]
    return ModFileError(f"`{found}` is not expected in `{shown}`.{hint}", line)
