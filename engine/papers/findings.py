"""What a replication is made of: papers, their exhibits, and each result beside ours."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import Enum

from numpy.typing import ArrayLike


class Verdict(Enum):
    MATCHES = "matches"
    #: It does not match, for a reason that is known and given.
    DIFFERS = "differs"
    #: It should match, and does not.
    FAILS = "fails"


@dataclass(frozen=True)
class Result:
    """One published figure or claim, beside ours."""

    item: str
    published: str
    computed: str
    verdict: Verdict
    reason: str = ""
    #: For a figure: the published number, ours, and the gap that counts as a match.
    numbers: tuple[float, float, float] = (math.nan,) * 3


@dataclass(frozen=True, eq=False)
class Curve:
    """One series of an exhibit's chart. Published values are drawn as marks, and ours as a line."""

    name: str
    x: ArrayLike
    y: ArrayLike
    published: bool = False


#: None says only that work goes on, so that a caller can stop.
Findings = Iterator[Result | Curve | None]


@dataclass(frozen=True)
class Exhibit:
    """A table, a figure or a section of a paper."""

    title: str
    #: What is computed, and what counts as a match.
    about: str
    compute: Callable[[], Findings]
    #: The axes of its curves. Without curves, the chart sets our figures against the published ones.
    axes: tuple[str, str] = ("published", "recomputed")

    @property
    def key(self) -> str:
        """The exhibit's name in links, such as "table-17.1"."""
        return re.sub(r"[ ,]+", "-", self.title.partition(":")[0].lower())

    def findings(self) -> Findings:
        """The exhibit's results. If a solve or an analysis fails, that is reported as one of them."""
        try:
            yield from self.compute()
        except ValueError as error:
            yield Result("The computation", "", "stopped", Verdict.FAILS, str(error))


@dataclass(frozen=True)
class Paper:
    key: str
    name: str
    title: str
    exhibits: tuple[Exhibit, ...]
    not_covered: str


def claim(
    item: str, published: str, computed: str, holds: object, *, unless: str = "", note: str = ""
) -> Result:
    """A statement in words. It must hold, unless there is a known reason why it may not."""
    if holds:
        return Result(item, published, computed, Verdict.MATCHES, note)
    if unless:
        return Result(item, published, computed, Verdict.DIFFERS, unless)
    return Result(item, published, computed, Verdict.FAILS, "This should match, and does not.")


def figure(
    item: str,
    published: float,
    computed: float,
    within: float,
    digits: int,
    *,
    unless: str = "",
    note: str = "",
) -> Result:
    """A number, printed with the paper's decimals. `computed` is NaN if no solution was found."""
    ours = "no solution" if math.isnan(computed) else f"{computed:.{digits}f}"
    judged = claim(
        item, f"{published:.{digits}f}", ours, abs(computed - published) <= within, unless=unless, note=note
    )
    return replace(judged, numbers=(float(published), float(computed), float(within)))
