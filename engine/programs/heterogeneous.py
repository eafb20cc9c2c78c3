"""A model that holds populations."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NoReturn, cast

import numpy as np
import pandas as pd

from engine.arrays import Array, Flags
from engine.core.evidence import Doubt, Estimate
from engine.core.model import Model
from engine.core.pausing import Pausing
from engine.core.shocks import Stream
from engine.core.solution import Solution
from engine.core.status import Advice, Failure, Status
from engine.core.tracing import structure_of, with_symbols
from engine.equations.chains import MarkovChain
from engine.equations.symbols import Equation
from engine.programs import judging
from engine.programs.aggregates import Aggregates, AggregateVariables, Population
from engine.programs.cross_section import CrossSection
from engine.programs.equilibrium import Equilibrium, Task
from engine.programs.notation import Input, dated_parameter
from engine.programs.problem import Problem
from engine.programs.program import Program, flattened
from engine.programs.sequence_space import LONGEST, SequenceSpace, equilibrium_rule
from engine.programs.space import Fineness
from engine.programs.transitions import transition_of

_AGGREGATES: dict[Hashable, Aggregates] = {}
JUDGED_PERIODS = 40  # of each response
#: A response that is zero, as by Walras's law, is measured against this share of the effects that cancel.
CANCELLED = 1e-3


@dataclass(frozen=True, kw_only=True)
class HeterogeneousModel(Model):
    """A `Model` whose equations hold populations: `h = v.population(Household(), r=v.r)`, then `h.mean(h.a)`.

    Write `equations` and `steady_guess`. `SequenceSpace` solves it.
    """

    declares_grids = True

    def calibration(self) -> Mapping[str, Any]:
        """Optional: {"free": ("delta",), "fixed": {"r": 0.01}} finds the parameters that meet the targets."""
        return {}

    def statistics(self, steady: Mapping[str, float], *people: CrossSection) -> Mapping[str, Any]:
        """Optional: more numbers to report, from the steady state and the distribution of each population."""
        return {}

    def usual_experiment(self) -> Mapping[str, Any]:
        """Optional: the `shocks` or the `change` of a `transition` that is given neither."""
        return {}

    @cached_property
    def aggregates(self) -> Aggregates:
        """The traced equations, shared by all models of the same structure."""
        key = self.structure
        if key not in _AGGREGATES:
            _AGGREGATES[key] = Aggregates(*self._written)
        return _AGGREGATES[key]

    @cached_property
    def _written(self) -> tuple[list[Equation], list[Population]]:
        equations, populations = list[Equation](), list[Population]()
        with_symbols(self, dated_parameter).equations(AggregateVariables(equations, populations))
        return equations, populations

    @property
    def structure(self) -> Hashable:
        return structure_of(self, self._without_calibration)  # whose targets are numbers, not structure

    def _without_calibration(self) -> list[Equation]:
        equations, populations = self._written
        return [*equations, *(equation for each in populations for equation in each.trace())]

    def trace(self) -> list[Equation]:
        """Its own equations, then each population's, and then the calibration."""
        return [*self._without_calibration(), Equation("calibration", dict(self.calibration()), "")]

    @property
    def task(self) -> Task:
        """The stationary equilibrium that is to be found."""
        calibration, guess = dict(self.calibration()), self.steady_guess()
        free, fixed = calibration.pop("free", ()), dict(calibration.pop("fixed", {}))
        free = (free,) if isinstance(free, str) else tuple(free)
        used = {x.label for x in self.aggregates.symbols if isinstance(x, Input)}
        if calibration or len(free) != len(fixed):
            raise ValueError(
                'calibration must give as many "free" parameters as "fixed" variables, and no other key.'
            )
        for names, known, kind in (
            (free, sorted(used), "parameter"),
            ([*fixed, *guess], self.variables, "variable"),
        ):
            if strangers := [name for name in names if name not in known]:
                raise ValueError(
                    f"{strangers[0]!r} is not a {kind} of the equations, which have {', '.join(known)}."
                )
        return Task(self.aggregates, self.numbers, {**guess, **fixed}, free, fixed)

    @property
    def _responds(self) -> bool:
        """Whether it has linear responses."""
        return bool(self.shocks) and not self.aggregates.jumps

    @cached_property
    def _equilibrium(self) -> Equilibrium:
        with np.errstate(all="ignore"):
            return deque(self.task.iterates(Fineness(), None), maxlen=1)[0][0]

    # What `solve`, sweeps, commands, analyses and the verdict ask of any economy

    @property
    def system(self) -> NoReturn:
        raise Failure(
            Status.UNSUPPORTED,
            f"The state of {self.title} is a whole distribution, so it has no short list of states.",
            Advice(
                "Solve it with SequenceSpace. Then impulse_response, moments, transition and jacobian apply.",
                {"method": "SequenceSpace"},
            ),
        )

    def closed_form(self, state: Any) -> NoReturn:
        raise self.lacks("closed_form", "Solve it with SequenceSpace.")

    @property
    def programs(self) -> list[Program]:
        """What the agents of each population solve, before the model sets any of its parameters."""
        return [each.program for each in self.aggregates.populations]

    @property
    def problems(self) -> Sequence[Problem]:
        return [program.problem for program in self.programs]

    @property
    def usual_method(self) -> str:
        return "SequenceSpace"

    @property
    def states(self) -> tuple[str, ...]:
        return ()

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(self.aggregates.variables)

    @property
    def shocks(self) -> tuple[str, ...]:
        return tuple(self.aggregates.shocks)

    @property
    def chains(self) -> dict[str, MarkovChain]:
        return {}

    @property
    def logs(self) -> Flags:
        return np.zeros(0, bool)

    @property
    def steady_state(self) -> dict[str, float]:
        """Each variable in the stationary equilibrium, on the grids that the programs declare."""
        return {name: self._equilibrium.values[name] for name in self.variables}

    @property
    def steady_frame(self) -> Array:
        return np.zeros(0)  # it has no states to fill in

    def named(self, frame: Array) -> dict[str, Array]:
        return dict(zip(self.variables, frame, strict=False))

    def check_start(self, other: Any) -> None:
        if not isinstance(other, HeterogeneousModel):
            raise ValueError(f"start must solve a model that holds populations, but it solves {other.title}.")

    def own_statistics(self, solution: Solution) -> Mapping[str, float]:
        def compute() -> dict[str, float]:
            found = equilibrium_rule(solution).equilibrium
            steady = {name: found.values[name] for name in self.variables}
            more = self.statistics(steady, *(plans.people for plans in found.plans))
            return flattened({**steady, **{name: found.numbers[name] for name in self.task.free}, **more})

        return solution.remember("statistics", compute)

    def own_errors(self, solution: Solution) -> Mapping[str, float]:
        found = equilibrium_rule(solution).equilibrium
        return {"market_clearing": found.uncleared or found.distance}

    def own_responses(self, solution: Solution) -> Mapping[str, pd.DataFrame]:
        rule = equilibrium_rule(solution)
        index = pd.RangeIndex(rule.horizon, name="period")
        paths = {shock: rule.linearised.response(shock) for shock in self.shocks}
        return {shock: pd.DataFrame(path.T, index, list(self.variables)) for shock, path in paths.items()}

    def own_simulation(
        self, solution: Solution, periods: int, seed: int, start: Mapping[str, float]
    ) -> pd.DataFrame:
        if start:
            raise ValueError(
                f"The state of {self.title} is a whole distribution, so a simulation takes no start."
            )
        rule, random = equilibrium_rule(solution), np.random.default_rng([seed, Stream.USER])
        history = rule.frames(np.empty((0, periods)))
        draws = random.standard_normal((periods + rule.horizon - 1, len(self.shocks)))
        for shock, own in zip(self.shocks, draws.T, strict=True):
            history += [np.convolve(own, row, "valid") for row in rule.linearised.response(shock)]
        return pd.DataFrame(history.T, pd.RangeIndex(periods, name="period"), list(self.variables))

    def own_transition(self, solution: Solution | None, periods: int | None, **asked: Any) -> pd.DataFrame:
        return transition_of(self, solution, periods, **asked)

    def own_estimate(self, solution: Solution) -> Pausing[Estimate]:
        rule, method = equilibrium_rule(solution), cast(SequenceSpace, solution.method)
        doubts = [doubt for plans in rule.equilibrium.plans for doubt in judging.edge_doubts(plans.people)]
        doubts += judging.clearing_doubts(rule.equilibrium.uncleared)
        try:
            with np.errstate(all="ignore"):
                rule.linearised.require_unique()
        except Failure as failure:
            if failure.status is not Status.UNSUPPORTED:
                doubts.append(Doubt(failure.cause, "unreliable", failure.advice))
        longer = [replace(method, horizon=min(2 * method.horizon, LONGEST))] if self._responds else []
        return judging.estimate(solution, _gaps, doubts, longer)


def _gaps(ours: Solution, theirs: Solution) -> dict[str, float]:
    """The gaps between two solutions: in the statistics, and in each response as a share of its peak."""
    model = cast(HeterogeneousModel, ours.model)
    gaps = judging.statistic_gaps(model.own_statistics(ours), model.own_statistics(theirs))
    rule = equilibrium_rule(ours)
    zero = rule.equilibrium.zero & equilibrium_rule(theirs).equilibrium.zero
    gaps = {name: 0.0 if name in zero else gap for name, gap in gaps.items()}
    if not model._responds:
        return gaps
    periods = min(JUDGED_PERIODS, rule.horizon)
    rounding = 1e-12 * np.abs([rule.equilibrium.values[name] for name in model.variables]).clip(1)
    better = {shock: table[:periods] for shock, table in model.own_responses(theirs).items()}
    for shock, table in model.own_responses(ours).items():
        least = rounding + CANCELLED * rule.linearised.gross_response(shock)[:, :periods].max(axis=1)
        moved = (table[:periods] - better[shock]).abs().max() / np.maximum(better[shock].abs().max(), least)
        to = f" to {shock}" * (len(better) > 1)
        gaps |= {f"the response of {name}{to}": float(x) for name, x in moved.items()}
    return gaps
