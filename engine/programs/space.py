"""A program's states as numbers, and the step that takes expectations over its chains.

Arrays over states end in two axes: every combination of the chains' values, and the points of the grid.
A program with no grid has one point, and one whose agents live for ever has one age.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cached_property, reduce
from threading import Lock
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache, cached
from scipy.sparse.linalg import LinearOperator, gmres

from engine.arrays import Array
from engine.core.status import Failure, Status
from engine.equations.algebra import value
from engine.equations.chains import MarkovChain
from engine.equations.symbols import Expr, Variable
from engine.programs.layout import Layout
from engine.programs.lines import interpolated, rebinned
from engine.programs.notation import MOST_CHAIN_POINTS, MOST_GRID_POINTS, Chain, Grid, Pins

MOST_STATES = 2_500_000  # ages times the chains' values times the points of the grid
ROOM = 20_000_000  # numbers, in all the spaces that are kept for reuse
STRIDE = 5  # steps of a distribution, in each round of the search for its limit
NEVER = 1e-30  # a probability that is dropped, since arithmetic on the tiniest floats is slow


class Fineness(NamedTuple):
    """By how much the declared steps of the grid, and of each `v.process`, are divided."""

    grid: float = 1.0
    process: float = 1.0


def shape_of(problem: Layout, fineness: Fineness) -> tuple[int, ...]:
    """The number of ages, of each chain's values, and of points on the grid."""

    def points(declared: Chain | Grid, factor: float) -> int:
        return max(2, round((declared.points - 1) * factor) + 1) if declared.approximate else declared.points

    ages = problem.ages.last - problem.ages.first + 1 if problem.ages else 1
    chains = [points(chain, fineness.process) for chain in problem.chains.values()]
    return ages, *chains, points(problem.grid, fineness.grid) if problem.grid else 1


def too_large(problem: Layout, fineness: Fineness) -> str:
    """Why the states would be too many, or nothing if they would not."""
    _, *chains, points = shape = shape_of(problem, fineness)
    limits = {
        "states": (math.prod(shape), MOST_STATES),
        "points on its grid": (points, MOST_GRID_POINTS),
        "values of one chain": (max(chains, default=0), MOST_CHAIN_POINTS),
    }
    over = (
        f"Too large: the program would have {count:,} {what}, and the limit is {most:,}."
        for what, (count, most) in limits.items()
        if count > most
    )
    return next(over, "")


def space_of(problem: Layout, numbers: Mapping[str, float], fineness: Fineness) -> Space:
    if reason := too_large(problem, fineness):
        raise Failure(Status.UNSUPPORTED, reason, "Use fewer points.")
    return _space(problem, tuple(value(x, numbers) for x in problem.shaping), shape_of(problem, fineness))


def _room(space: Space) -> int:
    return min(ROOM, 5 * math.prod(space.full_shape) + sum(n**2 for n in space.full_shape[1:-1]) + ROOM // 50)


@cached(LRUCache(ROOM, _room), lock=Lock())
def _space(problem: Layout, numbers: tuple[float, ...], shape: tuple[int, ...]) -> Space:
    try:
        return Space(problem, dict(zip(problem.shaping, numbers, strict=True)), shape)
    except ValueError as error:
        raise Failure(Status.UNSUPPORTED, str(error)) from None


class Space:
    """The ages, chains and grid of a program, at the `numbers` that its `shaping` expressions have."""

    def __init__(self, problem: Layout, numbers: Mapping[Expr, float], shape: tuple[int, ...]) -> None:
        self.problem, self.numbers, self.full_shape = problem, numbers, shape
        self.lives, self.shape = shape[0], (math.prod(shape[1:-1]), shape[-1])
        self.ages = np.arange(self.lives) + (problem.ages.first if problem.ages else 0.0)
        self.survival = np.array([numbers[x] for x in problem.ages.survival] if problem.ages else [])
        if not (self.survival > 0).all():
            raise ValueError("Each chance of survival must be above 0.")
        self.chains, self.long_runs = {}, []
        for (name, declared), points in zip(problem.chains.items(), shape[1:-1], strict=True):
            self.chains[name], long_run = self._chain(name, declared, points)
            self.long_runs.append(long_run)
        self.grid = self._grid(problem.grid, shape[-1]) if problem.grid else np.zeros(1)
        self._moves: dict[tuple[int, Pins], list[tuple[int, Array]]] = {}
        self._points: dict[int, Array] = {}

    def _chain(self, name: str, declared: Chain, points: int) -> tuple[MarkovChain, Array]:
        values, moves = declared.build(points, *(self.numbers[x] for x in declared.arguments))
        # A `MarkovChain` checks the probabilities, but refuses values that repeat, as they do with no risk.
        places = np.arange(points) + 0.0
        moves = MarkovChain(name, places, np.where(np.abs(moves) < NEVER, 0, moves)).transition
        long_run = limit_of(lambda shares: shares @ moves, np.full(points, 1 / points))
        if declared.mean is not None:
            values = values * self.numbers[declared.mean] / (long_run @ values)
        values = np.asarray(values, float)
        chain = MarkovChain(name, places if np.ptp(values) == 0 else values, moves)
        object.__setattr__(chain, "values", values)
        return chain, long_run

    def _grid(self, declared: Grid, points: int) -> Array:
        low, high, bend = (self.numbers.get(x) for x in (declared.low, declared.high, declared.bend))
        assert low is not None and high is not None
        if not (low < high and (bend is None or bend > 0)):
            raise ValueError(
                f"The grid of {self.problem.grid_name} must rise, and any bend must be above 0, "
                f"but it goes from {low:g} to {high:g}."
            )
        if bend is None:
            grid = np.linspace(low, high, points)
            return np.where(np.abs(grid) < 1e-14 * (high - low), 0.0, grid)
        return np.r_[low + 0.0, np.geomspace(bend, high - low + bend, points)[1:-1] - bend + low, high]

    @cached_property
    def axes(self) -> list[Array]:
        """The values along each axis of `full_shape`."""
        return [self.ages, *(chain.values for chain in self.chains.values()), self.grid]

    @cached_property
    def states(self) -> dict[str, Array]:
        """The values that each state takes. These are the `axes`, less those that the program lacks."""
        axes = self.axes[0 if self.problem.ages else 1 : None if self.problem.grid else -1]
        return dict(zip(self.problem.states, axes, strict=True))

    def points(self, age: int) -> Array:
        """At one age, a row for each of the problem's exogenous variables, and then the grid."""
        if age not in self._points:
            rows = [self.ages[age]] if self.problem.ages else []
            *chains, grid = np.meshgrid(*self.axes[1:], indexing="ij", sparse=True)
            rows += [*chains, *(self.numbers[x[age]] for x in self.problem.script.by_age.values()), grid]
            points = np.empty((len(rows), *self.full_shape[1:]))
            for row, values in zip(points, rows, strict=True):
                row[...] = values
            self._points[age] = points.reshape(len(rows), -1)
        return self._points[age]

    @cached_property
    def newcomers(self) -> Array:
        """Where newcomers begin: in each chain's long run, and at the grid's `start` or its nearest end."""
        own: Array = np.ones(1)
        if self.problem.grid:
            own = rebinned(own, np.array([self.numbers[self.problem.grid.start]]), self.grid)
        return reduce(np.outer, [np.ones(1), *self.long_runs, own])

    def moves(self, age: int, pins: Pins = ()) -> list[tuple[int, Array]]:
        """For each chain that moves between this age and the next, its place and its transition matrix."""
        if (age, pins) not in self._moves:
            found, pinned = [], dict(pins)
            for place, (name, chain) in enumerate(self.chains.items()):
                until = self.problem.chains[name].until
                if name not in pinned:
                    if until is None or self.ages[age] < until:
                        found.append((place, chain.transition))
                elif pinned[name] != Variable.at(name):
                    found.append((place, self._straight_to(chain, self.numbers[pinned[name]])))
            self._moves[age, pins] = found
        return self._moves[age, pins]

    def _straight_to(self, chain: MarkovChain, target: float) -> Array:
        nearest = int(chain.index(np.array(target)))
        if abs(chain.values[nearest] - target) > 1e-7 * np.abs(chain.values).max():
            raise Failure(
                Status.UNSUPPORTED,
                f"{chain.name} is pinned at {target:g}, but its values are {chain.listed}.",
            )
        return np.tile(np.arange(len(chain.values)) == nearest, (len(chain.values), 1)) * 1.0

    def expect(self, tomorrow: Array, age: int, pins: Pins = ()) -> Array:
        """The mean of tomorrow's quantity, by today's chains. It is taken chain by chain."""
        for place, matrix in self.moves(age, pins):
            tomorrow = self._along(place, matrix, tomorrow)
        return tomorrow

    def deal(self, mass: Array, age: int, pins: Pins = ()) -> Array:
        """Agents by tomorrow's chains, from agents by today's: the transpose of `expect`."""
        for place, matrix in self.moves(age, pins):
            mass = self._along(place, matrix.T, mass)
        return mass

    def _along(self, place: int, matrix: Array, values: Array) -> Array:
        if len(self.chains) == 1:
            return matrix @ values
        after = math.prod(self.full_shape[place + 2 : -1]) * values.shape[-1]
        return (matrix @ values.reshape(-1, len(matrix), after)).reshape(values.shape)

    def regridded(self, values: Array, old: Space) -> Array:
        """Quantities (rows, chains, grid) of another space, by straight lines between its states."""
        values = values.reshape(len(values), *old.full_shape[1:])
        for axis, (ours, theirs) in enumerate(zip(self.axes[1:], old.axes[1:], strict=True), start=1):
            if len(ours) != len(theirs):
                values = interpolated(values.swapaxes(axis, -1), theirs, ours).swapaxes(axis, -1)
        return values.reshape(len(values), *self.shape)


def one_minus(step: Callable[[Array], Array], like: Array) -> LinearOperator:
    """x − step(x), for SciPy's iterative solvers."""
    return LinearOperator((like.size,) * 2, lambda x: x - step(x.reshape(like.shape)).ravel(), dtype=float)


def limit_of(step: Callable[[Array], Array], start: Array) -> Array:
    """The long-run mean of a distribution that begins as `start` and moves by `step`."""

    def stride(mass: Array) -> Array:
        """The first half step ends any cycle. The others save rounds of GMRES, which cost more."""
        mass = (mass + step(mass)) / 2
        for _ in range(STRIDE):
            mass = step(mass)
        return mass

    gap, memory = (stride(start) - start).ravel(), int(np.clip(4e6 // start.size, 20, 100))
    change, _ = gmres(one_minus(stride, start), gap, rtol=1e-13, atol=1e-15, restart=memory, maxiter=100)
    mass = (start + change.reshape(start.shape)).clip(0)
    if not np.abs(step(mass) - mass).sum() < 1e-9:
        raise Failure(Status.STALLED, "The distribution did not settle.")
    mass[mass < 1e-15] = 0.0  # rounding, at states that nobody reaches
    return mass / mass.sum()
