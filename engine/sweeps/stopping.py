"""Stop a sweep cleanly: an interrupt is never taken for a point's failure, and no worker is left behind."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any


@contextmanager
def interruptible() -> Iterator[Callable[[], None]]:
    """Whatever Ctrl-C or SIGTERM raises inside this block leaves it as itself.

    Compiled code turns that exception into a SystemError, and the compiler may swallow it. The block gets
    a function that raises it again, to call before it trusts a result.
    """
    heard: list[BaseException] = []
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: handler for number in numbers if callable(handler := signal.getsignal(number))}

    def listen(number: Any, frame: Any) -> None:
        try:
            handlers[number](number, frame)
        except BaseException as stop:
            heard.append(stop)
            raise

    def stop_if_asked() -> None:
        if heard:
            raise heard[0] from None

    for number in handlers:
        signal.signal(number, listen)
    try:
        yield stop_if_asked
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        stop_if_asked()


def raise_if_interrupt(error: BaseException | None) -> None:
    """Raise the KeyboardInterrupt behind an error, if there is one. A worker process hears Ctrl-C too."""
    while error is not None:
        if isinstance(error, KeyboardInterrupt):
            raise error from None
        error = error.__cause__


@cache
def end_with_parent() -> None:
    """In a worker process: exit as soon as the process that started it has ended, by whatever cause."""
    parent, first = multiprocessing.parent_process(), os.getppid()

    def watch() -> None:
        assert parent is not None
        while parent.is_alive() and os.getppid() == first:  # a forked sibling can keep the first true
            parent.join(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
