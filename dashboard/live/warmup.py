"""Load or compile the kernels as the server starts, while pages already open and say so."""

from __future__ import annotations

import atexit
import gc
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from numba.core.event import Event, Listener, install_listener

import engine
from dashboard.live.page import Progress
from engine.toolkit.solving import warm_pea

HEAD_START = 3.0  # seconds in which the first visitor has the processor, before the other kernels load
COMPILING = Progress("Compiling the solvers. Only the first start takes this long")

#: Set once Explore's kernels can run. Without a server nobody waits, so it begins as set.
ready = threading.Event()
ready.set()
#: Set if they were not in the cache, so that `ready` is about half a minute away.
compiling = threading.Event()


def begin(on_compiling: Callable[[], object], on_finish: Callable[[], object]) -> None:
    """Both are called from another thread: the first as `compiling` is set, the second at the very end."""

    class Watcher(Listener):
        def on_start(self, _: Event) -> None:
            if not compiling.is_set():
                compiling.set()
                on_compiling()

        on_end = on_start

    def work() -> None:
        try:
            with install_listener("numba:compile", Watcher()):
                warm_pea()
        finally:
            ready.set()
        if compiling.is_set():
            _compile_apart()
        else:
            time.sleep(HEAD_START)
        engine.warm()
        gc.freeze()  # each closed tab triggers a full collection, which must not crawl through all of this
        on_finish()

    ready.clear()
    threading.Thread(target=work, daemon=True).start()


def _compile_apart() -> None:
    """Fill the cache from another process, since a compiling thread would slow every slider."""
    command = [sys.executable, "-c", "import engine; engine.warm()"]
    process = subprocess.Popen(command, cwd=Path(engine.__file__).parents[1], stderr=subprocess.DEVNULL)
    atexit.register(process.kill)
    process.wait()


def progress() -> Progress:
    return COMPILING if compiling.is_set() else Progress("Starting")


def waiting() -> Iterator[Progress]:
    while not ready.wait(0.05):
        yield progress()
