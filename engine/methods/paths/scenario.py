"""A path to be found: equations in dated variables, where it starts and ends, and what happens meanwhile."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from engine.arrays import Array, Integers
from engine.equations.function import Function
from engine.equations.symbols import Equation, Expr, Parameter, Shock, Variable, in_order
from engine.equations.system import System

MOST_PERIODS = 100_000


@dataclass(frozen=True)
class Switch:
    """An occasionally binding constraint. Each condition is 1 where it holds, and 0 elsewhere."""

    #: The parameter that is 1 in the equations while the constraint binds, and 0 while it is slack.
    binding: Parameter
    #: When a slack constraint starts to bind, and when a binding one is released.
    binds: Expr
    relaxes: Expr


@dataclass(frozen=True, eq=False)
class Dated:
    """Expressions in variables at any dates, with those of their derivatives that are not always zero."""

    exprs: Sequence[Expr]
    names: Sequence[str]

    @cached_property
    def symbols(self) -> list[Variable]:
        return in_order({symbol for expr in self.exprs for symbol in expr.atoms(Variable)})

    @cached_property
    def rows(self) -> Integers:
        """For each symbol, the place of its variable in `names`."""
        place = {name: i for i, name in enumerate(self.names)}
        return np.array([place[symbol.label] for symbol in self.symbols], np.int64)

    @cached_property
    def shifts(self) -> Integers:
        return np.array([symbol.shift for symbol in self.symbols], np.int64)

    @property
    def entries(self) -> Integers:
        """For each derivative, its expression and its symbol: an array (2, derivatives)."""
        return self._with_slopes[1].T

    @cached_property
    def _with_slopes(self) -> tuple[Function, Integers]:
        parameters = in_order({symbol for expr in self.exprs for symbol in expr.atoms(Parameter)})
        return Function([self.symbols], parameters, (), self.exprs).with_slopes(self.symbols)

    def __call__(self, numbers: Mapping[str, float], points: Array) -> tuple[Array, Array]:
        """The expressions and their derivatives, from the symbols' values (symbols, periods)."""
        function = self._with_slopes[0]
        results = function(np.array([numbers[symbol.name] for symbol in function.constants], float), points)
        return results[: len(self.exprs)], results[len(self.exprs) :]


@dataclass(frozen=True, eq=False)
class Dynamics:
    """A model's equations when the future is known: each expectation is what will happen."""

    equations: Sequence[Equation]
    unknowns: Sequence[str]
    exogenous: Sequence[str]
    #: Constraints that were written as regimes, and the equations in terms of their `binding` parameters.
    switches: Sequence[Switch] = ()
    regimes: Sequence[Equation] = ()
    #: Unknowns that are expected to stay at their values of the last period, whatever their final values.
    flat_ended: Sequence[str] = ()
    #: Why `equations` lack a constraint that `regimes` have, if they do.
    only_piecewise: str = ""
    #: Sentences on what may be at fault if no path is found, and on what to know about any that is.
    suspects: Sequence[str] = ()
    notes: Sequence[str] = ()

    @property
    def names(self) -> list[str]:
        return [*self.unknowns, *self.exogenous]

    @cached_property
    def residuals(self) -> Dated:
        return Dated([equation.residual for equation in self.equations], self.names)


@lru_cache(maxsize=32)
def dynamics_of(system: System) -> Dynamics:
    """Each innovation becomes an exogenous variable, named as in `innovation`."""
    known: dict[Expr, Expr] = {shock: Variable.at(innovation(shock)) for shock in system.shocks}
    known |= dict(zip(system.psi, system.integrands, strict=True))
    equations = [equation.replaced(known) for equation in (*system.laws, *system.equations)]
    return Dynamics(equations, system.variables, [innovation(shock) for shock in system.shocks])


def innovation(shock: Shock) -> str:
    """A name that no variable has: a variable may share the shock's own."""
    return f"{shock}.innovation"


def miss_in_words(residual: float) -> str:
    return f"misses by {residual:.3g}" if np.isfinite(residual) else "is undefined"


@dataclass(frozen=True, eq=False)
class Scenario:
    dynamics: Dynamics
    #: The parameters, and each variable's steady state under the name that `steady` gives it.
    numbers: Mapping[str, float]
    #: Each unknown and then each exogenous variable, up to period 0 and after the last period.
    before: Array
    after: Array
    #: The exogenous variables in periods 1 to T: an array (exogenous, periods).
    exogenous: Array
    #: Values at dates up to 0 that differ from `before`, by name and date.
    history: Mapping[tuple[str, int], float] = field(default_factory=dict)
    #: "nonlinear", "piecewise" or "linear".
    kind: str = "nonlinear"
    #: Whether each period's exogenous values are news in that period, and not known from period 1.
    surprises: bool = False
    #: Whether no length was given, so that the path is to be as long as it takes to settle.
    open_ended: bool = False

    @property
    def periods(self) -> int:
        return int(self.exogenous.shape[1])

    @property
    def final_exogenous(self) -> Array:
        """The exogenous variables after the last period, as a column."""
        return self.after[len(self.dynamics.unknowns) :, None]

    def past(self, depth: int) -> Array:
        """All variables at the dates 1 - depth to 0."""
        values, names = np.repeat(self.before[:, None], depth, axis=1), self.dynamics.names
        for (name, date), x in self.history.items():
            if date > -depth:
                values[names.index(name), date - 1] = x
        return values

    def imbalance(self, tolerance: float = 1e-4) -> str:
        """If the final values are no steady state, sentences that say so. The tolerance is relative."""
        dated = self.dynamics.residuals
        points, sizes = self.after[dated.rows, None], np.full(len(dated.exprs), 1e-3)
        with np.errstate(all="ignore"):
            residuals, slopes = (x[:, 0] for x in dated(self.numbers, points))
            np.fmax.at(sizes, dated.entries[0], np.abs(slopes * points[dated.entries[1], 0]))
            misses = np.nan_to_num(np.abs(residuals) / sizes, nan=np.inf)
        if misses.max() <= tolerance:
            return ""
        worst = int(misses.argmax())
        return (
            f"The final values are not a steady state: {self.dynamics.equations[worst].label} "
            f"{miss_in_words(residuals[worst])} there. In a Dynare file, `steady;` after the last endval or "
            "initval block makes them one."
        )

    def scaled(self, share: float) -> Scenario:
        """With this share of every departure from the final values."""
        after, final, names = self.after, self.final_exogenous, self.dynamics.names
        history = {
            key: share * x + (1 - share) * after[names.index(key[0])] for key, x in self.history.items()
        }
        return replace(
            self,
            before=after + share * (self.before - after),
            exogenous=final + share * (self.exogenous - final),
            history=history,
        )

    def lasting(self, periods: int) -> Scenario:
        """Cut short, or continued at the final exogenous values."""
        more = np.repeat(self.final_exogenous, max(periods - self.periods, 0), axis=1)
        return replace(self, exogenous=np.hstack([self.exogenous[:, :periods], more]))
