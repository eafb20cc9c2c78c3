"""Piecewise-linear paths, as in OccBin (Guerrieri and Iacoviello, 2015).

Each regime is linearised around the one steady state. Agents guess in which periods each
constraint will bind, and revise the guess until the path that follows from it confirms it.
They ignore risk, so they take no precautions against a constraint that might bind.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
import sympy
from scipy import linalg

from engine.arrays import Array, Flags
from engine.core.pausing import Pausing
from engine.core.status import Failure, Status
from engine.equations.algebra import value
from engine.equations.symbols import Expr, Maximum, Minimum, Parameter, in_order
from engine.methods.paths.scenario import Dated, Dynamics, Scenario
from engine.numerics.qz import Pencil

LOOK_AHEAD = 200  # periods after the last news, by when every constraint must be as in the steady state
MOST_GUESSES = 100


def piecewise_path(scenario: Scenario) -> Pausing[tuple[Array, Flags]]:
    """The unknowns (unknowns, periods), and where some constraint is in its other regime.

    For the kind "linear" none ever is. It yields after each guess, so that a caller can stop it.
    """
    regimes, count = _Regimes(scenario), len(scenario.dynamics.unknowns)
    news = scenario.exogenous - scenario.final_exogenous
    dates = np.flatnonzero(news.any(axis=0)).tolist()
    starts = sorted({0, *dates}) if scenario.surprises else [0]
    state, paths, switched = regimes.first_state(), [], []
    for first, stop in zip(starts, [*starts[1:], scenario.periods], strict=True):
        known = news[:, first : first + 1 if scenario.surprises else max(dates, default=0) + 1]
        ahead = max(stop - first, known.shape[1] + LOOK_AHEAD)
        path, guess = yield from regimes.settle(state, np.pad(known, ((0, 0), (0, ahead - known.shape[1]))))
        state = path[:, stop - first - 1]
        paths.append(path[:count, : stop - first])
        switched.append(guess[:, : stop - first].any(axis=0))
    return scenario.after[:count, None] + np.hstack(paths), np.concatenate(switched)


class _Regimes:
    """Each regime as A z(-1) + B z + C z(+1) + D = u, where u is the exogenous variables' news.

    z holds every variable's deviation from the steady state, and below them the long leads and lags.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, dynamics = scenario, scenario.dynamics
        self.residuals, self.conditions, kinks = _in_regimes(dynamics)
        self.kinks, self.count = len(kinks), len(dynamics.unknowns)
        self.switches = [*(switch.binding for switch in dynamics.switches), *kinks.values()]
        at_rest = {**scenario.numbers, **dict(zip(dynamics.names, scenario.after.tolist(), strict=True))}
        second = [value(_prefers_second(kink), at_rest) > 0 for kink in kinks]
        self.suspects = [*dynamics.suspects, "Try a smaller shock."]
        if any(value(switch.binds, at_rest) for switch in dynamics.switches):
            self.suspects = [
                "A condition after bind holds in the steady state. Tag that regime relax instead."
            ]
        #: Each switch's value in the steady state.
        self.usual = np.array([False] * len(dynamics.switches) + second, bool)

        #: The row of z that holds each variable at each shift in time.
        self.place = {(row, 0): row for row in range(len(dynamics.names))}
        for row, shift in zip(self.residuals.rows.tolist(), self.residuals.shifts.tolist(), strict=True):
            for between in range(min(shift + 1, 0), max(shift, 0)):
                self.place.setdefault((row, between), len(self.place))
        self._matrices: dict[bytes, tuple[Array, Array, Array, Array]] = {}
        self.rule = _stable_rule(*self.matrices(np.zeros_like(self.usual))[:3])

    def numbers(self, switched: Flags) -> dict[str, float]:
        flags = zip(self.switches, (self.usual ^ switched).tolist(), strict=True)
        return {**self.scenario.numbers, **{switch.name: float(flag) for switch, flag in flags}}

    def matrices(self, switched: Flags) -> tuple[Array, Array, Array, Array]:
        if (key := switched.tobytes()) not in self._matrices:
            dated, size = self.residuals, len(self.place)
            values, slopes = dated(self.numbers(switched), self.scenario.after[dated.rows, None])
            blocks, constant = np.zeros((3, size, size)), np.zeros(size)
            constant[: self.count] = values[:, 0] * switched.any()
            for (i, j), x in zip(dated.entries.T, slopes[:, 0], strict=True):
                side = int(np.sign(dated.shifts[j]))
                blocks[1 + side, i, self.place[dated.rows[j], dated.shifts[j] - side]] += x
            for (row, shift), i in list(self.place.items())[self.count :]:
                blocks[1, i, i] = 1
                if side := int(np.sign(shift)):
                    blocks[1 + side, i, self.place[row, shift - side]] = -1
            if not (np.isfinite(blocks).all() and np.isfinite(constant).all()):
                raise Failure(Status.UNSUPPORTED, "A regime has no finite derivative at the steady state.")
            self._matrices[key] = blocks[0], blocks[1], blocks[2], constant
        return self._matrices[key]

    def first_state(self) -> Array:
        depth = 1 - min(shift for _, shift in self.place)
        past = self.scenario.past(depth) - self.scenario.after[:, None]
        return np.array([past[row, shift - 1] if shift <= 0 else 0.0 for row, shift in self.place])

    def settle(self, state: Array, news: Array) -> Pausing[tuple[Array, Flags]]:
        """The path of z, and the guess (switches, periods) that it confirms."""
        guess = np.zeros((len(self.switches), news.shape[1]), bool)
        tried: set[bytes] = set()
        while len(tried) < MOST_GUESSES and guess.tobytes() not in tried:
            yield
            tried.add(guess.tobytes())
            with np.errstate(all="ignore"):
                path = self._path(state, news, guess)
                revised = guess if self.scenario.kind == "linear" else self._revise(state, path, guess)
            if (revised == guess).all():
                if guess[:, -1].any() or not np.isfinite(path).all():
                    break
                return path, guess
            guess = revised
        why = "the guesses do not settle"
        if guess[:, -1].any():
            why = f"a constraint still binds after {news.shape[1]:,} periods"
        raise Failure(Status.STALLED, f"No piecewise-linear path was found: {why}.", *self.suspects)

    def _path(self, state: Array, news: Array, guess: Flags) -> Array:
        """Backward from the last unusual period for each period's rule, then forward."""
        unusual = np.flatnonzero(guess.any(axis=0) | news.any(axis=0))
        level: Array = np.zeros(len(state))
        rules, slopes = [], self.rule
        for t in range(unusual.max(initial=-1), -1, -1):
            lagged, today, ahead, constant = self.matrices(guess[:, t])
            push = constant + ahead @ level
            push[self.count : self.count + len(news)] -= news[:, t]
            try:
                both = -np.linalg.solve(today + ahead @ slopes, np.column_stack([lagged, push]))
            except np.linalg.LinAlgError:
                problem = "While the constraint binds, the equations do not determine the variables."
                raise Failure(Status.INDETERMINATE, problem) from None
            slopes, level = both[:, :-1], both[:, -1]
            rules.append((slopes, level))
        path = np.empty((len(state), news.shape[1]))
        for t in range(news.shape[1]):
            slopes, level = rules.pop() if rules else (self.rule, np.zeros(1))
            path[:, t] = state = slopes @ state + level
        return path

    def _revise(self, state: Array, path: Array, guess: Flags) -> Flags:
        """OccBin's conditions are judged as written; the two sides of a max or min, to first order."""
        dated, periods = self.conditions, path.shape[1]
        around = np.column_stack([state, path, self.rule @ path[:, -1]])
        moves = np.zeros((len(dated.symbols), periods))
        for j, (row, shift) in enumerate(zip(dated.rows.tolist(), dated.shifts.tolist(), strict=True)):
            side = int(np.sign(shift))
            moves[j] = around[self.place[row, shift - side], 1 + side : 1 + side + periods]
        steady, revised = self.scenario.after[dated.rows, None], guess.copy()
        named = len(guess) - self.kinks
        if named:
            exact = dated(self.numbers(np.zeros_like(self.usual)), steady + moves)[0]
            revised[:named] = np.where(guess[:named], exact[named : 2 * named] == 0, exact[:named] > 0)
        for regime in np.unique(guess, axis=1).T if self.kinks else ():
            values, slopes = dated(self.numbers(regime), steady)
            when = (guess == regime[:, None]).all(axis=0)
            gaps = np.repeat(values, when.sum(), axis=1)
            np.add.at(gaps, dated.entries[0], slopes * moves[dated.entries[1]][:, when])
            gaps = gaps[2 * named :]
            crossed = (gaps > 0) ^ self.usual[named:, None]
            revised[named:, when] = np.where(np.abs(gaps) > 1e-13, crossed, guess[named:, when])
        return revised


def _prefers_second(kink: Expr) -> Expr:
    """Positive where a max or min takes its second argument."""
    first, second = kink.args
    return second - first if kink.func is Maximum else first - second


@lru_cache(maxsize=32)
def _in_regimes(dynamics: Dynamics) -> tuple[Dated, Dated, dict[Expr, Parameter]]:
    """The residuals and the conditions, with a switch in the place of each max and min."""
    residuals = [equation.residual for equation in dynamics.regimes or dynamics.equations]
    found = in_order({node for residual in residuals for node in residual.atoms(Maximum, Minimum)})
    kinks = {node: Parameter(f"kink {n}") for n, node in enumerate(found)}

    def switched(expr: Expr) -> Expr:
        parts = [switched(part) for part in expr.args]
        if expr in kinks:
            return sympy.Add((1 - kinks[expr]) * parts[0], kinks[expr] * parts[1])
        return expr.func(*parts) if parts and expr.has(Maximum, Minimum) else expr

    conditions = [switch.binds for switch in dynamics.switches]
    conditions += [switch.relaxes for switch in dynamics.switches]
    conditions += [switched(_prefers_second(kink)) for kink in kinks]
    names = dynamics.names
    return Dated([switched(x) for x in residuals], names), Dated(conditions, names), kinks


def _stable_rule(lagged: Array, today: Array, ahead: Array) -> Array:
    """The P in z = P z(-1) that solves A + B P + C P P = 0 and does not explode."""
    size = len(today)
    identity, zero = np.eye(size), np.zeros((size, size))
    pencil = Pencil.of(linalg.block_diag(identity, ahead), np.block([[zero, -identity], [lagged, today]]))
    if solution := pencil and pencil.solution(size):
        return solution[0][size:]
    many = pencil is None or pencil.stable > size
    raise Failure(
        Status.INDETERMINATE if many else Status.NO_STABLE_SOLUTION,
        "A linear or piecewise-linear path needs one stable solution around the steady state, but there "
        f"{'are many' if many else 'is none'}.",
    )
