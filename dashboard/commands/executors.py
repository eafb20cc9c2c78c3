"""The processes or the cluster that a command line asks for."""

import argparse
import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import InvalidStateError, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

from engine.toolkit.solving import Range, end_with_parent

WORKERS = Range(1, 256, whole=True)


def add_executor_arguments(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", metavar="N", type=int, default=1, help="processes to use (default: 1)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster, such as tcp://host:8786")


@contextmanager
def executor_of(arguments: argparse.Namespace) -> Iterator[Any]:
    if arguments.scheduler:
        with _client(arguments.scheduler) as client:
            yield client
    elif (workers := int(WORKERS.check("--workers", arguments.workers))) > 1:
        with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _prepare_worker) as pool:
            others = set(multiprocessing.active_children())
            try:
                yield pool
            except BaseException:  # the points under way may take minutes, and their rows would be dropped
                threading.excepthook = partial(_unless_cancelled, threading.excepthook)
                for worker in set(multiprocessing.active_children()) - others:
                    worker.kill()
                raise
    else:
        yield None


def _unless_cancelled(report: Callable[[Any], object], failure: Any) -> None:
    """When its workers are killed, Python 3.11's pool tries to fail the points that were cancelled too."""
    if failure.exc_type is not InvalidStateError:
        report(failure)


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches every process; the first answers it
    end_with_parent()


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('--scheduler needs Dask. In PEA Lab\'s folder: pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise ValueError(f"No Dask scheduler answers at {address}: {error}") from None
    if not client.nthreads():
        print(f"The scheduler has no workers yet. Start one: dask worker {address}", file=sys.stderr)
    return client
