"""How far a market's price is from the true one."""

from __future__ import annotations

import numpy as np

from engine.analysis.accuracy.doubts import difference
from engine.core.evidence import Estimate
from engine.core.solution import Solution
from engine.core.solve import solve
from engine.markets.hermite.method import HIGHEST_DEGREE, HermiteProjection
from engine.markets.market import Market
from engine.markets.revelation import draw_states, market_rule

DRAWS = 1000


def price_error(solution: Solution[Market]) -> Estimate:
    """The largest gap from the prices of the next two degrees, with one more quadrature node.

    At the highest degree only the nodes can rise, so the degree below is compared too.
    """
    rule, method = market_rule(solution), solution.method
    degree, nodes = (method.degree, method.nodes) if isinstance(method, HermiteProjection) else (2, 7)
    degrees = range(degree + 1, min(degree + 2, HIGHEST_DEGREE) + 1) or (degree, degree - 1)
    states, gaps, checks = draw_states(rule.model, DRAWS, 0), {}, list[Solution[Market]]()
    for n in degrees:
        for count in (min(nodes + 1, 21), nodes):  # a further node can be one at which a trader is ruined
            if count <= n or (n, count) == (degree, nodes):
                continue
            other = solve(
                rule.model, HermiteProjection(degree=n, nodes=count), solution if n >= degree else None
            )
            if other.converged:
                price = market_rule(other).price(states)
                gaps[n] = float(np.abs(rule.price(states) - price).mean() / np.abs(price).mean())
                checks.insert(0, other)
                break
    if not gaps:
        return Estimate({}, "No better solution could be found to compare it with.")
    n = max(gaps, key=gaps.__getitem__)
    return Estimate({"p": gaps[n]}, f"Against degree {n}, p {difference(gaps[n])}.", checks=checks)
