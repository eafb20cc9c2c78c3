"""Long-run figures that appear at once from a short sample, and then settle on a long one."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import pandas as pd

import engine
from dashboard.live.page import Picture, Progress
from dashboard.plots import Table
from engine.toolkit.classics import PARTS, parts


def settling(
    solutions: Sequence[engine.Solution], scene: Callable[..., Picture]
) -> Iterator[Picture | Progress]:
    """`scene` takes a history for each solution: first its opening part, and then the whole `long_run`."""
    samples = []
    for sample in zip(*map(parts, solutions), strict=True):
        samples.append(sample)
        progress = Progress("Simulating the long run", len(samples) / PARTS, optional=True)
        yield replace(scene(*sample), progress=progress) if len(samples) == 1 else progress
    yield scene(*(pd.concat(history, ignore_index=True) for history in zip(*samples, strict=True)))


def statistics_table(columns: Mapping[str, Mapping[str, float]], years: int, hint: str) -> Table:
    """`columns` maps each heading to its figures, by the row's label."""
    frame = pd.DataFrame(columns).rename_axis("statistic")
    return Table("In the long run", frame, 3, tag=f"{years:,} simulated years", hint=hint)
