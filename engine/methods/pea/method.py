"""PEA's settings."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from engine.core.method import Iterate, Method, Start
from engine.core.model import Model
from engine.core.settings import Range, choice, parameter, whole
from engine.core.simulation import MOST_PERIODS
from engine.core.status import Status
from engine.methods.pea.beliefs import HIGHEST_DEGREE
from engine.methods.pea.diagnosis import nearby_stability, repelled
from engine.methods.pea.search import Search


@dataclass(frozen=True, kw_only=True)
class PEA(Method):
    """Replace each expectation by a polynomial psi, and find beliefs that confirm themselves.

    Marcet's own algorithm is `PEA(integration="simulation", update="damped")`.

    >>> import engine
    >>> engine.solve(engine.Growth(mu=0), engine.PEA(degree=1)).coefficients.round(4).tolist()
    [1.5333, -0.33, -1.0]
    """

    degree: int = whole(2, 1, HIGHEST_DEGREE)
    #: λ, the share of each step that is taken.
    damping: float = parameter(1.0, "λ", above=0)
    integration: str = choice("quadrature", "simulation")
    update: str = choice("newton", "damped", "anderson")
    #: What agents believe at first.
    beliefs: str = choice("linear", "rule_of_thumb")
    #: Quadrature nodes for each shock: by default 5, or 15 where the equations have a kink.
    nodes: int | None = whole(None, 2, 101)
    #: The length of the simulation: by default 10,000, or 2,500 where it only picks the states.
    periods: int | None = whole(None, 100, MOST_PERIODS)
    seed: int = whole(0, 0, 2**32 - 1)
    #: On the root-mean-square relative gap between psi and its refit, before any damping.
    tolerance: float | None = parameter(None, above=0, below=1)
    max_iterations: int = whole(2000, 1, 100_000)
    #: "exponential" fits exp(polynomial) to each expectation that is positive.
    polynomial: str = choice("exponential", "plain")
    #: Terms to leave out, named as in `Solution.coefficients`. Their multiples go too.
    omit: Sequence[str] = ()
    #: The regression's weights under simulation: "relative" divides each error by psi, and
    #: "heaton" weights its square by how much the controls respond to psi.
    weights: str = choice("equal", "relative", "heaton")
    #: Under simulation, clip the states to a box that widens, and is gone at the end.
    moving_bounds: bool = choice(False, True)
    #: Fit on many 40-period simulations from this state, such as {"k_lag": 0.3}.
    origin: Mapping[str, float] | Sequence[tuple[str, float]] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        listed = isinstance(self.omit, Collection) and not isinstance(self.omit, str)
        if not listed or not all(isinstance(term, str) for term in self.omit):
            raise ValueError(
                f"omit must be a list of terms such as ['log(k_lag)^2'], but it is {self.omit!r}."
            )
        try:
            origin = sorted(dict(self.origin).items())
        except (TypeError, ValueError):
            raise ValueError(
                f"origin must be a state such as {{'k_lag': 0.3}}, but it is {self.origin!r}."
            ) from None
        object.__setattr__(self, "omit", tuple(self.omit))
        object.__setattr__(
            self, "origin", tuple((name, Range().check(f"origin's {name}", x)) for name, x in origin)
        )
        if self.integration != "simulation" and (self.moving_bounds or self.weights != "equal"):
            name = "moving_bounds" if self.moving_bounds else "weights"
            raise ValueError(f"{name}={getattr(self, name)!r} needs integration='simulation'.")

    @property
    def limits(self) -> tuple[float, int]:
        return self.tolerance or (1e-11 if self.integration == "quadrature" else 1e-8), self.max_iterations

    def iterates(self, model: Model, start: Start) -> Iterator[Iterate]:
        yield from Search(self, model).iterates(start)

    def diagnose(self, status: Status, closest: Iterate | None) -> str:
        if self.update == "damped" and (found := nearby_stability(closest)):
            largest, bound = found
            if largest > 1:
                return f"{repelled(largest)} and no λ converges. Use Newton updates."
            if self.damping >= bound:
                return f"Try a smaller λ (below {bound:.3g}), or Newton updates."
            if status is Status.ITERATION_LIMIT and self.damping < bound / 2:
                return f"Try a larger λ (below {bound:.3g}), or Newton updates."
            if status is not Status.ITERATION_LIMIT:
                return "The steps overshoot a stable fixed point. Try a smaller λ, or Newton updates."
        return self.advice(status)

    def advice(self, status: Status) -> str:
        newton = "" if self.update == "newton" else ", or Newton updates"
        if status is Status.DIVERGED and (newton or self.damping > 1):
            return f"Try a smaller λ{newton}."
        if status is Status.ITERATION_LIMIT and (newton or self.damping != 1):
            return f"Try another λ{newton}."
        if status in (Status.DIVERGED, Status.INFEASIBLE, Status.STALLED, Status.ITERATION_LIMIT):
            degree = "a higher degree" if self.degree < 5 else "a lower degree"
            other = "quadrature, a longer sample" if self.integration == "simulation" else degree
            return f"Try {other} or smaller shocks."
        return ""
