"""Projection's settings, and the loop that joins its parts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import ceil, prod
from typing import Any, Self

import numpy as np

from engine.approximation.forms import Approximation, Polynomials, Splines
from engine.arrays import Array
from engine.core.method import LARGEST_SIZE, Iterate, Method, Start
from engine.core.model import Model
from engine.core.reporting import core_of
from engine.core.settings import Range, choice, parameter, whole
from engine.core.shocks import MOST_NODES, Quadrature
from engine.core.status import LOST, Advice, Failure, Status
from engine.methods.projection.base import BasisMethod
from engine.methods.projection.conditions import Conditions
from engine.methods.projection.residual import Problem
from engine.methods.projection.space import Layout, Space
from engine.methods.projection.unknowns import Unknowns
from engine.methods.search.box import Ends
from engine.methods.search.grid_method import continuous_states
from engine.methods.search.walk import global_method
from engine.numerics.updates import UPDATES, unless_stalled

BASES = ("complete", "tensor", "smolyak", "spline")
PATIENCE = 15  # Newton steps within which the distance must halve
DEGREES = {"polynomial": (1, 40), "smolyak": (1, 6), "spline": (3, 400)}


@dataclass(frozen=True, kw_only=True)
class Projection(BasisMethod):
    """Make the Euler equation hold on a grid over a box of states. The settings combine freely.

    Judd's own method is `Projection(basis="tensor", logs=False, nodes=8)`.

    >>> import engine
    >>> round(engine.accuracy(engine.solve(engine.Growth(), engine.Projection(degree=6))).mean)
    -7
    """

    #: One for all states, or one for each. For Smolyak it is the level; for splines, their count less one.
    degree: int | Sequence[int] = 4
    #: By default "tensor" for one or two states, and "complete" for more. An `Approximation` needs no degree.
    basis: str | Approximation | None = choice(None, *BASES, kind=Approximation)  # noqa: RUF009
    polynomials: str = choice("chebyshev", "ordinary")
    #: By default Chebyshev zeros, Smolyak's points for his basis, and the knots for splines.
    grid: str | None = choice(None, "chebyshev", "uniform", "smolyak")
    #: Grid points along each state: one number for all, or one for each. By default degree + 1.
    points: int | Sequence[int] | None = None
    weighting: str = choice("galerkin", "collocation", "least_squares")
    #: "damped" is successive approximation, and "time" is time iteration.
    update: str = choice("newton", "damped", "anderson", "time")
    #: λ, the share of each step that is taken.
    damping: float = parameter(1.0, "λ", above=0)
    #: By default the policy, unless it has a kink, is implicit, or has more states than the expectation.
    approximate: str | None = choice(None, "policy", "expectation")
    #: Work in the logs of the positive states and unknowns.
    logs: bool = choice(True, False)
    #: Ranges in levels, such as {"k_lag": (1, 9)}. They override the model's own.
    box: Ends = ()
    #: Standard deviations each way for a state with no range: by default 3 (splines 4), or fewer.
    width: float | None = parameter(None, above=0, at_most=20)
    #: How Chebyshev polynomials go on outside the box: by default as tangents only where there is a kink.
    extrapolate: str | None = choice(None, "polynomial", "tangent")
    #: Quadrature nodes for each shock: by default 5, or 15 where the equations have a kink.
    nodes: int | None = whole(None, 2, MOST_NODES)
    #: On the root-mean-square relative residual, as `weighting` projects it, before any damping.
    tolerance: float = parameter(1e-11, above=0, below=1)
    max_iterations: int = whole(2000, 1, 100_000)

    def __post_init__(self) -> None:
        super().__post_init__()
        kind = str(self.basis) if self.basis in DEGREES else "polynomial"
        degree = _counts(f"degree of a {kind} basis", self.degree, *DEGREES[kind])
        object.__setattr__(self, "degree", degree)
        if self.points is not None:
            object.__setattr__(self, "points", _counts("points", self.points, 2, 2000))
        grids = {"smolyak": ["smolyak"], "spline": ["uniform"], "tensor": ["chebyshev", "uniform"]}
        if (fitting := grids.get(str(self.basis))) and self.grid not in (None, *fitting):
            raise ValueError(f"grid={self.grid!r} cannot determine a {self.basis} basis. Use {fitting[0]!r}.")
        if self.points is not None and "smolyak" in (self.basis, self.grid):
            raise ValueError(f"points is {self.points}, but a Smolyak grid takes its size from the degree.")
        if self.extrapolate == "polynomial" and self.basis == "spline":
            raise ValueError("extrapolate='polynomial' has no meaning for basis='spline'.")
        if self.extrapolate == "tangent" and self.polynomials == "ordinary":
            raise ValueError("extrapolate='tangent' needs polynomials='chebyshev'.")
        if self.basis == "spline" and self.polynomials != "chebyshev":
            raise ValueError(f"polynomials={self.polynomials!r} has no meaning for basis='spline'.")

    def layout(self, model: Model) -> Layout:
        degrees = _for_each_state(model, "degree", self.degree)
        sides = least = tuple(n + 1 for n in degrees)
        if isinstance(self.basis, Approximation) and degrees:
            least = (ceil(self.basis.size(len(degrees)) ** (1 / len(degrees)) - 1e-9),) * len(degrees)
            sides = tuple(2 * n for n in least)
        if self.points is not None:
            sides = _for_each_state(model, "points", self.points)
        if any(side < n for side, n in zip(sides, least, strict=True)):
            raise Failure(
                Status.UNSUPPORTED, f"points is {self.points}, but this basis needs {least} or more."
            )
        grid = self.grid or ("smolyak" if self.basis == "smolyak" else "chebyshev")
        form: Approximation
        if isinstance(self.basis, Approximation):
            form = self.basis
        elif self.basis == "spline":
            form, grid = Splines(counts=least), "knots" if sides == least else "uniform"
        else:
            kind = self.basis or ("tensor" if len(degrees) <= 2 and grid != "smolyak" else "complete")
            tangents = self.extrapolate == "tangent" if self.extrapolate else bool(model.system.kinks.results)
            form = Polynomials(kind=kind, degrees=degrees, family=self.polynomials, tangents=tangents)
        square, copies = self.weighting == "collocation", prod(map(len, model.system.chains.values()))
        return Layout(form, grid, degrees if grid == "smolyak" else sides, square, copies)

    @property
    def label(self) -> str:
        if isinstance(self.basis, Approximation):
            return f"Projection on {self.basis}"
        if self.basis == "spline":
            return f"Projection on {' by '.join(str(n + 1) for n in np.ravel(self.degree))} splines a state"
        return f"Projection of {'Smolyak level' if self.basis == 'smolyak' else 'degree'} {self.degree}"

    def size(self, model: Model) -> int:
        model = core_of(model)
        layout, count = self.layout(model), len(model.system.psi)
        size = layout.size(model.system, len(Quadrature.of(model, self.nodes)))
        if self.weighting == "least_squares":
            return size + 4 * count**2 * layout.terms * layout.points
        return size + 2 * (count * layout.terms) ** 2 * (self.update == "newton")

    def finer_approximation(self, model: Model) -> Mapping[str, Any]:
        degrees = _for_each_state(model, "degree", self.degree)
        if isinstance(self.basis, Approximation):
            return {"basis": finer, "points": None} if (finer := self.basis.finer()) else {}
        slowly = self.basis == "smolyak" or len(degrees) > 2
        step = max(degrees) + 1 if self.basis == "spline" else 1 if slowly else 2
        higher = next(_higher(replace(self, points=None), [step]), None)
        return {"degree": higher.degree, "points": None} if higher else {}

    def finer(self, model: Model, respect: str | None = None) -> Self | None:
        """With Newton's updates if they fit in memory, since they reach the same answer soonest."""
        by_newton = replace(self, update="newton", damping=1.0, polynomials="chebyshev")
        return Method.finer(by_newton, model, respect) or Method.finer(self, model, respect)

    @property
    def approximation(self) -> str:
        return "The basis is too coarse, or the box too narrow, for this economy."

    @global_method
    def iterates(self, model: Model, start: Start) -> Iterator[Iterate]:
        layout, unknowns = self.layout(model), Unknowns.of(model, self.approximate, self.logs)
        quadrature = Quadrature.of(model, self.nodes)
        squares = self.weighting == "least_squares" and len(unknowns) > 0
        newton = self.update == "newton"
        way_out = "Galerkin weighting" if squares else "update='anderson', which needs no Jacobian"
        grid_fits = layout.size(model.system, len(quadrature)) <= LARGEST_SIZE
        layout.require_affordable(self.size(model), way_out if grid_fits else "")
        update = UPDATES["damped" if self.update == "time" else self.update]

        def search(space: Space, index: Array) -> Iterator[Iterate]:
            problem = Problem(unknowns, space, quadrature.at(space.states))
            conditions = Conditions(problem, squares, time_iteration=self.update == "time")
            guesses = update(conditions, conditions(space.fit(index).ravel()), self.damping)
            for guess in unless_stalled(guesses, PATIENCE) if newton and self.damping >= 1 else guesses:
                coordinates = guess.point.reshape(len(unknowns), len(space.basis))
                yield Iterate(unknowns.rule(space, coordinates), guess.distance)

        yield from self._from_each_start(search, layout, unknowns, start, self.logs, persist=newton)

    def improvements(self, model: Model) -> Sequence[Advice]:
        if isinstance(self.basis, Approximation):
            return [Advice(f"Use {finer}.", {"basis": finer})] if (finer := self.basis.finer()) else []
        higher = [
            Advice(f"Raise the degree to {method.degree}.", {"degree": method.degree})
            for method in _higher(self, (1, 2, 4) if self.basis != "spline" else (8, 24))
        ]
        if model.unit_root or self.box:
            return higher
        wider = [
            Advice(f"{each.text[:-1]}, on a wider box.", {**each.changes, "width": 5}) for each in higher
        ]
        return [*higher, *wider[-1:], Advice("Use PEA, which needs no box.", {"method": "PEA", "degree": 5})]

    def cures(self, status: Status, closest: Iterate | None) -> Sequence[Advice]:
        if status not in LOST:
            return []
        if self.polynomials == "ordinary":
            text = "Ordinary polynomials are badly conditioned; try Chebyshev's."
            return [Advice(text, {"polynomials": "chebyshev"})]
        if self.update != "newton" or self.damping != 1:
            return [
                Advice("Try another λ, or Newton updates with λ = 1.", {"update": "newton", "damping": 1.0})
            ]
        return [Advice("Try another degree, or a box that holds the economy but has no infeasible corner.")]


def _higher(method: Projection, steps: Sequence[int]) -> Iterator[Projection]:
    """The method with its degree raised by each of these steps, as far as its basis allows."""
    for step in steps:
        with suppress(ValueError):
            yield replace(method, degree=np.add(method.degree, step).tolist())


def _counts(name: str, value: object, least: int, most: int) -> int | tuple[int, ...]:
    allowed = Range(least, most, whole=True)
    value = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(value, list | tuple) and value:
        return tuple(int(allowed.check(f"each {name}", item)) for item in value)
    return int(allowed.check(name, value))


def _for_each_state(model: Model, name: str, value: int | Sequence[int]) -> tuple[int, ...]:
    names = continuous_states(model)
    if isinstance(value, int):
        return (value,) * len(names)
    if len(value) != len(names):
        states = ", ".join(names)
        raise Failure(Status.UNSUPPORTED, f"{name} is {value}, but it needs one number for each of {states}.")
    return tuple(value)
