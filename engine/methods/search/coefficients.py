"""A start that is given as coefficients, in the form of `Solution.coefficients`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from engine.approximation.basis import dense
from engine.approximation.polynomial import Polynomial
from engine.arrays import Array
from engine.core.rule import FittedRule
from engine.numerics.polynomials import transform

HIGHEST_POWER = 64
MOST_SHOWN = 30  # terms in a message


def values_at(
    like: FittedRule, states: Array, labels: Sequence[tuple[str, str]] | None, values: Array
) -> Array:
    """What a rule `like` this one approximates, at these states, if it has these coefficients.

    Without `labels` they must be the rule's own, in order. With them, a polynomial may be of any degree.
    """
    ours, names, basis = like.tabulate([like])[0], like.closure.names, like.basis
    shown = [f"{name} {term}" if len(names) > 1 else term for name, term in ours[:MOST_SHOWN]]
    own = ", ".join(shown) + ", …" * (len(ours) > MOST_SHOWN)
    if labels is None and len(values) != len(ours):
        raise ValueError(f"start must hold {len(ours):,} coefficients ({own}), but it holds {len(values):,}.")
    if isinstance(basis, Polynomial):
        terms = dict(zip(basis.variables(like.model.states), transform(states, basis.logs), strict=True))
    else:
        terms = dict(zip(basis.labels(like.model.states), dense(basis(states)), strict=True))
    sums, scales = np.zeros((len(names), states.shape[1])), {}
    for (name, term), value in zip(labels or ours, values, strict=True):
        if (name or names[0]) not in names or (product := _product(str(term), terms)) is None:
            raise ValueError(f"start has a coefficient {f'{name} {term}'.strip()!r}, but the rule has {own}.")
        row = names.index(name or names[0])
        if term == "scale":
            scales[row] = value
        else:
            sums[row] += value * product
    for row in range(len(names)):
        if row in scales or (like.exponential[row] and not isinstance(basis, Polynomial)):
            sums[row] = scales.get(row, 1) * np.exp(sums[row])
    return sums


def _product(term: str, factors: Mapping[str, Array]) -> Array | float | None:
    """The values of a term such as "log(k_lag)^2*z", or None if it is no product of powers of the factors."""
    product: Array | float = 1.0
    for factor in () if term in ("constant", "scale") else term.split("*"):
        name, _, power = factor.partition("^")
        if name not in factors or not (power or "1").isdecimal() or int(power or 1) > HIGHEST_POWER:
            return None
        product = product * factors[name] ** int(power or 1)
    return product
