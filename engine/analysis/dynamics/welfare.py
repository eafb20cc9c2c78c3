"""Lifetime utility under a solution, and differences in it as shares of consumption."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike
from scipy import optimize, sparse
from scipy.optimize import elementwise
from scipy.sparse.linalg import splu

from engine.analysis.dynamics.long_run import require_long_run
from engine.approximation.table import CUBIC, NEAREST, Grid
from engine.arrays import Array
from engine.core.model import Model
from engine.core.reporting import Core, core_of
from engine.core.shocks import Quadrature, Stream
from engine.core.solution import Solution, analysis, require_feasible, state_array
from engine.methods.bases import chain_values
from engine.methods.time_iteration.rule import TableRule
from engine.numerics.polynomials import transform

KNOTS = (120, 24, 10)  # along each continuous state, for one, two and three of them
MARGIN = 0.2  # by which the grid passes the visited states, as a share of their range
LARGEST_FACTOR = 20.0
PERIODS, PATHS = 5000, 40


@analysis
def welfare(solution: Solution, **state: ArrayLike) -> Array | float:
    """Expected discounted utility from these states, which broadcast, or the model's own recursive value.

    A state that is left out is at its steady state. The model needs `utility` and `discount_factor`,
    or `value`.

    >>> import engine
    >>> solution = engine.solve(engine.BufferStock(), engine.TimeIteration())
    >>> engine.welfare(solution, a_lag=[0, 1]).round(1).tolist()
    [-20.1, -19.3]
    """
    points, shape = state_array(solution.model, state)
    return _lifetime(solution, points)(1.0).reshape(shape)[()]


@analysis
def consumption_equivalent(a: Solution, b: Solution, **state: ArrayLike) -> Array | float:
    """The share by which consumption must rise, always and everywhere, to make `a` as good as `b`.

    0.01 is 1%, and it is negative if `a` is better. Both start from the same state. If none is given,
    the result is the mean over the states that `a` visits.

    >>> import engine
    >>> market = engine.solve(engine.SuddenStop(), engine.TimeIteration())
    >>> planner = engine.solve(engine.SuddenStop(planner=True), engine.TimeIteration())
    >>> round(100 * engine.consumption_equivalent(market, planner), 2)
    0.03
    """
    if not isinstance(b, Solution) or a.model.states != b.model.states:
        raise ValueError(
            f"b must be the solution of a model with the states {a.model.states}, but it is {b!r}."
        )
    if not state:
        require_long_run(a, "A mean over states", "Give the state from which both start.")
    points, shape = state_array(a.model, state) if state else (a.visited(), ())
    state_array(b.model, a.model.named(points))  # it refuses a value that b's chain does not have
    shares = _factors(_lifetime(a, points), _lifetime(b, points)(1.0)) - 1
    return shares.reshape(shape)[()] if state else float(shares.mean())


@analysis
def cost_of_cycles(solution: Solution) -> float:
    """Lucas's cost of business cycles: the share of consumption that would make up for all fluctuations.

    It compares mean utility in the long run with the utility of having every variable at its mean for
    ever, so mean consumption is held fixed. The means are over 200,000 simulated periods.

    >>> import engine
    >>> round(100 * engine.cost_of_cycles(engine.solve(engine.BufferStock(), engine.TimeIteration())), 1)
    1.3
    """
    model = solution.model
    require_long_run(solution, "The cost of cycles", "Use consumption_equivalent at a given state.")
    frames = solution.feasible_sample(PERIODS, 0, Stream.USER, PATHS)
    history = model.named(frames.reshape(len(frames), -1))
    if (value := model.value(history)) is not None:
        return float(history["c"].mean() / value.mean() - 1)
    calm = model.utility({name: row.mean(keepdims=True) for name, row in history.items()})[0]

    def shortfall(factor: float) -> float:
        return float(calm - model.utility(model.scale_consumption(history, factor)).mean())

    return float(optimize.brentq(shortfall, 1 / LARGEST_FACTOR, LARGEST_FACTOR, xtol=1e-14) - 1)


@np.errstate(all="ignore")
def _lifetime(solution: Solution, states: Array) -> Callable[[float], Array]:
    """Welfare at these states, as a function of a factor on consumption.

    V = u + delta E V' is solved on a grid, and then applied once more at the states themselves.
    """
    model, frames = solution.model, solution.rule.frames(states)
    require_feasible(model, frames, "at a state where welfare is needed")
    if (value := model.value(model.named(frames))) is not None:
        return lambda factor: factor * value
    steady = model.named(model.steady_frame[:, None])
    _utility(model, frames, 1.0)  # a model without one refuses here
    delta, grid = float(model.discount_factor(steady, steady)[0]), _grid(solution, states)
    on_grid = solution.rule.frames(grid.nodes)
    require_feasible(model, on_grid, "at a corner of the states over which welfare is computed")
    bellman = splu(sparse.csc_array(sparse.eye_array(len(grid)) - delta * _expectation(model, grid, on_grid)))
    ahead = delta * _expectation(model, grid, frames)
    return lambda factor: (
        _utility(model, frames, factor) + ahead @ bellman.solve(_utility(model, on_grid, factor))
    )


def _utility(model: Model, frames: Array, factor: float) -> Array:
    named = model.named(frames)
    return model.utility(named if factor == 1 else model.scale_consumption(named, factor))


def _expectation(model: Model, grid: Grid, frames: Array) -> sparse.csr_array:
    """The matrix that takes a function on the grid to its expectation one period after these frames."""
    quadrature, count = Quadrature.of(model), frames.shape[1]
    nodes = quadrature.at(frames)
    weights = np.broadcast_to(nodes.weights, (len(quadrature), count)).ravel()
    mean = sparse.csr_array((weights, (np.arange(len(weights)) % count, np.arange(len(weights)))))
    return mean @ grid(model.system.advance(model.constants, frames, nodes.shocks)).T


def _grid(solution: Solution, wanted: Array) -> Grid:
    """The solution's own grid, or else an even one over the visited states and the wanted ones."""
    model = solution.model
    if isinstance(rule := solution.rule, TableRule):
        return rule.grid
    listed = chain_values(model) | _idle_states(solution)
    if (count := len(model.states) - len(listed)) > len(KNOTS):
        raise ValueError(
            f"Welfare is computed on a grid of up to {len(KNOTS)} continuous states, and {model.title} has "
            f"{count}. Make it a variable of the model: v.W = u + delta * E(v.W(+1), positive=False)."
        )
    knots, points = [], transform(np.hstack([solution.visited(), wanted]), model.logs)
    for i, row in enumerate(points):
        margin = max(MARGIN * np.ptp(row), 0.01)
        at_a_bound = np.mean(row <= row.min() + 1e-9) > 0.01 and np.ptp(row) > 0
        low = row.min() - margin * (not at_a_bound)
        knots.append(listed[i] if i in listed else np.linspace(low, row.max() + margin, KNOTS[count - 1]))
    return Grid(knots, model.logs, [NEAREST if i in listed else CUBIC for i in range(len(knots))])


def _idle_states(solution: Solution) -> dict[int, Array]:
    """One knot for each lag that only reporting variables need, unless utility depends on it."""
    model = solution.model
    if not isinstance(core := core_of(model), Core):
        return {}
    visited, needed = solution.visited(), core.split.states
    both = visited, core.all_states(visited[needed])
    ours, without = (_utility(model, solution.rule.frames(states), 1.0) for states in both)
    if not np.allclose(ours, without, rtol=1e-9, atol=0):
        return {}
    return {i: x for i, x in enumerate(transform(model.states_at_rest, model.logs)) if i not in needed}


def _factors(lifetime: Callable[[float], Array], target: Array) -> Array:
    """At each state, the factor on consumption with which `lifetime` meets the target."""
    reach = 0.01  # in the log of the factor
    while not ((lifetime(np.exp(-reach)) <= target) & (target <= lifetime(np.exp(reach)))).all():
        if (reach := 2 * reach) > 2 * np.log(LARGEST_FACTOR):
            raise ValueError(
                "No change in consumption makes the two equally good. Do they have the same utility?"
            )
    places = chebyshev.chebpts1(17)
    curves = chebyshev.chebfit(places, np.array([lifetime(np.exp(reach * x)) for x in places]) - target, 16)
    found = elementwise.find_root(
        lambda x, state: chebyshev.chebval(x, curves[:, state], tensor=False),
        (-1.01, 1.01),
        args=(np.arange(len(target)),),
        tolerances={"xatol": 1e-13},
    ).x
    return np.asarray(np.exp(reach * found))
