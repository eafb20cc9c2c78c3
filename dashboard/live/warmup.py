"""Compile the kernels as the server starts, while pages already open and say so."""

from __future__ import annotations

import gc
import threading
import time
from collections.abc import Iterator

from dashboard.live.page import Progress
from engine.warming import warm, warm_pea

HEAD_START = 3.0  # seconds in which the first visitor has the processor, before the other kernels load

_ready = threading.Event()
_ready.set()  # without a server nobody waits


def begin() -> None:
    _ready.clear()
    threading.Thread(target=_warm, daemon=True).start()


def _warm() -> None:
    try:
        warm_pea()
    finally:
        _ready.set()
    time.sleep(HEAD_START)
    warm()
    gc.freeze()  # each closed tab triggers a full collection, which must not crawl through all of this


def waiting() -> Iterator[Progress]:
    began = time.monotonic()
    while not _ready.wait(0.05):
        slow = time.monotonic() - began > 2
        yield Progress("Compiling the solvers. Only the first start takes this long" if slow else "Starting")
