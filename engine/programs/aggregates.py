"""The equations of a model that holds populations: its notation, and what its solvers read from it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import sympy

from engine.arrays import Array
from engine.equations.function import Function
from engine.equations.notation import Term, Variables, expression
from engine.equations.symbols import Equation, Expect, Expr, Shock, Variable, in_order
from engine.programs.cross_section import CrossSection
from engine.programs.layout import CHOOSES
from engine.programs.notation import Input
from engine.programs.problem import Decisions, Problem
from engine.programs.program import Program
from engine.programs.space import Space


class Own(sympy.Symbol):
    """A state or a variable of one agent, under its name in the agent's `CrossSection`."""


class OwnTerm(Term):
    def __call__(self, shift: int, **pins: Any) -> Term:
        if shift != -1 or pins:
            raise ValueError(
                f"Only the state on a grid takes a date here, as in h.a(-1); got {self}({shift!r})."
            )
        return Term(Own(f"{self.expr.name}_lag"))


@dataclass(frozen=True, eq=False)
class Moment:
    """A mean over a population, which stands in the model's equations as `symbol`."""

    symbol: Variable
    function: Function
    #: "mean", "share" or "at_entry".
    kind: str = "mean"
    among: str | None = None

    @classmethod
    def of(
        cls, problem: Problem, symbol: Variable, expr: Expr, kind: str = "mean", among: Any = None
    ) -> Moment:
        names = in_order(expr.free_symbols)
        for name in names:
            if not isinstance(name, Own):
                raise ValueError(
                    f"A mean can hold only the population's own variables, but it holds {name}. "
                    "Multiply by that outside the mean, or define the whole in the program."
                )
            if name.name not in (known := (*problem.states, *problem.variables)):
                raise ValueError(f"The population has no {name}. It has {', '.join(known)}.")
        partial = sorted(problem.of_choosers & {name.name for name in names}) if problem.options else []
        if partial and any(
            CHOOSES not in route.options and (among is None or among in route.options)
            for route in problem.routes
        ):
            raise ValueError(
                f"Only agents who choose {problem.grid_name} have {partial[0]}, and some do not. Name their "
                f'option, as in h.share("{(option := _choosing(problem))}") * h.mean(h.{partial[0]}, '
                f'among="{option}"). All agents have h.{problem.grid_name}(-1).'
            )
        return cls(symbol, Function([names], [], [], [expr]), kind, among)

    def _values(self, rows: Callable[[str], Array], shape: tuple[int, ...]) -> Array:
        """What the mean is taken of, in each cell, from the agents' states and variables by name."""
        (expr,) = self.function.results
        if expr.is_Atom:
            return rows(expr.name).reshape(shape) if expr.is_Symbol else np.full(shape, float(expr))
        return self.function(
            np.zeros(0), np.array([rows(x.name).ravel() for x in self.function.inputs])
        ).reshape(shape)

    def over(self, people: CrossSection) -> float:
        if self.kind == "share":
            return people.share(self.among or "")
        values = self._values(people.__getitem__, people.mass.shape)
        return people.at_entry(values) if self.kind == "at_entry" else people.mean(values, self.among)

    def influence(self, people: CrossSection) -> Array:
        """Its slope in the share of agents in each cell (ages, statuses, chains, grid)."""
        shape = people._by_status.shape
        counted = people._chance_of(self.among) if self.among else np.ones(shape)
        if self.kind == "share":
            return counted
        values = self._values(people.__getitem__, (shape[0], 1, *shape[2:])) - self.over(people)
        return np.asarray(
            counted * np.nan_to_num(values, posinf=0, neginf=0) / people.mass_of(self.among).sum()
        )

    def at_each_state(self, space: Space, decisions: Decisions, age: int) -> Array:
        """For savers with an Euler equation: an array (chains, grid), with 0 where no plan is feasible."""
        problem, points = space.problem, space.points(age)
        rows = dict(zip(problem.states, points, strict=False)) | {problem.states[-1]: points[-1]}
        rows |= zip(problem.variables, decisions.variables, strict=True)
        values = self._values(rows.__getitem__, space.shape)
        return np.where(decisions.stuck, 0.0, values) if decisions.stuck.any() else values


def _choosing(problem: Problem) -> str:
    """An option under which the state on the grid is chosen."""
    others = {x for route in problem.routes if CHOOSES not in route.options for x in route.options}
    return next((x for x in problem.options if x not in others), problem.options[0])


@dataclass(eq=False)
class Population:
    """Agents who all solve one program, some of whose parameters the model feeds."""

    program: Program
    feeds: Mapping[str, Expr]
    moments: list[Moment] = field(default_factory=list)

    def trace(self) -> list[Equation]:
        """Its feeds, means and program, as equations. Two populations are told apart by them."""
        means = [(x.symbol, (x.kind, x.among, *x.function.results)) for x in self.moments]
        parts = [*self.feeds.items(), *means, *self.program.numbers.items()]
        return [*(Equation(name, part, "") for name, part in parts), *self.program.trace()]


class PopulationTerms:
    """What `v.population` returns. `h.a` is an agent's variable, for use inside `h.mean`."""

    def __init__(self, population: Population, place: int) -> None:
        self._population, self._place = population, place

    def __getattr__(self, name: str) -> Term:
        if name.startswith("_"):
            raise AttributeError(name)
        return OwnTerm(Own(name))

    def _moment(self, x: Term | float, kind: str, among: str | None = None) -> Term:
        moments, problem = self._population.moments, self._population.program.problem
        if among is not None and among not in problem.options:
            raise ValueError(f"{among!r} is not an option of v.best in {self._population.program.title}.")
        new = Moment.of(
            problem, Variable.at(f"#mean{self._place}.{len(moments)}"), expression(x), kind, among
        )
        for old in moments:
            if (old.function.results, old.kind, old.among) == (new.function.results, kind, new.among):
                return Term(old.symbol)
        moments.append(new)
        return Term(new.symbol)

    def mean(self, x: Term | float, among: str | None = None) -> Term:
        """The mean over all agents, or over those who take an option of `v.best`."""
        return self._moment(x, "mean", among)

    def share(self, option: str) -> Term:
        """The share of agents who take an option of `v.best`."""
        return self._moment(1, "share", option)

    def at_entry(self, x: Term | float) -> Term:
        """The mean over newcomers."""
        return self._moment(x, "at_entry")


class AggregateVariables(Variables):
    """The `v` of a `HeterogeneousModel`."""

    _populations: list[Population]

    def __init__(self, equations: list[Equation], populations: list[Population]) -> None:
        super().__init__(equations)
        object.__setattr__(self, "_populations", populations)

    def population(self, program: Program, /, **feeds: Term | float) -> PopulationTerms:
        """A unit mass of agents who solve `program`, with these of its parameters set by the model."""
        if not isinstance(program, Program):
            raise ValueError(
                f"A population needs a program, such as Household(), but it is given {program!r}."
            )
        if strangers := [name for name in feeds if name not in program.numbers]:
            known = ", ".join(program.numbers)
            raise ValueError(f"{program.title} has no real parameter {strangers[0]!r}. It has {known}.")
        self._populations.append(Population(program, {name: expression(x) for name, x in feeds.items()}))
        return PopulationTerms(self._populations[-1], len(self._populations) - 1)

    def chain(self, values: Any, transition: Any) -> NoReturn:
        raise ValueError("A chain belongs in the population's program. The model's own shocks are v.shock.")


class Aggregates:
    """The traced equations. All is foreseen, so E(x) is x."""

    def __init__(self, equations: Sequence[Equation], populations: Sequence[Population]) -> None:
        def foreseen(expr: Expr) -> Expr:
            return expr.replace(Expect, lambda integrand, *_: integrand)

        self.equations = [replace(x, left=foreseen(x.left), right=foreseen(x.right)) for x in equations]
        self.populations = populations
        #: For each parameter that is fed: its population's place, its name and its formula.
        self.feeds = [
            (n, name, foreseen(x)) for n, each in enumerate(populations) for name, x in each.feeds.items()
        ]
        self.means = [moment.symbol.label for each in populations for moment in each.moments]
        self.exprs = [*(each.residual for each in self.equations), *(x for *_, x in self.feeds)]
        held = [symbol for expr in self.exprs for symbol in in_order(expr.free_symbols)]
        #: Every variable, mean, parameter and shock, at each date at which it stands.
        self.symbols = list(dict.fromkeys(held))
        assigned = [each.left.label for each in self.equations if each.assigned]
        labels = dict.fromkeys([*assigned, *(x.label for x in held if isinstance(x, Variable))])
        self.variables = [label for label in labels if label not in self.means]
        self.shocks = [x.name for x in self.symbols if isinstance(x, Shock)]
        if not populations:
            raise ValueError("A HeterogeneousModel needs a population: h = v.population(Household(), r=v.r).")
        if loose := [x for x in self.symbols if isinstance(x, Own)]:
            raise ValueError(
                f"{loose[0]} differs from agent to agent, so it can stand only inside h.mean(…)."
            )
        if any(labels_in(x) & set(self.means) for *_, x in self.feeds):
            raise ValueError("To feed a mean to a population, give it a variable of its own first.")
        if len(self.variables) != len(self.equations):
            raise ValueError(
                f"The model has {len(self.equations)} equation(s) for the {len(self.variables)} variable(s) "
                f"{', '.join(self.variables)}. It needs one for each."
            )
        if wandering := next(filter(self._has_no_level, self.variables), None):
            raise ValueError(
                f"No equation gives {wandering} a steady state to return to, as a model with populations "
                "needs. If it is a price level, leave it out, and add up the responses of inflation."
            )

    def _has_no_level(self, name: str) -> bool:
        """Whether the equations tell only of its change or its growth, as P = P(-1) * (1 + pi) does."""
        today = {x: Variable.at(name) for x in self.symbols if isinstance(x, Variable) and x.label == name}
        return all(
            name not in labels_in(x.xreplace(today))
            or (labels_in(x) != {name} and x.xreplace(dict.fromkeys(today, sympy.S.Zero)) == 0)
            for x in self.exprs
        )

    @property
    def jumps(self) -> bool:
        """Whether some population's means move by jumps, so that markets may not clear exactly."""
        return any(each.program.problem.jumps for each in self.populations)

    @cached_property
    def dated(self) -> Function:
        """From a row for each of `symbols`: each equation's residual, and then each feed."""
        return Function([self.symbols], [], [], self.exprs)

    @cached_property
    def shaping_feeds(self) -> list[int]:
        """The places of the feeds on which a grid or a chain depends."""
        shaping = [
            {s.label for x in each.program.problem.shaping for s in x.atoms(Input)}
            for each in self.populations
        ]
        return [place for place, (n, name, _) in enumerate(self.feeds) if name in shaping[n]]


def labels_in(expr: Expr) -> set[str]:
    return {symbol.label for symbol in expr.atoms(Variable)}


def reporting(
    residuals: Sequence[Expr],
    feeds: Iterable[Expr],
    unknowns: Iterable[str],
    allowed: Callable[[int, str], bool] = lambda place, name: True,
) -> dict[int, str]:
    """The equations that only report, by place, each with its unknown, which nothing else needs.

    `allowed` says whether the equation at a place may be set aside with an unknown.
    """
    held, found = dict(enumerate(map(labels_in, residuals))), dict[int, str]()
    free = [x for x in unknowns if not any(x in labels_in(feed) for feed in feeds)]
    while True:
        places = {x: [n for n, labels in held.items() if x in labels] for x in free}
        if not (lone := next((x for x in free if len(places[x]) == 1 and allowed(places[x][0], x)), None)):
            return found
        found[places[lone][0]] = lone
        del held[places[lone][0]]
