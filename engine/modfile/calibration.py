"""Work through a file's assignments and commands in order, with some parameters set from outside."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Array
from engine.core.status import Failure, Status
from engine.equations.algebra import value
from engine.equations.symbols import in_order, steady
from engine.methods.paths.scenario import Scenario
from engine.modfile.covariance import Covariance
from engine.modfile.errors import ModFileError, closest
from engine.modfile.hints import check_exponentials
from engine.modfile.source import Assignment, Command, History, Moment, Source, Stretch
from engine.modfile.steady import steady_state

MOST_DATED_VALUES = 3_000_000  # periods times variables and shocks, in the file's experiment


@dataclass(frozen=True, eq=False)
class Calibration:
    #: Each parameter, undeclared number and local; and each variable or shock that was given a value.
    numbers: dict[str, float]
    #: The shocks' standard deviations, and the lower Cholesky factor of their covariance.
    sizes: Array
    factor: Array
    #: Why there is no steady state, if that is known already.
    failure: Failure | None
    #: The file's first foreseen experiment, if it has one, or why it cannot be set up.
    experiment: Scenario | Failure | None


def calibrate(source: Source, settings: Mapping[str, float], levels: Mapping[str, float] = {}) -> Calibration:
    """A setting stands in for the assignments to its name, so what is derived from it follows.

    `levels` are values for shocks, which replace those of `initval` at the end of the file.
    """
    workspace = _Workspace(source, settings)
    workspace.run()
    workspace.known.update(levels)
    workspace.given.update(levels)
    undefined = workspace.run_steady_state_model()
    numbers = workspace.numbers()
    for name in source.first_use:
        if name in source.settable and math.isnan(numbers[name]):
            raise ModFileError(
                f"the value of the parameter {name} is not a number.", source.assigned_on[name]
            )
    check_exponentials(source, numbers)
    sizes, factor = workspace.covariance.factored(settings)
    return Calibration(numbers, sizes, factor, undefined or workspace.failure_relied_on, workspace.experiment)


class _Workspace:
    """What Dynare holds as it goes through the file."""

    def __init__(self, source: Source, settings: Mapping[str, float]) -> None:
        self.source, self.settings, self.covariance = source, settings, Covariance(source)
        self.known = {"pi!": math.pi, **dict.fromkeys((*source.variables, *source.shocks), 0.0)}
        self.given: set[str] = set()
        #: The failure of a `steady` command, and the same once a later value has relied on that command.
        self.failure: Failure | None = None
        self.failure_relied_on: Failure | None = None
        #: The values before `endval`, those of `histval`, and the dated values of the shocks.
        self.initial: dict[str, float] | None = None
        #: The line of an endval block that no `steady` has followed, and whether one came before it.
        self.endval: int | None = None
        self.steadied = False
        self.history: dict[tuple[str, int], float] | None = None
        self.stretches: list[tuple[Stretch, float]] = []
        self.experiment: Scenario | Failure | None = None

    def run(self) -> None:
        source = self.source
        for index, step in enumerate(source.script):
            match step:
                case Assignment(name):
                    outside = name in self.settings and index not in source.superseded
                    self.known[name] = self.settings[name] if outside else self.evaluate(step)
                    self.given.add(name)
                case Moment():
                    self.covariance.note(step, self.evaluate(step))
                case Stretch() if source.experiment:
                    self.stretches.append((step, self.evaluate(step)))
                case History(name, date) if self.history is not None:
                    self.history[name, date] = self.evaluate(step)
                case Command("steady" | "resid" as name) if index < source.last_need_of_values:
                    failure = self.run_steady_state_model(keep_variables=name == "steady")
                    if name == "steady" and not self.failure:
                        self.failure = failure or self.find_steady_state()
                case Command():
                    self.obey(step)

    def obey(self, command: Command) -> None:
        match command.name:
            case "shocks":
                self.covariance.end_block()
            case "overwrite" | "overwrite surprises":
                surprise = command.name != "overwrite"
                self.stretches = [entry for entry in self.stretches if entry[0].surprise != surprise]
            case "endval":
                self.initial, self.endval = dict(self.known), command.line
            case "histval":
                self.history = {}
            case "setup" if self.source.experiment and self.experiment is None:
                declared = self.source.steady_state_model is not None
                failure = self.failure or self.run_steady_state_model()
                if declared and not failure:
                    failure = self.find_steady_state()
                self.experiment = failure or self.scenario(command.line)
            case "simulate" if isinstance(self.experiment, Scenario):
                numbers = {**self.experiment.numbers, **self.numbers()}
                scenario = replace(self.experiment, numbers=numbers)
                self.experiment = self.missing_steady(scenario) or scenario

    def evaluate(
        self, step: Assignment | Moment | Stretch | History, known: Mapping[str, float] = {}
    ) -> float:
        known = known or self.known
        if self.failure and self.source.uses_variables(step.expr) and known is self.known:
            self.failure_relied_on = self.failure
        try:
            return value(step.expr, known)
        except KeyError:
            name = next(x.name for x in in_order(step.expr.free_symbols) if x.name not in known)
            raise _no_value(self.source, name, step.line) from None

    def run_steady_state_model(self, keep_variables: bool = True) -> Failure | None:
        """Its temporaries do not outlive it. Returns a failure if it leaves a value undefined."""
        source, known, failure = self.source, dict(self.known), None
        for step in source.steady_state_model or ():
            known[step.name] = self.evaluate(step, known)
            if step.name in source.labels and (keep_variables or step.name not in source.variables):
                self.known[step.name] = known[step.name]
                self.given.add(step.name)
            if not failure and not math.isfinite(known[step.name]):
                failure = Failure(
                    Status.NO_STEADY_STATE,
                    f"There is no steady state at these parameters: on line {step.line}, steady_state_model "
                    f"gives {step.name} a value that is not a finite real number.",
                )
        return failure

    def numbers(self) -> dict[str, float]:
        for name, line in self.source.first_use.items():
            if name not in self.known:
                raise _no_value(self.source, name, line)
        numbers = {name: x for name, x in self.known.items() if name in self.given}
        for step in self.source.locals:
            numbers[step.name] = self.known[step.name] = self.evaluate(step)
        return numbers

    def find_steady_state(self) -> Failure | None:
        """`steady` replaces the variables' values, for whatever comes after it."""
        source = self.source
        if source.steady_state_model is not None and not source.experiment:
            return None
        try:
            values = steady_state(source, self.numbers())
        except Failure as failure:
            return failure
        except ModFileError as error:
            return Failure(Status.NO_STEADY_STATE, f"`steady` comes too early. {error}")
        self.known.update(zip(source.variables, values.tolist(), strict=True))
        self.given.update(source.variables)
        self.endval, self.steadied = None, True
        return None

    def scenario(self, line: int) -> Scenario:
        source, known = self.source, self.known
        names, periods, surprises = source.dynamics.names, source.periods, source.experiment == "piecewise"
        if self.initial is not None and self.history is not None:
            raise ModFileError("histval cannot go with endval. Give the final values in initval.", line)
        if periods * len(names) > MOST_DATED_VALUES:
            raise ModFileError(f"periods times variables is above {MOST_DATED_VALUES:,}, the limit.", line)
        after = np.array([known[name] for name in names])
        before = np.array([(self.initial or known)[name] for name in names]) * (self.history is None)
        exogenous = np.repeat(after[len(source.variables) :, None], periods, axis=1)
        history = dict(self.history or {})
        for stretch, x in self.stretches:
            if stretch.surprise == surprises:
                if stretch.last > periods:
                    problem = f"{stretch.shock} has a value for period {stretch.last:,}"
                    raise ModFileError(f"{problem}, but the path has {periods:,} periods.", stretch.line)
                x += known[stretch.shock] * surprises
                exogenous[source.shocks.index(stretch.shock), max(stretch.first - 1, 0) : stretch.last] = x
                if stretch.first == 0:
                    history[stretch.shock, 0] = x
        numbers = {steady(name).name: known[name] for name in names}
        return Scenario(
            source.dynamics, numbers, before, after, exogenous, history, source.experiment, surprises
        )

    def missing_steady(self, scenario: Scenario) -> Failure | None:
        """A file may choose final values that are no steady state. One that starts from a steady state, or
        whose endval moves only shocks, has forgotten the command."""
        source, count = self.source, len(self.source.variables)
        looks_ahead = (max(source.dates[x]) > 0 for x in {*source.variables} - {*source.flat_ended})
        if self.endval is None or not any(looks_ahead):
            return None
        unchanged = np.array_equal(scenario.before[:count], scenario.after[:count])
        if not ((self.steadied or unchanged) and scenario.imbalance(1e-3)):
            return None
        return Failure(
            Status.NO_STEADY_STATE,
            f"Line {self.endval}: `steady;` is missing after this endval block. Without it, the path is "
            "forced to end at values that are not a steady state, which distorts all of it.",
            "Add `steady;` after the block's `end;`.",
        )


def _no_value(source: Source, name: str, line: int) -> ModFileError:
    steps = [step for step in source.formulas if isinstance(step, Assignment)]
    if later := next((step for step in steps if step.name == name), None):
        problem = f"the parameter {name} has no value yet: it is assigned only on line {later.line}."
        inside = later in (source.steady_state_model or ())
        return ModFileError(
            f"{problem} {'Put `steady;` before this line' if inside else 'Move that line up'}.", line
        )
    strays = {step.name: step.line for step in steps if step.name not in source.labels}
    advice = f" Assign it before stoch_simul, as in `{name} = 0.5;`."
    if stray := closest(name, strays, cutoff=0.6):
        advice += f" Line {strays[stray]} assigns {stray}: is that a misspelling?"
    return ModFileError(f"the parameter {name} has no value.{advice}", line)
