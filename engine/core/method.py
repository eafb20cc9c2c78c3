"""What a method is: a frozen value that yields ever better rules."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, ClassVar, Self

from engine.arrays import Array
from engine.core.economy import Economy
from engine.core.model import Model
from engine.core.rule import Rule
from engine.core.settings import Choice, Settings
from engine.core.status import Advice, Failure, Status

#: Another solution's rule, or coefficients with their labels if they came with any.
Start = Rule | tuple[list[tuple[str, str]] | None, Array] | None

#: The largest `Method.size` that is solved: 1 GB of numbers.
LARGEST_SIZE = 125_000_000
#: The respects in which a method can be `finer`.
RESPECTS = ("approximation", "quadrature", "region")
_KINDS: dict[str, type[Method]] = {}


@dataclass(eq=False, slots=True)  # freezing it would add a twentieth to a damped solve
class Iterate:
    """One step of a solve."""

    rule: Rule
    #: How far the rule is from solving the method's own conditions. A direct method leaves it at 0.
    distance: float = 0.0
    #: Distances compare only within a round: a method starts a new one when it moves its grid.
    round: int = 1
    #: The method means to go on however small the distance is.
    provisional: bool = False
    #: Something that the user should know, such as a replaced start. A line for each.
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class Method(Settings, ABC):
    """Subclass this as a frozen dataclass, and write `iterates`. All else is optional."""

    #: Whether its solutions respect the model's bounds and kinks. Perturbation's do not.
    keeps_constraints: ClassVar[bool] = True
    #: Whether it relies on the economy having a long-run distribution, as PEA does.
    needs_long_run: ClassVar[bool] = False
    #: Whether it is given the variables that only report too. Otherwise `solve` works them out afterwards.
    solves_reports: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        _KINDS.setdefault(cls.__name__, cls)

    @abstractmethod
    def iterates(self, model: Any, start: Start) -> Iterator[Iterate]:
        """Yield iterates for as long as asked. `solve` does the stopping and the recording."""

    @property
    def limits(self) -> tuple[float, int]:
        """The distance that counts as converged, and the most iterations."""
        return 1e-10, 10_000

    @property
    def label(self) -> str:
        """What messages call this method at these settings, such as "PEA of degree 4"."""
        return type(self).__name__

    def moment(self, iteration: int) -> str:
        """What messages call a point in the solve, for a method that counts in other units."""
        return f"iteration {iteration:,}"

    def size(self, model: Model) -> int:
        """Optional: about how many numbers one iteration works with, which sets its time and its memory."""
        return 0

    def finer_settings(self, model: Model) -> Mapping[str, Mapping[str, Any]]:
        """Optional: the settings that make it finer, for "approximation", "quadrature" and "region".

        Leave out a key that does not matter to this model. One that is at its finest maps to no settings.
        """
        return {}

    def finer(self, model: Model, respect: str | None = None) -> Self | None:
        """The same method, finer in one respect or in all; None if it has no finer setting that fits.

        >>> import engine
        >>> engine.PEA(degree=3).finer(engine.Growth()).label
        'PEA of degree 4'
        >>> engine.PEA(degree=3).finer(engine.Growth(), "quadrature").nodes
        9
        """
        Choice((None, *RESPECTS)).check("respect", respect)
        settings = self.finer_settings(model)
        if respect is None and settings.get("approximation") == {}:  # the rest would pass for a full check
            return None
        chosen = [settings.get(name, {}) for name in (RESPECTS if respect is None else [respect])]
        finer = replace(self, **{name: value for each in chosen for name, value in each.items()})
        return finer if finer != self and finer.size(model) <= LARGEST_SIZE else None

    def unsuited(self, model: Economy, solves: str) -> Failure:
        """The failure to raise for the wrong kind of economy. `solves` names the right kind: "programs"."""
        return Failure(
            Status.UNSUPPORTED,
            f"{type(self).__name__} solves {solves}, and {model.title} is not one.",
            Advice(f"Use {model.usual_method}.", {"method": model.usual_method}),
        )

    def cures(self, status: Status, closest: Iterate | None) -> Sequence[Advice]:
        """Optional: what to try after a failure. `closest` is the iterate that came nearest to a solution."""
        return ()

    def improvements(self, model: Model) -> Sequence[Advice]:
        """Optional: what would make a solution by this method more accurate, the mildest change first."""
        return [Advice("Use PEA of degree 4 or 5, a global method.", {"method": "PEA", "degree": 4})]

    @property
    def approximation(self) -> str:
        """Optional: a sentence on where this method's error comes from, for a verdict that is not good."""
        return ""


class Iterative(Method):
    """A method whose `limits` are two of its own settings. Each subclass declares them, with its defaults."""

    tolerance: float
    max_iterations: int

    @property
    def limits(self) -> tuple[float, int]:
        return self.tolerance, self.max_iterations


def method_named(name: str, **settings: Any) -> Method:
    """The method that an economy's `usual_method`, a piece of advice or a menu names, with these settings."""
    return _KINDS[name](**settings)


def require_affordable(size: int, what: str, *advice: Advice | str) -> None:
    """Refuse a solve of this `Method.size` before anything is built. `what` says what makes it large."""
    if size > LARGEST_SIZE:
        gigabytes = spelt(-(-size // LARGEST_SIZE))
        cause = f"Too large: {what}, which takes about {gigabytes} GB; the limit is 1 GB."
        raise Failure(Status.UNSUPPORTED, cause, *advice)


def spelt(number: int) -> str:
    """A count for a message, however large."""
    return f"{number:,}" if number < 10**12 else f"{Decimal(number):.1e}"
