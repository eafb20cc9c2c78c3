"""Progress bars for the cells of a lesson that take more than a moment."""

import sys
from collections.abc import Iterable
from typing import Protocol, TypeVar, cast

from numba.core.dispatcher import Dispatcher
from numba.core.event import Event, Listener, install_listener
from tqdm import tqdm

import engine

__all__ = ["finish", "progress"]

T = TypeVar("T")


class Unfolding(Protocol):
    @property
    def share(self) -> float: ...


U = TypeVar("U", bound=Unfolding)


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """Loop over `items` under a bar. It goes to standard output: Jupyter paints standard error red."""
    return cast(Iterable[T], tqdm(items, label, total, file=sys.stdout, ncols=80))


def finish(steps: Iterable[U], label: str) -> U:
    """The last of `steps`, such as the standings of a race, under a bar of the `share` that each reports."""
    with _bar(label, 1) as bar:
        for step in steps:
            bar.n = step.share
            bar.update(0)  # draws it, but not too often
    return step


def prepare_solvers() -> None:
    """Compile the engine's kernels, or read them from the cache, under a bar of the share that is ready."""
    kernels = _kernels()
    with _bar("Preparing the solvers (slow only the first time)", len(kernels)) as bar:

        class Counter(Listener):
            def on_start(self, _: Event) -> None:
                bar.update(sum(bool(kernel.signatures) for kernel in kernels) - bar.n)

            on_end = on_start

        with install_listener("numba:compile", Counter()):
            engine.warm()
        bar.update(len(kernels) - bar.n)


def _bar(label: str, total: int) -> tqdm:
    """It shows the time spent and not the time left, since its steps are far from equal."""
    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"
    return tqdm(desc=label, total=total, file=sys.stdout, ncols=80, miniters=0, bar_format=layout)


def _kernels() -> set[Dispatcher]:
    """Those that are always inlined are left out, since they are never compiled by themselves."""
    modules = [module for name, module in sys.modules.copy().items() if name.startswith("engine.")]
    found = {value for module in modules for value in vars(module).values() if isinstance(value, Dispatcher)}
    return {kernel for kernel in found if kernel.targetoptions.get("inline") != "always"}
