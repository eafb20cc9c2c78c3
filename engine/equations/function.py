"""A piece of a model that can be evaluated and differentiated at many points at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy

from engine.arrays import Array, Integers, plain
from engine.equations.assembler import assemble
from engine.equations.steps import Step, differentiate
from engine.equations.symbols import Expr
from engine.kernels.instructions import Bytecode, evaluate

_UNUSED = np.empty((0, 0))


@dataclass(frozen=True, eq=False)
class Function:
    """Results from up to three groups of inputs, each an array (symbols, points)."""

    groups: Sequence[Sequence[Expr]]
    constants: Sequence[Expr]
    steps: Sequence[Step]
    results: Sequence[Expr]

    @cached_property
    def inputs(self) -> list[Expr]:
        return [symbol for group in self.groups for symbol in group]

    @cached_property
    def bytecode(self) -> Bytecode:
        return assemble(self.inputs, self.constants, self.steps, self.results)

    @cached_property
    def derivative(self) -> Function:
        return Function(self.groups, self.constants, *differentiate(self.steps, self.results, self.inputs))

    def with_slopes(self, by: Sequence[Expr]) -> tuple[Function, Integers]:
        """The function whose results are followed by those of their derivatives that are not always zero.

        With it comes an array (derivatives, 2): the place of each one's result, and of its symbol in `by`.
        """
        steps, slopes = differentiate(self.steps, self.results, by)
        kept = [k for k, slope in enumerate(slopes) if slope is not sympy.S.Zero]
        both = Function(self.groups, self.constants, steps, [*self.results, *(slopes[k] for k in kept)])
        return both, np.array([divmod(k, len(by)) for k in kept], np.int64).reshape(-1, 2)

    def __call__(self, constants: Array, a: Array, b: Array = _UNUSED, c: Array = _UNUSED) -> Array:
        """An array (results, points). A group with fewer points than the others repeats."""
        return evaluate(self.bytecode, constants, (plain(a), plain(b), plain(c)))

    def jacobian(self, constants: Array, *groups: Array) -> list[Array]:
        """For each group, an array (results, symbols, points)."""
        flat = self.derivative(constants, *groups)
        whole = flat.reshape(len(self.results), len(self.inputs), flat.shape[1])
        parts, first = [], 0
        for group in self.groups:
            parts.append(whole[:, first : first + len(group)])
            first += len(group)
        return parts
