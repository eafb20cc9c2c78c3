"""Value function iteration, with Howard's improvement, for a planner with one stock to carry."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.approximation.forms import Polynomials, Splines
from engine.arrays import Array
from engine.core.method import Iterate, Start
from engine.core.model import Model
from engine.core.reporting import core_of
from engine.core.settings import choice, parameter, whole
from engine.core.shocks import MOST_NODES, Quadrature
from engine.core.status import Advice, Status
from engine.methods.bellman import Bellman, Planner
from engine.methods.projection.base import BasisMethod
from engine.methods.projection.space import Layout, Space
from engine.methods.projection.unknowns import Unknowns
from engine.methods.search.box import Ends

HIGHEST_DEGREE = 60


@dataclass(frozen=True, kw_only=True)
class ValueIteration(BasisMethod):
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
        return self._layout(model).size(model.system, len(Quadrature.of(model, self.nodes)))

    def finer_approximation(self, model: Model) -> Mapping[str, Any]:
        degree = self._degree + (self._degree // 2 + 1 if self.basis == "spline" else 2)
        return {"degree": degree, "howard": True} if degree <= HIGHEST_DEGREE else {}

    @property
    def _degree(self) -> int:
        return self.degree or (19 if self.basis == "spline" else 8)

    def _layout(self, model: Model) -> Layout:
        degrees, sides = ((n,) * len(model.states) for n in (self._degree, self._degree + 1))
        if self.basis == "spline":
            return Layout(Splines(counts=sides), "knots", sides)
        form = Polynomials(kind="tensor", degrees=degrees, tangents=bool(model.system.kinks.results))
        return Layout(form, "chebyshev", sides)

    def iterates(self, model: Model, start: Start) -> Iterator[Iterate]:
        model.refuse_chains("ValueIteration")
        planner, unknowns = Planner.of(model), Unknowns.of(model, "expectation", logs=True)
        layout, quadrature = self._layout(model), Quadrature.of(model, self.nodes)
        layout.require_affordable(self.size(model))

        def search(space: Space, first: Array) -> Iterator[Iterate]:
            bellman, index = Bellman(planner, space, quadrature), first[0]
            values = bellman.for_ever(index)
            while True:
                best = bellman.maximise(index, values)
                distance = float(np.sqrt(np.mean((best - index) ** 2)))
                yield Iterate(unknowns.rule(space, space.fit(index[None])), distance)
                index, values = best, bellman.for_ever(best) if self.howard else bellman.once(best, values)

        yield from self._from_each_start(search, layout, unknowns, start, logs=True, persist=True)

    def cures(self, status: Status, closest: Iterate | None) -> Sequence[Advice]:
        if status is Status.ITERATION_LIMIT and not self.howard:
            return [Advice("Try howard=True.", {"howard": True})]
        failed = status in (Status.DIVERGED, Status.INFEASIBLE)
        return [Advice("Try splines of a higher degree, or another box.")] * failed
