"""What every program has, whichever way it is solved: its states, and what it expects of tomorrow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import sympy

from engine.equations.function import Function
from engine.equations.steps import Step
from engine.equations.symbols import Expect, Expr, Psi, Variable, in_order
from engine.programs.notation import LEFT, Ages, Chain, Grid, Input, Pins, Script

T = TypeVar("T")

#: Among the options on a `Route`, it marks those who choose a point of the grid.
CHOOSES = "#chooses"


@dataclass(frozen=True)
class Forecast:
    """The expectation of one carried quantity, with some of tomorrow's states pinned."""

    symbol: Psi
    #: The place of that quantity in `Layout.carried`.
    carried: int
    pins: Pins


class Route(NamedTuple):
    """One way through a period. An agent's status is the place of the value that it arrives with."""

    status: int
    options: frozenset[str]
    #: What leads on to tomorrow. None for an agent who leaves.
    forecast: Forecast | None
    next_status: int


class Layout:
    """A program's states, variables and forecasts. It holds no numbers."""

    #: The names of the variables that results report.
    variables: tuple[str, ...]
    #: Those of them that only agents who choose a point of the grid have.
    of_choosers: frozenset[str] = frozenset()
    routes: Sequence[Route]
    statuses: int = 1

    def __init__(self, script: Script, parameters: Sequence[str]) -> None:
        self.script = script
        self.chains = {name: x for name, x in script.declared.items() if isinstance(x, Chain)}
        self.grid_name, self.grid = _at_most_one(script, Grid, "state on a grid (asset, choice or state)")
        self.age_name, self.ages = _at_most_one(script, Ages, "age")
        #: The constants of every function: each parameter yesterday, then each today, then each tomorrow.
        self.inputs = [Input.at(name, shift) for shift in (-1, 0, 1) for name in parameters]
        self.chosen, self.inherited = (Variable.at(self.grid_name or "#none", shift) for shift in (0, -1))
        named = [*filter(None, [self.age_name]), *self.chains]
        #: The rows of `Space.points` but the last, which is the grid.
        self.exogenous = [*map(Variable.at, named), *script.by_age]
        self.states = (*named, *([f"{self.grid_name}_lag"] if self.grid else []))
        #: Expressions in today's variables, of which yesterday took expectations.
        self.carried: list[Expr] = []
        self.forecasts: list[Forecast] = []
        self.equations = [
            replace(each, left=self.today(each.left), right=self.today(each.right))
            for each in script.equations
        ]
        lives = self.ages.last - self.ages.first + 1 if self.ages else 0
        if any(len(values) != lives for values in script.by_age.values()):
            raise ValueError(f"v.by_age needs a number for each age of v.ages, and there are {lives}.")
        if not self.ages and any(chain.until is not None for chain in self.chains.values()):
            raise ValueError("A chain can have `until` only in a program with v.ages.")

    def function(self, second: Sequence[Expr], steps: Sequence[Step], results: Sequence[Expr]) -> Function:
        """A function of `Space.points`, and of a second group of rows."""
        return Function([[*self.exogenous, self.inherited], second], self.inputs, steps, results)

    @cached_property
    def options(self) -> tuple[str, ...]:
        return tuple(name for options, _ in self.script.bests.values() for name in options)

    @cached_property
    def jumps(self) -> bool:
        """Whether all the agents at a state switch at once, so that their means move by small jumps."""
        return bool(self.script.searches) or any(taste is None for _, taste in self.script.bests.values())

    @cached_property
    def used(self) -> set[Input]:
        """The parameters that the equations hold, at each date at which they stand."""
        script = self.script
        exprs = [*self.carried, *self.equations, *(x for each in script.searches.values() for x in each)]
        exprs += [
            x for options, taste in script.bests.values() for x in (*options.values(), taste) if x is not None
        ]
        exprs += [x for _, pins in script.pinned.values() for _, x in pins]
        return set().union(*(x.atoms(Input) for x in exprs))

    @cached_property
    def shaping(self) -> list[Expr]:
        """Every expression that the grid, the chains and the ages depend on."""
        found = [x for chain in self.chains.values() for x in (*chain.arguments, chain.mean)]
        found += [x for values in self.script.by_age.values() for x in values]
        found += [self.grid.low, self.grid.high, self.grid.bend, self.grid.start] if self.grid else []
        found += self.ages.survival if self.ages else []
        found += [x for each in self.forecasts for name, x in each.pins if self._is_set(name, x)]
        found = list(dict.fromkeys(x for x in found if x is not None))
        for x in found:
            if moving := [s for s in x.free_symbols if not isinstance(s, Input) or s.shift]:
                raise ValueError(
                    f"Grids, limits, chains and the pins of chains may hold parameters, but not {moving[0]}. "
                    "If the limit moves, measure assets from it."
                )
        return found

    def _is_set(self, name: str, pin: Expr) -> bool:
        """Whether a pin puts a chain at a given value, as against keeping it where it is."""
        return name in self.chains and pin != Variable.at(name)

    def require_known(self, defined: set[Expr], exprs: Sequence[Expr]) -> None:
        """Raise if an expression holds a variable that nothing gives."""
        known = {*defined, *self.exogenous, self.inherited, self.chosen}
        for symbol in in_order({s for expr in exprs for s in expr.atoms(Variable)} - known):
            if symbol.shift:
                raise ValueError(
                    f"A program can look back only to its state on a grid, but it holds {symbol}. "
                    "Declare that with v.asset, v.choice or v.state."
                )
            raise ValueError(f"No equation defines v.{symbol}. Assign it, or check its spelling.")

    def carry(self, quantity: Expr) -> int:
        """The place in `carried` of an expression in today's variables."""
        if quantity not in self.carried:
            self.carried.append(quantity)
        return self.carried.index(quantity)

    def today(self, expr: Expr) -> Expr:
        """An expression with each E(…) written as today's weights times `forecasts`."""
        expr = expr.replace(Expect, lambda integrand, *_: self._forecast(integrand))
        if ahead := in_order(s for s in expr.atoms(Variable) if s.shift > 0):
            name = self.script.pinned.get(ahead[0], ahead)[0]
            raise ValueError(f"{name} is not known today, so it must stand inside E(…).")
        return expr

    def _forecast(self, integrand: Expr) -> Expr:
        total = sympy.S.Zero
        for weight, future in self._separated(integrand):
            if future == 1:
                total += weight
                continue
            (pins,) = self._pins(future) or {()}
            for name, _ in pins:
                if name not in (*self.chains, self.grid_name):
                    raise ValueError(f"Only a chain or the state on a grid can be pinned, and {name} is not.")
            plain = future.xreplace({symbol: plain for symbol, (plain, _) in self.script.pinned.items()})
            place = self.carry(plain.xreplace({s: s.shifted(-1) for s in plain.atoms(Variable, Input)}))
            new = Forecast(Psi(f"E{len(self.forecasts)}"), place, pins)
            same = [each for each in self.forecasts if (each.carried, each.pins) == (place, pins)]
            self.forecasts += [] if same else [new]
            total += weight * (same[0] if same else new).symbol
        return total

    def _pins(self, expr: Expr) -> set[Pins]:
        return {self.script.pinned.get(s, (s, ()))[1] for s in expr.atoms(Variable) if s.shift > 0}

    def _separated(self, expr: Expr) -> list[tuple[Expr, Expr]]:
        """An integrand as a sum of products of what is known today and what is known tomorrow."""
        if not any(s.shift > 0 for s in expr.atoms(Variable, Input)):
            return [(expr, sympy.S.One)]
        if expr.is_Mul:
            terms = [(sympy.S.One, sympy.S.One)]
            for factor in expr.args:
                terms = [(a * c, b * d) for a, b in terms for c, d in self._separated(factor)]
            if all(len(self._pins(future)) <= 1 for _, future in terms):
                return terms
        elif len(self._pins(expr)) <= 1 and not _holds_today(expr):
            return [(sympy.S.One, expr)]
        elif expr.is_Add:
            return [term for part in expr.args for term in self._separated(part)]
        elif expr.is_Pow and expr.base.is_Mul:
            return self._separated(sympy.Mul(*(factor**expr.exp for factor in expr.base.args)))
        raise ValueError(
            "Inside E(…), today's variables may only multiply or be added to tomorrow's, and so may "
            f"variables with different pins; but it holds {expr}. Give tomorrow's part a variable of its own."
        )


def _holds_today(expr: Expr) -> bool:
    return expr.has(LEFT) or bool(expr.atoms(Psi)) or any(s.shift < 1 for s in expr.atoms(Variable))


def _at_most_one(script: Script, kind: type[T], what: str) -> tuple[str, T | None]:
    found = [(name, x) for name, x in script.declared.items() if isinstance(x, kind)]
    if len(found) > 1:
        raise ValueError(f"A program can have one {what}, but it has {found[0][0]} and {found[1][0]}.")
    return found[0] if found else ("", None)


def downstream(steps: Sequence[Step], sources: set[Expr]) -> set[Expr]:
    """The sources, and all that these steps compute from them."""
    found = set(sources)
    for step in steps:
        if step.needs & found:
            found.update(step.unknowns)
    return found
