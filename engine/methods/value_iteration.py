"""Value function iteration, with Howard's improvement, for a planner with one stock to carry."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.approximation.forms import Polynomials, Splines
from engine.arrays import Array
from engine.core.method import Iterate, Method, Start
from engine.core.model import Model
from engine.core.reporting import core_of
from engine.core.settings import choice, parameter, whole
from engine.core.shocks import MOST_NODES, Quadrature
from engine.core.status import Advice, Status
from engine.methods.bellman import Bellman, Planner
from engine.methods.projection.size import grid_size, require_grid
from engine.methods.projection.space import Layout, Space
from engine.methods.projection.start import OnBox
from engine.methods.projection.unknowns import Unknowns
from engine.methods.search.box import SPLINE_WIDTH, WIDTH, Ends, finer_width, read_ends
from engine.methods.search.nodes import finer_nodes

HIGHEST_DEGREE = 60


@dataclass(frozen=True, kw_only=True)
class ValueIteration(Method):
    """Iterate on Bellman's equation V(x) = max u + delta E V(x'), with a continuous choice.

    The model needs `utility`, one endogenous state, and one expectation: that of the marginal
    value of the state. The Euler equation's integrand is never used.

    >>> import engine
    >>> solution = engine.solve(engine.Growth(), engine.ValueIteration())
    >>> round(float(solution.policy()["c"]), 4)
    1.1426
    """

    #: V has degree + 1 splines, or Chebyshev polynomials, for each state: by default 20, or 9.
    degree: int | None = whole(None, 3, HIGHEST_DEGREE)
    #: Polynomials are more accurate while V is smooth and gentle; splines fail less often.
    basis: str = choice("spline", "tensor")
    #: After each maximisation, replace V by the value of keeping that policy for ever.
    howard: bool = choice(True, False)
    #: `box`, `width` and `nodes` are as in `Projection`.
    box: Ends = ()
    width: float | None = parameter(None, above=0, at_most=20)
    nodes: int | None = whole(None, 2, MOST_NODES)
    #: On the root-mean-square relative change that a maximisation makes in the marginal value.
    tolerance: float = parameter(1e-9, above=0, below=1)
    max_iterations: int = whole(5000, 1, 100_000)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "box", read_ends(self.box))

    @property
    def limits(self) -> tuple[float, int]:
        return self.tolerance, self.max_iterations

    @property
    def approximation(self) -> str:
        return "The basis is too coarse, or the box too narrow, for this value function."

    @property
    def label(self) -> str:
        if self.degree is None:
            return "ValueIteration"
        on = f"on {self.degree + 1} splines a state" if self.basis == "spline" else f"of degree {self.degree}"
        return f"ValueIteration {on}"

    def size(self, model: Model) -> int:
        model = core_of(model)
        return grid_size(self._layout(model), model.system, len(Quadrature.of(model, self.nodes)))

    def finer_settings(self, model: Model) -> Mapping[str, Mapping[str, Any]]:
        model, splines = core_of(model), self.basis == "spline"
        degree = max(self._layout(model).sides, default=0) - 1
        degree += degree // 2 + 1 if splines else 2
        return {
            "approximation": {"degree": degree, "howard": True} if 3 <= degree <= HIGHEST_DEGREE else {},
            **finer_nodes(model, self.nodes),
            **finer_width(model, self.box, self.width or (SPLINE_WIDTH if splines else WIDTH)),
        }

    def _layout(self, model: Model) -> Layout:
        kinked, count = bool(model.system.kinks.results), len(model.states)
        degree = self.degree or (19 if self.basis == "spline" else 8)
        sides = (degree + 1,) * count
        if self.basis == "spline":
            return Layout(Splines(counts=sides), "knots", sides)
        return Layout(
            Polynomials(kind="tensor", degrees=(degree,) * count, tangents=kinked), "chebyshev", sides
        )

    def iterates(self, model: Model, start: Start) -> Iterator[Iterate]:
        model.refuse_chains("ValueIteration")
        planner, unknowns = Planner.of(model), Unknowns.of(model, "expectation", logs=True)
        layout, quadrature = self._layout(model), Quadrature.of(model, self.nodes)
        require_grid(layout, self.size(model))

        def search(space: Space, first: Array) -> Iterator[Iterate]:
            bellman, index = Bellman(planner, space, quadrature), first[0]
            values = bellman.for_ever(index)
            while True:
                best = bellman.maximise(index, values)
                distance = float(np.sqrt(np.mean((best - index) ** 2)))
                yield Iterate(unknowns.rule(space, space.fit(index[None])), distance)
                index, values = best, bellman.for_ever(best) if self.howard else bellman.once(best, values)

        yield from OnBox(unknowns, layout, self.box, self.width, True, True, search).iterates(start)

    def cures(self, status: Status, closest: Iterate | None) -> Sequence[Advice]:
        if status is Status.ITERATION_LIMIT and not self.howard:
            return [Advice("Try howard=True.", {"howard": True})]
        failed = status in (Status.DIVERGED, Status.INFEASIBLE)
        return [Advice("Try splines of a higher degree, or another box.")] * failed
