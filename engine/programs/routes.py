"""Where agents go, read from a Bellman equation: the weights on tomorrow's values are the law of motion."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import sympy

from engine.equations.algebra import slope
from engine.equations.steps import Step, assign
from engine.equations.symbols import Expr, Variable, in_order
from engine.programs.layout import CHOOSES, Forecast, Layout
from engine.programs.notation import LEFT

#: The options that are taken, and the forecast that leads on to tomorrow, if any.
Way = tuple[frozenset[str], Forecast | None]
GONE: Way = frozenset(), None


class Flow(NamedTuple):
    """What a value says about the agent who has it."""

    #: The sum of the weights on tomorrow's values, which is usually the discount factor. 0 if it has none.
    weight: Expr
    chances: dict[Way, Expr]
    #: Whether some of that weight is inside an expectation, and so is not counted.
    hidden: bool = False


class Flows:
    """Reads the flow of each value. `steps` compute the symbols that it makes on the way."""

    def __init__(self, problem: Layout, formulas: Mapping[Expr, Expr], values: set[Expr]) -> None:
        self.problem, self.formulas, self.values = problem, formulas, values
        self.steps: list[Step] = []
        self.known = {LEFT: Flow(sympy.S.One, {GONE: sympy.S.One})}
        for each in problem.forecasts:
            hidden = not problem.carried[each.carried].is_Symbol
            self.known[each.symbol] = Flow(sympy.S.One, {(frozenset(), each): sympy.S.One}, hidden)

    def of_symbol(self, symbol: Expr) -> Flow:
        if symbol not in self.known:
            script = self.problem.script
            if symbol in script.bests:
                self.known[symbol] = self._of_best(list(script.bests[symbol][0]))
            else:
                flow = self.of(self.formulas[symbol])
                chances = _with(CHOOSES, flow.chances) if symbol in script.searches else flow.chances
                self.known[symbol] = flow._replace(chances=chances)
        return self.known[symbol]

    def of(self, expr: Expr, same_date: bool = False) -> Flow:
        """`same_date` says that its parts are all values of one date, which need no discounting."""
        flows = {x: self.of_symbol(x) for x in in_order(expr.free_symbols & self.values)}
        found = self._onward(expr, {x: flow for x, flow in flows.items() if flow.weight != 0}, same_date)
        for flow in flows.values():
            if flow.weight == 0:  # a decision within the period, which leads nowhere by itself
                found = found._replace(chances=_joined(found.chances, flow.chances))
        return found

    def _onward(self, expr: Expr, parts: Mapping[Expr, Flow], same_date: bool) -> Flow:
        if not parts:
            return Flow(sympy.S.Zero, {GONE: sympy.S.One})
        hidden = any(flow.hidden for flow in parts.values())
        if hidden and len(parts) > 1 and not same_date:
            raise ValueError(
                "Where an agent can go on to several values, the chance of each must be known today, as in "
                "E(p.chance * v.U(+1) + (1 - p.chance) * v.W(+1, w=v.w)). Write them all in one E(…), or "
                "give tomorrow's lottery a variable of its own."
            )
        weights = {x: slope(expr, x) * (1 if same_date else flow.weight) for x, flow in parts.items()}
        total, chances = self._named(sympy.Add(*weights.values())), dict[Way, Expr]()
        for x, flow in parts.items():
            share = self._named(weights[x] / total) if len(parts) > 1 else 1
            for way, chance in flow.chances.items():
                chances[way] = chances.get(way, 0) + share * chance
        return Flow(total, chances, hidden)

    def _of_best(self, options: list[str]) -> Flow:
        flows = {name: self.of(self.formulas[Variable.at(f"value_{name}")]) for name in options}
        usual = next((flow.weight for flow in flows.values() if flow.weight != 0), sympy.S.Zero)
        weight, chances = sympy.S.Zero, dict[Way, Expr]()
        for name, flow in flows.items():
            chose = Variable.at(f"chose_{name}")
            weight += chose * (usual if flow.weight == 0 else flow.weight)
            chances |= {way: chose * chance for way, chance in _with(name, flow.chances).items()}
        return Flow(self._named(weight), chances, any(flow.hidden for flow in flows.values()))

    def _named(self, expr: Expr) -> Expr:
        if expr == 0:
            return expr
        self.steps.append(assign(sympy.Symbol(f"#flow{len(self.steps)}"), expr))
        return self.steps[-1].unknowns[0]


def _with(option: str, chances: Mapping[Way, Expr]) -> dict[Way, Expr]:
    return {(options | {option}, forecast): chance for (options, forecast), chance in chances.items()}


def _joined(onward: Mapping[Way, Expr], within: Mapping[Way, Expr]) -> dict[Way, Expr]:
    """Each way onward with each outcome of a decision within the period, unless it has one already."""
    outcomes, found = frozenset().union(*(options for options, _ in within)), dict[Way, Expr]()
    for (options, forecast), chance in onward.items():
        more = {GONE: sympy.S.One} if options & outcomes - {CHOOSES} else within
        found |= {(options | others, forecast): chance * share for (others, _), share in more.items()}
    return found
