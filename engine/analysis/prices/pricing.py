"""One period of discounting, as an operator on polynomials in the states.

What is fitted is a price times `worth`, today's marginal utility, as in Marcet's equation 3.6.
That product is an expectation, so it is smoother than the price where a constraint binds.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import comb, prod

import numpy as np

from engine.analysis.accuracy.euler import errors_at
from engine.analysis.prices.kernels import roll_back
from engine.arrays import Array, plain
from engine.core.model import Model
from engine.core.rule import Rule
from engine.core.shocks import Quadrature, Stream, draw_shocks
from engine.core.solution import Solution, require_feasible
from engine.equations.symbols import Variable
from engine.methods.bases import across_chains, basis_on, chain_values
from engine.methods.pea.sampling import fitting_states
from engine.numerics.cloud import Cloud
from engine.numerics.grids import product_grid
from engine.numerics.least_squares import orthonormaliser
from engine.numerics.polynomials import restore, transform

LOW, HIGH = 6, 8  # the degree that one price takes checks the other
MOST_TERMS = 250
WIDEN = 1.3  # prices weigh bad states more heavily than the economy visits them
UNVISITED = (
    "they depend on states that the economy hardly ever visits, where the solution is an extrapolation. "
    "Try less risk aversion, or smaller or less persistent shocks."
)


def shaped(values: Array, shape: tuple[int, ...]) -> Array:
    """The values at every point, since a model may give one number for them all."""
    return values if np.shape(values) == shape and shape else np.broadcast_to(values, shape)


def worth(model: Model, frames: Array) -> Array:
    """Marginal utility, up to a constant: the discount factor from the steady state to these frames."""
    return _discount(model, model.steady_frame, frames)


def _discount(model: Model, today: Array, later: Array) -> Array:
    factors = shaped(model.discount_factor(model.named(today), model.named(later)), later.shape[1:])
    if factors.size and not 0 < factors.min() <= factors.max() < np.inf:
        raise ValueError(
            "Prices are undefined: marginal utility is not a positive number at some states. "
            "Try smaller shocks."
        )
    return factors


@dataclass(frozen=True, eq=False)
class Outlook:
    """Frames `today` (rows, states) and `later` (rows, nodes, states), and the discount factors between."""

    model: Model
    today: Array
    later: Array
    factors: Array
    #: The probability of each node: (nodes, states), or (nodes, 1).
    weights: Array

    @classmethod
    def at(cls, solution: Solution, states: Array) -> Outlook:
        rule, model = solution.rule, solution.model
        nodes = Quadrature.for_prices(model).at(states)
        today = rule.frames(states)
        require_feasible(model, today, "at a state where a price is needed")
        later = rule.tomorrow(today, nodes)
        require_feasible(model, later, "one period after a state where a price is needed")
        later = nodes.split(later)
        return cls(model, today, later, _discount(model, today, later), nodes.weights)

    @cached_property
    def discounts(self) -> Array:
        """The price today of one unit that is paid at each node."""
        return self.weights * self.factors

    def moments(self, values: Array) -> tuple[Array, Array]:
        """The conditional mean and standard deviation of values (nodes, states)."""
        mean = (self.weights * values).sum(axis=0)
        return mean, np.sqrt((self.weights * (values - mean) ** 2).sum(axis=0))

    @cached_property
    def worth_later(self) -> Array:
        return worth(self.model, self.later)


class Pricing:
    """The polynomials and states on which prices are fitted. Prices need more terms than the solution."""

    @classmethod
    def of(cls, solution: Solution, degree: int) -> Pricing:
        return solution.remember(("pricing", degree), lambda: cls(solution, degree))

    def __init__(self, solution: Solution, degree: int) -> None:
        self.model = model = solution.model
        worth(model, model.steady_frame[:, None])  # a model without a discount factor refuses here
        count, pieces = len(model.states) - len(model.chains), prod(map(len, model.system.chains.values()))
        degree = max(d for d in range(1, degree + 1) if d == 1 or pieces * comb(count + d, d) <= MOST_TERMS)
        visited = solution.remember("cloud", lambda: Cloud(transform(solution.visited(), model.logs)))
        cloud = fitting_states(visited, max(100, 4 * comb(count + degree, degree)))
        cloud = across_chains(model, _with_rare_moves(solution.rule, cloud))
        self.outlook = Outlook.at(solution, _widened(solution.rule, cloud))
        self.basis = basis_on(model, cloud, degree, reach=WIDEN)
        self.terms, self.terms_later = self.terms_at(self.outlook.today), self.terms_at(self.outlook.later)
        span = orthonormaliser(self.terms)
        #: Values at the states in, coefficients out.
        self.fit = span.T @ (span @ self.terms) / self.terms.shape[1]
        #: Discount factors for prices that are measured in marginal utility.
        self.discounts = self.outlook.discounts * worth(model, self.outlook.today) / self.outlook.worth_later
        self._bonds = self.fit[None] @ np.log((self.discounts * self.outlook.worth_later).sum(axis=0))

    def terms_at(self, frames: Array) -> Array:
        """Each term at frames of any shape."""
        count = len(self.basis.logs)
        return self.basis(frames[:count].reshape(count, frames[0].size)).reshape(-1, *frames.shape[1:])

    def operator(self, weights: Array) -> Array:
        """The matrix that takes the coefficients of f to those of the sum over nodes of weights * f'."""
        return np.asarray(self.fit @ np.einsum("tqn,qn->nt", self.terms_later, weights))

    def log_bonds(self, longest: int) -> Array:
        """Row j - 1 holds the coefficients of log(worth P_j), from P_j = E[M' P'_{j-1}] and P_0 = 1."""
        bonds = self._bonds
        if len(bonds) < longest:
            later = plain(self.terms_later.reshape(len(self.basis), -1))
            bonds = self._bonds = roll_back(bonds[0], plain(self.discounts), later, plain(self.fit), longest)
        return bonds[:longest]

    def short_rates(self, longest: int) -> Array:
        """Row j - 1 holds the coefficients of the one-period yield that is expected j periods ahead."""
        weights = self.outlook.weights
        step = self.operator(np.broadcast_to(weights, self.discounts.shape))
        rows = [self.fit @ (weights * np.log(self.outlook.worth_later)).sum(axis=0) - step @ self._bonds[0]]
        for _ in range(longest - 1):
            rows.append(step @ rows[-1])
        return np.array(rows)


def _with_rare_moves(rule: Rule, cloud: Cloud) -> Cloud:
    """The cloud, stretched to where each value of the chains would take the states that they drive.

    Growth falls in a disaster, and prices depend on that however seldom a simulation shows it.
    """
    model, system, count = rule.model, rule.model.system, cloud.points.shape[1]
    if not any(x.label in model.chains for law in system.laws if not law.chain for x in law.atoms(Variable)):
        return cloud
    frames, rows = rule.frames(restore(cloud.points, model.logs)), [system.row[name] for name in model.chains]
    shocks = draw_shocks(model, count, 0, Stream.REGION)[:, :, 0]
    targets = product_grid([chain.values for chain in model.chains.values()])
    usual, moved = (
        transform(system.advance_to(model.constants, frames, shocks, values), model.logs)
        for values in (frames[rows], targets[:, np.arange(count) % targets.shape[1]])
    )
    shifts = moved - usual
    return Cloud(np.hstack([cloud.points + share * shifts for share in (0, np.linspace(0, 1, count), 1)]))


def _widened(rule: Rule, cloud: Cloud) -> Array:
    """The cloud's states, moved outwards except where the solution's Euler error is large there."""
    chains = list(chain_values(rule.model))

    def scaled(scales: Array) -> Array:
        points = scales * cloud.points + (1 - scales) * cloud.center[:, None]
        points[chains] = cloud.points[chains]
        return restore(points, rule.model.logs)

    scales = np.full(cloud.points.shape[1], WIDEN)
    for smaller in (1.0, 0.7):
        states = scaled(scales)
        errors, outside = errors_at(rule, states), rule.outside(states)[rule.model.system.moved].any(axis=0)
        poor = outside | (errors.max() > 0.01 and errors > np.clip(10 * np.median(errors), 0.01, 0.5))
        if not poor.any():
            return states
        scales[poor] = smaller
    return scaled(scales)
