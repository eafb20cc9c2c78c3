"""The settings of the method, and its search: Newton's method at degree 1, then 2, and so on."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import comb
from typing import Any

from engine.core.method import Iterate, Iterative, Start
from engine.core.model import Model
from engine.core.settings import parameter, whole
from engine.core.status import LOST, Advice, Failure, Status
from engine.markets.hermite.conditions import Conditions
from engine.markets.hermite.start import first_rule, given_rule
from engine.markets.market import Market
from engine.markets.trading import Scenarios
from engine.numerics.updates import newton

HIGHEST_DEGREE = 4
LARGEST_ARRAY = 20_000_000  # numbers: 160 MB, of which a few copies are alive at once


@dataclass(frozen=True, kw_only=True)
class HermiteProjection(Iterative):
    """Solve a market with private information: the price and the demands are Hermite polynomials.

    The degree rises one at a time, and `history["round"]` is the degree that has been reached.

    >>> import engine
    >>> solution = engine.solve(engine.GammaGaussianMarket(), engine.HermiteProjection(degree=3))
    >>> round(float(solution.policy(y1=0.35, y2=0.1, y3=-0.15)["p"]), 4)
    1.048
    """

    solves_reports = True

    degree: int = whole(3, 1, HIGHEST_DEGREE)
    #: Quadrature nodes for each signal, the supply and the payoff. The variance w gets one fewer.
    #: A market takes more where its traders' marginal utility is steep.
    nodes: int = whole(7, 3, 21)
    #: On the norm of the projection conditions.
    tolerance: float = parameter(1e-10, above=0, below=1)
    max_iterations: int = whole(80, 1, 1000)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.nodes <= self.degree:
            raise ValueError(f"nodes must be above the degree, {self.degree}, but it is {self.nodes}.")

    @property
    def label(self) -> str:
        return f"HermiteProjection of degree {self.degree}"

    def finer_settings(self, model: Model) -> Mapping[str, Mapping[str, Any]]:
        higher = {"degree": self.degree + 1, "nodes": max(self.nodes, self.degree + 2)}
        return {"approximation": higher if self.degree < HIGHEST_DEGREE else {}}

    @property
    def approximation(self) -> str:
        return f"A polynomial of degree {self.degree} cannot fit the price closely enough."

    def iterates(self, model: Model, start: Start) -> Iterator[Iterate]:
        if not isinstance(model, Market):
            raise self.unsuited(model, "markets that meet once")
        self._check_size(model)
        scenarios = Scenarios.grid(model, model.state_nodes(self.nodes, self.degree))
        if start is None:
            rule = first_rule(model, scenarios, self.degree)
        else:
            rule = given_rule(model, scenarios, self.degree, start)
        for degree in range(rule.degree, self.degree + 1):
            conditions = Conditions(rule, scenarios, degree)
            for guess in newton(conditions, conditions(conditions.point(rule))):
                rule = conditions.rule(guess.point)
                yield Iterate(rule, guess.distance, degree, provisional=degree < self.degree)
                if guess.distance <= self.tolerance:
                    break

    def improvements(self, model: Model) -> Sequence[Advice]:
        higher = range(self.degree + 1, min(HIGHEST_DEGREE, self.nodes - 1) + 1)
        return [Advice(f"Raise the degree to {n}.", {"degree": n}) for n in higher]

    def cures(self, status: Status, closest: Iterate | None) -> Sequence[Advice]:
        if status is Status.INFEASIBLE:
            return [Advice("Try richer traders, more equal ones, or less noise in the supply.")]
        if status in LOST and self.degree > 1:
            return [Advice("Try a lower degree or less risk.", {"degree": self.degree - 1})]
        return [Advice("Try less risk.")] * (status in LOST)

    def _check_size(self, market: Market) -> None:
        count = len(market.states)
        terms = comb(count + self.degree, count)
        nodes = market.state_nodes(self.nodes, self.degree)
        points = len(market.variances(nodes - 1)[0]) * nodes**count
        if max(terms, market.payoff_nodes(nodes)) * points > LARGEST_ARRAY:
            raise Failure(
                Status.UNSUPPORTED,
                f"{terms:,} terms at {points:,} quadrature points are too many; the limit on their product "
                f"is {LARGEST_ARRAY:,}.",
                Advice("Use fewer nodes or a lower degree.", {"degree": max(self.degree - 1, 1)}),
            )
