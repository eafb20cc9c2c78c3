"""Krusell and Smith's algorithm: believe a law for capital, save accordingly, simulate, regress, update."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Array
from engine.core.economy import Economy
from engine.core.method import Iterate, Iterative, Start
from engine.core.settings import choice, parameter, whole
from engine.core.status import Advice, Failure, Status
from engine.households.distribution import wealth_on_top
from engine.households.grids import TOP
from engine.households.model import KrusellSmith
from engine.households.representative import linear_law
from engine.households.rule import BelievedLaw, Grids, Households, regression
from engine.households.shocks import balanced_times
from engine.households.stationary import BINS, MOST_ON_TOP, POINTS, TOPS, aiyagari, piled_up
from engine.numerics.updates import UPDATES, Guess, OutOfDomain

MOST_ROUNDS = 4  # of moving the nodes to where capital goes
PATIENCE = 30  # iterations without a new smallest distance
LARGEST_RULE = 2_000_000  # numbers. The search for it keeps about 25 such arrays


@dataclass(frozen=True, kw_only=True)
class LawOfMotion(Iterative):
    """Find a law log K' = A + B log K, for bad times and for good, that households' saving confirms.

    Households solve their problem by endogenous grids, and their wealth is a histogram, so the only
    sampling is of the bad and good times.

    >>> import engine
    >>> solution = engine.solve(engine.KrusellSmith(), engine.LawOfMotion())
    >>> solution.policy(K_lag=39.5, z=[0.99, 1.01])["K"].round(2)
    array([39.39, 39.6 ])
    """

    #: λ, the share of each step from the believed law to its refit that is taken.
    damping: float = parameter(0.4, "λ", above=0, at_most=2)
    update: str = choice("anderson", "damped")
    #: The first law: the representative household's, or the same with no regard to bad and good times.
    beliefs: str = choice("linear", "rule_of_thumb")
    #: Grid points of a household's own wealth in its rule.
    points: int = whole(150, int(POINTS.low), int(POINTS.high))
    #: Grid points of the histogram.
    bins: int = whole(400, int(BINS.low), int(BINS.high))
    #: Nodes of aggregate capital, between which the rule is a polynomial.
    nodes: int = whole(4, 2, 9)
    #: The richest grid point, in multiples of `KrusellSmith.insured_capital`.
    top: float = parameter(TOP, at_least=TOPS.low, at_most=TOPS.high)
    #: The nodes reach this far in log capital on each side. By default they move to cover the simulation.
    width: float | None = parameter(None, at_least=1e-3, at_most=2)
    #: About this many quarters enter the regression, after a burn-in a fifth as long.
    periods: int = whole(2000, 200, 200_000)
    seed: int = whole(0, 0, 2**32 - 1)
    #: On the root-mean-square gap in log K' between the law and its refit, before any damping.
    tolerance: float = parameter(1e-6, at_least=1e-10, below=1)
    max_iterations: int = whole(100, 1, 2000)

    @property
    def approximation(self) -> str:
        return "Households forecast from mean capital alone, and ignore how wealth is distributed."

    def iterates(self, model: Economy, start: Start) -> Iterator[Iterate]:
        refit, update = Refit(self, self._accepted(model), start), UPDATES[self.update]
        for round_ in range(1, MOST_ROUNDS + 1):
            first = refit(refit.point(refit.law))
            for guess in _while_improving(update(refit, first, self.damping)):
                rule, settled = refit.latest, guess.distance <= self.tolerance
                if settled and (share := wealth_on_top(rule.seen, refit.grids.histogram)) > MOST_ON_TOP:
                    raise piled_up(share)
                strays = settled and self.width is None and rule.quarters_outside > 0
                yield Iterate(rule, guess.distance, round_, provisional=strays)
                if strays:
                    break
            refit.move_nodes()
        raise Failure(
            Status.DIVERGED, f"Mean capital left its grid, though that was moved {MOST_ROUNDS - 1} times."
        )

    def cures(self, status: Status, closest: Iterate | None) -> Sequence[Advice]:
        if closest is None or status not in (Status.DIVERGED, Status.STALLED, Status.ITERATION_LIMIT):
            return []
        cures = [Advice("Use Anderson's update.", {"update": "anderson"})] * (self.update == "damped")
        if status is not Status.ITERATION_LIMIT:
            lower = float(f"{min(self.damping / 2, 0.4):.2g}")
            return [Advice(f"Lower λ to {lower:g}.", {"damping": lower}), *cures]
        more = min(4 * self.max_iterations, 2000)
        return cures or [Advice(f"Allow {more:,} iterations.", {"max_iterations": more})]

    def _accepted(self, model: Economy) -> KrusellSmith:
        if not isinstance(model, KrusellSmith):
            raise self.unsuited(model, "economies of many households")
        if linear_law(model).sd < 1e-5:
            raise Failure(
                Status.UNSUPPORTED,
                "Bad and good times are alike, so capital stands still and has no law of motion to fit.",
                "Use engine.aiyagari.",
            )
        size = 4 * len(model.discount_factors) * self.nodes * max(self.points, self.bins)
        if size > LARGEST_RULE:
            raise Failure(
                Status.UNSUPPORTED,
                f"The households' rule would hold {size:,} numbers, and the limit is {LARGEST_RULE:,}.",
                "Use fewer points, bins or nodes.",
            )
        return model


class Refit:
    """The map from a believed law to its refit, which remembers the households' last rule as a start.

    The updates work on a point: for bad and good times, log K' at the centre of the nodes, and its rise
    over one standard deviation of log K. Intercepts and slopes would be almost collinear.
    """

    latest: BelievedLaw

    def __init__(self, method: LawOfMotion, model: KrusellSmith, start: Start) -> None:
        self.method, self.model = method, model
        still, linear = aiyagari(model, method.points, method.bins, method.top), linear_law(model)
        self.centre, self.sd = float(np.log(still.K)), linear.sd
        width = method.width or linear.reach
        grids = Grids(still.grid, still.distribution.wealth, self.centre, width, method.nodes)
        self.households = Households(model, grids, np.tile(still.c, (2, method.nodes, 1, 1)))

        history = balanced_times(method.periods, method.seed)
        self.burn_in = len(history) // 5  # the end of the history, so that capital ends much as it begins
        self.times = np.concatenate([history[-self.burn_in :], history, history[:1]])
        self.mass = self.households.in_times(still.distribution.mass, self.times[0])

        shift = linear.shift * (method.beliefs == "linear") * np.array([-1, 1])
        self.law = np.column_stack([(1 - linear.slope) * self.centre + shift, np.full(2, linear.slope)])
        if start is not None:
            self.law = _law_of(start)

    @property
    def grids(self) -> Grids:
        return self.households.grids

    def __call__(self, point: Array) -> Guess:
        law, times = self.law_at(point), self.times[self.burn_in : -1]
        households = self.households.reply_to(law, min(self.method.tolerance, 1e-5) / 20)
        capital, seen = households.simulate(self.mass.copy(), self.times, self.burn_in)
        refit, _ = regression(capital, times)
        if not np.isfinite(refit).all():
            raise OutOfDomain("households' saving runs capital down to nothing, or up to the top of the grid")
        seen /= np.bincount(times)[:, None, None]
        self.households, self.law = households, law
        self.latest = BelievedLaw(self.model, law, households, times, capital, seen)
        change = (refit - law)[times]
        gap = np.sqrt(np.mean((change[:, 0] + change[:, 1] * np.log(capital[:-1])) ** 2))
        return Guess(point, self.point(refit) - point, float(gap))

    def point(self, law: Array) -> Array:
        return np.concatenate([law[:, 0] + (law[:, 1] - 1) * self.centre, law[:, 1] * self.sd])

    def law_at(self, point: Array) -> Array:
        slopes = point[2:] / self.sd
        return np.column_stack([point[:2] - (slopes - 1) * self.centre, slopes])

    def move_nodes(self) -> None:
        """Cover the last simulation, with a quarter to spare."""
        low, high = np.log([self.latest.capital.min(), self.latest.capital.max()])
        grids = replace(self.grids, centre=(low + high) / 2, half_width=1.25 * (high - low) / 2)
        self.households = self.households.on(grids)


def _while_improving(guesses: Iterator[Guess]) -> Iterator[Guess]:
    """The same guesses, until `PATIENCE` of them in a row come no closer."""
    least, no_closer = np.inf, 0
    last_residual: Array = np.zeros(4)
    for guess in guesses:
        yield guess
        least, no_closer = (guess.distance, 0) if guess.distance < least else (least, no_closer + 1)
        if no_closer >= PATIENCE:
            overshoots = guess.residual @ last_residual < 0
            swings = "beliefs overshoot and swing from side to side, and " if overshoots else ""
            raise Failure(Status.DIVERGED, f"Did not settle: {swings}{PATIENCE} iterations came no closer.")
        last_residual = guess.residual


def _law_of(start: Start) -> Array:
    if isinstance(start, BelievedLaw):
        return start.law
    if not isinstance(start, tuple) or len(start[1]) != 4:
        raise Failure(
            Status.UNSUPPORTED,
            "start must be a solution, or four numbers: the constant and slope in bad times, then in good.",
        )
    return start[1].reshape(2, 2)
