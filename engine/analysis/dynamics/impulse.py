"""How the economy responds to one shock."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import fft

from engine.analysis.dynamics.long_run import require_long_run, wandering_variables
from engine.analysis.dynamics.own_responses import own_impulse_response
from engine.analysis.dynamics.series import Measured, variables_of
from engine.arrays import Array
from engine.core.model import Model
from engine.core.rule import Rule
from engine.core.settings import Choice, Range
from engine.core.shocks import Stream, draw_shocks
from engine.core.simulation import BURN_IN, MOST_PERIODS
from engine.core.solution import SEEDS, Solution, analysis, one_state, require_feasible
from engine.numerics.polynomials import restore, transform

KINDS = ("path", "generalised", "projection")
LONGEST = 10_000
FUTURES, FUTURES_OF_A_CHAIN, SIMULATED, BATCHES = 200, 1000, 20_000, 50


@analysis
def impulse_response(
    solution: Solution,
    periods: int = 40,
    shock: str | None = None,
    size: float = 1.0,
    kind: str = "path",
    units: str = "percent",
    *,
    draws: int | None = None,
    seed: int = 0,
    **state: float,
) -> pd.DataFrame:
    """Each variable's response, by period, to a shock of `size` standard deviations in period 0.

    "path" is the shocked path less the unshocked one, with no later shocks. "generalised" is the
    mean of that difference over `draws` futures (200). Both start from `state`, by default the
    deterministic steady state. "projection" is the covariance with past shocks in a simulation of
    `draws` periods (20,000); it adds a column of standard errors for each variable, as in "se(c)".

    A Markov chain's shock is a move in period 0, from its usual value or the one in `state`, to the other
    value that is nearest to `size` long-run standard deviations away; `attrs["move"]` gives both. A chain
    keeps moving at random, so in a model with one even "path" is a mean over `draws` of its futures (1,000).

    "percent" is 100 times the log difference, "level" the plain difference, and "sd" the plain
    difference over the variable's standard deviation. Where a log does not exist, "percent" falls
    back on percent of the steady state, or on levels: `attrs["units"]` names each column's unit.

    >>> import engine
    >>> solution = engine.solve(engine.Growth(), engine.PEA(degree=3))
    >>> int(engine.impulse_response(solution)["c"].idxmax())
    7
    """
    if (own := solution.model.own_responses(solution)) is not None:
        Choice(KINDS).check("kind", kind)
        if state:
            raise ValueError(
                f"The state is a whole distribution, so a response cannot start from {min(state)}."
            )
        return own_impulse_response(solution, own, periods, shock, size, units)
    experiment = Experiment(solution, periods, shock, size, kind, draws, seed, state)
    return experiment.table(lambda frames: variables_of(solution.model, frames), units)


@dataclass(frozen=True, eq=False)
class Experiment:
    """One shock, and one way to trace it through anything that can be measured from frames."""

    solution: Solution
    periods: int
    shock: str | None
    size: float
    kind: str
    draws: int | None
    seed: int
    state: Mapping[str, float]

    @np.errstate(all="ignore")
    def table(self, measure: Callable[[Array], Measured], units: str) -> pd.DataFrame:
        periods = int(Range(1, LONGEST, whole=True).check("periods", self.periods))
        seed = int(SEEDS.check("seed", self.seed))
        Choice(KINDS).check("kind", self.kind)
        Choice(("percent", "level", "sd")).check("units", units)
        innovations = impulse(self.solution.model, self.shock, self.size)

        move = chain_move(self.solution.model, innovations, self.state)

        if self.kind == "projection":
            if move:
                raise ValueError(f"{move.name} is a Markov chain, so it has no projection. Use kind='path'.")
            frames, shocks = self._history(periods, seed)
            series = measure(frames).in_units(units)
            response = np.vstack(project(series.values, shocks[np.abs(innovations).argmax()], periods))
            response *= np.repeat([innovations.sum(), abs(innovations.sum())], len(series.names))[:, None]
            names = [*series.names, *(f"se({name})" for name in series.names)]
        else:
            frames = self._twins(innovations, periods, seed)
            series = measure(frames.reshape(len(frames), -1)).in_units(units)
            values = series.values.reshape(len(series.names), periods, 2, -1)
            response, names = (values[:, :, 1] - values[:, :, 0]).mean(axis=2), list(series.names)

        labels = dict(zip(series.names, series.units, strict=True))
        if units == "sd":
            require_long_run(self.solution, "A standard deviation", "Use units='percent' or 'level'.")
            spreads = measure(self._simulate(SIMULATED, seed)[0]).spreads
            spreads = np.where(spreads > 0, spreads, np.inf)
            spreads[np.isin(series.names, wandering_variables(self.solution))] = np.nan
            response /= np.resize(spreads, len(response))[:, None]
            labels = dict.fromkeys(labels, "sd")
        table = pd.DataFrame(response.T, pd.RangeIndex(periods, name="period"), names)
        table.attrs = {"units": labels, **self.solution.model.captions}
        if move:
            table.attrs |= {"chain": move.name, "move": (move.before, move.after)}
        return table

    def _twins(self, innovations: Array, periods: int, seed: int) -> Array:
        """Frames (rows, periods, paths): the unshocked paths, then the shocked ones with the same futures."""
        rule, model = self.solution.rule, self.solution.model
        futures = np.zeros((len(innovations), periods, 1))
        if self.kind == "generalised" or model.chains:
            most = MOST_PERIODS // periods
            usual = min(FUTURES_OF_A_CHAIN if model.chains else FUTURES, most)
            draws = Range(2, most, whole=True).check("draws", usual if self.draws is None else self.draws)
            half = draw_shocks(model, periods, seed, Stream.USER, (int(draws) + 1) // 2)
            futures = np.concatenate([half, -half], axis=2)  # mirror images cancel most of the noise
            if self.kind == "path":
                futures[model.system.normal_shocks] = 0
        start = np.repeat(starts(rule, innovations, self.state), futures.shape[2], axis=1)
        frames = rule.path(start, np.tile(futures, 2))
        require_feasible(model, frames)
        return frames

    def _history(self, periods: int, seed: int) -> tuple[Array, Array]:
        if self.state:
            raise ValueError(
                f"A projection averages over all states, so it cannot start from {', '.join(self.state)}. "
                "Use kind='generalised' for that."
            )
        draws = max(SIMULATED, 10 * periods) if self.draws is None else self.draws
        allowed = Range(max(10 * BATCHES, 2 * periods), MOST_PERIODS, whole=True)
        draws = int(allowed.check("draws", draws))
        require_long_run(self.solution, "A projection", "Use kind='generalised'.", draws)
        return self._simulate(draws, seed)

    def _simulate(self, length: int, seed: int) -> tuple[Array, Array]:
        """Frames (rows, periods), and the shocks that arrived in the same periods."""
        model = self.solution.model
        shocks = draw_shocks(model, BURN_IN + length, seed, Stream.USER)
        frames = self.solution.feasible_sample(length, seed)
        return frames[:, :, 0], shocks[:, BURN_IN - 1 : -1, 0]


def project(values: Array, shock: Array, periods: int) -> tuple[Array, Array]:
    """b_j = E[eps_{t-j} z_t] / E[eps^2] for each row z, and its standard error from batch means."""
    length = (len(shock) - periods + 1) // BATCHES
    window = length + periods - 1
    size = fft.next_fast_len(window, real=True)
    centred = values - values.mean(axis=1, keepdims=True)
    later = np.lib.stride_tricks.sliding_window_view(centred, window, axis=1)[:, ::length][:, :BATCHES]
    batches = shock[: BATCHES * length].reshape(BATCHES, length)
    sums = fft.irfft(fft.rfft(later, size) * fft.rfft(batches, size).conj(), size)[:, :, :periods]
    squares = (batches**2).sum(axis=1)[:, None]
    slopes = sums.sum(axis=1) / squares.sum()
    misses = sums - slopes[:, None] * squares
    return slopes, misses.std(axis=1, ddof=1) * BATCHES**0.5 / squares.sum()


def impulse(model: Model, shock: str | None, size: float) -> Array:
    """The innovations of period 0, as a column."""
    names = tuple(str(symbol) for symbol in model.system.shocks)
    if not names:
        raise ValueError("The model has no shock to respond to.")
    chosen = Choice(names).check("shock", names[0] if shock is None else shock)
    return Range().check("size", size) * np.array([[name == chosen] for name in names], float)


def starts(rule: Rule, innovations: Array, state: Mapping[str, float]) -> Array:
    """The states of period 0 without the shock and with it, in two columns."""
    model = rule.model
    steady = np.repeat(model.steady_frame[:, None], 2, axis=1)
    both = rule.advance(steady, np.hstack([0 * innovations, innovations]))
    given = one_state(model, state)
    if state:
        both = transform(both, model.logs)
        both = restore(transform(given, model.logs) + both - both[:, :1], model.logs)
    for name in model.chains:
        both[model.system.row[name]] = given[model.system.row[name]]
    if move := chain_move(model, innovations, state):
        both[model.system.row[move.name]] = move.before, move.after
    return both


class ChainMove(NamedTuple):
    name: str
    before: float
    after: float


def chain_move(model: Model, innovations: Array, state: Mapping[str, float]) -> ChainMove | None:
    """The move that these innovations stand for, if they hit a Markov chain."""
    for name, chain in model.chains.items():
        if not (size := float(innovations[model.system.chain_shocks[name], 0])):
            continue
        before = float(one_state(model, state)[model.system.row[name], 0])
        ranked = np.sort(chain.values)[:: 1 if size > 0 else -1]
        if len(ranked) == 1 or (before == ranked[-1] and name in state):
            raise ValueError(
                f"{name} cannot move {'up' if size > 0 else 'down'} from {before:.8g}: its values are "
                f"{chain.listed}. Change the sign of size."
            )
        if before == ranked[-1]:  # the usual value is the last, so the move ends there
            return ChainMove(name, float(ranked[-2]), before)
        beyond = ranked[(ranked - before) * size > 0]
        return ChainMove(name, before, float(beyond[np.abs(beyond - before - size * chain.spread).argmin()]))
    return None
