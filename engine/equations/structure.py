"""Read off a list of equations what is exogenous, what is expected and what is a state."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from engine.equations.symbols import Equation, Expect, Expr, Psi, Shock, Variable, in_order


@dataclass(frozen=True)
class Expectation:
    symbol: Psi
    integrand: Expr
    on: tuple[Variable, ...]
    positive: bool


def name_of(symbol: Variable, variables: Sequence[str] = ()) -> str:
    """`k` today, `k_lag` yesterday, `k_lag2` the day before; `k_lag_` if a variable is `k_lag`."""
    suffix = {0: "", -1: "_lag"}.get(symbol.shift, f"_lag{-symbol.shift}")
    while suffix and symbol.label + suffix in variables:
        suffix += "_"
    return symbol.label + suffix


def list_variables(equations: Sequence[Equation]) -> list[str]:
    """In the order written. There must be as many as equations."""
    labels: dict[str, None] = {}
    for equation in equations:
        symbols = [equation.left] if equation.assigned else in_order(equation.atoms(Variable))
        labels.update(dict.fromkeys(symbol.label for symbol in symbols))
    used = {symbol.label for equation in equations for symbol in equation.atoms(Variable)}
    if undefined := sorted(used - set(labels)):
        if len(used) > len(equations):
            raise ValueError(f"No equation defines {', '.join(undefined)}. Assign it, or check the spelling.")
        labels.update(dict.fromkeys(undefined))
    if len(labels) != len(equations) or not labels:
        raise ValueError(
            f"The model has {len(equations)} equations for {len(labels)} variables "
            f"({', '.join(labels)}). It needs one for each, and at least one."
        )
    return list(labels)


def split_exogenous(equations: Sequence[Equation]) -> tuple[list[Equation], list[Equation]]:
    """The laws of motion of the exogenous variables, and the other equations.

    A variable is exogenous if a shock hits it, or one that it drives, and no choice affects it.
    A shock that enters any other equation becomes an exogenous variable of the same name.
    """
    laws = {e.left.label: e for e in equations if e.assigned and not e.atoms(Expect)}
    drivers = {label: {s.label for s in law.right.atoms(Variable)} for label, law in laws.items()}
    while tainted := [label for label in laws if not drivers[label] <= set(laws)]:
        for label in tainted:
            del laws[label]
    if lost := [e.left for e in equations if e.chain and e.left.label not in laws]:
        raise ValueError(
            f"The probabilities of the chain {lost[0]} may depend only on exogenous variables: "
            "those whose lines hold nothing but shocks and one another."
        )
    chosen = {label for label, law in laws.items() if law.atoms(Shock)}
    while more := set().union(*(drivers[label] for label in chosen)) - chosen:
        chosen |= more
    exogenous = [law for label, law in laws.items() if label in chosen]
    others = [equation for equation in equations if equation not in exogenous]
    loose = {s: Variable.at(s.name) for s in in_order(set().union(*(e.atoms(Shock) for e in others)))}
    for shock, variable in loose.items():
        if any(s.label == variable.label for e in equations for s in e.atoms(Variable)):
            raise ValueError(f"{shock} names both a shock and a variable. Rename one of them.")
        exogenous.append(Equation(variable, shock, f"the shock {shock}", assigned=True))
    return exogenous, [equation.replaced(loose) for equation in others]


def split_expectations(equations: Sequence[Equation]) -> tuple[list[Equation], list[Expectation]]:
    """Put a symbol psi in the place of each distinct expectation."""
    found = list(dict.fromkeys(node for e in equations for node in in_order(e.atoms(Expect))))
    symbols = {node: Psi(f"psi{i + 1}" if len(found) > 1 else "psi") for i, node in enumerate(found)}
    for node in found:
        if node.args[0].has(Expect) or any(s.shift > 1 for s in node.atoms(Variable)):
            raise ValueError(
                f"E({node.args[0]}) looks more than one period ahead. Give the inner "
                "expectation a variable of its own, and use that variable at (+1)."
            )
    expectations = [
        Expectation(symbol, node.args[0], tuple(node.args[1]), bool(node.args[2]))
        for node, symbol in symbols.items()
    ]
    return [equation.replaced(symbols) for equation in equations], expectations


def check_dates(equations: Sequence[Equation]) -> None:
    for equation in equations:
        if future := [s for s in in_order(equation.atoms(Variable)) if s.shift > 0]:
            raise ValueError(f"{future[0]} in {equation.label} is not known today. Put it inside E(...).")


def list_states(
    exogenous: Sequence[Equation], others: Sequence[Expr], labels: Sequence[str]
) -> list[Variable]:
    """Lags of endogenous variables, then the exogenous variables, each with the lags still needed."""
    depth = dict.fromkeys(labels, 0)
    for expr in others:
        for symbol in expr.atoms(Variable):
            depth[symbol.label] = max(depth[symbol.label], -symbol.shift)
    for law in exogenous:  # tomorrow's first lag is today's value
        for symbol in law.right.atoms(Variable):
            depth[symbol.label] = max(depth[symbol.label], -symbol.shift - 1)
    driven = [law.left.label for law in exogenous]
    inherited = [(x, lag) for x in labels if x not in driven for lag in range(1, depth[x] + 1)]
    inherited += [(x, lag) for x in driven for lag in range(depth[x] + 1)]
    return [Variable.at(label, -lag) for label, lag in inherited]
