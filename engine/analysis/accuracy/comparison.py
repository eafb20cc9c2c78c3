"""How far a solution is from its checks, which are better solutions of the same model.

A check has errors of its own. So each is followed by a finer one, until two of them agree far better with
each other than with the solution. The gap between those two is called the *blur* of the measurement.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from engine.analysis.accuracy.checks import (
    PRECISE,
    are_needed,
    exact_solution,
    few_visited_states,
    is_costly,
    is_sound,
    refined,
    remembered,
)
from engine.analysis.accuracy.doubts import LOST, wandering_state
from engine.analysis.accuracy.euler import CheckSample
from engine.analysis.accuracy.gaps import gaps_between, multipliers
from engine.analysis.accuracy.ladders import global_ladders, local_ladder, own_ladder
from engine.analysis.accuracy.residuals import least_errors, resolution
from engine.arrays import Array, Flags
from engine.core.method import Method
from engine.core.pausing import Pausing
from engine.core.reporting import core_of
from engine.core.solution import Solution

SETTLED = 1 / 3  # a gap is known well enough once its blur is at most this share of it
ROUNDING = 1e-11
IMPROVEMENT = 0.7  # a check by the solution's own kind of method must cut its residuals to this share
VOUCHED = 0.55  # a check that cuts the residuals to this share needs no second one, if it is costly
CLOSE = 3e-5  # nor does it if it lies this close to the solution
MOST_SLOW_FAILURES = 2  # checks that may fail before the search ends, in a model with over three states


@dataclass(frozen=True, eq=False)
class Comparison:
    """A solution's gaps from better ones, for each of the model's variables. Multipliers have NaN."""

    gaps: Array
    #: How far those gaps can be trusted: the gaps between two checks, or 0 for an exact one.
    blurs: Array
    #: The best check, and after it one that disagrees with it enough to matter.
    checks: tuple[Solution, ...]
    #: If the solution's own economy goes far from a check's, the share of its states that lie out there.
    #: The gaps are then at the states that the check visits.
    astray: float = 0.0

    @property
    def exact(self) -> bool:
        return not self.blurs.any()


class Comparer:
    """Measures gaps from one solution, all at the same states: its own visited ones, or else a check's.

    Each variable keeps the gap from the first check that is precise enough for it, so that no variable's
    error depends on which others there are.
    """

    def __init__(self, solution: Solution, states: Array | None, settled: float = SETTLED) -> None:
        self.solution, self._states, self._settled = solution, states, settled
        model = solution.model
        self._frames: dict[Solution, Array] = {}
        self._measured: dict[tuple[Solution, Solution], Array] = {}
        self._needed = are_needed(model)
        #: For each variable, whether its gap is still uncertain.
        self._uncertain: Flags = np.ones(len(model.variables), bool)
        self._multipliers: Flags | None = None
        self._sound: list[Solution] = []
        self._found: Comparison | None = None
        self._astray = 0.0
        #: The checks that could not be solved, or were not sound.
        self.failures: list[Solution] = []

    def against(self, exact: Solution) -> Comparison:
        gaps = self._gaps(exact)
        return Comparison(gaps, np.zeros(len(gaps)), (exact,))

    def with_better_solutions(self) -> Pausing[Comparison | None]:
        """Climb each ladder until two checks agree far better with each other than with the solution.

        The method's own ladder comes first, unless a kink calls for another kind: there a higher degree
        may stall or ripple.
        """
        model, method = self.solution.model, self.solution.method
        others, few_states = global_ladders(model), len(core_of(model).states) <= 3
        own = own_ladder(model, method) if self.solution.rule.quick and method.keeps_constraints else []
        kinked = core_of(model).system.kinked
        first = list(islice(others, int(kinked)))
        suited = not first or type(first[0][0]) is type(method)
        for ladder in chain([own], first, others) if suited else chain(first, others, [own]):
            yield from self._climb(ladder, ladder is own)
            if not self._uncertain.any() or (not few_states and len(self.failures) >= MOST_SLOW_FAILURES):
                break
            if kinked and self._found and len(self._sound) > 1 and is_costly(self._sound[-1]):
                break  # at a kink, no other kind of method comes closer than two fine grids
        if self._found is None and not (few_states and self.failures):
            yield from self._climb(local_ladder(model), False)
        found = self._found or self._agreement()
        return found and replace(found, astray=self._astray)

    def with_global_methods(self) -> Pausing[Comparison | None]:
        """Check by the global methods alone, for a solution that serves only to pick the states."""
        for ladder in global_ladders(self.solution.model):
            if self._uncertain.any():
                yield from self._climb(ladder, False)
        return self._found

    def _climb(self, ladder: Iterable[Method], own: bool) -> Pausing[None]:
        """Solve by each method of a ladder in turn, for as long as some variable's gap is uncertain.

        On the solution's `own` ladder, a cheap check of a smooth model is trusted without a test of its
        residuals, unless it has a box, which may be too narrow.
        """
        model, below, kinked = self.solution.model, None, core_of(self.solution.model).system.kinked
        chances = 2 if len(core_of(model).states) <= 2 else 1  # with many states a failure is slow
        rungs = iter(ladder)
        while chances and self._uncertain.any() and (method := next(rungs, None)):
            if method.needs_long_run and wandering_state(model):
                break
            if own:
                check = yield from refined(below or self.solution, method)
            else:
                check = yield from remembered(model, method, below)
            trusted = own and check.converged and not (kinked or check.rule.box or is_costly(check))
            if not (trusted or is_sound(check)) or not self._is_defined(check):
                chances -= 1
                self.failures.append(check)
                continue
            if (share := 1.0 if trusted else self._share_of_residuals(check, own)) <= 1:
                self._record(check, below, share)
            self._sound.append(below := check)
            yield
        if found := self._found:
            self._uncertain &= found.blurs > np.maximum(PRECISE, 1.5 * self._settled * found.gaps)

    def _share_of_residuals(self, check: Solution, own: bool) -> float:
        """The check's residuals as a share of the solution's. Above 1, it is no better."""
        solution, ours = self.solution, least_errors(check)[self._needed].max(initial=0)
        if not (solution.rule.quick and self._settled):
            return 1.0
        theirs = least_errors(solution)[self._needed].max(initial=0)
        twin = type(check.method) is type(solution.method) and not own
        if twin and ours >= IMPROVEMENT * theirs and theirs > 10 * ROUNDING:
            return np.inf
        return float(ours / max(theirs, resolution(solution.model)))

    def _record(self, check: Solution, below: Solution | None, share: float) -> None:
        """For each variable whose gap is uncertain, keep the gap from the two checks that agree best.

        `below` is the check before it on its ladder, and `share` is its `_share_of_residuals`.
        """
        gaps, costly = self._gaps(check), is_costly(check)
        if self._found is None:
            close = gaps[self._needed].max(initial=0) < CLOSE
            alone = (costly or close) and bool(self._settled) and share <= VOUCHED
            if alone:  # the check is taken to keep the same share of the error as of the residuals
                gaps = gaps / (1 - share)
            self._found = Comparison(gaps, gaps * share + ROUNDING if alone else gaps + np.inf, (check,))
            self._uncertain &= np.isfinite(gaps) & (not alone)
        for other in self._sound:
            found, blurs = self._found, self._gaps(check, other)
            if (closer := self._uncertain & (blurs < found.blurs)).any():
                sure = (blurs <= np.maximum(self._settled * gaps, ROUNDING)) & (other is below)
                worst = np.where(sure, gaps, np.fmax(gaps, self._gaps(other)))
                self._found = Comparison(
                    np.where(closer, worst, found.gaps),
                    np.where(closer, np.maximum(blurs, ROUNDING), found.blurs),
                    (check,) if sure[closer].all() else (check, other),
                )
                self._uncertain &= ~(closer & (sure | (costly & (blurs < PRECISE))))

    def _agreement(self) -> Comparison | None:
        """Where no check beats the solution: the comparison with another method that agrees with it."""
        others = [check for check in self._sound if type(check.method) is not type(self.solution.method)]
        close = [(self._gaps(check)[self._needed].max(), i) for i, check in enumerate(others)]
        if min(close, default=(np.inf, 0))[0] > PRECISE:
            return None
        gaps = self._gaps(check := others[min(close)[1]])
        return Comparison(gaps, gaps + ROUNDING, (check,))

    def _is_defined(self, check: Solution) -> bool:
        gaps = self._gaps(check)  # this also takes the multipliers out of those that are needed
        return not np.isnan(gaps[self._needed]).any()

    @np.errstate(all="ignore")
    def _gaps(self, better: Solution, worse: Solution | None = None) -> Array:
        model, worse = self.solution.model, worse or self.solution
        if self._states is None:
            self._states = few_visited_states(better)
        if self._multipliers is None:
            outside = better.rule.outside(self._states).any(axis=0).mean()
            if outside > LOST and self._settled and not model.unit_root:
                self._states, self._astray = CheckSample.of(better).usable, float(outside)
            self._multipliers = np.isin(model.variables, list(multipliers(better.rule, self._states)))
            self._needed &= ~self._multipliers
        for each in {better, worse} - self._frames.keys():
            self._frames[each] = each.rule.frames(self._states)
        if (worse, better) not in self._measured:
            gaps = gaps_between(model, self._frames[worse], self._frames[better])
            self._measured[worse, better] = np.where(self._multipliers, np.nan, gaps)
        return self._measured[worse, better]


def finest_solution(rough: Solution, states: Array) -> Pausing[Comparison | None]:
    """Compare a rough solution with the most accurate one of its model. None unless two checks agree."""
    comparer = Comparer(rough, states, settled=0.0)
    if exact := exact_solution(rough.model, states):
        return comparer.against(exact)
    found = yield from comparer.with_global_methods()
    if found is None or np.isinf(found.blurs[np.isfinite(found.gaps)]).any():
        return None
    return replace(found, blurs=np.where(np.isfinite(found.gaps), found.blurs, np.nan))
