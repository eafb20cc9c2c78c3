"""What can be said of an estimate: its standard errors, whether it is identified, and the J test."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtrc

from engine.arrays import Array, Flags

#: A parameter has no effect if doubling it would move the moments by less than this many standard errors.
NO_EFFECT = 0.01
#: Parameters cannot be told apart if some mix of them has less than this share of the effect of each alone.
NO_DIFFERENCE = 1e-3
#: No combination of moments is taken to be known better than this share of their own variances.
LEAST_VARIANCE = 1e-10


@dataclass(frozen=True)
class JTest:
    """Hansen's test that the moments miss their targets by sampling error alone."""

    statistic: float
    degrees_of_freedom: int
    #: The chance of so large a miss if the model were true.
    p_value: float


def whitening(covariance: Array, scales: Array) -> tuple[Array, int]:
    """The matrix that gives errors of this covariance an identity covariance, and the covariance's rank."""
    variances, directions = np.linalg.eigh(covariance / np.outer(scales, scales))
    least = LEAST_VARIANCE * variances.max()
    return directions.T / np.sqrt(variances.clip(least))[:, None] / scales, int((variances > least).sum())


@dataclass(frozen=True, eq=False)
class Linearised:
    """The estimator near the estimate. A parameter that is `held` on a bound does not respond to the data."""

    #: (moments, parameters)
    slopes: Array
    weights: Array
    #: The moments' standard errors, and the parameters' sizes.
    scales: Array
    sizes: Array
    held: Flags

    @cached_property
    def _effects(self) -> Array:
        return np.asarray(np.linalg.norm(self.slopes / self.scales[:, None], axis=0))

    @property
    def without_effect(self) -> Flags:
        """The parameters that move no moment."""
        return self._effects * self.sizes < NO_EFFECT

    @cached_property
    def _directions(self) -> tuple[Array, Flags]:
        """The identified combinations of parameters, as columns, and the parameters that are in the rest."""
        active = ~self.without_effect & ~self.held
        per_effect = np.eye(len(active))[:, active] / self._effects[active]
        _, strengths, mixes = np.linalg.svd(self.slopes / self.scales[:, None] @ per_effect)
        rank = int((strengths > NO_DIFFERENCE).sum())
        confounded = np.zeros(len(active), bool)
        confounded[active] = np.linalg.norm(mixes[rank:], axis=0) > 20 * NO_DIFFERENCE
        return per_effect @ mixes[:rank].T, confounded

    @property
    def confounded(self) -> Flags:
        """The parameters whose effects others can undo."""
        return self._directions[1]

    @cached_property
    def response(self) -> Array:
        """How the estimates move with the targets: (parameters, moments)."""
        mixes = self._directions[0]
        return np.asarray(mixes @ np.linalg.pinv(self.weights @ self.slopes @ mixes) @ self.weights)

    def j_test(self, gaps: Array, covariance: Array, samples: int | None) -> JTest | None:
        """On the part of the gaps that no change of parameters could close, so it holds for any weights.

        `samples` is the number from which the covariance was taken, since its inverse is biased up.
        """
        white, rank = whitening(covariance, self.scales)
        slopes = white @ self.slopes @ self._directions[0]
        if len(gaps) == slopes.shape[1]:
            return None
        freedom = max(rank - slopes.shape[1], 1)  # a moment that the others fix exactly adds no chance
        left = white @ gaps - slopes @ np.linalg.pinv(slopes) @ white @ gaps
        statistic = float(left @ left) * ((samples - freedom - 2) / samples if samples else 1)
        return JTest(statistic, freedom, float(chdtrc(freedom, statistic)))
