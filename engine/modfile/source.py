"""All that a file says, before any parameter has a value."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from engine.equations.symbols import Equation, Expr, Parameter, Variable


@dataclass(frozen=True)
class Assignment:
    name: str
    expr: Expr
    line: int


@dataclass(frozen=True)
class Moment:
    """A line of a shocks block. `kind` is "stderr", "var" (of one shock or two) or "corr"."""

    kind: str
    shocks: tuple[str, ...]
    expr: Expr
    line: int


@dataclass(eq=False)
class Source:
    """In its equations a shock is a `Variable`, and predetermined variables are already lagged."""

    variables: list[str] = field(default_factory=list)
    shocks: list[str] = field(default_factory=list)
    parameters: list[str] = field(default_factory=list)
    predetermined: list[str] = field(default_factory=list)
    #: For each declared name, its long name or nothing.
    labels: dict[str, str] = field(default_factory=dict)
    #: In the file's order. None stands for a command that runs `steady_state_model`.
    script: list[Assignment | Moment | None] = field(default_factory=list)
    steady_state_model: list[Assignment] | None = None
    #: The `#` locals that hold parameters alone.
    locals: list[Assignment] = field(default_factory=list)
    equations: list[Equation] = field(default_factory=list)
    #: The same, but with those tagged [static] in place of those tagged [dynamic].
    static_equations: list[Equation] = field(default_factory=list)
    #: The line on which the model block first uses each name.
    first_use: dict[str, int] = field(default_factory=dict)
    linear: bool = False
    #: False after `steady(nocheck)`, which is for variables that drift.
    checked: bool = True
    #: Those of `stoch_simul`, and the variables that it lists.
    options: dict[str, str] = field(default_factory=dict)
    listed: list[str] = field(default_factory=list)
    skipped: list[tuple[int, str]] = field(default_factory=list)

    @cached_property
    def sides(self) -> list[Expr]:
        return [side for equation in self.equations for side in (equation.left, equation.right)]

    @cached_property
    def dates(self) -> dict[str, set[int]]:
        """The dates at which each variable and shock appears."""
        dates: dict[str, set[int]] = {name: set() for name in (*self.variables, *self.shocks)}
        for side in self.sides:
            for symbol in side.atoms(Variable):
                dates[symbol.label].add(symbol.shift)
        return dates

    @cached_property
    def moments(self) -> list[Moment]:
        return [step for step in self.script if isinstance(step, Moment)]

    @cached_property
    def settable(self) -> list[str]:
        """In the order assigned: the parameters, and the undeclared numbers on which the file draws.

        One that `steady_state_model` sets is a result, and cannot be set.
        """
        steps = [step for step in (*self.script, *(self.steady_state_model or ())) if step]
        used = {symbol.name for step in steps for symbol in step.expr.atoms(Parameter)} - set(self.labels)
        results = {step.name for step in self.steady_state_model or ()}
        assigned = dict.fromkeys(step.name for step in self.script if isinstance(step, Assignment))
        parameters = set(self.parameters)
        return [x for x in assigned if x not in results and (x in parameters or x in used)]

    @cached_property
    def sizes(self) -> dict[str, str]:
        """For each shock, the name by which its standard deviation is set."""
        names = {}
        for shock in self.shocks:
            names[shock] = f"stderr_{shock}"
            while names[shock] in self.labels or names[shock] in self.settable:
                names[shock] += "_"
        return names
