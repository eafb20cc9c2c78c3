"""The family of functions psi(beta; x) within which a fixed point is sought."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from math import comb, isfinite

import numpy as np

from engine.approximation.basis import Basis, dense
from engine.approximation.forms import Approximation, basis_of
from engine.approximation.network import Network
from engine.approximation.polynomial import Polynomial
from engine.approximation.sparse import Sparse
from engine.arrays import Array, Flags, plain
from engine.core.model import Model
from engine.core.rule import FittedRule, thumb_beliefs
from engine.methods.bases import basis_on, chain_levels
from engine.methods.pea.kernels import regress, weigh
from engine.methods.search.coefficients import values_at
from engine.numerics.cloud import Cloud
from engine.numerics.least_squares import least_squares, orthonormaliser
from engine.numerics.polynomials import restore, transform
from engine.numerics.updates import OutOfDomain

HIGHEST_DEGREE = 10
UNFIT = "an expectation is undefined, or not positive, at one of the fitted states"


@dataclass(frozen=True)
class Form:
    """The shape of psi. The fields mean the same as in `PEA`."""

    degree: int
    knots: int = 0
    omit: tuple[str, ...] = ()
    polynomial: str = "exponential"
    basis: Approximation | None = None

    def terms(self, model: Model) -> int:
        """How many it has for each state of any Markov chains."""
        count = len(model.states) - len(model.chains)
        if self.basis and count:
            return self.basis.size(count)
        return comb(count + self.degree, count) + count * self.knots

    def states(self, model: Model) -> int:
        """How many states to fit on, for each state of any Markov chains."""
        kinks = (len(model.states) - len(model.chains)) * self.knots
        if isinstance(self.basis, Network):  # the hidden weights are fitted too
            return max(600, 12 * self.basis.units * (len(model.states) + 2))
        if isinstance(self.basis, Sparse):
            return max(400, 3 * self.terms(model))
        return max(128, (12 if self.basis else 3) * self.terms(model) + 9 * kinks)

    def on(self, model: Model, cloud: Cloud) -> Basis:
        if self.basis is None:
            return basis_on(model, cloud, self.degree, self.knots)
        low, high = cloud.points.min(axis=1), cloud.points.max(axis=1)
        return basis_of(self.basis, model.logs, low, high, chain_levels(model))


class Family:
    """Polynomials that are orthonormal over some states, so that every regression is well posed.

    beta holds one block for each expectation, scaled so that a change of 0.01 in any entry
    moves psi by about 1%.
    """

    def __init__(self, model: Model, form: Form, cloud: Cloud, basis: Basis | None = None) -> None:
        self.model, self.exponential = model, model.positive_psi & (form.polynomial == "exponential")
        self.states = restore(cloud.points, model.logs)
        self.basis = basis or form.on(model, cloud)
        self.terms = dense(self.basis(self.states))
        self.used = _allowed_terms(model, self.basis, form.omit)
        self.units = np.where(self.exponential, 1.0, model.psi_units)

        spans = {used.tobytes(): used for used in self.used}
        found = {key: self._orthonormal(used, cloud) for key, used in spans.items()}
        #: For each expectation, the matrix whose rows are its polynomials in the basis.
        self.spans = [found[used.tobytes()] for used in self.used]
        ends = [0, *accumulate(map(len, self.spans))]
        self.ends, self.size = np.array(ends, np.int64), ends[-1]
        self.blocks = [slice(a, b) for a, b in pairwise(ends)]

    @cached_property
    def regressors(self) -> Array:
        """A row for each entry of beta: its polynomial at the states."""
        return np.concatenate([self.terms[:0], *(span @ self.terms for span in self.spans)])

    @cached_property
    def scaled(self) -> Array:
        """The same polynomials in the basis, and in psi's units."""
        spans = (unit * span for span, unit in zip(self.spans, self.units, strict=True))
        return plain(np.concatenate([np.empty((0, len(self.terms))), *spans]))

    def _orthonormal(self, used: Flags, cloud: Cloud) -> Array:
        if used.all() or not isinstance(self.basis, Polynomial):
            return orthonormaliser(self.terms)
        unmixed = np.diag(1 / np.maximum(cloud.points.std(axis=1), 1e-12))
        span = least_squares(self.terms, replace(self.basis, scale=unmixed)(self.states)[used])
        return orthonormaliser(span @ self.terms) @ span

    def weights(self, beta: Array) -> Array:
        return weigh(self.scaled, self.ends, plain(beta))

    def rule(self, beta: Array) -> FittedRule:
        return FittedRule(
            self.model, "expectations", self.basis, self.weights(beta), self.exponential, self.used
        )

    def slope(self, psi: Array) -> Array:
        """The derivative of psi by its index."""
        return np.where(self.exponential[:, None], psi, self.units[:, None])

    def fit(self, psi: Array) -> Array:
        """The beta that comes closest to values of psi at `self.states`."""
        beta = regress(self.regressors, self.ends, self.exponential, self.units, plain(psi))
        if not isfinite(beta @ beta):
            raise OutOfDomain(UNFIT)
        return beta

    def read(self, labels: Sequence[tuple[str, str]] | None, values: Array) -> Array:
        """psi at `self.states`, from coefficients in the form of `Solution.coefficients`."""
        if type(self.basis) is not Polynomial:  # the terms of any other depend on the visited states
            raise ValueError(
                "With a Markov chain, a spline or a basis, start must be a solution, and not coefficients."
            )
        return values_at(self.rule(np.zeros(self.size)), self.states, labels, values)


def _allowed_terms(model: Model, basis: Basis, omit: tuple[str, ...]) -> Flags:
    """For each expectation, the plain powers that it may hold. Omitting one omits its multiples."""
    used = np.ones((len(model.system.psi), len(basis)), bool)
    if not isinstance(basis, Polynomial):
        return used
    for row, expectation in zip(used, model.system.expectations, strict=True):
        if expectation.on:
            unknown = [state not in expectation.on for state in model.system.states]
            row &= ~basis.exponents[:, unknown].any(axis=1)
    labels = Polynomial.labels(basis, model.states) if omit else []
    for term in omit:
        if term not in labels[1:]:
            raise ValueError(f"omit names the term {term!r}, but the terms are {', '.join(labels[1:])}.")
        used &= ~(basis.exponents >= basis.exponents[labels.index(term)]).all(axis=1)
    return used


def rule_of_thumb(model: Model, states: Array) -> Array:
    """The model's rule of thumb, log-linearised around the steady state."""
    count, step = len(model.states), 1e-5
    steady = transform(model.steady_frame[:count, None], model.logs)
    nudged = steady + step * np.hstack([np.zeros((count, 1)), np.eye(count), -np.eye(count)])
    values = transform(thumb_beliefs(model, restore(nudged, model.logs)), model.positive_psi)
    slopes = (values[:, 1 : count + 1] - values[:, count + 1 :]) / (2 * step)
    return restore(values[:, :1] + slopes @ (transform(states, model.logs) - steady), model.positive_psi)
