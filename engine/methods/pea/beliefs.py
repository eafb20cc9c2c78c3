"""The family of functions psi(beta; x) within which a fixed point is sought."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from math import isfinite

import numpy as np

from engine.arrays import Array, Flags, plain
from engine.core.model import Model
from engine.core.rule import PolynomialRule, term_labels, thumb_beliefs
from engine.core.status import Advice, Failure, Status
from engine.equations.ordering import Unsolvable
from engine.methods.bases import basis_on
from engine.methods.pea.kernels import regress, weigh
from engine.numerics.cloud import Cloud
from engine.numerics.least_squares import least_squares, orthonormaliser
from engine.numerics.piecewise import Piecewise
from engine.numerics.polynomials import Basis, complete, restore, transform
from engine.numerics.updates import OutOfDomain

HIGHEST_DEGREE = 10
UNFIT = "an expectation is undefined, or not positive, at one of the fitted states"


@dataclass(frozen=True)
class Form:
    """The shape of psi: its degree and kinks, the terms that it leaves out, and which are exponentiated."""

    degree: int
    omit: tuple[str, ...]
    exponential: tuple[bool, ...]
    knots: int = 0

    @classmethod
    def of(
        cls, model: Model, degree: int, polynomial: str, omit: tuple[str, ...] = (), knots: int = 0
    ) -> Form:
        try:
            model.system.closure("expectations")
        except Unsolvable as error:
            raise Failure(
                Status.UNSUPPORTED,
                f"Today's variables cannot be found from the expectations: {error}.",
                Advice("Use TimeIteration, which does not need them to be.", {"method": "TimeIteration"}),
                "Or move today's variables out of the expectation, or use Perturbation.",
            ) from None
        exponential = tuple(model.positive_psi & (polynomial == "exponential"))
        return cls(degree, omit, exponential, knots)


class Family:
    """Polynomials that are orthonormal over some states, so that every regression is well posed.

    beta holds one block for each expectation, scaled so that a change of 0.01 in any entry
    moves psi by about 1%.
    """

    def __init__(self, model: Model, form: Form, cloud: Cloud) -> None:
        self.model, self.exponential = model, np.array(form.exponential, bool)
        self.states = restore(cloud.points, model.logs)
        self.basis = basis_on(model, cloud, form.degree, form.knots)
        self.terms = self.basis(self.states)
        self.used = _allowed_terms(model, self.basis, form.omit)
        kinds = zip(np.abs(model.steady_psi).tolist(), form.exponential, model.positive_psi, strict=True)
        self.units = np.array(
            [1.0 if logged else size if positive else max(size, 1.0) for size, logged, positive in kinds]
        )

        spans = {used.tobytes(): used for used in self.used}
        found = {key: self._orthonormal(used, cloud) for key, used in spans.items()}
        #: For each expectation, the matrix whose rows are its polynomials in the basis.
        self.spans = [found[used.tobytes()] for used in self.used]
        ends = [0, *accumulate(map(len, self.spans))]
        self.ends, self.size = np.array(ends, np.int64), ends[-1]
        self.blocks = [slice(a, b) for a, b in pairwise(ends)]
        #: A row for each entry of beta: its polynomial at the states, and in the basis in psi's units.
        self.regressors = np.empty((self.size, self.terms.shape[1]))
        self.scaled = np.empty((self.size, len(self.terms)))
        for block, span, unit in zip(self.blocks, self.spans, self.units, strict=True):
            self.regressors[block], self.scaled[block] = span @ self.terms, unit * span

    def _orthonormal(self, used: Flags, cloud: Cloud) -> Array:
        if used.all():
            return orthonormaliser(self.terms)
        unmixed = np.diag(1 / np.maximum(cloud.points.std(axis=1), 1e-12))
        span = least_squares(self.terms, replace(self.basis, scale=unmixed)(self.states)[used])
        return orthonormaliser(span @ self.terms) @ span

    def weights(self, beta: Array) -> Array:
        return weigh(self.scaled, self.ends, plain(beta))

    def rule(self, beta: Array) -> PolynomialRule:
        return PolynomialRule(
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
        ours, _ = PolynomialRule.tabulate([self.rule(np.zeros(self.size))])
        if labels is None:
            if len(values) != len(ours):
                wanted = ", ".join(term for _, term in ours)
                raise ValueError(
                    f"start must hold {len(ours)} coefficients ({wanted}), but it holds {len(values)}."
                )
            labels = ours
        if isinstance(self.basis, Piecewise):
            raise ValueError(
                "With a Markov chain or a spline, start must be a solution, and not coefficients."
            )
        count, names = len(self.model.states), [str(psi) for psi in self.model.system.psi]
        degree = max((_degree(str(term)) for _, term in labels), default=0)
        plain = Basis(self.model.logs, np.zeros(count), np.eye(count), complete(count, degree), "ordinary")
        column = {term: j for j, term in enumerate(term_labels(self.model, plain))}
        index, scales = np.zeros((len(names), self.states.shape[1])), {}
        terms = plain(self.states)
        for (name, term), value in zip(labels, values, strict=True):
            if (name or "psi") not in names or (term != "scale" and term not in column):
                known = ", ".join(
                    f"{quantity} {label}" if len(names) > 1 else label for quantity, label in ours
                )
                raise ValueError(
                    f"start has a coefficient {f'{name} {term}'.strip()!r}, but beliefs have {known}."
                )
            if term == "scale":
                scales[names.index(name or "psi")] = value
            else:
                index[names.index(name or "psi")] += value * terms[column[term]]
        for row, scale in scales.items():
            index[row] = scale * np.exp(index[row])
        return index


def _degree(term: str) -> int:
    """Of a term such as "log(k_lag)^2*z", or 0 if no polynomial of ours could hold it."""
    powers = [factor.partition("^")[2] or "1" for factor in term.split("*")]
    degree = sum(map(int, powers)) if all(power.isdecimal() for power in powers) else 0
    return degree if degree <= HIGHEST_DEGREE else 0


def _allowed_terms(model: Model, basis: Basis, omit: tuple[str, ...]) -> Flags:
    """For each expectation, the plain powers that it may hold. Omitting one omits its multiples."""
    used = np.ones((len(model.system.psi), len(basis)), bool)
    for row, expectation in zip(used, model.system.expectations, strict=True):
        if expectation.on:
            unknown = [state not in expectation.on for state in model.system.states]
            row &= ~basis.exponents[:, unknown].any(axis=1)
    labels = term_labels(model, basis) if omit else []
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
