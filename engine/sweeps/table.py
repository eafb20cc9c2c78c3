"""A sweep from grid to table."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from engine.core.executors import as_executor
from engine.core.method import Method
from engine.core.model import Model
from engine.core.solve import iterate
from engine.sweeps.checkpoint import Checkpoint
from engine.sweeps.points import Grid, Point, require_settable
from engine.sweeps.row import Measure, Row, failed, packed, row_at, summary
from engine.sweeps.stopping import interruptible
from engine.sweeps.workers import Item, run_points

BLOCK = 250  # rows are packed into a table this many at a time, as dictionaries are ten times larger
LOST = failed("worker lost", "The worker died each time it tried this point. It may need more memory.")


def sweep(
    model: Model,
    method: Method,
    grid: Mapping[str, Iterable[Any]] | pd.DataFrame,
    executor: Executor | None = None,
    *,
    measure: Measure = summary,
    checkpoint: str | Path | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Solve at each point of a grid of the model's parameters and the method's settings.

    A mapping gives every combination of its values, and a DataFrame gives one point in each row. The
    result has a row for each point: its values, `converged`, `status`, `reason`, `iterations`, what
    `measure(solution)` returns, and the `verdict`'s `grade`, `error` and `grade_reason`.
    By default the measure is the log10 Euler errors and each variable's mean and standard
    deviation, in levels. A point that fails is a row with its reason. With `Automatic`, the
    column `method` says what each point settled on.

    `executor` is any `concurrent.futures.Executor`, or a Dask `Client`. Finished rows go to the
    file `checkpoint` at once, and points found there are not solved again.

    >>> import engine
    >>> table = engine.sweep(engine.Growth(), engine.PEA(), {"gamma": [1, 4], "delta": [0.95, 1.5]})
    >>> table["status"].tolist()
    ['converged', 'invalid', 'converged', 'invalid']
    """
    iterate(model, method)  # checks both, and solves nothing
    points = Grid(grid)
    require_settable(model, method, points.axes)
    if taken := [name for name in points.axes if name in ("converged", "status", "reason", "iterations")]:
        raise ValueError(f"A sweep has a column {taken[0]!r} of its own. Rename that parameter.")
    executor = as_executor(executor)
    if not callable(measure):
        raise ValueError(f"measure must be a function of a solution, but it is {measure!r}.")
    task = partial(row_at, packed(model, method, measure))

    with ExitStack() as stack:
        stop_if_asked = stack.enter_context(interruptible())
        stack.enter_context(threadpool_limits(1))
        saved = None
        if checkpoint is not None:
            saved = stack.enter_context(closing(Checkpoint(checkpoint, model, method, measure)))
            saved.check_sample(points, lambda point: next(run_points(task, iter([(0, point)]), executor))[1])
        rows = _Rows(stack.enter_context(tqdm(total=points.size, unit=" points", disable=not progress)))

        def unsolved() -> Iterator[Item]:
            """The points that the checkpoint lacks. On the way, its rows join the table."""
            for index, point in enumerate(points):
                if saved and (row := saved.find(point)):
                    rows.add(index, point, row)
                else:
                    yield index, point

        for (index, point), row in stack.enter_context(closing(run_points(task, unsolved(), executor))):
            stop_if_asked()
            if saved and row:
                saved.add(point, row)
            rows.add(index, point, row or LOST)
    return rows.table()


class _Rows:
    """Rows that arrive in any order, packed in the grid's order so that the table is always the same."""

    def __init__(self, bar: tqdm) -> None:
        self.bar, self.count = bar, 0
        self.early: dict[int, Row] = {}
        self.block: list[Row] = []
        self.blocks: list[pd.DataFrame] = []

    def add(self, index: int, point: Point, row: Row) -> None:
        self.bar.update()
        self.early[index] = point | row | point
        while self.count in self.early:
            if len(self.block) == BLOCK:
                self.blocks.append(pd.DataFrame(self.block))
                self.block = []
            self.block.append(self.early.pop(self.count))
            self.count += 1

    def table(self) -> pd.DataFrame:
        return pd.concat([*self.blocks, pd.DataFrame(self.block)], ignore_index=True)
