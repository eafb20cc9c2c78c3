"""A model's equations at all dates at once: their linearisation, and the path that solves them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from engine.arrays import Array
from engine.core.status import Failure, Status
from engine.equations.symbols import Expr, Shock, Variable
from engine.numerics.qz import STABLE
from engine.programs.aggregates import labels_in, reporting
from engine.programs.equilibrium import Equilibrium
from engine.programs.jacobians import jacobians_of, require_slopes
from engine.programs.notation import Input

FREQUENCIES = 4096
SINGULAR = 1e-12  # a pivot that counts as zero, where the largest slope of each row and column is 1
UNDETERMINED = "The equations leave some variable undetermined at some date."


def steady_value(symbol: Expr, steady: Equilibrium) -> float:
    if isinstance(symbol, Shock):
        return 0.0
    return (steady.numbers if isinstance(symbol, Input) else steady.values)[symbol.label]


class Linearised:
    """The slopes of every equation at every date, around a stationary equilibrium.

    A path is an array (variables, dates). The equations that only assign a variable, or only report, are
    sparse and are eliminated. That leaves a dense matrix for a few variables, which is factorised once.
    """

    def __init__(self, steady: Equilibrium, horizon: int) -> None:
        self.steady, self.horizon, self.model = steady, horizon, steady.aggregates
        model, count = self.model, len(self.model.equations)
        point = np.array([[steady_value(symbol, steady)] for symbol in model.symbols])
        #: (equations and then feeds, symbols)
        self.slopes = model.dated.jacobian(np.zeros(0), point)[0][:, :, 0]
        if not np.isfinite(self.slopes).all():
            raise Failure(Status.UNSUPPORTED, "The model's equations have no slope at the steady state.")
        #: The places of the feeds that can move from date to date.
        self.moving = [n for n, (*_, x) in enumerate(model.feeds) if x.atoms(Variable, Shock)]
        if fixed := set(self.moving) & set(model.shaping_feeds):
            name = model.feeds[min(fixed)][1]
            raise Failure(
                Status.UNSUPPORTED,
                f"A grid or a chain depends on {name}, so it cannot move from date to date.",
                "If it is a borrowing limit, measure assets from it, as Huggett does.",
            )
        reports = reporting(model.exprs[:count], model.exprs[count:], model.variables, self._gives)
        assigned = self._assigned(reports)
        #: For the equations that are kept, eliminated and only report: their places and their variables.
        self.kept = (
            [n for n in range(count) if n not in {**reports, **assigned}],
            [x for x in model.variables if x not in {*reports.values(), *assigned.values()}],
        )
        self.assigned = list(assigned), list(assigned.values())
        self.reports = list(reports), list(reports.values())
        self._responses: dict[str, Array] = {}

    def _gives(self, place: int, name: str) -> bool:
        """Whether an equation gives today's value of a variable, on a path that does not explode.

        It does if today's slope is at least as large as those at other dates together, as at a unit root.
        `r = i(-1)` does not give i. It tells the other equations that r was fixed yesterday.
        """
        own = {shift: abs(slope.item()) for shift, slope in self._by_shift([place], [name]).items()}
        return 0 < own.pop(0, 0) >= sum(own.values()) / STABLE

    def _assigned(self, reports: Mapping[int, str]) -> dict[int, str]:
        """The assignments that can be followed one after another, and that do not explode."""
        model, found, needs = self.model, {}, dict[str, set[str]]()
        for n, each in enumerate(model.equations):
            if not each.assigned or n in reports or labels_in(each.right) & set(model.means):
                continue
            name = each.left.label
            trial = needs | {name: labels_in(each.right) - {name}}
            try:
                TopologicalSorter(trial).prepare()
            except CycleError:
                continue
            if self._gives(n, name):
                found[n], needs = name, trial
        return found

    def _by_shift(self, rows: list[int], labels: list[str]) -> dict[int, Array]:
        """For each lead or lag, the slopes of these equations or feeds in these variables or means."""
        found: dict[int, Array] = defaultdict(lambda: np.zeros((len(rows), len(labels))))
        for x, slopes in zip(self.model.symbols, self.slopes[rows].T, strict=True):
            if isinstance(x, Variable) and x.label in labels and slopes.any():
                found[x.shift][:, labels.index(x.label)] = slopes
        return found

    def _block(self, rows: list[int], labels: list[str]) -> sparse.csr_array:
        """The same slopes, of each row at each date in each variable at each date."""
        horizon, entries = self.horizon, [np.zeros((3, 0))]
        for shift, slopes in self._by_shift(rows, labels).items():  # sparse.kron would cost a tenth more
            dates = np.arange(max(-shift, 0), horizon - max(shift, 0))
            for i, j in np.argwhere(slopes):
                slope = np.full(len(dates), slopes[i, j])
                entries.append(np.array([slope, i * horizon + dates, j * horizon + dates + shift]))
        data, *places = np.hstack(entries)
        shape = len(rows) * horizon, len(labels) * horizon
        return sparse.csr_array((data, tuple(x.astype(int) for x in places)), shape)

    @cached_property
    def jacobians(self) -> Array:
        """Of each mean in each feed that moves: an array (means, dates, feeds, dates)."""
        model, first = self.model, 0
        found = np.zeros((len(model.means), self.horizon, len(self.moving), self.horizon))
        for n, (each, plans) in enumerate(zip(model.populations, self.steady.plans, strict=True)):
            own = [column for column, place in enumerate(self.moving) if model.feeds[place][0] == n]
            names = [model.feeds[self.moving[column]][1] for column in own]
            blocks = jacobians_of(plans, each.moments, self.horizon).of(range(len(each.moments)), names)
            found[first : first + len(blocks), :, own] = blocks.transpose(0, 2, 1, 3)
            first += len(blocks)
        return found

    @cached_property
    def _factors(self) -> Factors:
        return Factors(self)

    def solve(self, gaps: Array, fed: Array | None = None) -> Array:
        """The change in the path that adds `gaps` (equations, dates) to the residuals.

        `fed` (moving feeds, dates) is a change in the feeds that comes from outside.
        """
        return self._factors.solve(gaps, np.zeros((len(self.moving), self.horizon)) if fed is None else fed)

    def response(self, shock: str) -> Array:
        """The change in each variable after one standard deviation of a shock at date 0."""
        if shock not in self._responses:
            for plans in self.steady.plans:
                require_slopes(plans.problem)
            count, impact = len(self.model.equations), np.zeros((len(self.slopes), self.horizon))
            impact[:, 0] = self.slopes[:, self.model.symbols.index(Shock(shock))]
            self._responses[shock] = self.solve(-impact[:count], impact[count:][self.moving])
        return self._responses[shock]

    def gross_response(self, shock: str) -> Array:
        """How far each variable would move if the effects of the feeds on the means did not cancel."""
        model, rows = self.model, list(range(len(self.model.equations)))
        fed = (
            self._block([len(rows) + n for n in self.moving], model.variables) @ self.response(shock).ravel()
        )
        means = np.abs(self._factors.jacobians) @ np.abs(fed)
        return np.asarray(np.abs(self.solve((self._block(rows, model.means) @ means).reshape(len(rows), -1))))

    def require_unique(self) -> None:
        """Onatski's (2006) criterion: far from date 0, the determinant must not wind around zero."""
        model, horizon = self.model, self.horizon
        if model.jumps:  # it has no slopes to judge by
            return
        rows, names = self.kept[0] + self.assigned[0], self.kept[1] + self.assigned[1]
        size = max(FREQUENCIES, 4 * horizon)
        lag = np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)

        def transform(rows: list[int], labels: list[str]) -> Array:
            """The slopes at each frequency."""
            terms = (lag[:, None, None] ** -shift * x for shift, x in self._by_shift(rows, labels).items())
            return sum(terms, np.zeros((len(lag), len(rows), len(labels)), complex))

        # The last date but one has seen all leads and lags: its column holds leads, and its row lags.
        waves, fade = np.zeros((size, len(model.means), len(self.moving))), _fade(horizon - 1)
        leads, lags = self.jacobians[:, :-2, :, -2].transpose(1, 0, 2), self.jacobians[:, -2, :, -2::-1]
        waves[np.arange(2 - horizon, horizon - 1)] = (
            np.vstack([leads, lags.transpose(2, 0, 1)]) * fade[:, None, None]
        )
        feeds = [len(model.equations) + n for n in self.moving]
        through_agents = transform(rows, model.means) @ np.fft.rfft(waves, axis=0) @ transform(feeds, names)
        whole = transform(rows, names) + through_agents
        angles = np.unwrap(np.angle(np.linalg.det(whole)))
        if (turns := round((angles[0] - angles[-1]) / np.pi)) < 0:
            raise Failure(
                Status.INDETERMINATE,
                "There are many equilibria near the steady state: expectations can fulfil themselves.",
                "A policy that responds more strongly may leave only one. So may a return that is agreed "
                "a period ahead, as in v.r = v.i(-1).",
            )
        if turns > 0:
            raise Failure(
                Status.NO_STABLE_SOLUTION,
                "No path returns to the steady state after a shock.",
                "If the model clears the market for goods, clear that for assets in its place.",
            )


class Factors:
    """The linear system, with the assigned variables eliminated and the rest factorised.

    x stands for the variables that are kept, y for those that are assigned, and z for those that only report.
    """

    def __init__(self, system: Linearised) -> None:
        self.system, block, means = system, system._block, system.model.means
        (kept, x), (assigned, y), (reports, z) = system.kept, system.assigned, system.reports
        feeds = [len(system.model.equations) + n for n in system.moving]
        self.jacobians = system.jacobians.reshape(len(means) * system.horizon, -1)
        self.solve_y, self.solve_z = _solver(block(assigned, y)), _solver(block(reports, z))
        self.y_by_x = -self.solve_y(block(assigned, x).toarray())
        self.kept_by_y, self.kept_by_means = block(kept, y), block(kept, means)
        self.feeds, self.reports = block(feeds, x + y), block(reports, x + y + means)
        feeds_by_x = block(feeds, x).toarray() + block(feeds, y) @ self.y_by_x
        dense = block(kept, x).toarray() + self.kept_by_y @ self.y_by_x
        dense += (self.kept_by_means @ self.jacobians) @ feeds_by_x
        self.solve_x = _dense_solver(dense, system.horizon)
        self.order = np.argsort([system.model.variables.index(name) for name in x + y + z])

    def solve(self, gaps: Array, fed: Array) -> Array:
        system = self.system
        kept, assigned, reports = (
            gaps[rows].ravel() for rows, _ in (system.kept, system.assigned, system.reports)
        )

        def means(x: Array, y: Array) -> Array:
            return np.asarray(self.jacobians @ (self.feeds @ np.r_[x, y] + fed.ravel()))

        y = self.solve_y(assigned)  # as it would be if x stayed at 0
        left_over = kept - self.kept_by_y @ y - self.kept_by_means @ means(0 * kept, y)
        x = self.solve_x(left_over)
        y = y + self.y_by_x @ x
        z = self.solve_z(reports - self.reports @ np.r_[x, y, means(x, y)])
        return np.r_[x, y, z].reshape(-1, system.horizon)[self.order]


def _fade(reach: int) -> Array:
    """Weights on leads and lags that fall smoothly to 0 in the outer half, where a cut would ring."""
    return np.sin(np.pi * np.minimum(1 - np.abs(np.arange(1 - reach, reach)) / reach, 0.5)) ** 2


def _dense_solver(matrix: Array, horizon: int) -> Callable[[Array], Array]:
    """A variable may be undetermined at the last dates, and then stays at its steady state.

    With `r = i(-1)`, the last i acts only beyond the horizon. Least squares leaves it out.
    """
    if not len(matrix):
        return lambda right: right
    rows = _largest(matrix, 1)  # the units of the equations, and then of the variables
    columns = _largest(matrix := matrix / rows[:, None], 0)
    # SciPy's lu_factor is this call, but it warns of a singular matrix.
    factors, pivots, _ = linalg.lapack.dgetrf(matrix := matrix / columns)
    if not np.abs(np.diag(factors)).min() < SINGULAR:
        return lambda right: linalg.lu_solve((factors, pivots), right / rows, check_finite=False) / columns
    inverse = linalg.pinv(matrix, atol=SINGULAR)
    determined = np.einsum("ij,ji->i", inverse, matrix).reshape(-1, horizon)
    if determined[:, : horizon // 2].min() < 0.999:
        raise Failure(Status.INDETERMINATE, UNDETERMINED)

    def least_squares(right: Array) -> Array:
        first = inverse @ (right := right / rows)  # in which large variables' rounding swamps small ones
        return np.asarray((first + inverse @ (right - matrix @ first)) / columns)

    return least_squares


def _largest(matrix: Array, axis: int) -> Array:
    sizes = np.abs(matrix).max(axis=axis)
    return np.where(sizes > 0, sizes, 1.0)


def _solver(matrix: sparse.csr_array) -> Callable[[Array], Array]:
    try:
        return splu(matrix.tocsc()).solve if matrix.shape[0] else lambda right: right
    except RuntimeError:
        raise Failure(Status.INDETERMINATE, UNDETERMINED) from None
