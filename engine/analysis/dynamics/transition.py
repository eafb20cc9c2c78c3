"""The path of an economy that foresees a change."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, replace
from typing import Protocol, runtime_checkable

import numpy as np
import pandas as pd
import sympy

from engine.analysis.dynamics.follow import dated_values
from engine.arrays import Array
from engine.core.model import Model
from engine.core.pausing import Pausing, finished
from engine.core.settings import Choice, Range
from engine.core.solution import Solution
from engine.equations.algebra import value
from engine.equations.structure import name_of
from engine.equations.symbols import Equation, Variable
from engine.methods.paths.scenario import MOST_PERIODS, Dynamics, Scenario, dynamics_of
from engine.methods.paths.settling import FIRST_LENGTH, find_path

KINDS = ("nonlinear", "piecewise", "linear")
MOST_VALUES = 3_000_000  # periods times variables
NOT_UNIQUE = "The equations leave some values undetermined, so this is one path of many."


def transition(
    model: Model | Solution,
    periods: int | None = None,
    *,
    start: Mapping[str, float] | None = None,
    shocks: Mapping[str, Sequence[float]] | None = None,
    exogenous: Mapping[str, Sequence[float]] | None = None,
    change: Mapping[str, float] | None = None,
    when: int = 1,
    kind: str | None = None,
) -> pd.DataFrame:
    """Each variable's level from period 1 on, when all is foreseen in period 1.

    The economy leaves its steady state, and the table runs until it has settled again: 200 periods, or
    as many more as that takes. If `periods` is given, the economy is made to be at its steady state after
    that many, with a warning if it has not settled by then. With none of the next four arguments, a
    Dynare file runs its own first experiment, at its own length.

    - `start`: the states of period 1 that differ from the steady state, such as {"k_lag": 1}.
    - `shocks`: announced shocks in periods 1, 2, …, in standard deviations.
    - `exogenous`: the same for a Dynare file, as the levels of its `varexo`.
    - `change`: permanent new values of parameters or of a file's `varexo`. The latter can be
      announced for the period `when`.

    `kind` is "nonlinear", "piecewise" (linear but for the constraints, as in OccBin) or "linear".
    `attrs` holds the `kind`, the values `before` and `after` the path, whether it has `settled`, and
    `notes` on how far to trust it. For the kind "piecewise", `binding` lists the periods in which a
    constraint is not as in the steady state. If no path is found, or the path explodes, a `ValueError`
    says why.

    A model that holds populations takes `shocks` and `change`, whose values may also be paths. Give its
    solution in the place of the model to start from that, on its grids.

    >>> import engine
    >>> path = engine.transition(engine.Growth(), start={"k_lag": 1.0})
    >>> path.loc[[1, 10, 200], "k"].round(2).tolist()
    [1.27, 2.67, 3.16]
    """
    asked = {"start": start, "shocks": shocks, "exogenous": exogenous, "change": change, "kind": kind}
    solution, model = (model, model.model) if isinstance(model, Solution) else (None, model)
    if (own := model.own_transition(solution, periods, when=when, **asked)) is not None:
        for note in own.attrs["notes"]:
            warnings.warn(note, stacklevel=2)
        return own
    request = Request(start or {}, shocks or {}, exogenous or {}, change or {}, when)
    table = finished(stepwise(model, request.scenario(model, periods, kind)))
    if not table.attrs["settled"]:
        warnings.warn(table.attrs["notes"][0], stacklevel=2)
    return table


def stepwise(model: Model, scenario: Scenario, most_values: int = MOST_VALUES) -> Pausing[pd.DataFrame]:
    """The table of `transition`. It yields between steps, so that a page can stop it."""
    unknowns, names = list(scenario.dynamics.unknowns), list(model.variables)
    path = yield from find_path(scenario, most_values // len(names))
    periods = pd.RangeIndex(1, path.values.shape[1] + 1, name="period")
    table = pd.DataFrame(path.values.T, periods, unknowns)[names]
    ends = {"before": scenario.past(1)[:, 0], "after": path.final}
    notes = [path.unsettled, "" if path.unique else NOT_UNIQUE, *scenario.dynamics.notes]
    table.attrs = {key: {name: float(x[unknowns.index(name)]) for name in names} for key, x in ends.items()}
    table.attrs |= {"kind": scenario.kind, "settled": not path.unsettled, "notes": tuple(filter(None, notes))}
    table.attrs["binding"] = tuple(periods[path.binding].tolist())
    return table


@runtime_checkable
class Scripted(Protocol):
    """A model that states its own dated equations and exogenous variables, as a Dynare file does."""

    @property
    def dynamics(self) -> Dynamics: ...

    def experiment(self) -> Scenario | None: ...

    @property
    def loadings(self) -> Array: ...

    def at_rest(self, exogenous: Mapping[str, float]) -> dict[str, float]: ...


@dataclass(frozen=True, eq=False)
class Request:
    """The arguments of `transition` that say what happens."""

    start: Mapping[str, float]
    shocks: Mapping[str, Sequence[float]]
    exogenous: Mapping[str, Sequence[float]]
    change: Mapping[str, float]
    when: int = 1

    def scenario(self, model: Model, periods: int | None = None, kind: str | None = None) -> Scenario:
        if not isinstance(model, Model):
            raise ValueError(f"model must be a model such as engine.Growth(), but it is {model!r}.")
        if not isinstance(model, Scripted):
            model.refuse_chains("A transition")
            model.require_steady_state()
        for name, given in vars(self).items():
            if name != "when" and not isinstance(given, Mapping):
                raise ValueError(f"{name} must be a dictionary by name, but it is {given!r}.")
        if periods is not None:
            most = min(MOST_PERIODS, MOST_VALUES // len(model.variables))
            periods = int(Range(1, most, whole=True).check("periods", periods))
        if self.start or self.shocks or self.exogenous or self.change:
            scenario = replace(self._built(model, periods or self._first_length()), open_ended=not periods)
        elif own := model.experiment() if isinstance(model, Scripted) else None:
            scenario = own.lasting(periods or own.periods)
            if kind not in (None, own.kind, "nonlinear") and (imbalance := own.imbalance()):
                raise ValueError(f"A {kind} path is an approximation around a steady state. {imbalance}")
        else:
            raise ValueError(
                f"{model.title} has no experiment of its own. Give start, shocks or change, as in "
                "transition(model, start={'k_lag': 1})."
            )
        only_piecewise = scenario.dynamics.only_piecewise
        kind = Choice(KINDS).check("kind", kind or ("piecewise" if only_piecewise else scenario.kind))
        if kind == "nonlinear" and only_piecewise:
            raise ValueError(f"{only_piecewise} Use kind='piecewise'.")
        scenario = replace(scenario, kind=kind)
        if (
            scenario.kind == "nonlinear"
            and scenario.surprises
            and scenario.exogenous[:, 1:].std(axis=1).any()
        ):
            raise ValueError(
                "The file's later shocks are surprises, which only kind='piecewise' or 'linear' allow."
            )
        return scenario

    def _first_length(self) -> int:
        """A length at which the last news comes in the first half."""
        when = int(Range(1, MOST_PERIODS // 2, whole=True).check("when", self.when))
        rows = [*self.shocks.values(), *self.exogenous.values()]
        return max(FIRST_LENGTH, 2 * when, *(2 * len(row) for row in rows if isinstance(row, Sized)))

    def _built(self, model: Model, periods: int) -> Scenario:
        if isinstance(model, Scripted):
            dynamics, loadings, innovations = model.dynamics, model.loadings, list(model.dynamics.exogenous)
            levels = innovations
        else:
            dynamics, innovations, levels = dynamics_of(model.system), list(map(str, model.system.shocks)), []
            loadings = np.eye(len(innovations))
        moved = {name: Range().check(name, x) for name, x in self.change.items() if name in levels}
        parameters = {name: x for name, x in self.change.items() if name not in moved}
        when = int(Range(1, periods, whole=True).check("when", self.when))
        if parameters and when > 1:
            raise ValueError(
                f"A parameter has no date, so {next(iter(parameters))} cannot change in period {when}. "
                "Announce shocks, or make it a varexo of a Dynare file."
            )
        old = _at_rest(model, {})
        new = _at_rest(model.with_values(parameters), moved) if self.change else old
        before, after = (np.array([known.get(name, 0.0) for name in dynamics.names]) for known in (old, new))
        count = len(dynamics.unknowns)
        path = np.where(np.arange(1, periods + 1) < when, before[count:, None], after[count:, None])
        for name, row in dated_values("exogenous", self.exogenous, levels, periods).items():
            path[levels.index(name), : len(row)] = row
        for name, row in dated_values("shocks", self.shocks, innovations, periods).items():
            if not (loading := loadings[:, innovations.index(name), None]).any():
                raise ValueError(
                    f"{name} has no standard deviation. Give its levels, as exogenous={{{name!r}: […]}}."
                )
            path[:, : len(row)] += loading * row
        scenario = Scenario(dynamics, new, before, after, path)
        return _starting(model, scenario, self.start) if self.start else scenario


def _at_rest(model: Model, exogenous: Mapping[str, float]) -> dict[str, float]:
    """Every parameter and steady-state value, by name."""
    if isinstance(model, Scripted):
        return model.at_rest(exogenous)
    system = model.system
    known = {symbol.name: float(x) for symbol, x in zip(system.constants, model.constants, strict=True)}
    return known | {name: float(model.steady_frame[system.row[name]]) for name in system.variables}


def _starting(model: Model, scenario: Scenario, start: Mapping[str, float]) -> Scenario:
    """A lag is a value at a date up to 0. An exogenous state replaces its own law in period 1."""
    system, names = model.system, scenario.dynamics.names
    states = {name_of(symbol, system.variables): symbol for symbol in system.states}
    history, pinned = {}, {}
    for name, x in start.items():
        if name not in states:
            raise ValueError(f"{name} is not a state. The states are {', '.join(states)}.")
        logged = bool(model.logs[list(states).index(name)])
        symbol, x = states[name], (Range(0, above=True) if logged else Range()).check(name, x)
        if symbol.shift:
            history[symbol.label, symbol.shift + 1] = x
        elif symbol.label in scenario.dynamics.exogenous:
            scenario.exogenous[names.index(symbol.label) - len(scenario.dynamics.unknowns), 0] = x
        else:
            pinned[symbol] = x
    return (
        _pinning(model, replace(scenario, history=history), pinned)
        if pinned
        else replace(scenario, history=history)
    )


def _pinning(model: Model, scenario: Scenario, pinned: Mapping[Variable, float]) -> Scenario:
    """Add a push to each of these variables' laws, of the size that gives them these values in period 1."""
    dynamics, laws = scenario.dynamics, {law.left: law.label for law in model.system.laws}
    pushes = {laws[symbol]: Variable.at(f"{symbol}.push") for symbol in pinned}
    names, past = dynamics.names, scenario.past(1 - int(dynamics.residuals.shifts.min(initial=0)))
    today = np.concatenate([scenario.before[: len(dynamics.unknowns)], scenario.exogenous[:, 0]])
    sizes = {}
    for equation in dynamics.equations:
        if equation.label in pushes:
            dated = {
                x: pinned.get(
                    x, past[names.index(x.label), x.shift] if x.shift else today[names.index(x.label)]
                )
                for x in equation.atoms(Variable)
            }
            sizes[pushes[equation.label].label] = value(
                sympy.sympify(equation.residual.xreplace(dated)), scenario.numbers
            )

    def pushed(equations: Sequence[Equation]) -> list[Equation]:
        return [replace(e, right=e.right + pushes[e.label]) if e.label in pushes else e for e in equations]

    exogenous = [*dynamics.exogenous, *sizes]
    dynamics = replace(
        dynamics, equations=pushed(dynamics.equations), regimes=pushed(dynamics.regimes), exogenous=exogenous
    )
    path = np.pad(scenario.exogenous, ((0, len(sizes)), (0, 0)))
    path[-len(sizes) :, 0] = list(sizes.values())
    before, after = (np.pad(x, (0, len(sizes))) for x in (scenario.before, scenario.after))
    return replace(scenario, dynamics=dynamics, before=before, after=after, exogenous=path)
