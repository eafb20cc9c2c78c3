"""Time iteration's settings and advice. The method itself is in algorithm.py."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

from engine.approximation.table import CUBIC, LINEAR
from engine.core.method import Iterate, Start, require_affordable
from engine.core.model import Model
from engine.core.reporting import core_of
from engine.core.rule import Rule
from engine.core.settings import choice, parameter, whole
from engine.core.shocks import MOST_NODES, Quadrature
from engine.core.status import LOST, Advice, Status
from engine.methods.search.box import Ends
from engine.methods.search.grid_method import GridMethod, continuous_states
from engine.methods.search.walk import global_method
from engine.methods.time_iteration.rounds import Rounds

#: The default knots along each continuous state, for one such state, two, and so on.
KNOTS = {LINEAR: (200, 40, 15, 8, 5, 4, 3), CUBIC: (30, 14, 8, 5, 4)}
MOST_KNOTS = 20_000


@dataclass(frozen=True, kw_only=True)
class TimeIteration(GridMethod):
    """Solve all of today's equations at each node of a grid, given tomorrow's rule, until the two agree.

    It needs no stable linear solution, and no way to find today's variables from the expectations.
    It starts from the linear solution or the model's `first_guess`, and widens its box until a
    simulated economy stays inside.

    >>> import engine
    >>> solution = engine.solve(engine.BufferStock(), engine.TimeIteration())
    >>> solution.policy(a_lag=[0.0, 1.0], y=1.0)["c"].round(2).tolist()
    [0.99, 1.16]
    """

    #: Along each state that is not a Markov chain. By default there are fewer, the more such states.
    knots: int | None = whole(None, 4, MOST_KNOTS)
    #: Between the knots. By default "linear" if the model has a kink, and otherwise "cubic".
    interpolation: str | None = choice(None, "linear", "cubic")
    #: Ranges in levels, such as {"k_lag": (1, 9)}. They override the model's own, and are never widened.
    box: Ends = ()
    #: The first range of any other state, in standard deviations on each side of the steady state.
    width: float = parameter(4.0, above=0, at_most=20)
    #: Quadrature nodes for each normal shock: by default 5, or 15 where the equations have a kink.
    nodes: int | None = whole(None, 2, MOST_NODES)
    #: Extrapolate over many iterations at once. Without it, each iteration is the textbook's.
    accelerate: bool = choice(True, False)
    #: On the root-mean-square relative gap between today's rule and tomorrow's.
    tolerance: float = parameter(1e-11, above=0, below=1)
    max_iterations: int = whole(10_000, 1, 100_000)

    @property
    def first_width(self) -> float:
        return self.width

    @property
    def approximation(self) -> str:
        return "The grid is too coarse, or too narrow, for this economy."

    @global_method
    def iterates(self, model: Model, start: Start) -> Iterator[Iterate]:
        if start is not None and not isinstance(start, Rule):
            raise ValueError("TimeIteration has no coefficients, so its start must be a solution.")
        require_affordable(
            self.size(model),
            f"there are {self.knots_for(model)} knots along each of {len(continuous_states(model))} states",
            Advice("Use fewer knots or nodes, or PEA, which needs no grid.", {"method": "PEA"}),
        )
        quadrature, knots, order = Quadrature.of(model, self.nodes), self.knots_for(model), self._order(model)
        rounds = Rounds(quadrature, knots, order, self.box, self.width, self.tolerance, self.accelerate)
        yield from rounds.iterates(start)

    @property
    def label(self) -> str:
        return f"TimeIteration on {self.knots} knots a state" if self.knots else "TimeIteration"

    def size(self, model: Model) -> int:
        """Four numbers for each knot that is read, from each point and at each node of the shocks."""
        model = core_of(model)
        chains = prod(len(chain) for chain in model.system.chains.values())
        nodes = len(Quadrature.of(model, self.nodes))
        knots_read = (self.knots_for(model) * self._order(model)) ** len(continuous_states(model))
        return int(4 * knots_read * chains * nodes)

    def finer_approximation(self, model: Model) -> Mapping[str, Any]:
        knots = self.knots_for(model)
        knots += knots if len(continuous_states(model)) < 2 else knots // 2
        return {"knots": knots, "accelerate": True} if knots <= MOST_KNOTS else {}

    def _order(self, model: Model) -> int:
        smooth = not model.system.kinked and len(continuous_states(model)) < len(KNOTS[CUBIC])
        return {"linear": LINEAR, "cubic": CUBIC, None: CUBIC if smooth else LINEAR}[self.interpolation]

    def knots_for(self, model: Model) -> int:
        """The knots along each continuous state of this model: `knots`, or else the default."""
        usual = KNOTS[self._order(model)]
        return self.knots or usual[min(max(len(continuous_states(model)), 1), len(usual)) - 1]

    def improvements(self, model: Model) -> Sequence[Advice]:
        if not continuous_states(model):
            return []
        knots, wider = min(2 * self.knots_for(model), MOST_KNOTS), min(2 * self.width, 20)
        return [
            Advice(f"Use {knots:,} knots.", {"knots": knots}),
            Advice(f"Use {knots:,} knots, on a wider box.", {"knots": knots, "width": wider}),
        ]

    def cures(self, status: Status, closest: Iterate | None) -> Sequence[Advice]:
        if status not in LOST:
            return []
        if status is Status.ITERATION_LIMIT and not self.accelerate:
            return [Advice("Accelerate the iteration.", {"accelerate": True})]
        if closest is not None and not closest.rule.box:
            return [Advice("Try smaller shocks.")]
        return [Advice("Try smaller shocks, or a box without the states that fail.")]
