"""A model's equations, as the functions that methods and analyses call.

All that is known at one date is a *frame*: the states x, and below them the other variables.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import compress

import numpy as np
import sympy

from engine.arrays import Array, Flags
from engine.equations import structure
from engine.equations.algebra import shifted
from engine.equations.constraints import Constraint, list_constraints
from engine.equations.function import Function
from engine.equations.logarithms import using_logs
from engine.equations.ordering import solve_in_order
from engine.equations.statics import Statics
from engine.equations.steps import Step, assign, powers_cancelled
from engine.equations.symbols import (
    KINKS,
    Equation,
    Expect,
    Expr,
    Maximum,
    Minimum,
    Parameter,
    Psi,
    Shock,
    Variable,
    in_order,
    steady,
)


def _next(symbol: Expr) -> Expr:
    return sympy.Symbol(f"{type(symbol).__name__} {symbol}'")


class System:
    """Parameters stay symbols, so one system serves every setting of a model.

    `shocks` gives their order, if not that of the equations. `logarithms` names the variables
    that are logs already, so that a plain difference in them is a relative error.
    """

    def __init__(
        self,
        equations: Sequence[Equation],
        parameters: Sequence[str],
        shocks: Sequence[Shock] = (),
        logarithms: Collection[str] = (),
    ) -> None:
        #: The equations as they were given.
        self.written = list(equations)
        structure.list_variables(equations)
        self.laws, others = structure.split_exogenous(equations)
        self.equations, self.expectations = structure.split_expectations(others)
        structure.check_dates([*self.laws, *self.equations])
        self.variables = structure.list_variables([*self.laws, *others])
        #: The Markov chains, by the name of their variable.
        self.chains = {law.left.label: law.chain for law in self.laws if law.chain}
        declared = [symbol.name for name, chain in self.chains.items() for symbol in chain.constants(name)]
        #: The model's parameters, and then the numbers of its chains.
        self.parameters = [*parameters, *declared]
        self.logarithms = logarithms
        found = [shock for law in self.laws for shock in in_order(law.atoms(Shock))]
        self.shocks = list(dict.fromkeys([*shocks, *found]))
        #: The places in `shocks` of the innovation that drives each chain, and of all the others.
        self.chain_shocks = {name: self.shocks.index(Shock(name)) for name in self.chains}
        self.normal_shocks = [i for i in range(len(self.shocks)) if i not in self.chain_shocks.values()]
        self.integrands = [expectation.integrand for expectation in self.expectations]
        self.psi: list[Expr] = [expectation.symbol for expectation in self.expectations]

        sides = [side for equation in self.equations for side in (equation.left, equation.right)]
        self.states = structure.list_states(self.laws, sides + self.integrands, self.variables)
        self.choices = [s for s in map(Variable.at, self.variables) if s not in self.states]
        self.frame: list[Expr] = self.states + self.choices
        self.names = [structure.name_of(symbol, self.variables) for symbol in self.frame]
        self.row = {name: i for i, name in enumerate(self.names)}
        self.state_names = self.names[: len(self.states)]
        for expectation in self.expectations:
            if strangers := [s for s in expectation.on if s not in self.states]:
                raise ValueError(f"E(..., on=...) lists {strangers[0]}, but the states are {self.states}.")

        #: For each state, the row of today's frame that it inherits tomorrow; -1 if exogenous.
        self.carried = np.array(
            [self.frame.index(s.shifted(1)) if s.shift else -1 for s in self.states], np.int64
        )
        driven = {law.left.label for law in self.laws}
        #: The states that choices move.
        self.moved = [i for i, s in enumerate(self.states) if s.label not in driven]
        self.constants = [*map(Parameter, self.parameters), *(steady(name) for name in self.variables)]
        self._tomorrow = {symbol: _next(symbol) for symbol in (*self.frame, *self.psi)}
        self._closures: dict[str, Closure] = {}

    def keeping(self, equations: Sequence[Equation], parameters: Sequence[str]) -> System:
        """The same system with only these of its `written` equations, and these parameters."""
        return System(equations, parameters, self.shocks, self.logarithms)

    def function(
        self, groups: Sequence[Sequence[Expr]], results: Sequence[Expr], steps: Sequence[Step] = ()
    ) -> Function:
        return Function(groups, self.constants, steps, results)

    def tomorrow(self, symbols: Sequence[Expr]) -> list[Expr]:
        return [self._tomorrow[symbol] for symbol in symbols]

    @cached_property
    def phi(self) -> list[Expr]:
        """The integrands, in the symbols of today's and tomorrow's frames."""
        ahead = {s.shifted(1): self._tomorrow[s] for s in self.frame if s.shift == 0}
        return [integrand.xreplace(ahead) for integrand in self.integrands]

    @cached_property
    def motion(self) -> tuple[list[Step], list[Expr]]:
        """The steps and results that give tomorrow's states from today's frame and the shocks."""
        dated = {
            s: s.shifted(1) if s.shift else self._tomorrow[s]
            for law in self.laws
            for s in law.atoms(Variable)
        }
        steps = solve_in_order(self.laws, [law.left for law in self.laws])
        results = [s.shifted(1) if s.shift else self._tomorrow[s] for s in self.states]
        return [step.replaced(dated) for step in steps], results

    @cached_property
    def advance(self) -> Function:
        """(frame, shocks) -> tomorrow's states."""
        steps, results = self.motion
        return self.function([self.frame, self.shocks], results, steps)

    @cached_property
    def advance_to(self) -> Function:
        """(frame, shocks, tomorrow's value of each chain) -> tomorrow's states."""
        (steps, results), given = self.motion, self.tomorrow([Variable.at(name) for name in self.chains])
        others = [step for step in steps if step.unknowns[0] not in given]
        return self.function([self.frame, self.shocks, given], results, others)

    @cached_property
    def integrand(self) -> Function:
        """(frame, tomorrow's frame) -> phi, the expressions inside the expectations."""
        return self.function([self.frame, self.tomorrow(self.frame)], self.phi)

    @cached_property
    def residuals(self) -> Function:
        """(frame and psi, tomorrow's frame, shocks) -> what must be zero in expectation.

        The rows are the laws of the states, today's equations, and psi = phi.
        """
        steps, arrivals = self.motion
        rename = {s: sympy.Symbol(f"{s} by its law") for step in steps for s in step.unknowns}
        results = [
            x - law.xreplace(rename) for x, law in zip(self.tomorrow(self.states), arrivals, strict=True)
        ]
        results += [equation.residual for equation in self.equations]
        results += [psi - phi for psi, phi in zip(self.psi, self.phi, strict=True)]
        groups = [self.frame + self.psi, self.tomorrow(self.frame), self.shocks]
        return self.function(groups, results, [step.replaced(rename) for step in steps])

    @cached_property
    def statics(self) -> Statics:
        """The equations of the steady state."""
        expected = {psi: Expect(phi) for psi, phi in zip(self.psi, self.integrands, strict=True)}
        equations = [*self._resting_laws, *(equation.replaced(expected) for equation in self.equations)]
        return Statics(equations, self.variables, self.parameters)

    @cached_property
    def exogenous_statics(self) -> Statics:
        """The same for the exogenous variables alone."""
        return Statics(self._resting_laws, [law.left.label for law in self.laws], self.parameters)

    @property
    def _resting_laws(self) -> list[Equation]:
        """The laws of the exogenous variables, with each chain staying at its usual value."""
        return [replace(e, right=e.chain.constants(e.left.label)[0]) if e.chain else e for e in self.laws]

    @cached_property
    def euler_equations(self) -> list[Equation]:
        """For each expectation, the first equation that holds it."""
        return list(dict.fromkeys(next(e for e in self.equations if psi in e.atoms(Psi)) for psi in self.psi))

    @cached_property
    def controls(self) -> list[Variable]:
        """The variables that are assigned from an expectation."""
        return [equation.left for equation in self.euler_equations if equation.assigned]

    @cached_property
    def euler(self) -> Function:
        """(frame, psi) -> left - right for each Euler equation, then the size to judge it by."""
        return self._judge(self.euler_equations)

    @cached_property
    def misses(self) -> Function:
        """The same as `euler`, for all of today's equations."""
        return self._judge(self.equations)

    def _judge(self, equations: Sequence[Equation]) -> Function:
        sizes = []
        for e in equations:
            terms = [e.left] if e.assigned else [*sympy.Add.make_args(e.left), *sympy.Add.make_args(e.right)]
            size = Maximum(terms[0], -terms[0])
            for term in terms[1:]:
                size = Maximum(size, Maximum(term, -term))
            sizes.append(sympy.S.One if e.assigned and e.left.label in self.logarithms else size)
        return self.function([self.frame, self.psi], [e.residual for e in equations] + sizes)

    @cached_property
    def kinks(self) -> Function:
        """(frame, psi) -> a - b for each maximum(a, b) and minimum(a, b) in today's equations."""
        nodes = [n for e in self.equations for kind in (Maximum, Minimum) for n in in_order(e.atoms(kind))]
        return self.function([self.frame, self.psi], [node.args[0] - node.args[1] for node in nodes])

    @cached_property
    def constraints(self) -> list[Constraint]:
        return list_constraints(self.equations, self.states)

    @cached_property
    def slacks(self) -> Function:
        """(frame, psi) -> the `slack` of each of the `constraints`."""
        return self.function([self.frame, self.psi], [constraint.slack for constraint in self.constraints])

    @cached_property
    def multipliers(self) -> list[str]:
        """The variables that are multipliers in complementarity conditions."""
        return [c.multiplier.label for c in self.constraints if c.multiplier is not None]

    @cached_property
    def reach_zero(self) -> set[str]:
        """The variables that a complementarity condition sets to zero at times."""
        sides = [side for equation in self.equations for side in equation.pair or ()]
        return {side.label for side in sides if isinstance(side, Variable)}

    @cached_property
    def chain_arguments(self) -> dict[str, Function]:
        """For each chain, (states) -> the arguments of the formulas for its values, and for its next move."""
        return {
            name: self.function(
                [self.states], [shifted(x, 1) for x in (*chain.values.arguments, *chain.transition.arguments)]
            )
            for name, chain in self.chains.items()
        }

    @cached_property
    def kinked(self) -> bool:
        """Whether any equation, law or expectation has a kink or a jump."""
        parts = [*(e.residual for e in (*self.laws, *self.equations)), *self.integrands]
        return any(part.has(*KINKS) for part in parts)

    def closure(self, given: str) -> Closure:
        """The model closed by a rule for its "expectations", or for "everything" chosen today."""
        if given not in self._closures:
            if given == "expectations":
                self._closures[given] = Closure(self, self.psi, self.equations)
            else:
                self._closures[given] = Closure(self, self.choices, [])
        return self._closures[given]


class Closure:
    """The functions of a model in which some quantities u are given, and `equations` give the rest."""

    def __init__(self, system: System, given: Sequence[Expr], equations: Sequence[Equation]) -> None:
        self.names = [str(symbol) for symbol in given]
        self._parameters, self._kinked = len(system.parameters), system.kinked
        self._walking: dict[tuple[bytes, ...], Function] = {}
        steps = solve_in_order(equations, [s for s in system.choices if s not in given], system.states)
        moves, arrivals = system.motion
        later = dict(
            zip([*system.frame, *system.psi], system.tomorrow([*system.frame, *system.psi]), strict=True)
        )

        #: (x, u) -> frame
        self.today = system.function([system.states, given], system.frame, steps)
        #: (x, u, shocks) -> frame, then tomorrow's x
        self.period = system.function(
            [system.states, given, system.shocks], system.frame + arrivals, steps + moves
        )
        #: (frame, tomorrow's x, tomorrow's u) -> phi
        steps = [step.replaced(later) for step in steps]
        self.ahead = system.function(
            [system.frame, system.tomorrow(system.states), system.tomorrow(given)],
            [powers_cancelled(phi, steps) for phi in system.phi],
            steps,
        )

    def walking(self, logged: Flags, exponential: Flags, constants: Array) -> Function:
        """`period` for a rule of polynomials in t: the states, with the logs of those that are `logged`.

        It is (x, t, the polynomials, shocks) -> frame, tomorrow's x, tomorrow's t. Each u is its polynomial
        or, if `exponential`, the exponential of that.
        """
        positive = constants[: self._parameters] > 0
        key = logged.tobytes(), exponential.tobytes(), positive.tobytes()
        if key not in self._walking:
            self._walking[key] = self._in_logs(logged, exponential, positive)
        return self._walking[key]

    def _in_logs(self, logged: Flags, exponential: Flags, positive: Flags) -> Function:
        period = self.period
        states, given, shocks = period.groups
        t = [sympy.Symbol(f"t #{i}") for i in range(len(states))]
        indices = [sympy.Symbol(f"index #{i}") for i in range(len(given))]
        first = [
            assign(u, sympy.exp(index) if flag else index)
            for u, index, flag in zip(given, indices, exponential, strict=True)
        ]
        arrivals = period.results[len(period.results) - len(states) :]
        later = [sympy.log(x) if flag else x for x, flag in zip(arrivals, logged, strict=True)]
        steps, results = [*first, *period.steps], [*period.results, *later]
        if not self._kinked:  # a multiplier is exactly zero only if the same power is found in the same way
            logs = dict(compress(zip(states, t, strict=True), logged))
            steps, results = using_logs(steps, results, logs, list(compress(period.constants, positive)))
        return Function([[*states, *t], indices, shocks], period.constants, steps, results)
