"""All that a file says, before any parameter has a value."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from engine.equations.symbols import Equation, Expr, Parameter, Variable
from engine.methods.paths.scenario import Dynamics, Switch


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


@dataclass(frozen=True)
class Stretch:
    """A shock's value in the periods `first` to `last`. OccBin's are surprises."""

    shock: str
    first: int
    last: int
    expr: Expr
    line: int
    surprise: bool


@dataclass(frozen=True)
class History:
    """A line of `histval`."""

    name: str
    date: int
    expr: Expr
    line: int


@dataclass(frozen=True)
class Command:
    """A point at which Dynare acts on the values so far, such as "steady". See `calibration.py`."""

    name: str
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
    #: In the file's order.
    script: list[Assignment | Moment | Stretch | History | Command] = field(default_factory=list)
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
    #: The first path that the file asks for: "nonlinear" (perfect foresight), "piecewise" (OccBin) or none.
    experiment: str = ""
    periods: int = 0
    #: The variables that `differentiate_forward_vars` names: they stay at their values of the last period.
    flat_ended: list[str] = field(default_factory=list)
    #: What to check in the bounds and the constraints if no path is found.
    suspects: list[str] = field(default_factory=list)
    #: If the file has `mcp` tags that no command switches on, a sentence on the line that would.
    unused_bounds: str = ""
    #: If some regime cannot be written with max or min, a sentence that names its equation.
    regime_without_kink: str = ""
    #: OccBin's constraints, and the equations in terms of them.
    switches: list[Switch] = field(default_factory=list)
    regimes: list[Equation] = field(default_factory=list)
    #: The command at which reading stopped, if any.
    ending: str = ""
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
    def dynamics(self) -> Dynamics:
        return Dynamics(
            self.equations,
            self.variables,
            self.shocks,
            self.switches,
            self.regimes,
            self.flat_ended,
            only_piecewise=self.regime_without_kink,
            suspects=self.suspects,
            notes=[self.unused_bounds] if self.unused_bounds else [],
        )

    @property
    def assigned_on(self) -> dict[str, int]:
        """For each name that `script` assigns, in the order of first assignment: the line of its last."""
        return {step.name: step.line for step in self.script if isinstance(step, Assignment)}

    @property
    def formulas(self) -> list[Assignment | Moment | Stretch | History]:
        """Every step outside the model block that has an expression."""
        return [x for x in (*self.script, *(self.steady_state_model or ())) if not isinstance(x, Command)]

    @property
    def calibrated(self) -> list[str]:
        """The parameters that `steady_state_model` works out from the others."""
        results = {step.name for step in self.steady_state_model or ()}
        return [name for name in self.parameters if name in results]

    def uses_variables(self, expr: Expr) -> bool:
        return any(symbol.name in self.variables for symbol in expr.free_symbols)

    @cached_property
    def last_need_of_values(self) -> int:
        """The last place in `script` that a `steady` command before it could affect."""
        last = 0
        for index, step in enumerate(self.script):
            if isinstance(step, Command):
                last = index if step.name in ("endval", "setup") else last
            elif isinstance(step, Assignment) or step.expr.free_symbols:
                last = index
        return last

    @cached_property
    def superseded(self) -> set[int]:
        """The places of assignments that serve one `steady` command, and are replaced after it."""
        places: set[int] = set()
        recent: set[str] = set()
        later: set[str] = set()
        for index, step in reversed(list(enumerate(self.script))):
            if isinstance(step, Command) and step.name == "steady":
                later |= recent
            elif isinstance(step, Assignment):
                recent.add(step.name)
                places.update([index] if step.name in later else [])
        return places

    @cached_property
    def used(self) -> set[str]:
        """The names on whose values the assignments and the shocks draw."""
        return {symbol.name for step in self.formulas for symbol in step.expr.atoms(Parameter)}

    @cached_property
    def moments(self) -> list[Moment]:
        return [step for step in self.script if isinstance(step, Moment)]

    @cached_property
    def settable(self) -> list[str]:
        """In the order assigned: the parameters, and the undeclared numbers on which the file draws.

        One that `steady_state_model` sets is a result, and cannot be set.
        """
        allowed = (self.used - set(self.labels)) | (set(self.parameters) - set(self.calibrated))
        return [name for name in self.assigned_on if name in allowed]

    @cached_property
    def sizes(self) -> dict[str, str]:
        """For each shock, the name by which its standard deviation is set."""
        return {shock: self.unused_name(f"stderr_{shock}") for shock in self.shocks}

    def unused_name(self, name: str) -> str:
        """This name, followed by underscores if the file has a use of its own for it."""
        while name in self.labels or name in self.settable:
            name += "_"
        return name
