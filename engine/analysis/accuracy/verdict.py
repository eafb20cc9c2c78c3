"""The verdict: "converged" says that an iteration stopped, and this says whether its answer is right."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from engine.analysis.accuracy.cures import NO_CURE, Judge, finding_cure, finding_trouble
from engine.analysis.accuracy.derived import Derived
from engine.analysis.accuracy.grades import Verdict
from engine.analysis.accuracy.judging import judging
from engine.core.model import Model
from engine.core.pausing import finished
from engine.core.solution import Solution, analysis
from engine.core.status import LOST, Advice


@analysis
def verdict(solution: Solution, *, of: Derived | None = None, use_exact: bool = True) -> Verdict:
    """Estimate the error in every variable of a solution, and grade the worst.

    It asks whether the solution solves the equations as they are written, how far it is from a better
    one, and whether it is the only answer. A solve that failed is "unreliable", with its cause.

    `of` is a function of a solution. The verdict is then on the numbers that it returns, which are
    computed again from the better solution. With `use_exact=False` any closed form is ignored, which
    shows what the estimate is worth.

    >>> import engine
    >>> found = engine.verdict(engine.solve(engine.Growth(), engine.PEA(degree=3)))
    >>> found.grade, found.errors.index.tolist()
    ('good', ['theta', 'y', 'c', 'k', 'i'])
    >>> wary = engine.solve(engine.Growth(gamma=10), engine.PEA())
    >>> engine.verdict(wary, of=lambda s: engine.yield_curve(s, [1])).grade
    'unreliable'
    """
    if of is not None and not callable(of):
        raise ValueError(f"of must be a function of a solution, such as engine.moments, but it is {of!r}.")
    judge = partial(judging, use_exact=use_exact, of=of)
    found = finished(judge(solution))
    curable = solution.status in LOST or (solution.converged and found.grade in ("rough", "unreliable"))
    if curable and isinstance(solution.model, Model) and not solution.model.declares_grids:
        return replace(found, advice=_TriedAdvice(solution, judge, found.advice))
    return found


class _TriedAdvice(Sequence[Advice]):
    """The advice that is seen to help. Trying it takes several solves, so that waits until it is read."""

    def __init__(self, solution: Solution, judge: Judge, untried: Sequence[Advice]) -> None:
        self._solution, self._judge, self._untried = solution, judge, untried

    @cached_property
    def _advice(self) -> tuple[Advice, ...]:
        for search in (finding_cure, finding_trouble):
            if cure := finished(search(self._solution, judge=self._judge)):
                return (cure.advice,)
        return tuple(each for each in self._untried if not each.changes) or (Advice(NO_CURE),)

    def __getitem__(self, index: Any) -> Any:
        return self._advice[index]

    def __len__(self) -> int:
        return len(self._advice)

    def __repr__(self) -> str:
        return repr(self._advice)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return tuple, (self._advice,)
