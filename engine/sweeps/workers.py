"""Hand points to an executor a few at a time, and carry on when a worker dies."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from itertools import islice

from engine.sweeps.points import Point
from engine.sweeps.row import Row
from engine.sweeps.stopping import end_with_parent

Task = Callable[[Point], Row]
Item = tuple[int, Point]
#: An item and its row, or None if solving it kills its worker.
Outcome = tuple[Item, Row | None]

IN_FLIGHT = 256  # enough to feed a cluster, and a bound on memory however large the grid
MOST_LOSSES = 5  # in a row: then the fault lies with the workers, not with the points


def run_points(
    task: Task, items: Iterator[Item], executor: Executor | None
) -> Generator[Outcome, None, None]:
    """Each item's outcome, as soon as it is ready."""
    if executor is None:
        yield from ((item, task(item[1])) for item in items)
        return
    if isinstance(executor, ProcessPoolExecutor):
        task = partial(_in_a_process, task)
    again: deque[Item] = deque()
    yield from _until_broken(task, items, again, executor)
    losses = 0
    while again:
        with _replacement(executor) as pool:
            suspect = again.popleft()
            try:
                row = pool.submit(task, suspect[1]).result()  # alone, to see whether it is the cause
            except BrokenProcessPool:
                row = None
            losses = 0 if row else losses + 1
            if losses == MOST_LOSSES:
                raise ValueError(
                    "Every worker process dies. Check the free memory, and that a script starts its "
                    "sweep under `if __name__ == '__main__':`."
                )
            yield suspect, row
            yield from _until_broken(task, items, again, pool)


def _in_a_process(task: Task, point: Point) -> Row:
    end_with_parent()
    return task(point)


def _replacement(broken: Executor) -> ProcessPoolExecutor:
    """A process pool is useless once a worker has died. The new one has all of the caller's arguments.

    The initializer matters most: what it sets up in each worker may change the numbers.
    """
    names = ("max_workers", "mp_context", "initializer", "initargs", "max_tasks_per_child")
    return ProcessPoolExecutor(**{n: getattr(broken, f"_{n}") for n in names if hasattr(broken, f"_{n}")})


def _until_broken(task: Task, items: Iterator[Item], again: deque[Item], pool: Executor) -> Iterator[Outcome]:
    """Work through `again` and then `items`. If the pool breaks, unfinished items are left in `again`."""
    running: dict[Future[Row], Item] = {}
    try:
        while True:
            again.extend(islice(items, IN_FLIGHT - len(running) - len(again)))
            while again:
                future = pool.submit(task, again[0][1])
                running[future] = again.popleft()
            if not running:
                return
            done = wait(running, return_when=FIRST_COMPLETED).done
            for future in [future for future in running if future in done]:
                # Dask retries a point on other workers, and raises this when it has killed several.
                row = None if type(future.exception()).__name__ == "KilledWorker" else future.result()
                yield running.pop(future), row
    except BrokenProcessPool:
        again.extendleft(reversed(running.values()))
    finally:
        for future in running:
            future.cancel()
