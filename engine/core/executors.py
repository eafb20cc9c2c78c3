"""Where sweeps and estimations run their solves."""

from concurrent.futures import Executor
from typing import Any


def as_executor(executor: Any) -> Executor | None:
    """Check a caller's `executor`, which may also be a Dask `Client`. None means this process."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    if executor is not None and not isinstance(executor, Executor):
        raise ValueError(f"executor must be an Executor or a Dask Client, but it is {executor!r}.")
    return executor
