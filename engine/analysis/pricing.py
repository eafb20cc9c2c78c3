"""One period of discounting, as an operator on polynomials in the states."""

from __future__ import annotations

from math import comb

import numpy as np

from engine.arrays import Array, kernel, plain
from engine.core.rule import solver_nodes
from engine.core.solution import Solution, require_feasible
from engine.methods.pea.sampling import fitting_states
from engine.numerics.cloud import Cloud
from engine.numerics.least_squares import orthonormaliser
from engine.numerics.polynomials import Basis, complete, restore, transform
from engine.numerics.quadrature import normal_rule

MOST_TERMS = 250


class Pricing:
    """Prices need a richer basis than the solution does, so this has its own states and terms."""

    @classmethod
    def of(cls, solution: Solution, degree: int) -> Pricing:
        return solution.remember(("pricing", degree), lambda: cls(solution, degree))

    def __init__(self, solution: Solution, degree: int) -> None:
        self.rule, model = solution.rule, solution.model
        count = len(model.states)
        degree = max(d for d in range(1, degree + 1) if d == 1 or comb(count + d, d) <= MOST_TERMS)
        self.nodes, self.weights = normal_rule(len(model.system.shocks), solver_nodes(model) + 2)
        history = solution.visited()
        visited = Cloud(transform(history, model.logs))
        cloud = fitting_states(visited, max(100, 4 * comb(count + degree, degree)))
        self.states = restore(cloud.points, model.logs)
        self.basis = Basis(model.logs, cloud.center, cloud.whitener, complete(count, degree))
        self.discounts, self.later = self.one_step(self.states)
        self.terms_later = self.basis(self.later[:count])
        terms = self.basis(self.states)
        span = orthonormaliser(terms)
        #: Values at `states` in, coefficients out.
        self.fit = span.T @ span @ terms / terms.shape[1]
        self._bonds = np.zeros((1, len(self.basis)))

    def one_step(self, states: Array) -> tuple[Array, Array]:
        """Weights times discount factors (nodes, states), and tomorrow's frames."""
        model = self.rule.model
        today = self.rule.frames(states)
        later = self.rule.tomorrow(today, self.nodes)
        require_feasible(model, today, "at a state where a price is needed")
        require_feasible(model, later, "one period after a state where a price is needed")
        shaped = later.reshape(len(later), len(self.weights), -1)
        return self.weights[:, None] * model.discount_factor(model.named(today), model.named(shaped)), later

    def log_bonds(self, longest: int) -> Array:
        """Row j holds the coefficients of log P_j, from P_j = E[M' P'_{j-1}] and P_0 = 1."""
        if len(self._bonds) <= longest:
            self._bonds = _roll_back(
                plain(self.discounts), plain(self.terms_later.T), plain(self.fit), longest
            )
        return self._bonds


@kernel
def _roll_back(discounts: Array, terms_later: Array, fit: Array, longest: int) -> Array:
    nodes, states = discounts.shape
    rows, log_price = np.zeros((longest + 1, len(fit))), np.empty(states)
    for j in range(longest):
        later = np.dot(terms_later, rows[j])
        for n in range(states):
            price = 0.0
            for q in range(nodes):
                price += discounts[q, n] * np.exp(later[q * states + n])
            log_price[n] = np.log(price)
        new = np.dot(fit, log_price)
        for i in range(len(new)):
            rows[j + 1, i] = new[i]
    return rows
