"""The one kind of result that every method gives."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from typing import Any, Generic, Self, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from typing_extensions import TypeVar

from engine.arrays import Array
from engine.core.economy import Economy
from engine.core.method import Iterate, Method
from engine.core.model import Model
from engine.core.reporting import Reported
from engine.core.rule import Rule
from engine.core.settings import Range
from engine.core.shocks import Stream, draw_shocks
from engine.core.simulation import BURN_IN, MOST_PERIODS, check
from engine.core.status import Advice, Status, with_advice
from engine.numerics.updates import OutOfDomain

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])
#: The kind of economy that a solution is of. A bare `Solution` is that of a `Model`.
Economy_co = TypeVar("Economy_co", bound=Economy, default=Model, covariant=True)
#: The same, for a function that takes an economy and gives its solution.
EconomyT = TypeVar("EconomyT", bound=Economy)
SEEDS = Range(0, 2**32 - 1, whole=True)


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Generic[Economy_co]):
    """The outcome of `solve`, or one step of `iterate`.

    A failed solve keeps every iterate: see `history`, and `at` to analyse one of them.
    """

    model: Economy_co
    method: Method
    status: Status
    #: How the solve ended, in sentences: its `cause`, and then its `advice`.
    reason: str
    #: Time spent in the solver.
    seconds: float
    _iterates: Sequence[Iterate]
    _count: int
    #: What to try after a failure.
    advice: Sequence[Advice] = ()
    _account: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Solution of {type(self.model).__name__} by {type(self.method).__name__}: {self.reason}>"

    @property
    def converged(self) -> bool:
        return self.status is Status.CONVERGED

    @property
    def cause(self) -> str:
        """The `reason` without its `advice`."""
        return self.reason.removesuffix(with_advice("", self.advice)).strip()

    @property
    def iterations(self) -> int:
        """The number of updates. The start is iteration 0."""
        return max(self._count - 1, 0)

    @property
    def notes(self) -> tuple[str, ...]:
        """A line for each thing that an automatic solve tried, or that the method changed or ignored."""
        steps = self._iterates[: self._count]
        return (*self._account, *(line for step in steps for line in step.note.splitlines()))

    def with_account(self, notes: Sequence[str], seconds: float, remark: str = "") -> Self:
        """A copy with the notes and the total time of the automatic search that found it."""
        found = replace(
            self, _account=tuple(notes), seconds=seconds, reason=f"{self.reason} {remark}".strip()
        )
        vars(found)["_memory"] = vars(self).get("_memory", {})
        return found

    def at(self, iteration: int) -> Self:
        """The solve as it stood at an iteration, which may be analysed like any solution."""
        if not self._count:
            raise ValueError(f"The solve has no iterates. {self.reason}")
        iteration = int(Range(0, self.iterations, whole=True).check("iteration", iteration))
        if iteration == self.iterations and self.converged:
            return self
        reason = f"At iteration {iteration:,}."
        return replace(self, status=Status.RUNNING, reason=reason, _count=iteration + 1, advice=())

    @property
    def rule(self) -> Rule:
        if self.status not in (Status.CONVERGED, Status.RUNNING):
            raise ValueError(f"The solve failed, so there is nothing to analyse. {self.reason}")
        return self._iterates[self._count - 1].rule

    @property
    def coefficients(self) -> pd.Series:
        """The coefficients on ordinary powers of the states, or of their logs, as in the papers.

        For an exponentiated polynomial the first is its `scale`, so that degree 1 reads
        scale * k_lag ** b2 * theta ** b3. After a failure they are those that came closest.
        """
        if not self._count:
            raise ValueError(f"The solve has no coefficients. {self.reason}")
        steps = self._iterates[: self._count]
        usable = self.status in (Status.CONVERGED, Status.RUNNING)
        closest = steps[-1] if usable else min(steps, key=lambda step: (-step.round, step.distance))
        labels, (values,) = closest.rule.tabulate([closest.rule])
        return labelled(labels, values)

    @property
    def convergence(self) -> pd.DataFrame:
        """`history` without the coefficients, which is far cheaper."""
        return pd.DataFrame(self._distances, pd.RangeIndex(self._count, name="iteration"))

    @property
    def _distances(self) -> dict[str, Array]:
        steps = self._iterates[: self._count]
        return {
            "distance": np.array([step.distance for step in steps], float),
            "round": np.array([step.round for step in steps], int),
        }

    @cached_property
    def history(self) -> pd.DataFrame:
        """A row for each iteration: the `distance` from a fixed point, the `round` and the coefficients.

        A new round begins when the method moves its grid or restarts. Compare distances only within one.
        """
        steps, columns = self._iterates[: self._count], self._distances
        if steps:
            labels, values = steps[0].rule.tabulate([step.rule for step in steps])
            several = len({quantity for quantity, _ in labels}) > 1
            names = [f"{quantity}: {term}" if several else term for quantity, term in labels]
            columns.update(zip(names, values.T, strict=True))
        return pd.DataFrame(columns, pd.RangeIndex(len(steps), name="iteration"))

    @property
    def statistics(self) -> pd.Series:
        """The numbers that sum up the long run of a program, or of a model that holds populations."""
        if not (found := self.model.own_statistics(self)):
            raise ValueError(f"{self.model.title} has no statistics of its own. Use engine.moments.")
        return pd.Series(found, dtype=float)

    @property
    def distribution(self) -> Any:
        """The `CrossSection` of a program's agents in the long run, or of a model's first population."""
        return self.rule.distribution

    def policy(self, **states: ArrayLike) -> dict[str, Array]:
        """Every variable, in levels, at the given states, which broadcast.

        A state that is left out is at its steady-state value.

        >>> import engine
        >>> solution = engine.solve(engine.Growth(mu=0), engine.PEA())
        >>> solution.policy(k_lag=1.0, theta=[1.0, 2.0])["c"].round(4)
        array([0.6865, 1.373 ])
        """
        points, shape = state_array(self.model, states)
        with np.errstate(all="ignore"):
            frames = self.rule.frames(points)
        return {name: row.reshape(shape) for name, row in self.model.named(frames).items()}

    def simulate(self, periods: int = 1000, seed: int = 0, **start: float) -> pd.DataFrame:
        """A history in levels, with a column for each state and variable.

        It follows a burn-in from the steady state, unless a starting state is given.
        `attrs["excursion"]` says where the path leaves the box of a solution that has one.
        """
        periods = int(Range(1, MOST_PERIODS, whole=True).check("periods", periods))
        seed = int(SEEDS.check("seed", seed))
        if (own := self.model.own_simulation(self, periods, seed, start)) is not None:
            return own
        frames = self.sample(periods, seed, Stream.USER, start=start)
        excursion = self.rule.excursion(frames[:, :, 0])
        try:
            require_feasible(self.rule.model, frames)
        except ValueError as error:
            raise ValueError(f"{error} {excursion}".strip()) from None
        if excursion and self.rule.model.unit_root:
            warnings.warn(excursion, UserWarning, stacklevel=2)
        dates, names = pd.RangeIndex(periods, name="period"), self.rule.model.system.names
        table = pd.DataFrame(frames[:, :, 0].T, dates, names, copy=False)
        table.attrs = {"excursion": excursion, **self.model.captions}
        return table

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Share work between the analyses of this solution."""
        memory = self.__dict__.setdefault("_memory", {})
        if key not in memory:
            memory[key] = compute()
        return cast(T, memory[key])

    def recall(self, key: Hashable) -> Any:
        """What `remember` holds under this key, or None."""
        return self.__dict__.get("_memory", {}).get(key)

    def visited(self) -> Array:
        """The states (states, periods) of one fixed simulation, for analyses that need a region."""
        count = len(self.model.states)
        return self.remember("states", lambda: self.feasible_sample(2500, 0, Stream.REGION)[:count, :, 0])

    def feasible_sample(self, periods: int, seed: int, stream: Stream = Stream.USER, paths: int = 1) -> Array:
        """`sample`, or a ValueError that says where the economy became undefined."""
        require_feasible(self.rule.model, frames := self.sample(periods, seed, stream, paths))
        return frames

    def sample(
        self,
        periods: int,
        seed: int,
        stream: Stream,
        paths: int = 1,
        start: Mapping[str, float] | None = None,
    ) -> Array:
        """Unchecked frames (rows, periods, paths), for the engine's own analyses."""
        burn_in = 0 if start else BURN_IN
        shocks = draw_shocks(self.rule.model, burn_in + periods, seed, stream, paths)
        first = np.repeat(one_state(self.model, start) if start else self.rule.resting_state, paths, axis=1)
        with np.errstate(all="ignore"):
            return np.ascontiguousarray(self.rule.path(first, shocks)[:, burn_in:])


def as_fitted(solution: Solution) -> Solution:
    """The solution as its method saw it, without the variables that only report if they were set aside."""
    steps = solution._iterates[: solution._count]
    if not steps or not isinstance(last := steps[-1].rule, Reported):
        return solution
    inner = [replace(step, rule=cast(Reported, step.rule).inner) for step in steps]
    return replace(solution, model=last.inner.model, _iterates=inner)


def analysis(function: F) -> F:
    """Mark a function that takes a `solution` first, so that being given a model gets a clear error."""

    @wraps(function)
    def checked(*args: Any, **kwargs: Any) -> Any:
        if args or "solution" in kwargs:
            require_solution(args[0] if args else kwargs["solution"], function.__name__)
        return function(*args, **kwargs)

    return cast(F, checked)


def require_solution(given: object, needed_by: str) -> None:
    if isinstance(given, Economy):
        raise ValueError(
            f"{needed_by} needs a solution, but {given.title} is a model. Solve it first: "
            "solution = engine.solve(model)."
        )
    if not isinstance(given, Solution):
        raise ValueError(f"{needed_by} needs a solution from engine.solve, but it was given {given!r}.")


def labelled(labels: list[tuple[str, str]], values: Array) -> pd.Series:
    """Coefficients by term and, if they belong to several quantities, by quantity."""
    if len({quantity for quantity, _ in labels}) > 1:
        return pd.Series(values, pd.MultiIndex.from_tuples(labels, names=["quantity", "term"]))
    return pd.Series(values, pd.Index([term for _, term in labels], name="term"))


def require_feasible(model: Model, frames: Array, where: str | None = None) -> None:
    try:
        check(model, frames, where)
    except OutOfDomain as error:
        raise ValueError(
            f"Under this solution {error}. It is not accurate enough there; try a higher degree."
        ) from None


def state_array(model: Economy, states: Mapping[str, ArrayLike]) -> tuple[Array, tuple[int, ...]]:
    """Named states as an array (states, points), and the shape that they broadcast to."""
    if strangers := sorted(set(states) - set(model.states)):
        raise ValueError(f"{strangers[0]} is not a state. The states are {', '.join(model.states)}.")
    rows = []
    for name, steady, logged in zip(model.states, model.steady_frame, model.logs, strict=False):
        try:
            row = np.asarray(states.get(name, steady), dtype=float)
        except (TypeError, ValueError):
            raise ValueError(f"{name} must be a number or an array, but it is {states[name]!r}.") from None
        if not (valid := np.isfinite(row) & ((row > 0) | ~logged)).all():
            kind = "positive and finite (a level, not a log)" if logged else "finite"
            raise ValueError(f"{name} must be {kind}, but it holds {row[~valid].flat[0]}.")
        if chain := model.chains.get(name):
            nearest = chain.values[chain.index(row)]
            if (strange := np.abs(row - nearest) > 1e-7 * np.abs(chain.values).max()).any():
                raise ValueError(
                    f"{name} is a Markov chain with the values {chain.listed}, but it is given "
                    f"{row[strange].flat[0]}. They are in model.chains[{name!r}].values."
                )
            row = nearest
        rows.append(row)
    try:
        shape = np.broadcast_shapes(*(row.shape for row in rows))
    except ValueError:
        shapes = ", ".join(f"{name} {row.shape}" for name, row in zip(model.states, rows, strict=True))
        raise ValueError(f"The states must broadcast together, but their shapes are {shapes}.") from None
    points = np.empty((len(rows), *shape))
    for i, row in enumerate(rows):
        points[i] = row
    return points.reshape(len(rows), int(np.prod(shape))), shape


def one_state(model: Economy, state: Mapping[str, ArrayLike]) -> Array:
    if not state and not model.chains:
        return model.steady_frame[: len(model.states), None].copy()
    points, _ = state_array(model, state)
    if points.shape[1] != 1:
        raise ValueError(f"Give one number for each state, not arrays: got {', '.join(state)}.")
    return points
