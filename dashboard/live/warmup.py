"""Compile the kernels as the server starts, while pages already open and say so."""

from __future__ import annotations

import gc
import time
from collections.abc import Iterator
from concurrent.futures import Future, wait

import engine
from dashboard.live.page import Progress
from dashboard.live.worker import POOL

_started: list[Future[None]] = []


def begin() -> None:
    _started.append(POOL.submit(_warm))


def _warm() -> None:
    engine.warm()
    gc.freeze()  # each closed tab triggers a full collection, which must not crawl through all of this


def waiting() -> Iterator[Progress]:
    began = time.monotonic()
    while wait(_started, timeout=0.05).not_done:
        compiling = time.monotonic() - began > 2
        yield Progress(
            "Compiling the solvers. Only the first start takes this long" if compiling else "Starting"
        )
