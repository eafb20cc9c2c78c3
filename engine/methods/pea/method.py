"""PEA's settings, and its advice after a failure. The method itself is in algorithm.py."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import prod
from typing import Any, Self

import numpy as np

from engine.approximation.forms import Approximation
from engine.approximation.network import MOST_UNITS, Network
from engine.approximation.sparse import Sparse
from engine.core.method import Iterate, Method, Start, require_affordable
from engine.core.model import Model
from engine.core.reporting import core_of
from engine.core.rule import FittedRule, Rule
from engine.core.settings import Range, choice, parameter, whole
from engine.core.shocks import MOST_NODES, Quadrature, solver_nodes
from engine.core.simulation import MOST_PERIODS
from engine.core.solve import solve
from engine.core.status import LOST, Advice, Status
from engine.methods.bases import closure_by_expectations
from engine.methods.opening import first_rule
from engine.methods.pea.algorithm import search
from engine.methods.pea.beliefs import HIGHEST_DEGREE, Form
from engine.methods.pea.diagnosis import repelled, stability_at_fixed_point
from engine.methods.pea.sampling import Experiment
from engine.methods.pea.setup import Setup
from engine.methods.search.nodes import finer_nodes
from engine.methods.search.walk import global_method
from engine.numerics.updates import OutOfDomain

MOST_KNOTS, USEFUL_KNOTS = 200, 12
#: A sparse polynomial or a network is simulated on this many paths at once, which takes fewer steps.
PATHS = 47
NODES_FOR_A_NETWORK = 45  # at a kink in one shock, where 15 would cause most of the error
NEWTON = {"update": "newton", "damping": 1.0}
BY_QUADRATURE: dict[str, Any] = {
    "integration": "quadrature",
    "moving_bounds": False,
    "weights": "equal",
    "periods": None,
}


@dataclass(frozen=True, kw_only=True)
class PEA(Method):
    """Replace each expectation by a polynomial psi, and find beliefs that confirm themselves.

    Marcet's own algorithm is `PEA(integration="simulation", update="damped")`.

    >>> import engine
    >>> engine.solve(engine.Growth(mu=0), engine.PEA(degree=1)).coefficients.round(4).tolist()
    [1.5333, -0.33, -1.0]
    """

    needs_long_run = True

    degree: int = whole(2, 1, HIGHEST_DEGREE)
    #: λ, the share of each step that is taken.
    damping: float = parameter(1.0, "λ", above=0)
    integration: str = choice("quadrature", "simulation")
    update: str = choice("newton", "damped", "anderson")
    #: What agents believe at first.
    beliefs: str = choice("linear", "rule_of_thumb")
    #: Quadrature nodes for each shock: by default 5, or 15 where the equations have a kink.
    nodes: int | None = whole(None, 2, MOST_NODES)
    #: The length of the simulation: by default 10,000, or 2,500 where it only picks the states.
    periods: int | None = whole(None, 100, MOST_PERIODS)
    seed: int = whole(0, 0, 2**32 - 1)
    #: On the root-mean-square relative gap between psi and its refit, before any damping.
    tolerance: float | None = parameter(None, above=0, below=1)
    max_iterations: int = whole(2000, 1, 100_000)
    #: "exponential" fits exp(polynomial) to each expectation that is positive.
    polynomial: str = choice("exponential", "plain")
    #: Terms to leave out, named as in `Solution.coefficients`. Terms with such a factor are left out too.
    omit: Sequence[str] = ()
    #: The regression's weights under simulation: "relative" divides each error by psi, and
    #: "heaton" weights its square by how much the controls respond to psi.
    weights: str = choice("equal", "relative", "heaton")
    #: Under simulation, clip the states to a box that widens, and is gone at the end.
    moving_bounds: bool = choice(False, True)
    #: Fit on many 40-period simulations from this state, such as {"k_lag": 0.3}.
    origin: Mapping[str, float] | Sequence[tuple[str, float]] = ()
    #: Make psi a spline, which can follow a constraint's kink: the polynomial gains this many kinks along
    #: each state that is not a Markov chain, with equally many visited states between them.
    knots: int = whole(0, 0, MOST_KNOTS)
    #: In the place of the complete polynomial: a "sparse" one of this `degree`, for many states; a neural
    #: "network"; or functions of your own.
    basis: Approximation | str | None = choice(None, "sparse", "network", kind=Approximation)  # noqa: RUF009
    #: The hidden units of a network. `seed` gives their first weights.
    units: int = whole(16, 1, MOST_UNITS)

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
        if self.basis and (self.knots or self.omit):
            raise ValueError(
                f"knots and omit shape a polynomial, so they cannot go with basis={self.basis!r}."
            )
        if self.integration != "simulation" and (self.moving_bounds or self.weights != "equal"):
            name = "moving_bounds" if self.moving_bounds else "weights"
            raise ValueError(f"{name}={getattr(self, name)!r} needs integration='simulation'.")

    @property
    def limits(self) -> tuple[float, int]:
        usual = 1e-8 if self.integration == "simulation" else 1e-9 if isinstance(self.basis, str) else 1e-11
        return self.tolerance or usual, self.max_iterations

    @property
    def label(self) -> str:
        how = " by simulation" * (self.integration == "simulation")
        if self.basis:
            return f"PEA{how} on {_basis(self)}"
        return f"PEA{how} of degree {self.degree}" + f" with {self.knots} knots" * bool(self.knots)

    def nodes_for(self, model: Model) -> int:
        """The quadrature nodes for each normal shock of this model: `nodes`, or else the default."""
        return _nodes(self, model) or solver_nodes(model)

    def size(self, model: Model) -> int:
        model = core_of(model)
        terms, points = _terms_and_points(self, model)
        if isinstance(self.basis, str) and self.integration == "quadrature":
            hidden = self.units * (len(model.states) + 1) * (self.basis == "network")
            training = hidden * (hidden + _form(self, model).states(model))
            return terms * points // 8 + training  # it holds only a few points at once, and no Jacobian
        if self.update != "newton":
            return terms * points
        unknowns, moved = len(model.system.psi), len(model.system.moved)
        history = max(unknowns * (unknowns + moved), 1) if self.integration == "simulation" else 1
        return terms * points * history + (terms * unknowns) ** 2

    def finer_settings(self, model: Model) -> Mapping[str, Mapping[str, Any]]:
        """There is no setting for the region, since PEA fits wherever the economy goes.

        The finer form of a regression on a simulation is quadrature.
        """
        model = core_of(model)
        settings: dict[str, Mapping[str, Any]] = {**finer_nodes(model, _nodes(self, model))}
        if self.integration == "simulation":
            settings["quadrature"] = {**settings.get("quadrature", {}), **BY_QUADRATURE}
        if len(model.states) == len(model.chains):
            return settings
        higher: dict[str, Any]
        if self.basis == "network":
            higher = {"units": min(2 * self.units, MOST_UNITS)} if self.units < MOST_UNITS else {}
        elif isinstance(self.basis, Approximation):
            higher = {"basis": finer} if (finer := self.basis.finer()) else {}
        elif self.knots:
            higher = {"knots": 2 * self.knots, "omit": ()} if 2 * self.knots <= MOST_KNOTS else {}
        else:
            higher = {"degree": self.degree + 1, "omit": ()} if self.degree < HIGHEST_DEGREE else {}
        return {"approximation": higher, **settings}

    def finer(self, model: Model, respect: str | None = None) -> Self | None:
        """With Newton's updates if they fit in memory, since they reach the same fixed point soonest."""
        by_newton = replace(self, update="newton", damping=1.0, beliefs="linear", max_iterations=60)
        return Method.finer(by_newton, model, respect) or Method.finer(self, model, respect)

    @property
    def approximation(self) -> str:
        if self.integration == "simulation":
            return "Beliefs that are fitted to one simulation carry its sampling noise."
        form = str(_basis(self) or f"a polynomial of degree {self.degree}")
        return f"{form[0].upper()}{form[1:]} cannot fit this expectation closely enough."

    @global_method
    def iterates(self, model: Model, start: Start) -> Iterator[Iterate]:
        yield from search(set_up(self, model, started=start is not None), start)

    def improvements(self, model: Model) -> Sequence[Advice]:
        if self.basis == "network":
            units = min(2 * self.units, MOST_UNITS)
            more = [Advice(f"Use {units} hidden units.", {"units": units})] * (units > self.units)
            return [*_without_noise(self), *more]
        if isinstance(self.basis, Approximation):
            finer = self.basis.finer()
            return [*_without_noise(self), *[Advice(f"Use {finer}.", {"basis": finer})] * bool(finer)]
        higher = [
            Advice(f"Raise the degree to {degree}.", {"degree": degree})
            for degree in range(self.degree + 1, min(max(self.degree + 2, 5), HIGHEST_DEGREE) + 1)
        ]
        knots = min(max(2 * self.knots, USEFUL_KNOTS), MOST_KNOTS)
        spline = [Advice(f"Make ψ a spline with {knots} knots.", {"knots": knots})] * bool(
            (model.system.constraints and self.knots) or (model.system.multipliers and not self.basis)
        )
        return [*_without_noise(self), *spline, *higher]

    def cures(self, status: Status, closest: Iterate | None) -> Sequence[Advice]:
        settled = closest is not None and closest.distance <= self.limits[0]  # then λ is not at fault
        damped = self.update == "damped" and status in LOST and not settled
        if not (found := damped and stability_at_fixed_point(closest, _by_newton(self))):
            return _usual_cures(self, status)
        (largest, bound), newton = found, Advice("Use Newton updates.", NEWTON)
        if largest > 1:
            return [Advice(f"{repelled(largest)} and no λ converges."), newton]
        limit = f"Near the fixed point, any λ below {bound:.3g} converges"
        if status is Status.ITERATION_LIMIT and self.damping < bound / 2:
            return [Advice(f"{limit}."), Advice("Try a larger λ.", _damping(bound / 2)), newton]
        if self.damping < bound:
            limit += ", but from this start the steps overshoot"
        smaller = _damping(min(self.damping, bound) / 2)
        return [Advice(f"{limit}."), Advice("Try a smaller λ.", smaller), newton]


def set_up(method: PEA, model: Model, started: bool = False) -> Setup:
    """What a solve of this model by this method works with. `started` says that it is given a start."""
    model.require_stationary("PEA")
    simulated = method.integration == "simulation"
    closure_by_expectations(model)
    quadrature = None if simulated else Quadrature.of(model, _nodes(method, model))
    terms, points = _terms_and_points(method, model)
    require_affordable(
        method.size(model),
        f"{method.label} in {len(model.states)} states has {terms:,} terms at {points:,} points",
        *_smaller(method, model),
    )
    paths = PATHS if isinstance(method.basis, str) else 1
    experiment = Experiment.plan(model, _periods(method, model), method.seed, dict(method.origin), paths)
    first, note = first_rule(model, started)
    if first.box and not method.origin:  # the steady state may lie on a limit that risk keeps agents from
        experiment = replace(experiment, start=np.repeat(first.resting_state, experiment.paths, axis=1))
    return Setup(
        model=model,
        form=_form(method, model),
        experiment=experiment,
        quadrature=quadrature,
        first=first,
        note=note,
        update=method.update,
        damping=method.damping,
        tolerance=method.limits[0],
        beliefs=method.beliefs,
        weights=method.weights,
        moving_bounds=method.moving_bounds,
        # A straight line can fit the tails or the middle, but not both.
        tails=not simulated and method.degree > 1 and isinstance(first, FittedRule),
        solved_at=partial(_solved_at, method, model),
    )


def _basis(method: PEA) -> Approximation | None:
    if not isinstance(method.basis, str):
        return method.basis
    sparse = method.basis == "sparse"
    return Sparse(degree=method.degree) if sparse else Network(units=method.units, seed=method.seed)


def _form(method: PEA, model: Model) -> Form:
    basis = _basis(method) if len(model.states) > len(model.chains) else None  # chains alone need no terms
    return Form(method.degree, method.knots, tuple(method.omit), method.polynomial, basis)


def _nodes(method: PEA, model: Model) -> int | None:
    kink = model.system.kinked and len(model.system.normal_shocks) == 1
    return method.nodes or (NODES_FOR_A_NETWORK if method.basis == "network" and kink else None)


def _smaller(method: PEA, model: Model) -> list[Advice]:
    """Ways to bring a solve within the limit of size."""
    sparse = Advice('Use basis="sparse", which suits many states.', {"basis": "sparse", "degree": 2})
    if method.basis == "network":
        return [Advice("Use fewer units.", {"units": max(method.units // 2, 1)}), sparse]
    lower = Advice(
        "Use a lower degree, fewer periods or Anderson updates.", {"degree": max(method.degree - 1, 1)}
    )
    return [lower, *[sparse] * (len(model.states) > 8 and not (method.basis or method.knots or method.omit))]


def _periods(method: PEA, model: Model) -> int:
    usual = 10_000 if method.integration == "simulation" else 2500
    spacing = 20 if isinstance(method.basis, str) else 4  # periods for each fitted state
    return method.periods or max(usual, spacing * _form(method, model).states(model))


def _terms_and_points(method: PEA, model: Model) -> tuple[int, int]:
    """The terms of each psi, and the points at which one iteration evaluates them."""
    pieces = prod(map(len, model.system.chains.values()))
    terms = pieces * _form(method, model).terms(model)
    if method.integration == "simulation":
        return terms, _periods(method, model)
    states = pieces * _form(method, model).states(model)
    return terms, states * len(Quadrature.of(model, _nodes(method, model)))


def _by_newton(method: PEA) -> PEA:
    """The quickest way to the same fixed point."""
    return replace(method, update="newton", damping=1.0, beliefs="linear", max_iterations=2000)


def _solved_at(method: PEA, model: Model, degree: int) -> Rule:
    """The solution at this degree by quadrature and Newton's method, to serve as a start."""
    if method.integration == "simulation":
        method = replace(method, **BY_QUADRATURE)
    omit = method.omit if degree == method.degree else ()
    solution = solve(model, replace(_by_newton(method), degree=degree, omit=omit))
    if not solution.converged:
        raise OutOfDomain(solution.cause)
    return solution.rule


def _damping(value: float) -> dict[str, float]:
    return {"damping": float(f"{value:.2g}")}


def _without_noise(method: PEA) -> list[Advice]:
    plain = {"moving_bounds": False, "weights": "equal"}
    changes = {name: value for name, value in plain.items() if getattr(method, name) != value}
    advice = Advice("Use quadrature, which has no sampling noise.", {"integration": "quadrature", **changes})
    return [advice] if method.integration == "simulation" else []


def _usual_cures(method: PEA, status: Status) -> list[Advice]:
    """Advice after a failure, where the eigenvalues at the fixed point cannot be had to guide it."""
    if status not in LOST:
        return []
    newton = [Advice("Use Newton updates.", NEWTON)] * (method.update != "newton" or method.damping != 1)
    if status is Status.DIVERGED and (method.update != "newton" or method.damping > 1):
        return [Advice("Try a smaller λ.", _damping(min(method.damping, 1) / 2)), *newton]
    if status is Status.ITERATION_LIMIT and newton:
        return newton
    if method.integration == "simulation":
        return _without_noise(method)
    if method.basis not in (None, "sparse"):
        return [Advice("Try another basis.")]
    if method.degree < 5:
        return [Advice("Try a higher degree.", {"degree": method.degree + 1})]
    return [Advice("Try a lower degree.", {"degree": method.degree - 1})]
