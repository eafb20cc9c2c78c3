"""An approximation as a user would add one."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

import engine


@dataclass(frozen=True, kw_only=True)
class Waves(engine.Approximation):
    """Along each state a line and some sines, and every product of those."""

    count: int = 3

    def terms(self, z):
        lines = [[1 + 0 * x, x, *(np.sin(0.6 * (n + 1) * x + n + 1) for n in range(self.count))] for x in z]
        return np.array([np.prod(factors, axis=0) for factors in product(*lines)])

    def finer(self):
        return replace(self, count=self.count + 1) if self.count < 8 else None
