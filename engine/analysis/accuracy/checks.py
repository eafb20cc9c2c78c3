"""Better solutions of the same model, against which the verdict measures one.

Every function that solves is a generator. It yields between steps, so that a page can stop it.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import comb

import numpy as np
from cachetools import LRUCache

from engine.analysis.accuracy.doubts import wandering_state
from engine.analysis.accuracy.euler import PATHS, PERIODS, THINNING, CheckSample
from engine.analysis.accuracy.gaps import Gap, worst_gap
from engine.arrays import Array
from engine.core.method import MOST_CHECK_COEFFICIENTS, MOST_CHECK_WORK, Method
from engine.core.model import Model
from engine.core.pausing import Pausing
from engine.core.reporting import core_of
from engine.core.shocks import Quadrature, Stream, draw_shocks
from engine.core.simulation import BURN_IN
from engine.core.solution import Solution, one_state
from engine.core.solve import iterate, solve
from engine.core.status import Status
from engine.methods.closed_form import ClosedForm
from engine.methods.endowment import exogenous_paths
from engine.methods.pea.method import PEA
from engine.methods.pea.sampling import state_count
from engine.methods.perturbation import Perturbation
from engine.methods.projection.method import Projection
from engine.methods.time_iteration.method import TimeIteration

PAUSE = 0.02  # seconds of steps between chances to be stopped
STEPS = 50  # Newton's method settles within a few if at all, so a lost solve is cut short
SETTLED = 1 / 4  # a check is precise enough if the one before it lies this much closer than the solution
ROUNDING = 1e-11
PRECISE = 3e-4  # once two checks are this close, no other method is tried
#: The knots of time iteration's checks, for no continuous state, one, two and so on.
KNOTS = ((4, 5), (300, 900), (40, 70), (10, 15), (6, 8))
FEW = 11  # a slow rule is judged at one in this many of the usual states

_solved: LRUCache[tuple[Model, Method], Solution] = LRUCache(24)  # a race checks many solutions of one model
_lock = threading.Lock()


def solving(model: Model, method: Method, start: Solution | None = None) -> Pausing[Solution]:
    """Solve from `start` or, if that fails, from the method's own start."""
    for solution in iterate(model, method, start, every=PAUSE):
        if solution.status is Status.RUNNING:
            yield
    if solution.converged or start is None or solution.status is Status.UNSUPPORTED:
        return solution
    return (yield from solving(model, method))


def exact_solution(model: Model) -> Solution | None:
    """The closed form, or the first-order solution of a model that is linear."""
    if (exact := solve(model, ClosedForm())).converged:
        return exact
    if is_linear(model) and (exact := solve(model, Perturbation(logs=False))).converged:
        return exact
    return None


@np.errstate(all="ignore")
def is_linear(model: Model) -> bool:
    """Whether every equation has the same slopes at the steady state and at a point away from it."""
    system = model.system
    if system.kinked or system.chains:
        return False
    here = [
        np.concatenate([model.steady_frame, model.steady_psi]),
        model.steady_frame,
        np.zeros(len(system.shocks)),
    ]
    points = [np.column_stack([x, 1.1 * x + 0.1 * np.cos(np.arange(len(x)) + len(x)) ** 2]) for x in here]
    slopes = np.concatenate(system.residuals.jacobian(model.constants, *points), axis=1)
    return bool(np.allclose(slopes[:, :, 0], slopes[:, :, 1], rtol=1e-12, atol=0))


def is_affordable(model: Model, method: Method) -> bool:
    """Whether a check by this method is within the limits of size."""
    model = core_of(model)
    states, unknowns = len(model.states), max(len(model.system.psi), 1)
    if isinstance(method, PEA):
        terms, points = comb(states + method.degree, states), state_count(model, method.degree)
    elif isinstance(method, Projection):
        layout = method.layout(model)
        terms, points = layout.terms, layout.points
        if layout.basis == "spline":
            return terms * unknowns <= MOST_CHECK_COEFFICIENTS
    else:
        return not isinstance(method, TimeIteration) or method.size(model) <= 20_000_000
    nodes = len(Quadrature.of(model, method.nodes))
    return (
        terms * unknowns <= MOST_CHECK_COEFFICIENTS and terms * unknowns * points * nodes <= MOST_CHECK_WORK
    )


def is_sound(check: Solution) -> bool:
    """A check counts only if its own economy stays defined, and inside any box that it has."""
    if not check.converged:
        return False
    sample = CheckSample.of(check)
    return sample.undefined == 0 and (sample.outside <= 0.01 or bool(check.model.unit_root))


def ladders(model: Model) -> Iterator[Sequence[Method]]:
    """Global methods, each as a list of ever finer settings. The likeliest to succeed comes first."""
    model = core_of(model)
    system, states = model.system, len(model.states)
    shocks = len(system.normal_shocks)
    continuous = states - len(system.chains)
    knots = KNOTS[continuous] if continuous < len(KNOTS) else ()
    nodes = _nodes(shocks, 31 if system.kinked else 9)
    grids = [TimeIteration(knots=n, width=5, nodes=nodes, tolerance=1e-9, max_iterations=300) for n in knots]
    if system.kinked or system.chains:
        yield grids
    if system.kinked and states <= 2:
        sizes = (15, 31) if states == 2 else (31, 63, 127)
        yield [
            Projection(
                basis="spline",
                degree=n,
                width=4.5,
                nodes=_nodes(shocks, 31 if states == 2 else 101),
                max_iterations=STEPS,
            )
            for n in sizes
        ]
    degrees: tuple[int, ...] = (2, 3, 4, 5) if system.kinked or states > 3 else (3, 5, 7, 9)
    nodes = _nodes(shocks, 41 if system.kinked else 11)
    yield [PEA(degree=n, nodes=nodes, max_iterations=STEPS) for n in degrees]
    if not system.kinked:
        yield [PEA(degree=n, nodes=nodes, max_iterations=STEPS) for n in (2, 4, 6, 8)]
    degrees = (2, 3, 4) if states > 2 else (6, 9, 12)
    yield [Projection(degree=n, nodes=_nodes(shocks, 9), width=4, max_iterations=STEPS) for n in degrees]
    if not (system.kinked or system.chains):
        yield [replace(grid, knots=max(grid.knots // 3, 4)) for grid in grids if grid.knots]


def _nodes(shocks: int, wanted: int) -> int:
    """As many of the wanted nodes as a product rule over these shocks allows."""
    return min(wanted, max(int(256 ** (1 / max(shocks, 1)) + 1e-9), 5))


@dataclass(frozen=True, eq=False)
class Comparison:
    """A solution's gap from better ones, the best of which is `check`."""

    gap: Gap
    check: Solution
    #: The gap between the last two checks: how far they can be trusted themselves.
    blur: float = 0.0


class Comparer:
    """Measures gaps from one solution, all at the same states: its own visited ones, or else a check's."""

    def __init__(self, solution: Solution, states: Array | None) -> None:
        self.solution, self._states = solution, states
        self._frames: dict[Solution, Array] = {}

    def frames(self, solution: Solution) -> Array:
        if self._states is None:
            self._states = _few_visited_states(solution)
        if solution not in self._frames:
            with np.errstate(all="ignore"):
                self._frames[solution] = solution.rule.frames(self._states)
        return self._frames[solution]

    def gap(self, better: Solution, worse: Solution | None = None) -> Gap:
        frames = self.frames(better)
        return worst_gap(self.solution.model, self.frames(worse or self.solution), frames)

    def with_better_solutions(self) -> Pausing[Comparison | None]:
        """The method's own refinements if they all solve, and otherwise global methods.

        At a kink a higher degree may stall or ripple, so there only time iteration checks itself.
        """
        smooth = not self.solution.model.system.kinked or isinstance(self.solution.method, TimeIteration)
        found, complete = (yield from self._with_refinements()) if smooth else (None, False)
        if not complete:
            found = (yield from self.with_global_methods()) or found
        if found is None and not smooth:
            found, _ = yield from self._with_refinements()
        return found

    def _with_refinements(self) -> Pausing[tuple[Comparison | None, bool]]:
        """The largest gap from the method's finer settings, and whether all of those solved."""
        solution, model = self.solution, self.solution.model
        methods = [method for method in solution.method.refinements(model) if is_affordable(model, method)]
        found = []
        for method in methods:
            if (finer := (yield from solving(model, method, solution))).converged:
                found.append(Comparison(self.gap(finer), finer))
        found = [each for each in found if np.isfinite(each.gap.size)]
        if not found:
            return None, False
        return replace(found[-1], gap=max(each.gap for each in found)), len(found) == len(methods)

    def with_global_methods(self, settled: float = SETTLED) -> Pausing[Comparison | None]:
        """Climb each ladder until two checks agree far better with each other than with the solution."""
        model, checks = self.solution.model, list[Solution]()
        closest: Comparison | None = None
        for ladder in ladders(model):
            start: Solution | None = None
            chances = 2 if len(core_of(model).states) <= 2 else 1  # with many states a failure is slow
            for method in (method for method in ladder if is_affordable(model, method)):
                if not chances or (method.needs_long_run and wandering_state(model)):
                    break
                check = yield from _remembered(model, method, start)
                if not is_sound(check) or not np.isfinite((gap := self.gap(check)).size):
                    chances -= 1
                    continue
                for other in checks:
                    blur = self.gap(check, other).size
                    if other is start and blur <= max(settled * gap.size, ROUNDING):
                        return Comparison(gap, check, blur)
                    if closest is None or blur < closest.blur:
                        closest = Comparison(max(gap, self.gap(other)), check, blur)
                checks.append(start := check)
                yield
            if closest and closest.blur < PRECISE:
                break
        if not closest and checks and type(checks[0].method) is not type(self.solution.method):
            return Comparison(self.gap(checks[0]), checks[0], np.inf)
        return closest


def finest_solution(rough: Solution, states: Array) -> Pausing[tuple[Solution, float] | None]:
    """The best solution to be had of a rough one's model, and the gap from it that is too small to trust."""
    if exact := exact_solution(rough.model):
        return exact, 0.0
    found = yield from Comparer(rough, states).with_global_methods(settled=0.0)
    return (found.check, found.blur) if found and np.isfinite(found.blur) else None


def _few_visited_states(check: Solution) -> Array:
    """For a rule that is slow to evaluate. Where no choice moves a state, the shocks alone give them."""
    model = check.model
    if model.system.moved:
        return CheckSample.of(check).usable[:, ::FEW]
    start = np.repeat(one_state(model, {}), PATHS, axis=1)
    paths = exogenous_paths(model, start, draw_shocks(model, BURN_IN + PERIODS, 0, Stream.CHECK, PATHS))
    return paths[: len(start), BURN_IN :: THINNING * FEW].reshape(len(start), -1)


def _remembered(model: Model, method: Method, start: Solution | None) -> Pausing[Solution]:
    """A ladder is always climbed from its foot, so each rung's start is the same every time."""
    with _lock:
        solution = _solved.get((model, method))
    if solution is None:
        solution = yield from solving(model, method, start)
        with _lock:
            _solved[model, method] = solution
    return solution
