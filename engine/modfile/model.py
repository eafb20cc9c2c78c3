"""A Dynare file as a model like any other."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
import sympy

from engine.arrays import Array, Flags
from engine.core.model import Model
from engine.core.status import Advice, Failure, Status
from engine.core.steady_state import steady_point
from engine.equations.algebra import lead
from engine.equations.statics import must_be_positive
from engine.equations.symbols import Equation, Expect, Maximum, Minimum, Parameter, Variable, steady
from engine.equations.system import System
from engine.methods.linearisation import RootFailure, all_logs, linearise
from engine.methods.paths.scenario import Dynamics, Scenario
from engine.methods.unit_roots import wandering_stock
from engine.modfile.calibration import calibrate
from engine.modfile.hints import late_stocks
from engine.modfile.preferences import WithPreferences
from engine.modfile.source import Source
from engine.modfile.spreads import TOO_VOLATILE, contributions, most_strained, most_volatile, moves_by_itself
from engine.modfile.steady import steady_state
from engine.modfile.stoch_simul import StochSimul
from engine.modfile.translation import Controls, Translation, loading, translate


@lru_cache(maxsize=32)
def _multiplied(source: Source) -> set[str]:
    """The variables that are another variable times their own past, as money is in m = g*m(-1)."""
    found = set()
    for equation in source.equations:
        if len(terms := sympy.Add.make_args(equation.residual)) == 2:
            for one, other in (terms, terms[::-1]):
                past = {x.shifted(1) for x in sympy.Mul.make_args(other) if isinstance(x, Variable)}
                if len(other.atoms(Variable)) > 1:
                    found |= {x.label for x in past.intersection(sympy.Mul.make_args(one))}
    return found


@lru_cache(maxsize=32)
def _as_written(source: Source) -> list[Array]:
    """The steady state at the file's own values, if any, which is a good start for others."""
    try:
        return [steady_state(source, calibrate(source, {}).numbers)]
    except ValueError:
        return []


@lru_cache(maxsize=32)
def _natural_controls(text: str, predetermined: tuple[str, ...]) -> Controls:
    """Chosen once, at the file's own values, so that they do not change as a slider moves."""
    typed = ModFile(text=text, predetermined=predetermined, controls=())
    try:
        matching = typed._translated[0].matching
    except ValueError:
        return ()
    ambiguous = len(matching.solved) > len({place for place, _ in matching.solved})
    return matching.better(contributions(typed)) if ambiguous else ()


@dataclass(frozen=True, kw_only=True)
class ModFile(WithPreferences):
    """What `read_mod` returns. Change its parameters with `with_values`."""

    #: The variables named by `with_controls`. None leaves the choice to the linear solution.
    controls: tuple[str, ...] | None = field(default=None, repr=False)

    @property
    def usual_method(self) -> str:
        return "Perturbation"

    @property
    def title(self) -> str:
        return self.name

    @property
    def log_linear(self) -> bool:
        return False

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(self.source.variables)

    @property
    def options(self) -> dict[str, str]:
        """The options of `stoch_simul`, as text."""
        return dict(self.source.options)

    @cached_property
    def stoch_simul(self) -> StochSimul:
        """What `stoch_simul` asks for. `solve(model, model.stoch_simul.method)` solves as Dynare would."""
        return StochSimul.of(self.source)

    @property
    def order(self) -> int:
        """The order of perturbation that Dynare would use: 2 unless `stoch_simul` says otherwise."""
        return self.stoch_simul.method.order

    @property
    def listed(self) -> tuple[str, ...]:
        """The variables that `stoch_simul` lists, or else all."""
        return tuple(dict.fromkeys(self.source.listed or self.source.variables))

    @property
    def skipped(self) -> tuple[tuple[int, str], ...]:
        """The line and the text of each statement that was passed over."""
        return tuple(self.source.skipped)

    def with_controls(self, *names: str) -> Self:
        """The same model, with its equations that hold an expectation solved for these variables.

        Global methods find them from the expectations, and Euler errors are measured in them.
        """
        model = replace(self, controls=names)
        options = self.possible_controls
        chosen = [symbol.label for e in model.system.equations if e.assigned for symbol in [e.left]]
        if strangers := [name for name in names if name not in options or name not in chosen]:
            raise ValueError(
                f"{strangers[0]!r} cannot be a control here. Each equation with an expectation has one, "
                f"and they can be solved for {', '.join(options) or 'no variable'}."
            )
        return model

    @property
    def possible_controls(self) -> list[str]:
        """The variables that some equation with an expectation can be solved for."""
        return sorted({equation.left.label for equation in self._translated[0].matching.solved.values()})

    @cached_property
    def percent_advice(self) -> Advice | None:
        """Advice to scale the shocks, if they seem to be meant in percent. Nothing is scaled unasked."""
        if self.source.linear or self.shock_scale != 1:
            return None
        sizes = self.calibration.sizes
        if not sizes.any() or np.median(sizes[sizes > 0]) < 0.1:
            return None
        name, spread = most_volatile(self)
        if spread < (1.0 if self.unit_root or sizes.max() < 0.2 else TOO_VOLATILE):
            return None
        return Advice(
            f"The shocks may be meant in percent: as written, {name} has a standard deviation of "
            f"{spread:.0%}. If so, scale them all by 0.01.",
            {self.scale_name: 0.01},
        )

    def scaling_advice(self, share: float) -> list[Advice]:
        """What to try if a solution was found only at this share of the shocks."""
        scale = float(f"{share * self.shock_scale:.3g}")
        return [self.percent_advice or Advice(f"Scale the shocks by {scale:g}.", {self.scale_name: scale})]

    def strain(self) -> str:
        """A sentence on a positive variable that the shocks move by more than its whole level, if any."""
        name, spread = most_strained(self)
        if spread < 1:
            return ""
        return (
            f"At first order the standard deviation of {name} is {spread:.2g} times its steady state, so "
            f"{name} often turns negative. If it is a multiplier, its constraint does not always bind."
        )

    @cached_property
    def unit_root(self) -> str:
        """A state that wanders for ever in the linear solution. A price level that only reports is none."""
        return wandering_stock(self)

    def remedies(self) -> list[Advice]:
        return [self.percent_advice] if self.percent_advice else []

    def require_stationary(self, who: str, advice: str = "Use Projection, which works on a box.") -> None:
        """PEA can fit its sample of a random walk that no choice affects, such as the money stock."""
        if self.unit_root and not (who == "PEA" and moves_by_itself(self, self.unit_root)):
            super().require_stationary(who, advice)

    def alternatives(self) -> Iterator[tuple[str, Model]]:
        for advice, names in late_stocks(self.source):
            yield advice, replace(self, predetermined=names)

    def _check_timing(self) -> None:
        """Refuse a stock with the textbook's timing. A global method would pick one of its many solutions."""
        if late_stocks(self.source):
            typed = _Unchecked(**{field.name: getattr(self, field.name) for field in fields(self)})
            try:
                linearise(typed, all_logs(typed))
            except ValueError as failure:
                if isinstance(failure, RootFailure) and failure.advice:  # one of `alternatives` is the cure
                    counts = failure.cause[0].lower() + failure.cause[1:]
                    cause = f"{failure.advice[0].text} As the file stands, {counts}"
                    raise RootFailure(failure.status, cause, failure.roots) from None

    @property
    def unwritten_constraint(self) -> Failure | None:
        """Why methods that keep constraints must refuse this file, if the equations leave one out."""
        if cause := self.source.regime_without_kink:
            return Failure(Status.UNSUPPORTED, cause, "Use transition(model, kind='piecewise').")
        return None

    def trace(self) -> list[Equation]:
        """The equations as written, for display. A side that looks ahead is an expectation."""
        source = self.source
        names = {Parameter(step.name): sympy.Symbol(step.name.strip("#")) for step in source.locals}
        equations = []
        for equation in source.equations:
            sides = [equation.left, equation.right]
            for kink in (Maximum, Minimum):  # the reader swapped their arguments, for the sake of ties
                sides = [side.replace(kink, lambda a, b, kink=kink: kink(b, a)) for side in sides]
            left, right = (Expect(x) if lead(x) else x for x in sides)
            equations.append(Equation(left, right, equation.label).replaced(names))
        return equations

    @property
    def structure(self) -> Hashable:
        return self.system

    @property
    def steady_state(self) -> dict[str, float]:
        return dict(zip(self.variables, self._values.tolist(), strict=True))

    @cached_property
    def _values(self) -> Array:
        if failure := self.calibration.failure:
            raise failure
        searched = bool(self.changes) and self.source.steady_state_model is None
        return steady_state(
            self.source, self.calibration.numbers, _as_written(self.source) if searched else ()
        )

    @cached_property
    def _translated(self) -> tuple[Translation, dict[str, float]]:
        source, factor = self.source, self.loadings
        known = self._by_name(self._values, self.calibration.numbers)
        stated = {name for moment in source.moments for name in moment.shocks}
        pattern = []
        for i, shock in enumerate(source.shocks):
            for j, innovation in enumerate(source.shocks):
                if factor[i, j] or (i == j and (shock in stated or self.calibration.sizes[i])):
                    pattern.append((shock, innovation))
                    known[loading(shock, innovation)] = factor[i, j]
        return translate(source, tuple(pattern), known), known

    @cached_property
    def system(self) -> System:
        translation = self._translated[0]
        if self.controls is None:
            return translation.system(_natural_controls(self.text, self.predetermined))
        return translation.system(tuple(("", name) for name in self.controls))

    @cached_property
    def _steady(self) -> tuple[Array, Array]:
        self._check_timing()
        system, known = self.system, self._translated[1]
        parameters = np.array([known[name] for name in system.parameters])
        return steady_point(system, parameters, np.array([known[name] for name in system.variables]))

    @property
    def signed(self) -> tuple[str, ...]:
        if "loglinear" in self.source.options:  # Dynare then takes the log of every variable
            return ()
        return tuple(self.system.variables if self.source.linear else self.system.logarithms)

    @cached_property
    def positive(self) -> Flags:
        """However small: what is only rounding is exactly zero in a file's steady state."""
        signed = {*self.signed, *self.system.reach_zero}
        return (self.steady_frame > 0) & np.array([x.label not in signed for x in self.system.frame])

    @property
    def dynamics(self) -> Dynamics:
        return self.source.dynamics

    def experiment(self) -> Scenario | None:
        """The first foreseen path that the file asks for."""
        if isinstance(experiment := self.calibration.experiment, Failure):
            raise experiment
        self._check_timing()
        return experiment

    def at_rest(self, exogenous: Mapping[str, float]) -> dict[str, float]:
        """Every parameter and steady-state value, if these shocks keep these levels for ever."""
        source = self.source
        self._check_timing()
        if not exogenous:
            return self._by_name(self._values, self.calibration.numbers)
        numbers = calibrate(source, dict(self.changes), dict(exogenous)).numbers
        if source.steady_state_model is None:
            numbers |= self.steady_state
        values = steady_state(source, numbers, [self._values], searching=True)  # formulas may omit shocks
        return self._by_name(values, numbers)

    def _by_name(self, values: Array, numbers: Mapping[str, float]) -> dict[str, float]:
        """The value of every symbol in the equations, at the steady state that has these `values`."""
        known = dict.fromkeys(self.source.shocks, 0.0) | dict(numbers)
        known.update(zip(self.variables, values.tolist(), strict=True))
        return known | {steady(name).name: known[name] for name in (*self.variables, *self.source.shocks)}

    @cached_property
    def logs(self) -> Flags:
        """Only the states that the equations themselves need to be positive, or only ever multiply."""
        needed = must_be_positive(self.source.sides) | _multiplied(self.source)
        flags = [state.label in needed for state in self.system.states]
        return self.positive[: len(flags)] & np.array(flags, bool)

    @cached_property
    def guarded(self) -> Flags:
        """A file does not say which variables must be positive, so only undefined values are faults."""
        return np.zeros(len(self.system.frame), bool)


class _Unchecked(ModFile):
    """The same file, taken at its word about timing."""

    def _check_timing(self) -> None:
        pass
