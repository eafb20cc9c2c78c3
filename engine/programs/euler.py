"""A program that is written as an Euler equation, and solved by endogenous grids (Carroll, 2006)."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial, reduce

import numpy as np
import sympy

from engine.arrays import Array, plain
from engine.equations.algebra import slope
from engine.equations.function import Function
from engine.equations.ordering import Unsolvable, solve_in_order
from engine.equations.steps import Step, assign, needed
from engine.equations.symbols import Equation, Expr, Minimum, Psi, Select, Variable, in_order, steady
from engine.numerics.updates import OutOfDomain
from engine.programs.kernels import endogenous_step
from engine.programs.layout import Forecast, Route, downstream
from engine.programs.newton.settling import Settling
from engine.programs.notation import Script
from engine.programs.problem import DOOMED, HUGE, Decisions, Problem, Progress
from engine.programs.space import Space

NOTHING = 1e-10  # consumption below this is none at all
SURELY = np.ones((1, 1, 1))
AS_BELLMAN = "Write it as a Bellman equation, with v.choice and v.maximise."


class EulerProblem(Problem):
    def __init__(self, script: Script, parameters: Sequence[str]) -> None:
        super().__init__(script, parameters)
        if script.bests or script.searches or script.pinned:
            raise ValueError(f"A program with v.asset cannot have v.best, v.maximise or a pin. {AS_BELLMAN}")
        euler, others = self._read_constraint()
        held = {symbol for each in (euler, *others) for symbol in each.atoms(Variable) if not symbol.shift}
        unknowns = in_order(held - {*self.exogenous, self.chosen})
        self.require_known(set(unknowns), [*(each.residual for each in (euler, *others)), *self.carried])
        if len(unknowns) != len(others):
            raise ValueError(
                f"Besides its Euler equation the program has {len(others)} equation(s), for the "
                f"{len(unknowns)} variable(s) {', '.join(map(str, unknowns))}. It needs one for each."
            )
        try:
            free = solve_in_order([euler, *others], [*unknowns, self.inherited])
            bound = solve_in_order(others, unknowns)
        except Unsolvable as error:
            raise ValueError(f"Endogenous grids cannot solve this: {error}. {AS_BELLMAN}") from None
        self.variables = (self.grid_name, *(x.label for x in unknowns))
        self.of_choosers = frozenset(self.variables)
        self.routes = [Route(0, frozenset(), Forecast(Psi("#moves"), 0, ()), 0)]

        # What leads from a saving back to the wealth behind it is interpolated, and the rest is recomputed.
        psi = [each.symbol for each in self.forecasts]
        self._marginal = next(k for k, x in enumerate(psi) if x in euler.atoms(Psi))
        moving = downstream(free, {*psi, self.chosen})
        linked = [x for step in needed(free, [self.inherited]) for x in step.unknowns]
        linked = [x for x in linked if x in moving and x != self.inherited]
        rest = [step for step in free if not {*linked, self.inherited} & set(step.unknowns)]
        read = set().union(*(x.atoms(Psi) for x in (*self.carried, *(each.residual for each in others))))
        known = [self.chosen, *linked, *in_order(read)]
        ones = {steady(x.label): sympy.S.One for x in unknowns}
        guesses = {**ones, steady(self.grid_name): self.chosen}
        #: From a saving and the forecasts to the wealth behind it, where the limit is slack.
        self._free = Function(
            [[*self.exogenous, self.chosen], psi],
            self.inputs,
            [step.replaced(guesses) for step in free],
            [self.inherited, *known[1:]],
        )
        starts = [steady(x.label) if x in linked else x for x in known]
        others_at_one = {guess: one for guess, one in ones.items() if guess not in starts}
        #: The same quantities for an agent who is at the borrowing limit.
        self._bound = self.function(starts, [step.replaced(others_at_one) for step in bound], known)
        steps, carried, least = self._guarded([step.replaced(ones) for step in rest], euler)
        self._carried = self.function(known, steps, [*carried, self.chosen])
        self._all = self.function(known, steps, [*carried, least, self.chosen, *unknowns])

    def _read_constraint(self) -> tuple[Equation, list[Equation]]:
        """Set the grid's low end. Returns the Euler equation with a slack limit, and the other equations."""
        name, constraints = self.grid_name, [each for each in self.equations if each.pair]
        multiplier, slack = (len(constraints) == 1 and constraints[0].pair) or (sympy.S.Zero, sympy.S.Zero)
        holders = [each for each in self.equations if not each.pair and multiplier in each.atoms(Variable)]
        rise = slope(slack, self.chosen)
        if len(holders) != 1 or not holders[0].atoms(Psi) or not (rise.is_number and rise > 0):
            raise ValueError(
                f"v.asset needs one borrowing limit, as in v.complementary(v.m, v.{name} + p.limit), whose "
                "multiplier v.m stands in the Euler equation, beside E(…), and in no other."
            )
        assert self.grid is not None
        self.grid = replace(self.grid, low=-slack.subs(self.chosen, 0) / rise)
        others = [each for each in self.equations if not each.pair and each is not holders[0]]
        return holders[0].replaced({multiplier: sympy.S.Zero}), others

    def _guarded(self, steps: list[Step], euler: Equation) -> tuple[list[Step], list[Expr], Expr]:
        """Make marginal values `HUGE` where something that must be positive, such as consumption, is not."""
        marginal = {each.carried for each in self.forecasts if each.symbol in euler.atoms(Psi)}
        roots = [self.carried[place] for place in marginal]
        roots += [x for step in needed(steps, roots) for x in step.exprs]
        powers = {x for root in roots for x in root.atoms(sympy.Pow) if not (x.exp.is_Integer and x.exp > 0)}
        bases = [x.base for x in in_order(powers) if x.base.atoms(Variable)]
        least = sympy.Symbol("#least")
        steps = [*steps, assign(least, reduce(Minimum, bases or [sympy.S.One]) - NOTHING)]
        carried = [Select(least, x, HUGE) if n in marginal else x for n, x in enumerate(self.carried)]
        return steps, carried, least

    def _step(
        self, wanted: Function, points: Array, grid: Array, constants: Array, expected: Array | None
    ) -> Array:
        """The results of `wanted` at each state, as an array (rows, chains, grid)."""
        if expected is None:  # nothing is left, and no debt either
            start = [[0.0 if isinstance(x, Psi) else 1.0] for x in self._bound.groups[1]]
            start[0] = [0.0 if self.ages else grid[0]]
            rows = wanted(constants, points, self._bound(constants, points, np.array(start)))
            return rows.reshape(len(rows), -1, len(grid))
        bytecode = self._free.bytecode, self._bound.bytecode, wanted.bytecode
        rows, defined, rises = endogenous_step(
            *bytecode, constants, points, grid, plain(expected), self._marginal, DOOMED
        )
        if not defined:
            raise OutOfDomain("the Euler equation and the budget are undefined at some saving")
        if not rises:
            raise OutOfDomain(
                f"saving does not rise with wealth, as endogenous grids need. {AS_BELLMAN[:-1]}"
            )
        return rows

    def decide(
        self, space: Space, constants: Array, expected: Array | None, age: int, checked: bool = True
    ) -> Decisions:
        rows = self._step(self._all, space.points(age), space.grid, constants, expected)
        count = len(self.carried)
        variables, stuck = rows[count + 1 :], ~(rows[count] >= 0)
        return Decisions(rows[:count], variables, SURELY, variables[:1], stuck[None], stuck)

    def stepping(self, points: Array, grid: Array, constants: Array) -> Callable[[Array | None], Array]:
        """The backward step at any states, from the forecasts to what is carried and then the saving."""
        return partial(self._step, self._carried, points, grid, constants)

    def settling(self, space: Space, constants: Array, start: Array | None) -> Iterator[Progress]:
        step = self.stepping(space.points(0), space.grid, constants)
        expect = partial(self.expected, space, age=0)
        moves = [matrix for _, matrix in space.moves(0)] or [np.ones((1, 1))]
        search = Settling(expect, step, space.grid, [each.carried for each in self.forecasts], moves)
        return search.iterates(step(None)[:-1] if start is None else plain(start))
