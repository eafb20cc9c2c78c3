"""The equations by which a declared Markov chain moves."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import sympy

from engine.equations.chains import Formula
from engine.equations.symbols import DeclaredChain, Equation, Expr, Move, Select, Shock, Variable, normal_cdf


def chain_equations(variable: Variable, chain: DeclaredChain, label: str) -> list[Equation]:
    """The chain's law of motion and, if its values repeat, a second equation that looks them up.

    A state is known by its value. So where values repeat, the chain itself is the number of the state.
    """
    name, values = variable.label, chain.values.arguments
    if chain.values.is_listing and len(set(values)) < len(values):
        state, numbers = Variable.at(f"{name}_state"), [*map(sympy.Integer, range(len(chain)))]
        numbered = replace(chain, values=Formula.listing(numbers, chain.values.shape))
        lookup = _first_true([i + sympy.S.Half - state for i in numbers], values)
        return [*chain_equations(state, numbered, label), Equation(variable, lookup, label, assigned=True)]
    if chain.varies:
        law = _varying_law(variable, chain)
    else:
        law = Move(variable.shifted(-1), Shock(name), chain.constants(name)[1], len(chain))
    return [Equation(variable, law, label, assigned=True, chain=chain)]


def _varying_law(variable: Variable, chain: DeclaredChain) -> Expr:
    """Move to the first state at which the row's running sum of probabilities passes a uniform draw."""
    if not chain.transition.is_listing:
        raise ValueError("rouwenhorst and tauchen may depend on parameters but not on variables.")
    count, entries = len(chain), chain.transition.arguments
    values, draw = chain.constants(variable.label)[1 : count + 1], normal_cdf(Shock(variable.label))
    rows = [
        _first_true([sympy.Add(*entries[i * count : i * count + j + 1]) - draw for j in range(count)], values)
        for i in range(count)
    ]
    rounding = 1e-20 * sympy.Add(*(x**2 for x in values))
    return _first_true([rounding - (variable.shifted(-1) - x) ** 2 for x in values], rows)


def _first_true(tests: Sequence[Expr], results: Sequence[Expr]) -> Expr:
    """The result of the first test that is at least zero, or else the last result."""
    chosen = results[-1]
    for test, result in zip(tests[-2::-1], results[-2::-1], strict=True):
        chosen = chosen if result == chosen else Select(test, result, chosen)
    return chosen
