"""What a model is: parameters, a steady state and equations."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np

from engine.arrays import Array, Flags
from engine.core.chains import chains_at
from engine.core.economy import Economy
from engine.core.signs import find_crossing, find_limits, stated_positive
from engine.core.status import Advice, Failure, Status
from engine.core.steady_state import find_steady_state, guessed_values, slopes_at_rest, steady_point
from engine.core.tracing import structure_of, with_symbols
from engine.equations.chains import MarkovChain
from engine.equations.notation import Term, Variables
from engine.equations.symbols import Equation, Parameter, Variable
from engine.equations.system import System

#: Variables by name, each at one point or many: what the hooks of a model take and give.
ByName = Mapping[str, Array]

_SYSTEMS: dict[Hashable, System] = {}


@dataclass(frozen=True, kw_only=True)
class Model(Economy):
    """Subclass this as a frozen dataclass, and write `equations` and `steady_guess`.

    Inside `equations`, fields declared with `parameter` are symbols. Any other field keeps its plain value,
    and can drive a loop or an `if`.
    """

    @property
    def log_linear(self) -> bool:
        """Whether perturbation takes logs by default."""
        return True

    @property
    def auxiliary(self) -> tuple[str, ...]:
        """Helper variables, which results leave out."""
        return ()

    @property
    def signed(self) -> tuple[str, ...]:
        """Optional: variables whose logs are never taken. Those that can reach zero are found anyway.

        By default they are those whose own expectation is written E(v.x(+1), positive=False).
        """
        forecasts = [each.integrand for each in self.system.expectations if not each.positive]
        return tuple(x.label for x in forecasts if isinstance(x, Variable))

    def equations(p: Any, v: Variables) -> None:
        """Assign each variable of `v` in terms of the parameters `p`."""
        raise ValueError("A model needs a method equations(p, v).")

    def steady_guess(self) -> Mapping[str, float]:
        """The deterministic steady state, exactly or roughly. A variable left out starts at 1."""
        return {}

    def rule_of_thumb(self, state: ByName) -> list[Array]:
        """Optional: plausible but wrong values of each expectation, to start from."""
        raise self.lacks("rule_of_thumb", "Use beliefs='linear'.")

    def first_guess(self, state: ByName) -> ByName:
        """Optional: rough values of the variables at these states, where no linear solution gives them.

        Global methods start from it. A variable that is left out starts at its steady state.
        """
        return {}

    def closed_form(self, state: ByName) -> ByName:
        """Optional: the exact value of each variable that is not a state."""
        raise self.lacks("closed_form", "Use a numerical method such as PEA.")

    def discount_factor(self, today: ByName, tomorrow: ByName) -> Array:
        """Optional: the value today of one unit of consumption tomorrow."""
        raise self.lacks("discount_factor", "Asset prices need one.")

    def dividends(self, frame: ByName, wage: float) -> ByName:
        """Optional: what each kind of stock pays. `wage` is for a firm that owes a fixed wage bill."""
        raise self.lacks("dividends", "Stock prices need them.")

    def dividend_growth(self, today: ByName, tomorrow: ByName) -> ByName:
        """Optional: for each dividend that is given relative to a trend, the gross growth of that trend."""
        return {}

    def utility(self, frame: ByName) -> Array:
        """Optional: one period's utility."""
        raise self.lacks(
            "utility", "Welfare and value function iteration need one. Use Projection or PEA to solve."
        )

    def value(self, frame: ByName) -> Array | None:
        """Optional: lifetime utility in units of consumption, if it is one of the model's variables."""
        return None

    def scale_consumption(self, frame: ByName, factor: float) -> ByName:
        """Optional: all variables by name, with consumption (by default c) multiplied by `factor`."""
        if "c" not in frame:
            raise self.lacks("variable c", "Define scale_consumption to say what consumption is.")
        return {**frame, "c": factor * frame["c"]}

    def box(self) -> Mapping[str, tuple[float, float]]:
        """Optional: the lowest and highest level of each state that a grid should cover.

        A state that is left out gets its range from the linear solution.
        """
        return {}

    def refuse_chains(self, who: str) -> None:
        """Refuse on behalf of a method that can take only normal shocks."""
        if self.system.chains:
            raise Failure(
                Status.UNSUPPORTED,
                f"{who} cannot take a Markov chain, and {next(iter(self.system.chains))} is one.",
                Advice("Use TimeIteration.", {"method": "TimeIteration"}),
            )

    @property
    def unit_root(self) -> str:
        """Optional: what has a unit root, such as "the distribution of wealth". Give a `box` too."""
        return ""

    def require_stationary(self, who: str, advice: str = "Use Projection, which works on a box.") -> None:
        """Refuse on behalf of a method or an analysis that needs the economy to have a long run."""
        if self.unit_root:
            raise Failure(
                Status.UNSUPPORTED,
                f"{who} needs a stationary economy, but in {self.title} {self.unit_root} has a unit root.",
                advice,
            )

    def alternatives(self) -> Iterator[tuple[str, Model]]:
        """Optional: near models to suggest when the Blanchard-Kahn count fails, each with a sentence."""
        yield from ()

    def lacks(self, hook: str, advice: str) -> Failure:
        """The refusal of whatever needs an optional method that this model does not define."""
        return Failure(Status.UNSUPPORTED, f"{self.title} has no {hook} at these settings.", advice)

    @property
    def usual_method(self) -> str:
        if self.system.chains or any(equation.pair for equation in self.system.equations):
            return "TimeIteration"
        return "Projection" if self.unit_root else "PEA"

    def check_start(self, other: Economy) -> None:
        super().check_start(other)
        ours, theirs = len(self.system.psi), len(cast(Model, other).system.psi)
        if theirs != ours:
            raise ValueError(
                f"start must solve a model with {ours} expectation(s), but its model has {theirs}."
            )

    @property
    def states(self) -> tuple[str, ...]:
        """The names of the states. One that is inherited from yesterday ends in `_lag`."""
        return tuple(self.system.state_names)

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(name for name in self.system.variables if name not in self.auxiliary)

    @cached_property
    def variable_rows(self) -> list[int]:
        """The row of each of the `variables` in a frame."""
        return [self.system.row[name] for name in self.variables]

    @property
    def steady_state(self) -> dict[str, float]:
        """Each variable's value where no shock has ever come and none is expected."""
        self.require_steady_state()
        return {name: float(self.steady_frame[self.system.row[name]]) for name in self.variables}

    @property
    def structure(self) -> Hashable:
        """What two models must share to have the same equations."""
        return structure_of(self, self.trace)

    def trace(self) -> list[Equation]:
        """Run `equations` on symbols."""
        equations: list[Equation] = []
        with_symbols(self, lambda name: Term(Parameter(name))).equations(Variables(equations))
        return equations

    @cached_property
    def system(self) -> System:
        """The traced equations, shared by all models of the same structure."""
        key = self.structure
        if key not in _SYSTEMS:
            _SYSTEMS[key] = System(self.trace(), list(self.numbers))
        return _SYSTEMS[key]

    @cached_property
    def chains(self) -> dict[str, MarkovChain]:
        """Each Markov chain by name, with its `values`, `transition` matrix and `stationary` distribution."""
        return chains_at(self.system, list(self.numbers.values()))

    @cached_property
    def _steady(self) -> tuple[Array, Array]:
        """The constants, and the steady frame with psi below it.

        Global methods need only a point of reference. So if a model has no steady state, but has a
        chain or a `first_guess`, its `steady_guess` stands in.
        """
        chains = self.chains.values()
        parameters = np.concatenate([list(self.numbers.values()), *(chain.constants for chain in chains)])

        def guess() -> Mapping[str, float]:
            return {**self.steady_guess(), **{chain.name: chain.usual for chain in chains}}

        try:
            return find_steady_state(self.system, parameters, guess)
        except Failure as failure:
            if not chains and type(self).first_guess is Model.first_guess:
                raise
            vars(self)["_no_steady_state"] = failure
            return steady_point(self.system, parameters, guessed_values(self.system, guess)[0])

    def require_steady_state(self) -> None:
        """Raise unless `steady_frame` is a true steady state, and not the guess that stands in for one."""
        if self._steady and (failure := vars(self).get("_no_steady_state")):
            raise failure

    @property
    def constants(self) -> Array:
        """The numbers that the system's functions take: parameters, then steady-state values."""
        return self._steady[0]

    @property
    def steady_frame(self) -> Array:
        return self._steady[1][: len(self.system.frame)]

    @property
    def states_at_rest(self) -> Array:
        """The states in `steady_frame`, as an array (states, 1)."""
        return self.steady_frame[: len(self.states), None]

    @property
    def steady_psi(self) -> Array:
        return self._steady[1][len(self.system.frame) :]

    @property
    def steady_point(self) -> Array:
        """The steady frame, with psi below it."""
        return self._steady[1]

    @cached_property
    def steady_slopes(self) -> list[Array]:
        """The derivatives of the equations there, by that point, by tomorrow's frame and by the shocks."""
        return slopes_at_rest(self.system, *self._steady)

    @cached_property
    def limits(self) -> dict[str, tuple[float, float]]:
        """The lowest and highest value of each variable that a constraint bounds by a constant."""
        return find_limits(self.system, self.constants)

    @cached_property
    def crossing(self) -> frozenset[str]:
        """The states, controls and expectations that are positive at the steady state but may cross zero."""
        signed = {*self.signed, *self.system.reach_zero}
        return find_crossing(self.system, self.constants, self.steady_point, self.chains, signed)

    @cached_property
    def positive(self) -> Flags:
        """The rows of a frame whose logs may be taken."""
        signed = {*self.signed, *self.system.reach_zero, *self.crossing}
        signed.update(name for name, chain in self.chains.items() if chain.values.min() <= 0)
        unsigned = [symbol.label not in signed for symbol in self.system.frame]
        return (self.steady_frame > 1e-12) & np.array(unsigned)

    @cached_property
    def logs(self) -> Flags:
        """The states that polynomials take in logs."""
        return self.guarded[: len(self.system.states)].copy()

    @cached_property
    def positive_psi(self) -> Flags:
        """The expectations whose logs may be taken."""
        allowed = [e.positive and e.symbol.name not in self.crossing for e in self.system.expectations]
        return (self.steady_psi > 1e-300) & np.array(allowed, bool)

    @cached_property
    def psi_units(self) -> Array:
        """The size against which each expectation is measured: at least 1 if it can reach zero.

        One that is small only because marginal utility is, in a model in dollars, keeps its own size.
        """
        sizes = np.abs(self.steady_psi)
        if self.positive_psi.all():
            return sizes
        frame = self.steady_frame[:, None]
        slopes = np.abs(self.system.integrand.jacobian(self.constants, frame, frame)).sum(axis=(0, 3))
        parts = np.nan_to_num(slopes) @ (self.steady_frame * self.positive)
        least = np.where((parts > 0) & (parts < 1e-3), parts, 1.0)
        return np.where(self.positive_psi, sizes, np.maximum(sizes, least))

    @cached_property
    def guarded(self) -> Flags:
        """The rows of a frame that must stay above zero. A path on which one does not is infeasible."""
        system = self.system
        labels = {symbol.label for symbol in (*system.states, *system.controls)} - self.crossing
        return self.positive & np.array([symbol.label in labels for symbol in system.frame])

    @cached_property
    def stays_positive(self) -> Flags:
        """The rows that are `guarded`, or that the equations need to be positive. Solvers take their logs."""
        stated = stated_positive(self.system)
        return self.guarded | (self.positive & np.array([x.label in stated for x in self.system.frame]))

    def frames_given(self, states: Array, expectations: Array) -> Array:
        """Every variable at each state, the states first, if agents expect these values.

        `states` is an array (states, points), and `expectations` an array (expectations, points).
        """
        return self.system.closure("expectations").today(self.constants, states, expectations)

    def named(self, frame: Array) -> dict[str, Array]:
        """The rows of a frame, or of its states alone, by name."""
        return dict(zip(self.system.names, frame, strict=False))
