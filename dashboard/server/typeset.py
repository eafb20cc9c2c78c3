"""A model's equations as MathML, which browsers typeset with no script or font to download."""

from __future__ import annotations

from functools import lru_cache
from html import escape
from typing import Any

import sympy

import engine
from dashboard.plots.axes import number
from dashboard.plots.words import symbol
from engine.toolkit.equations import Expect, Maximum, Minimum, Parameter, Shock, Variable

MOST_EQUATIONS = 60
SUM, PRODUCT, POWER, ATOM = range(4)  # how tightly each binds


@lru_cache(maxsize=64)
def equations(model: engine.Model) -> str:
    """With each parameter's value in its place, marked, and its name on hover."""
    traced, printer = model.trace(), _Printer(model.numbers)
    lines = [
        f"<math displaystyle='false'><mrow>{printer(e.left)}<mo>=</mo>{printer(e.right)}</mrow></math>"
        for e in traced[:MOST_EQUATIONS]
    ]
    more = len(traced) - MOST_EQUATIONS
    return "".join(lines) + f"<p>… and {more} more</p>" * (more > 0)


class _Printer:
    """SymPy's own printer would fold the values into one number, and cannot date a variable."""

    def __init__(self, values: dict[str, float]) -> None:
        self.values = values

    def __call__(self, expr: Any, context: int = SUM) -> str:
        text, binds = self._print(expr)
        return f"<mrow>{text}</mrow>" if binds >= context else _fenced(text)

    def _print(self, expr: Any) -> tuple[str, int]:
        if isinstance(expr, Variable | Shock):
            name, shift = (expr.label, expr.shift) if isinstance(expr, Variable) else (expr.name, 0)
            date = f"<mo>{'+' if shift > 0 else '−'}</mo><mn>{abs(shift)}</mn>" * bool(shift)
            return f"<msub><mi>{escape(symbol(name))}</mi><mrow><mi>t</mi>{date}</mrow></msub>", ATOM
        if isinstance(expr, Parameter) and expr.name in self.values:
            value = self.values[expr.name]
            text = f'<mn class="value" title="{escape(symbol(expr.name))}">{number(value, 4)}</mn>'
            return (text if value >= 0 else _fenced(text)), ATOM
        if expr.is_Number:
            return f"<mn>{number(float(expr), 4)}</mn>", ATOM if expr >= 0 else SUM
        if expr.is_Add:
            terms = sorted(expr.args, key=lambda term: term.could_extract_minus_sign())
            rest = [
                f"<mo>−</mo>{self(-t, PRODUCT)}" if t.could_extract_minus_sign() else f"<mo>+</mo>{self(t)}"
                for t in terms[1:]
            ]
            return self(terms[0]) + "".join(rest), SUM
        if expr.is_Mul and expr.could_extract_minus_sign() and expr.args[0].is_Number:
            return f"<mo>−</mo>{self(-expr, PRODUCT)}", SUM
        if expr.is_Mul or (expr.is_Pow and expr.exp == -1):
            return self._product(sympy.Mul.make_args(expr)), PRODUCT
        if expr.is_Pow:
            return f"<msup>{self(expr.base, ATOM)}{self(expr.exp)}</msup>", POWER
        if isinstance(expr, Expect):
            return "<msub><mi mathvariant='normal'>E</mi><mi>t</mi></msub>" + _fenced(
                self(expr.args[0]), "[]"
            ), POWER
        if not expr.args:
            return f"<mi>{escape(str(expr))}</mi>", ATOM
        name = {Maximum: "max", Minimum: "min"}.get(type(expr), type(expr).__name__.lower())
        return f"<mi>{escape(name)}</mi>" + _fenced("<mo>,</mo>".join(map(self, expr.args))), POWER

    def _product(self, factors: tuple[Any, ...]) -> str:
        below = [f.base for f in factors if f.is_Pow and f.exp == -1]
        above = sorted(
            (f for f in factors if not (f.is_Pow and f.exp == -1)),
            key=lambda f: (f.has(Variable, Shock), f.is_Add),
        )
        top = "<mo lspace='0.1em' rspace='0.1em'>·</mo>".join(self(f, PRODUCT) for f in above) or "<mn>1</mn>"
        return top + "".join(f"<mo>/</mo>{self(f, POWER)}" for f in below)


def _fenced(text: str, fence: str = "()") -> str:
    return f"<mrow><mo stretchy='false'>{fence[0]}</mo>{text}<mo stretchy='false'>{fence[1]}</mo></mrow>"
