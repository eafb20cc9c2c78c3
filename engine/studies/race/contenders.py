"""The contenders, each with its ever finer settings."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace

from engine.automatic import Automatic
from engine.core.method import Method
from engine.core.model import Model
from engine.methods.paths.methods import ExtendedPath, MonteCarlo
from engine.methods.pea.method import PEA
from engine.methods.perturbation import Perturbation
from engine.methods.projection.method import Projection
from engine.methods.tauchen import Tauchen
from engine.methods.time_iteration.method import TimeIteration
from engine.methods.value_iteration import ValueIteration

#: Each setting in words, and the method that has them.
Refinements = Mapping[str, Method]

SAMPLES = ((1, 1000), (2, 4000), (2, 16_000), (3, 64_000))  # degree and periods
MOST_ITERATIONS = 60
DRAWS, HORIZON = (8, 32, 128), 80


def _has_kinked_policy(model: Model) -> bool:
    return bool(model.system.kinks.results and model.system.moved)


def _nodes(model: Model, degree: int) -> int | None:
    """More quadrature nodes past degree 4, where the default would limit the accuracy."""
    return 9 if degree > 4 and not model.system.kinks.results else None


def _pea(model: Model) -> Refinements:
    """Where the steady state itself may sit on a constraint, a spline replaces the high degrees."""
    if model.system.chains and _has_kinked_policy(model):
        splines = {f"degree 3, {n} knots": PEA(degree=3, knots=n) for n in (3, 6, 12)}
        return {**{f"degree {n}": PEA(degree=n) for n in (1, 2, 3)}, **splines}
    return {f"degree {n}": PEA(degree=n, nodes=_nodes(model, n)) for n in (1, 2, 3, 4, 6, 8)}


def _projection(model: Model) -> Refinements:
    if _has_kinked_policy(model):
        splines = {f"{n} splines a state": Projection(degree=n - 1, basis="spline") for n in (16, 32)}
        return {**{f"degree {n}": Projection(degree=n) for n in (2, 4, 8)}, **splines}
    return {f"degree {n}": Projection(degree=n, nodes=_nodes(model, n)) for n in (1, 2, 4, 6, 8, 12)}


def _value_iteration(model: Model) -> Refinements:
    polynomials = {
        f"degree {n}": ValueIteration(degree=n, basis="tensor", nodes=_nodes(model, n)) for n in (8, 12)
    }
    sizes = (8, 16, 32) if _has_kinked_policy(model) else (8, 16)
    splines = {f"{n} splines a state": ValueIteration(degree=n - 1) for n in sizes}
    return splines if _has_kinked_policy(model) else {**splines, **polynomials}


def _time_iteration(model: Model) -> Refinements:
    """Knots along each state that is not a Markov chain. A kink needs more of them."""
    continuous = len(model.states) - len(model.system.chains)
    if not continuous:
        return {"exact": TimeIteration()}
    smooth = ((8, 16, 32, 64), (6, 10, 16), (5, 8), (4,))
    kinked = ((25, 100, 400), (10, 20, 40), (6, 12), (4,))
    counts = (kinked if model.system.kinked else smooth)[min(continuous, 4) - 1]
    return {f"{n} knots a state": TimeIteration(knots=n, max_iterations=300) for n in counts}


CONTENDERS: dict[str, Callable[[Model], Refinements]] = {
    "PEA": _pea,
    "PEA by simulation": lambda _: {
        f"degree {n}, {periods:,} periods": PEA(degree=n, integration="simulation", periods=periods)
        for n, periods in SAMPLES
    },
    "Projection": _projection,
    "Value iteration": _value_iteration,
    "Time iteration": _time_iteration,
    "Perturbation": lambda _: {f"order {n}": Perturbation(order=n) for n in (1, 2)},
    "Extended path": lambda _: {f"horizon {n}": ExtendedPath(horizon=n) for n in (3, 12, 50, 200)},
    "Stochastic extended path": lambda _: {
        f"{n} draws": ExtendedPath(draws=n, horizon=HORIZON) for n in DRAWS
    },
    "Monte Carlo": lambda _: {f"{n} draws": MonteCarlo(draws=n, horizon=HORIZON) for n in DRAWS},
    "Tauchen": lambda _: {f"{n} nodes": Tauchen(nodes=n) for n in (5, 9, 15, 25, 41)},
}


#: These race only if they are named.
GUESTS: dict[str, Callable[[Model], Refinements]] = {
    "Automatic": lambda _: {f"to an error of {x:g}": Automatic(error=x) for x in (1e-3, 1e-4, 1e-6)}
}


def refinements_of(name: str, model: Model) -> Refinements:
    """A contender's settings, coarsest first. A Newton solve that has not settled early is cut short."""
    return {
        setting: replace(method, max_iterations=MOST_ITERATIONS)
        if isinstance(method, PEA | Projection | ValueIteration)
        else method
        for setting, method in (CONTENDERS | GUESTS)[name](model).items()
    }


#: One setting each, for models with many states. The last three fit the same terms, at different points.
FOR_MANY_STATES: dict[str, Method] = {
    "Perturbation, order 1": Perturbation(order=1),
    "Perturbation, order 2": Perturbation(order=2),
    "PEA, degree 2": PEA(degree=2, update="anderson"),
    "PEA, sparse": PEA(basis="sparse"),
    "Projection, Smolyak grid": Projection(degree=2, basis="complete", grid="smolyak"),
    "Projection, tensor grid": Projection(degree=2, basis="complete"),
}
