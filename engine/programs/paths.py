"""The foreseen path of a model that holds populations, from one stationary equilibrium to another."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import islice

import numpy as np

from engine.arrays import Array
from engine.core.status import Failure, Status
from engine.equations.symbols import Shock, Variable
from engine.numerics.updates import Guess, OutOfDomain, Stalled, anderson
from engine.programs.aggregates import Moment
from engine.programs.cross_section import CrossSection
from engine.programs.equilibrium import NEARLY_CLEARED, PATIENCE, Equilibrium
from engine.programs.euler import EulerProblem
from engine.programs.forward import advance, require_feasible
from engine.programs.jacobians import require_dynamics
from engine.programs.judging import edge_doubts
from engine.programs.lines import rebinned
from engine.programs.problem import Decisions
from engine.programs.sequences import Linearised, steady_value
from engine.programs.space import Space

MOST_ROUNDS, TOLERANCE = 60, 1e-7
UNSURE = 0.05  # of a variable's largest move: the most that jumps may leave unsure with no warning
ARRIVED = 0.01  # of a variable's largest move: the most that may be left near the end


class Path:
    """The search for a path from the equilibrium `before` to that of the `system`.

    `outside` holds the path of each parameter that changes, and of each shock, under its symbol.
    """

    def __init__(self, before: Equilibrium, system: Linearised, outside: Mapping[object, Array]) -> None:
        self.before, self.after, self.system, self.outside = before, system.steady, system, outside
        self.model, self.dates = system.model, system.horizon
        for each, plans in zip(self.model.populations, self.after.plans, strict=True):
            require_dynamics(plans, each.moments, self.dates)
        self.end = np.array([[self.after.values[x]] for x in self.model.variables])
        #: What the stationary equilibrium itself leaves of each residual, which is no cause to move.
        at_rest = np.array([[steady_value(symbol, self.after)] for symbol in self.model.symbols])
        self.rounding = self.model.dated(np.zeros(0), at_rest)[: len(self.model.equations)]
        means = [isinstance(x, Variable) and x.label in self.model.means for x in self.model.symbols]
        terms = np.abs(system.slopes * at_rest.T)[: len(self.rounding), means]
        largest = terms.max(axis=1, keepdims=True, initial=0)
        #: What each market's gap is measured against: its largest mean. Other equations do not count.
        self.sizes = np.where(largest > 0, largest.clip(1e-2), np.inf)
        self.first_masses = [self._first_mass(n) for n in range(len(self.after.plans))]
        #: The refusal that the latest trial deserves, if some of its agents have no feasible plan.
        self.infeasible: Failure | None = None
        self.checked = any(plans.needs_checks for plans in (*before.plans, *self.after.plans))
        #: Sentences on agents at the top of a grid and on jumps, and one on a path that has not arrived.
        self.notes: list[str] = []
        self.unsettled = ""

    def solved(self) -> Array:
        """Newton's method with the steady state's slopes, hastened by Anderson's."""
        try:
            guess = self._closest(self(np.zeros(self.end.size * self.dates)))
            if self.model.jumps:  # the path that is returned is itself tried, with every search checked
                self.checked = True
                if (guess := self(guess.point + guess.residual)).distance > NEARLY_CLEARED:
                    guess = self(self._closest(guess).point)
        except (OutOfDomain, Stalled) as error:
            cause = str(error) or "no step brings it closer"
            raise self.infeasible or Failure(
                Status.STALLED, f"No path was found: {cause}.", "Try a smaller change."
            ) from None
        if self.infeasible:
            raise self.infeasible
        tried, next_one = self._levels(guess.point), self._levels(guess.point + guess.residual)
        path, next_move = tried if self.model.jumps else next_one, np.abs(next_one - tried).max(axis=1)
        self.unsettled = self._unsettled(path, next_move)
        self.notes += self._uncertain(path, next_move) if self.model.jumps else []
        return path

    def _closest(self, first: Guess) -> Guess:
        """The solution or, where choices jump and there may be none, the nearest to one."""
        best, since = first, 0
        for guess in islice(anderson(self, first, 1.0, 6), MOST_ROUNDS):
            since = 0 if guess.distance < 0.8 * best.distance else since + 1
            best = guess if guess.distance < best.distance else best
            near = self.model.jumps and since >= PATIENCE and best.distance <= NEARLY_CLEARED
            if near or best.distance < TOLERANCE:
                return best
        raise Stalled(f"after {MOST_ROUNDS} rounds it still moves by {guess.distance:.1g}")

    def _levels(self, point: Array) -> Array:
        return self.end + point.reshape(len(self.end), -1) * np.maximum(np.abs(self.end), 1)

    def __call__(self, point: Array) -> Guess:
        model, count = self.model, len(self.model.equations)
        known = dict(zip(model.variables, self._levels(point), strict=True))
        fed = self._dated(known)[count:]
        self.infeasible, self.notes = None, []
        means = [path for n in range(len(model.populations)) for path in self._means(n, fed)]
        known |= zip(model.means, means, strict=True)
        gaps = self._dated(known)[:count] - self.rounding
        if not np.isfinite(gaps).all():
            raise OutOfDomain("the model's equations are undefined on the way")
        self.uncleared = (np.abs(gaps + self.rounding) / self.sizes).max(axis=0)
        step = (self.system.solve(-gaps) / np.maximum(np.abs(self.end), 1)).ravel()
        return Guess(point, step, float(np.abs(step).max()))

    def _dated(self, known: Mapping[str, Array]) -> Array:
        """Each residual and feed at each date."""
        rows = np.empty((len(self.model.symbols), self.dates))
        for row, symbol in zip(rows, self.model.symbols, strict=True):
            shift = 0 if isinstance(symbol, Shock) else symbol.shift
            own = known.get(symbol.label) if isinstance(symbol, Variable) else None
            own = self.outside.get(symbol.shifted(-shift) if shift else symbol) if own is None else own
            before, after = steady_value(symbol, self.before), steady_value(symbol, self.after)
            dates = np.arange(self.dates) + shift
            during = after if own is None else own[dates.clip(0, self.dates - 1)]
            row[:] = np.where(dates < 0, before, np.where(dates >= self.dates, after, during))
        return self.model.dated(np.zeros(0), rows)

    def _means(self, n: int, fed: Array) -> Array:
        """One population's means at each date: plans go backward from the end, and agents forward."""
        population, end = self.model.populations[n], self.after.plans[n]
        problem, space, names = end.problem, end.space, list(population.program.numbers)
        numbers = np.tile(end.constants[: len(names)], (self.dates + 2, 1))
        numbers[0] = self.before.plans[n].constants[: len(names)]
        for place, (owner, name, _) in enumerate(self.model.feeds):
            if owner == n:
                numbers[1:-1, names.index(name)] = fed[place]
                if place in self.model.shaping_feeds and np.ptp(fed[place]):
                    raise Failure(
                        Status.UNSUPPORTED, f"A grid or a chain depends on {name}, so it must change at once."
                    )
        plans: list[list[Decisions]] = [end.decisions]
        for date in reversed(range(self.dates)):
            plans.append(problem.day_before(space, numbers[date : date + 3].ravel(), plans[-1], self.checked))
        means, mass = np.zeros((len(population.moments), self.dates)), self.first_masses[n]
        fullest = mass, plans[-1]
        for date, decisions in enumerate(plans[:0:-1]):
            means[:, date] = _means_of(population.moments, space, decisions, mass)
            try:
                require_feasible(decisions, mass, f"In period {date + 1}")
            except Failure as failure:
                self.infeasible = self.infeasible or failure
            fullest = max(fullest, (mass, decisions), key=lambda pair: pair[0][..., -1].sum())
            mass = advance(space, decisions, mass)
        self.notes += [doubt.reason for doubt in edge_doubts(CrossSection(space, fullest[1], fullest[0]))]
        return means

    def _first_mass(self, n: int) -> Array:
        old, grid = self.before.plans[n], self.after.plans[n].space.grid
        if old.mass[..., old.space.grid < grid[0] - 1e-12].sum() > 1e-9:
            raise Failure(
                Status.UNSUPPORTED,
                "Some agents would begin below the new grid, whose lowest point is the new limit.",
                "Measure assets from the limit, as Huggett does, so that the grid stays put.",
            )
        return rebinned(old.mass, old.space.grid, grid)

    def _uncertain(self, path: Array, next_move: Array) -> list[str]:
        """A sentence if a market is far from clear, or if one more round would move some variable much."""
        first = np.array([[self.before.values[x]] for x in self.model.variables])
        shares = next_move / (np.abs(path - first).max(axis=1) + 1e-4 * (1 + np.abs(first[:, 0])))
        n, date = int(shares.argmax()), int(self.uncleared.argmax())
        found = []
        if shares[n] > UNSURE:
            name = self.model.variables[n]
            found.append(f"{name} may be off by {next_move[n]:.1g}, or {shares[n]:.0%} of its largest move")
        if self.uncleared[date] > NEARLY_CLEARED:
            found.append(f"in period {date + 1} markets clear only to within {self.uncleared[date]:.1%}")
        advice = "A finer grid or taste shocks would smooth the path."
        return [f"Agents' choices jump, so {', and '.join(found)}. {advice}"] if found else []

    def _unsettled(self, path: Array, next_move: Array) -> str:
        """A sentence if some variable is still far from its final value in the last tenth of the path."""
        gaps = (np.abs(path - self.end) - 3 * next_move[:, None]).clip(0)
        largest = gaps.max(axis=1) + 1e-6 * (1 + np.abs(self.end[:, 0]))
        left = gaps[:, -max(self.dates // 10, 1) :].max(axis=1) / largest
        if left.max() <= ARRIVED:
            return ""
        return (
            f"Near period {self.dates:,}, the last, {self.model.variables[int(left.argmax())]} is still "
            f"{left.max():.0%} of its largest gap from its final value. "
            "More periods would show whether that matters."
        )


def _means_of(
    moments: Sequence[Moment], space: Space, decisions: Sequence[Decisions], mass: Array
) -> list[float]:
    """At one date. For savers it skips the `CrossSection`, which would take longer than their whole step."""
    if not isinstance(space.problem, EulerProblem):
        people = CrossSection(space, decisions, mass)
        return [moment.over(people) for moment in moments]
    return [
        sum(float(np.vdot(mass[age], moment.at_each_state(space, x, age))) for age, x in enumerate(decisions))
        for moment in moments
    ]
