"""How `equations` are run on symbols, for models and programs alike, and when the result can be reused."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any, cast

from engine.core.economy import Economy
from engine.equations.notation import Term
from engine.equations.symbols import Equation


def with_symbols(economy: Economy, symbol: Callable[[str], Term]) -> Any:
    """A copy of an economy with a symbol for each real parameter, so that its methods see them."""
    p = object.__new__(type(economy))
    vars(p).update(economy.__getstate__())
    for name in economy.ranges():
        if isinstance(value := getattr(economy, name), tuple):
            vars(p)[name] = tuple(symbol(f"{name}[{i}]") for i in range(len(value)))
        elif value is not None:
            vars(p)[name] = symbol(name)
    return p


def structure_of(economy: Economy, trace: Callable[[], Sequence[Equation]]) -> Hashable:
    """What two economies must share to have the same equations.

    A user's equations may also read a global name whose value changes, so they are traced each time.
    """
    real = economy.ranges()
    fixed = [value for name, value in economy.__getstate__().items() if name not in real]
    if not type(economy).__module__.startswith("engine."):
        for equation in trace():
            formulas = (equation.chain.values, equation.chain.transition) if equation.chain else ()
            fixed += [equation.left, equation.right, *(formula.arguments for formula in formulas)]
    return cast(Hashable, (type(economy), *fixed, *economy.numbers))
