"""What the author of a program writes with: the `p` and `v` of its `equations`, and `power_utility`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

import sympy

from engine.core.settings import Range
from engine.equations.chains import Formula
from engine.equations.discretisation import tauchen_chain
from engine.equations.notation import Term, Variables, _formula, expression
from engine.equations.symbols import Equation, Expr, Maximum, Parameter, Step, Variable

MOST_GRID_POINTS, MOST_CHAIN_POINTS, MOST_AGES = 40_001, 4001, 1000
#: The value of having left, which is 0.
LEFT = sympy.Symbol("#left")

#: For each state that is pinned, its name and its value tomorrow.
Pins = tuple[tuple[str, Expr], ...]


class Input(Parameter):
    """A program's parameter at a date. A model may feed it a price that moves, so `r` is not `r(+1)`."""

    label, shift = Variable.label, Variable.shift

    @classmethod
    def at(cls, label: str, shift: int = 0) -> Input:
        return cls(Variable.at(label, shift).name)

    def shifted(self, by: int) -> Input:
        return Input.at(self.label, self.shift + by)


@dataclass(frozen=True)
class Chain:
    """A Markov chain as it is declared."""

    #: From a number of points and the `arguments`: the values and the transition matrix.
    build: Callable[..., Any] = field(repr=False, compare=False)
    arguments: tuple[Expr, ...]
    points: int
    #: Whether it stands for a continuous shock, so that more points are closer to the truth.
    approximate: bool = False
    mean: Expr = None
    #: From this age on it stays where it is.
    until: int | None = None


@dataclass(frozen=True)
class Grid:
    """The state that the agent carries from one period to the next, as it is declared."""

    #: "asset", "choice" or "state".
    kind: str
    low: Expr
    high: Expr
    points: int
    bend: Expr
    start: Expr
    approximate: bool = True
    #: Whether `low` is a limit of the model.
    limit: bool = True


@dataclass(frozen=True)
class Ages:
    first: int
    last: int
    #: For each age but the last, the chance of reaching the next.
    survival: tuple[Expr, ...]


@dataclass
class Script:
    """All that a program's `equations` wrote."""

    equations: list[Equation] = field(default_factory=list)
    declared: dict[str, Chain | Grid | Ages] = field(default_factory=dict)
    by_age: dict[Variable, tuple[Expr, ...]] = field(default_factory=dict)
    #: For each symbol such as V(+1, b=0), the plain V(+1) and the pins.
    pinned: dict[Variable, tuple[Variable, Pins]] = field(default_factory=dict)
    #: For the result of each `v.best`, its options and the scale of any taste shocks.
    bests: dict[Variable, tuple[dict[str, Expr], Expr]] = field(default_factory=dict)
    #: For the result of a `v.best` that splits cells, the `v.process` along which it does.
    splits: dict[Variable, str] = field(default_factory=dict)
    #: For the result of each `v.maximise`, its objective, its choice and what must be positive.
    searches: dict[Variable, tuple[Expr, Expr, Expr]] = field(default_factory=dict)


class Dated(Term):
    """A variable or a parameter, which takes a date and, for tomorrow, pins: `v.V(+1, b=0)`."""

    def __init__(self, expr: Expr, script: Script | None = None) -> None:
        self.expr, self._script = expr, script

    def __call__(self, shift: int, **pins: Term | float) -> Term:
        if shift not in (-1, 0, 1) or (pins and (shift != 1 or self._script is None)):
            raise ValueError(
                "A program's dates are -1 and +1, and only tomorrow's variable takes a pin, as in "
                f"v.V(+1, b=0); got {self.expr}({shift!r}{''.join(f', {name}=…' for name in pins)})."
            )
        plain = self.expr.shifted(shift)
        if not pins or self._script is None:
            return Term(plain)
        held = tuple((name, expression(pins[name])) for name in sorted(pins))
        symbol = Variable.at(f"{plain.label}#{len(self._script.pinned)}", 1)
        self._script.pinned[symbol] = plain, held
        return Term(symbol)


def dated_parameter(name: str) -> Dated:
    """What `equations` sees as `p.name`."""
    return Dated(Input.at(name))


def power_utility(c: Term | float, gamma: Term | float) -> Term:
    """c^(1 − gamma) / (1 − gamma), or log c where the relative risk aversion gamma is 1."""
    power, log_c = 1 - expression(gamma), sympy.log(expression(c))
    is_log = Step(1e-7 - Maximum(power, -power))
    return Term(is_log * log_c + (1 - is_log) / (power + is_log) * sympy.exp(power * log_c))


class ProgramVariables(Variables):
    """The `v` of a program's `equations(p, v)`."""

    _script: Script

    def __init__(self, script: Script) -> None:
        super().__init__(script.equations)
        object.__setattr__(self, "_script", script)

    def __getitem__(self, name: str) -> Term:
        if hasattr(ProgramVariables, name):
            raise ValueError(f"{name!r} cannot name a variable, since v.{name} is part of the notation.")
        return Dated(super().__getitem__(name).expr, self._script)

    def __setitem__(self, name: str, value: Any) -> None:
        if name in self._script.declared:
            raise ValueError(f"v.{name} is a state, so it cannot be assigned again. Use v.equation.")
        if isinstance(value, Chain | Grid | Ages):
            self._script.declared[self[name].expr.label] = value
        else:
            super().__setitem__(name, value)

    def shock(self, name: str) -> NoReturn:
        raise ValueError("A program's shocks are chains. Use v.process for a normal one, or v.chain.")

    # What befalls the agent

    def chain(self, values: Any, transition: Any, *, mean: Any = None, until: int | None = None) -> Any:
        """A Markov chain, as in a model. `mean` rescales its values. It stays put from the age `until`."""
        ours, moves = _formula(values), _formula(transition)
        if len(ours.shape) != 1 or moves.shape != ours.shape * 2:
            raise ValueError(
                "A chain needs a list of values and a row of as many probabilities for each, "
                f"but their shapes are {ours.shape} and {moves.shape}."
            )
        arguments = (*ours.arguments, *moves.arguments)
        return Chain(_Written(ours, moves), arguments, ours.shape[0], False, _optional(mean), until)

    def process(
        self, rho: Any, sigma: Any, points: int, *, width: Any = 3, mean: Any = None, until: int | None = None
    ) -> Any:
        """log x' = rho log x + sigma eps. Tauchen's chain stands for it, and the verdict tries finer ones."""
        arguments = tuple(map(expression, (rho, sigma, width)))
        count = _count(points, MOST_CHAIN_POINTS)
        return Chain(tauchen_chain, arguments, count, True, _optional(mean), until)

    def ages(self, first: int, last: int, *, survival: Sequence[Any] | None = None) -> Any:
        """A finite life. `survival` lists the chance of reaching the next age, for each age but the last."""
        first = int(Range(whole=True).check("The first age", first))
        last = int(Range(first, first + MOST_AGES, whole=True).check("The last age", last))
        chances = tuple(map(expression, [1] * (last - first) if survival is None else survival))
        if len(chances) != last - first:
            raise ValueError(f"survival needs {last - first} numbers, but it has {len(chances)}.")
        return Ages(first, last, chances)

    def by_age(self, values: Sequence[Any]) -> Term:
        """One of these numbers for each age, from the first to the last."""
        symbol = Variable.at(f"#by_age{len(self._script.by_age)}")
        self._script.by_age[symbol] = tuple(map(expression, values))
        return Term(symbol)

    # What the agent carries

    def asset(self, top: Any, points: int = 200, *, bend: Any = 0.25, start: Any = 0) -> Any:
        """Savings that an Euler equation chooses, from the limit in `v.complementary` up to `top`.

        The grid is even in log(a − limit + bend). Newcomers own `start`.
        """
        return Grid("asset", None, expression(top), _count(points), expression(bend), expression(start))

    def choice(
        self,
        low: Any,
        high: Any,
        points: int,
        *,
        bend: Any = None,
        start: Any = 0,
        exact: bool = False,
        limit: bool = True,
    ) -> Any:
        """A state that `v.maximise` chooses among the points of a grid, which is even unless it has a `bend`.

        `exact` says that nothing lies between the points, so that the verdict leaves them alone.
        `limit=False` says that `low` is only the end of the grid, which nobody should reach.
        """
        ends = expression(low), expression(high)
        return Grid("choice", *ends, _count(points), _optional(bend), expression(start), not exact, limit)

    def state(
        self, low: Any, high: Any, points: int, *, bend: Any = None, start: Any = 0, exact: bool = False
    ) -> Any:
        """A state on a grid that only pins move, as in `v.V(+1, x=v.x(-1) + 1)`."""
        ends = expression(low), expression(high)
        return Grid("state", *ends, _count(points), _optional(bend), expression(start), not exact)

    # What the agent decides

    def maximise(self, objective: Term, over: Term, positive: Term | float = 1) -> Term:
        """The largest value of `objective` over a `v.choice`, among the points where `positive` is."""
        symbol = Variable.at(f"#maximum{len(self._script.searches)}")
        self._script.searches[symbol] = expression(objective), expression(over), expression(positive)
        return Term(symbol)

    def best(
        self, *, taste: Term | float | None = None, split: Term | None = None, **options: Term | float
    ) -> Term:
        """The value of the best of some named options. The first wins a tie.

        With `taste`, each has a Gumbel shock of that scale and mean zero, so that the choice is a logit.
        With `split`, each point of that `v.process` stands for the cell around it. Where the better of two
        options changes within a cell, its agents are split between them.
        """
        known = [name for others, _ in self._script.bests.values() for name in others]
        if len(options) < 2 or any(name in known for name in options):
            raise ValueError("v.best needs two or more options, each with a name that no other option has.")
        symbol = Variable.at(f"#best{len(self._script.bests)}")
        if split is not None:
            along = self._script.declared.get(name := str(expression(split)))
            if not (isinstance(along, Chain) and along.approximate) or (len(options), taste) != (2, None):
                raise ValueError(
                    "split needs a v.process that is already declared, two options and no taste."
                )
            if self._script.splits:
                raise ValueError("Only one v.best of a program can have split.")
            self._script.splits[symbol] = name
        self._script.bests[symbol] = {name: expression(x) for name, x in options.items()}, _optional(taste)
        return Term(symbol)

    def chose(self, option: str, date: int = 0) -> Term:
        """The chance that an option of `v.best` is chosen, today or at the date +1."""
        return self[f"chose_{option}"](date)

    def leave(self, payoff: Term | float = 0) -> Term:
        """The value of an agent who leaves by chance, and is replaced by a newcomer."""
        return Term(LEFT + expression(payoff))


@dataclass(frozen=True)
class _Written:
    """Builds a chain whose values and probabilities were written out."""

    values: Formula
    transition: Formula

    def __call__(self, points: int, *numbers: float) -> Any:
        count = len(self.values.arguments)
        return self.values.function(*numbers[:count]), self.transition.function(*numbers[count:])


def _optional(value: Term | float | None) -> Expr:
    return None if value is None else expression(value)


def _count(points: int, most: int = MOST_GRID_POINTS) -> int:
    if isinstance(points, Term):
        raise ValueError("Declare a number of points as a plain field, such as `points: int = 200`.")
    return int(Range(2, most, whole=True).check("points", points))
