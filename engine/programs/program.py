"""What a program is: parameters, and one agent's problem as the paper writes it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NoReturn, cast

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.core.evidence import Estimate
from engine.core.pausing import Pausing
from engine.core.solution import Solution, one_state
from engine.core.status import Advice, Failure, Status
from engine.core.tracing import structure_of, with_symbols
from engine.core.without_equations import WithoutEquations
from engine.equations.chains import MarkovChain
from engine.equations.symbols import Equation
from engine.programs import judging
from engine.programs.bellman import BellmanProblem
from engine.programs.cross_section import CrossSection, mean_of
from engine.programs.euler import EulerProblem
from engine.programs.notation import Grid, ProgramVariables, Script, dated_parameter
from engine.programs.panels import simulated
from engine.programs.problem import Problem
from engine.programs.rule import PlansRule, policy
from engine.programs.space import Fineness, Space, space_of

_PROBLEMS: dict[Hashable, Problem] = {}


@dataclass(frozen=True, kw_only=True)
class Program(WithoutEquations):
    """One agent's problem on a grid. Subclass this as a frozen dataclass, and write `equations`.

    Inside `equations`, fields declared with `parameter` are symbols. Any other field, such as a number of
    points, keeps its plain value.
    """

    declares_grids = True

    def equations(p: Any, v: Any) -> None:
        """Declare the states, and write a Bellman equation or an Euler equation."""
        raise ValueError("A program needs a method equations(p, v).")

    def statistics(self, people: CrossSection) -> Mapping[str, Any]:
        """Optional: the numbers to report, by name. By default, each option's share and each variable's mean.

        A Series counts as several numbers, such as `assets[35]`.
        """
        shares = {f"share_{name}": people.share(name) for name in self.problem.options}
        plain = [name for name in self.variables if not name.startswith(("chose_", "value_"))]
        return shares | {f"mean_{name}": people.mean(name) for name in plain}

    @cached_property
    def problem(self) -> Problem:
        """The traced equations, shared by all programs of the same structure."""
        key = structure_of(self, self.trace)
        if key not in _PROBLEMS:
            script = self._script
            if any(isinstance(x, Grid) and x.kind == "asset" for x in script.declared.values()):
                problem: Problem = EulerProblem(script, list(self.numbers))
            elif script.bests or script.searches:
                problem = BellmanProblem(script, list(self.numbers))
            else:
                raise ValueError("A program needs a decision: v.best, v.maximise, or v.asset with its limit.")
            if not problem.states:
                raise ValueError("A program needs a state: a chain, an age, or a state on a grid.")
            problem.shaping  # noqa: B018  (a mistake in a grid shows now)
            _PROBLEMS[key] = problem
        return _PROBLEMS[key]

    @cached_property
    def _script(self) -> Script:
        script = Script()
        with_symbols(self, dated_parameter).equations(ProgramVariables(script))
        return script

    def trace(self) -> list[Equation]:
        """All that `equations` wrote, as equations. Two programs are told apart by them."""
        script = self._script
        bests = {x: (*options.items(), taste) for x, (options, taste) in script.bests.items()}
        parts: list[Any] = [
            script.declared,
            script.by_age,
            script.pinned,
            bests,
            script.searches,
            script.splits,
        ]
        return [*script.equations, *(Equation(name, x, "") for each in parts for name, x in each.items())]

    # What `solve`, sweeps, commands and the verdict ask of any economy

    @property
    def problems(self) -> Sequence[Problem]:
        return [self.problem]

    @property
    def _space(self) -> Space:
        return space_of(self.problem, self.numbers, Fineness())

    @property
    def states(self) -> tuple[str, ...]:
        return self.problem.states

    @property
    def variables(self) -> tuple[str, ...]:
        return self.problem.variables

    @property
    def chains(self) -> Mapping[str, MarkovChain]:
        return {
            name: x for name, x in self._space.chains.items() if not self.problem.chains[name].approximate
        }

    @property
    def steady_frame(self) -> Array:
        """A typical newcomer's states."""
        space, problem = self._space, self.problem
        medians = [
            np.sort(chain.values)[np.searchsorted(shares[np.argsort(chain.values)].cumsum(), 0.5)]
            for chain, shares in zip(space.chains.values(), space.long_runs, strict=True)
        ]
        age = [space.ages[0]] if problem.ages else []
        held = [space.newcomers.sum(axis=0) @ space.grid] if problem.grid else []
        return np.array([*age, *medians, *held])

    @property
    def usual_method(self) -> str:
        return "DynamicProgramming"

    def own_statistics(self, solution: Solution) -> Mapping[str, float]:
        return solution.remember("statistics", lambda: flattened(self.statistics(solution.distribution)))

    def own_errors(self, solution: Solution) -> Mapping[str, float]:
        return {"fixed_point": cast(PlansRule, solution.rule).plans.distance}

    def own_estimate(self, solution: Solution) -> Pausing[Estimate]:
        return judging.estimate(solution, _gaps, judging.edge_doubts(solution.distribution))

    def own_transition(self, solution: Solution | None, periods: int | None, **asked: Any) -> NoReturn:
        raise ValueError(f"For a transition, make {self.title} a population of an engine.HeterogeneousModel.")

    def own_simulation(
        self, solution: Solution, periods: int, seed: int, start: Mapping[str, float]
    ) -> pd.DataFrame:
        rule = cast(PlansRule, solution.rule)
        rule.frames(one_state(solution.model, start))  # refuses a start that is not among the states
        return simulated(rule.plans, 1, periods, seed, start).loc[0]

    def _refusal(self) -> Failure:
        return Failure(
            Status.UNSUPPORTED,
            f"{self.title} is one agent's program on a grid, but this needs a model of equations.",
            Advice(
                "A program is solved by DynamicProgramming. Its solution has statistics and distribution, "
                "and simulates a panel of agents.",
                {"method": "DynamicProgramming"},
            ),
        )


def flattened(statistics: Mapping[str, Any]) -> dict[str, float]:
    """Plain numbers by name, with an entry such as `assets[35]` for each number of a Series."""
    numbers = {}
    for name, x in statistics.items():
        if isinstance(x, pd.Series):
            for label, each in x.items():
                entry = f"{name}[{label:g}]" if isinstance(label, float) else f"{name}[{label}]"
                numbers[entry] = float(each)
        else:
            numbers[name] = x if isinstance(x, float) else float(x)
    return numbers


def _gaps(ours: Solution, theirs: Solution) -> dict[str, float]:
    """The gaps between two solutions: in the statistics, and in each variable where agents are."""
    plans, people = cast(PlansRule, ours.rule).plans, ours.distribution
    visited = people.mass > 1e-7 / people.mass.size
    states = np.array([people[name][visited] for name in people.states])
    better = ours.model.named(policy(cast(PlansRule, theirs.rule).plans, states))
    gaps = {}
    for name in plans.problem.variables:
        values, mass = (x[visited] for x in people._weighted(name, None))
        mass = mass * (np.isfinite(values) & np.isfinite(better[name]))
        if mass.any() and not name.startswith(("chose_", "value_")):
            with np.errstate(invalid="ignore"):
                scale = max(mean_of(np.abs(values), mass), mean_of(values, mass).spread, 1e-8)
                gaps[name] = mean_of(np.abs(values - better[name]), mass) / scale
    return gaps | judging.statistic_gaps(*(each.model.own_statistics(each) for each in (ours, theirs)))
