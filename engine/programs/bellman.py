"""A program that is written as a Bellman equation, and solved by iterating on values and policies."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from graphlib import CycleError, TopologicalSorter
from itertools import count

import numpy as np
import sympy
from scipy.sparse.linalg import bicgstab

from engine.arrays import Array, plain
from engine.core.status import Failure, Status
from engine.equations import symbols
from engine.equations.function import Function
from engine.equations.steps import Step, assign, differentiate, needed
from engine.equations.symbols import Expr, Maximum, Select, Variable
from engine.programs.kernels import gather
from engine.programs.layout import Route, downstream
from engine.programs.lines import brackets
from engine.programs.notation import LEFT, Script
from engine.programs.problem import DOOMED, HUGE, SETTLED, Decisions, Problem, Progress
from engine.programs.routes import Flows
from engine.programs.search import GridSearch
from engine.programs.space import Space, one_minus

#: In a cell that is split, the share of agents who take the first option.
SHARE = sympy.Symbol("#share")
PATIENCE = 15  # rounds of policy iteration that come no closer, after which it iterates on values alone


class BellmanProblem(Problem):
    def __init__(self, script: Script, parameters: Sequence[str]) -> None:
        super().__init__(script, parameters)
        formulas, steps = self._definitions()
        psi = [each.symbol for each in self.forecasts]
        pins = [dict(each.pins).get(self.grid_name) for each in self.forecasts]
        #: For each forecast, whether it is read at the point that is chosen.
        self.by_choice = np.array([pin is None and bool(script.searches) for pin in pins], bool)
        targets = [self.inherited if pin is None else pin for pin in pins]
        self.require_known(set(formulas), [*formulas.values(), *self.carried, *targets])
        chosen = {self.chosen, *(x for x, flag in zip(psi, self.by_choice, strict=True) if flag)}
        late = downstream(steps, {self.chosen, SHARE, *psi})
        if wrong := [x for x in targets if x.free_symbols & late]:
            raise ValueError(f"A pin may hold states and parameters, but {wrong[0]} depends on a decision.")

        values = self._values(formulas, steps)
        first = self.carry(self._first_value(steps, values))
        #: The places in `carried` of the values, each of which is a status. Newcomers have the first.
        self.places = [
            first,
            *(n for n, x in enumerate(self.carried) if x.free_symbols & values and n != first),
        ]
        flows, self.statuses = Flows(self, formulas, values), len(self.places)
        self.routes, chances = [], []
        for status, place in enumerate(self.places):
            for (options, forecast), chance in flows.of(self.carried[place], same_date=True).chances.items():
                following = self.places.index(forecast.carried) if forecast else 0
                self.routes.append(Route(status, options, forecast, following))
                chances.append(sympy.S(chance))

        named = [x for x in formulas if isinstance(x, Variable) and not x.label.startswith("#")]
        named = [self.chosen, *named] if script.searches else named
        self.variables = tuple(x.label for x in named)
        others = [step for step in steps if not set(step.unknowns) & (values | set(script.searches))]
        self.of_choosers = frozenset(x.label for x in named if x in downstream(others, chosen))
        second = [self.chosen, *psi, *[SHARE] * len(script.splits)]
        #: Where on the grid each forecast is read, unless that is at the point that is chosen.
        self._targets = self.function([], steps, targets)
        results = [*self.carried, *named, *chances, *(script.searches or [sympy.S.Zero])]
        self._outcomes = self.function(second, [*steps, *flows.steps], results)
        self._steps, self._second = steps, second
        self._forecasts_of_values = [k for k, x in enumerate(psi) if x in values]
        self._objective = None
        for symbol in script.searches:
            self._objective = self.function(second, steps, [symbol])

    def _definitions(self) -> tuple[dict[Expr, Expr], list[Step]]:
        """Each variable's formula as it was written, and the steps that compute them all."""
        script, formulas, computed = self.script, {}, {LEFT: sympy.S.Zero}
        for equation in self.equations:
            if not equation.assigned:
                raise ValueError("With v.best or v.maximise, assign each variable, as in v.c = ….")
            formulas[equation.left] = computed[equation.left] = equation.right

        def define(symbol: Expr, expr: Expr, positive: Expr = None) -> None:
            """An option that is undefined, or that breaks its constraint, is worth less than any other."""
            if symbol in formulas:
                raise ValueError(f"v.{symbol} is a name that v.best gives, so it cannot be assigned.")
            raw, allowed = sympy.Symbol(f"#raw {symbol}"), sympy.Symbol(f"#allowed {symbol}")
            formulas[symbol] = computed[raw] = self.today(expr)
            computed[allowed] = raw if positive is None else Select(self.today(positive) - 1e-300, raw, -HUGE)
            computed[symbol] = Select(allowed + DOOMED, allowed, -HUGE)

        choices = [over for _, over, _ in script.searches.values()]
        if choices != ([self.chosen] if self.grid and self.grid.kind == "choice" else []):
            raise ValueError(
                "A program can have one v.choice, with one v.maximise over it. To choose it under each of "
                "several options, put v.best inside the objective of v.maximise."
            )
        for symbol, (objective, _, positive) in script.searches.items():
            define(symbol, objective, None if positive == 1 else positive)
        for symbol, (options, taste) in script.bests.items():
            worth = [Variable.at(f"value_{name}") for name in options]
            for x, expr in zip(worth, options.values(), strict=True):
                define(x, expr)
            top, taken = sympy.Symbol(f"#top {symbol}"), sympy.S.Zero
            computed[top] = reduce(Maximum, worth)
            total = sympy.Add(*(sympy.exp((x - top) / taste) for x in worth)) if taste is not None else 1
            formulas[symbol] = sympy.Add(*worth)
            computed[symbol] = top if taste is None else top + taste * sympy.log(total)
            for name, x in zip(options, worth, strict=True):
                chose = Variable.at(f"chose_{name}")
                hard = (1 - taken) * symbols.Step(x - top)
                if symbol in script.splits:
                    hard = 1 - SHARE if taken != 0 else SHARE
                computed[chose] = hard if taste is None else sympy.exp((x - top) / taste) / total
                formulas[chose], taken = sympy.S.Zero, taken + chose
        if not script.searches and any(x.has(self.chosen) for x in computed.values()):
            name = self.grid_name
            raise ValueError(
                f"v.{name} is not chosen, so write v.{name}(-1) for the state as it is inherited."
            )
        self.require_known(set(formulas), list(computed.values()))
        needs = {x: symbols.in_order(expr.free_symbols & set(computed)) for x, expr in computed.items()}
        try:
            order = list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            names = ", ".join(dict.fromkeys(str(x) for x in error.args[1] if not str(x).startswith("#")))
            raise ValueError(
                f"These variables are defined by one another within a period: {names}."
            ) from None
        return formulas, [assign(x, computed[x]) for x in order]

    def _values(self, formulas: dict[Expr, Expr], steps: Sequence[Step]) -> set[Expr]:
        """The symbols that are somebody's value, as against a price or a quantity."""
        reads = {x: expr.free_symbols for x, expr in formulas.items()}
        reads |= {each.symbol: self.carried[each.carried].free_symbols for each in self.forecasts}

        def reached(symbol: Expr) -> set[Expr]:
            found: set[Expr] = set()
            new = reads[symbol]
            while new:
                found |= new
                new = set().union(*(reads.get(x, set()) for x in new)) - found
            return found

        behind = {x: reached(x) for x in reads}
        decisions = {self.chosen, *(Variable.at(f"chose_{name}") for name in self.options)}
        seeds = {LEFT, *self.script.bests, *self.script.searches}
        seeds |= {x for x in reads if x in behind[x] and not behind[x] & decisions}  # such as a job for life
        values = seeds | {x for x in reads if behind[x] & seeds}
        ahead = values & {LEFT, *(each.symbol for each in self.forecasts)}
        return values - {x for x in ahead - {LEFT} if not behind[x] & ahead}  # such as tomorrow's profit

    def _first_value(self, steps: Sequence[Step], values: set[Expr]) -> Expr:
        """The value of a newcomer: the one that rests on most decisions, and of those the last written."""
        decisions = {*self.script.bests, *self.script.searches}
        written = [each.left for each in reversed(self.equations) if each.left in values]
        if not written:
            raise ValueError(
                "Assign the result of v.best or v.maximise to a variable, as in v.V = v.best(…)."
            )

        def rank(x: Expr) -> tuple[int, int]:
            before = [step.unknowns[0] for step in needed(steps, [x])]
            return len(decisions.intersection(before)), len(before)

        return max(written, key=rank)

    @cached_property
    def _slopes(self) -> Function:
        """The slope of each value in each forecast of a value, with the choice on the grid held."""
        by = [self.forecasts[k].symbol for k in self._forecasts_of_values]
        return self.function(
            self._second, *differentiate(self._steps, [self.carried[n] for n in self.places], by)
        )

    def decide(
        self, space: Space, constants: Array, expected: Array | None, age: int, checked: bool = True
    ) -> Decisions:
        period = Period(self, space, constants, age)
        if expected is None:
            expected = np.zeros((len(self.forecasts), *space.shape))
        known = period.choose(expected)
        return period.decisions(period.checked(known) if checked else known)

    def _first_carried(self, period: Period) -> Array:
        """Zeros or, where the equation is undefined at those, as under Epstein-Zin utility, ones."""
        zeros = np.zeros((len(self.carried), *period.space.shape))
        first = period.decisions(period.choose(self.expected(period.space, zeros, 0)))
        return first.carried if np.isfinite(first.carried).all() and not first.doomed.all() else zeros + 1

    def settling(self, space: Space, constants: Array, start: Array | None) -> Iterator[Progress]:
        """Policy iteration: choose the best decisions, and then find the values of keeping to them."""
        period, distances = Period(self, space, constants, 0), [1.0, 1.0]
        least, no_closer = np.inf, 0  # the least distance so far, and the rounds since then
        carried = self._first_carried(period) if start is None else start
        for iteration in count(1):
            known = period.choose(self.expected(space, carried, 0))
            decisions = period.decisions(known)
            if _distance(decisions.carried, carried) <= SETTLED or iteration == 3 * PATIENCE:
                known, unchecked = period.checked(known), known
                if known is not unchecked:
                    decisions, least, no_closer = period.decisions(known), np.inf, 0
            new, distance = decisions.carried.copy(), _distance(decisions.carried, carried)
            if np.isnan(distance):
                raise Failure(Status.INFEASIBLE, "The Bellman equation is undefined at some state.")
            yield Progress(new.copy(), distance, decisions)
            distances.append(distance)
            if no_closer < PATIENCE:
                least, no_closer = (distance, 0) if distance < least else (least, no_closer + 1)
            if no_closer < PATIENCE:
                # While rounds gain little, as when prices keep moving, exact values would be wasted.
                tolerance = min(max(distance / max(distances[-3:]), 1e-4), 0.05)
                new[self.places] = period.evaluated(known, carried[self.places], new[self.places], tolerance)
            carried = new


def _distance(new: Array, old: Array) -> float:
    return float((np.abs(new - old) / (1 + np.abs(new))).max())


def _share_of_cell(gain: Array, axis: int) -> Array:
    """The share of each cell in which the gain, by straight lines along an axis, is not negative."""
    gain = gain.swapaxes(0, axis)
    share, gaps = 1.0 * (gain >= 0), gain[:-1] - gain[1:]
    switch = np.diff(share, axis=0) * (np.abs(gaps) < DOOMED)
    past_the_middle = np.where(switch != 0, gain[:-1] / gaps, 0.5) - 0.5
    share[:-1] -= switch * past_the_middle.clip(max=0)
    share[1:] -= switch * past_the_middle.clip(min=0)
    return np.asarray(share.swapaxes(0, axis))


class Period:
    """The backward step at one age and one set of parameters."""

    def __init__(self, problem: BellmanProblem, space: Space, constants: Array, age: int) -> None:
        self.problem, self.space, self.constants, self.age = problem, space, constants, age
        self.points = space.points(age)
        self.targets = problem._targets(constants, self.points).reshape(-1, *space.shape)
        self.search = problem._objective and GridSearch(
            problem._objective, constants, space, age, problem.by_choice
        )
        #: For each forecast, where on tomorrow's grid each state reads it. `choose` moves those `by_choice`.
        self.reads = [brackets(space.grid, target) for target in self.targets]

    def choose(self, expected: Array) -> Array:
        """Rows over the states: the best choice on the grid, each forecast given it, and any `SHARE`."""
        by_choice, shape, self.expected = self.problem.by_choice, self.space.shape, expected
        rows = [x if by_choice[k] else gather(x, *self.reads[k]) for k, x in enumerate(expected)]
        index = np.zeros(shape, np.int64)
        if self.search:
            index = self.search(np.array(rows).reshape(len(rows), index.size))
            for k in np.flatnonzero(by_choice):
                self.reads[k] = index, np.zeros(shape)
                rows[k] = gather(rows[k], *self.reads[k])
        rows += [np.zeros(shape)] * len(self.problem.script.splits)  # `decisions` fills this in
        return np.array([self.space.grid[index], *rows]).reshape(1 + len(rows), -1)

    def checked(self, known: Array) -> Array:
        """`known`, from `choose`, if trying every choice confirms it. Otherwise it chooses again."""
        return self.choose(self.expected) if self.search and not self.search.is_confirmed() else known

    def decisions(self, known: Array) -> Decisions:
        """Everything else that follows, given the rows that `choose` made `known`."""
        problem, shape = self.problem, self.space.shape
        rows = problem._outcomes(self.constants, self.points, known).reshape(-1, *shape)
        for symbol, along in problem.script.splits.items():
            first, second = (
                rows[len(problem.carried) + problem.variables.index(f"value_{name}")]
                for name in problem.script.bests[symbol][0]
            )
            gain = (first - second).reshape(self.space.full_shape[1:])
            known[-1] = _share_of_cell(gain, list(problem.chains).index(along)).ravel()
            rows = problem._outcomes(self.constants, self.points, known).reshape(-1, *shape)
        carried, variables, chances = np.split(
            rows[:-1], np.cumsum([len(problem.carried), len(problem.variables)])
        )
        carried[carried < -DOOMED] = -HUGE
        places = [
            problem.forecasts.index(route.forecast) if route.forecast else -1 for route in problem.routes
        ]
        targets = [
            known[0].reshape(shape) if k < 0 or problem.by_choice[k] else self.targets[k] for k in places
        ]
        doomed = carried[problem.places] < -DOOMED
        if doomed.any():  # their routes are undefined, so they take the first, and are found in the end
            statuses = [route.status for route in problem.routes]
            for n, status in enumerate(statuses):
                chances[n][doomed[status]] = n == statuses.index(status)
        return Decisions(carried, variables, chances, np.array(targets), doomed, rows[-1] < -DOOMED)

    def evaluated(self, known: Array, old: Array, new: Array, tolerance: float) -> Array:
        """Howard's step: the values of keeping today's decisions and prices for ever."""
        problem, space = self.problem, self.space
        slopes = problem._slopes(self.constants, self.points, known).reshape(len(new), -1, *space.shape)
        live = (new > -DOOMED) & (old > -DOOMED)
        slopes = np.where(live[:, None], np.nan_to_num(slopes), 0.0)
        terms = []
        for n, k in enumerate(problem._forecasts_of_values):
            forecast, (lower, upper) = problem.forecasts[k], self.reads[k]
            read = slice(lower.min(), lower.max() + 2)  # no mean is needed at the grid's other points
            row = problem.places.index(forecast.carried)
            terms.append((slopes[:, n], row, read, forecast.pins, lower - read.start, upper))

        def step(change: Array) -> Array:
            total = np.zeros(change.shape)
            for slope, row, read, pins, lower, upper in terms:
                total += slope * gather(plain(space.expect(change[row, :, read], 0, pins)), lower, upper)
            return total

        gap, operator = np.where(live, new - old, 0.0).ravel(), one_minus(step, new)
        size = np.abs(gap).max() or 1.0
        change, _ = bicgstab(operator, gap / size, rtol=tolerance, maxiter=200)
        if not np.abs(operator @ change - gap / size).max() < 1:  # the solver broke down
            return new
        return np.where(live, old + size * change.reshape(new.shape), new)
