"""In what sense the residual must vanish, as a map for the updates that PEA uses too."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import linalg

from engine.arrays import Array
from engine.methods.projection.residual import Problem, Residual
from engine.numerics.updates import Guess, OutOfDomain


@dataclass(frozen=True, eq=False)
class Conditions:
    """The residual must be orthogonal, on the grid, to some test functions.

    Galerkin's are the basis itself, and with as many points as terms that is collocation. Those of
    least squares are the residual's own derivatives.
    """

    problem: Problem
    least_squares: bool
    time_iteration: bool

    def __call__(self, point: Array) -> Guess:
        space = self.problem.space
        coordinates = point.reshape(len(self.problem.unknowns), len(space.basis))
        weights = coordinates @ space.span  # today too, so that the residual feels a basis's rounding
        residual = Residual(self.problem, weights @ space.terms, weights)
        residual.require_defined()
        gap = residual.best_response() - residual.today if self.time_iteration else residual.gap
        if self.least_squares:
            return self._least_squares(point, residual, gap)
        move = space.fit(gap).ravel()
        return Guess(point, move, float(np.linalg.norm(move)), partial(self._galerkin_jacobian, residual))

    def _galerkin_jacobian(self, residual: Residual) -> Array:
        count, terms = len(self.problem.unknowns), len(self.problem.space.basis)
        jacobian = np.empty((count, terms, count, terms))
        for row, column in np.ndindex(count, count):
            jacobian[row, :, column] = self.problem.space.fit(residual.derivative(row, column)).T
        return jacobian.reshape(count * terms, count * terms)

    def _least_squares(self, point: Array, residual: Residual, gap: Array) -> Guess:
        """The move is the change of rule that the test functions cannot tell from the gap."""
        space, unknowns = self.problem.space, range(len(gap))
        slopes = np.block([[residual.derivative(row, column).T for column in unknowns] for row in unknowns])
        if not np.isfinite(slopes).all():
            raise OutOfDomain("the residual has no derivative at a point of the grid")
        tests, triangle = linalg.qr(slopes, mode="economic", check_finite=False)
        seen = gap.ravel() @ tests
        basis_seen = np.hstack([(space.orthonormal @ part).T for part in np.split(tests, len(gap))])
        try:
            move = np.linalg.solve(basis_seen, seen)
        except np.linalg.LinAlgError:
            raise OutOfDomain("the sum of squares does not respond to some term") from None
        distance = float(np.linalg.norm(seen)) / gap.shape[1] ** 0.5
        return Guess(point, move, distance, partial(np.linalg.solve, basis_seen, triangle))
