"""The user's own file of models, which `pealab serve FILE` reads again whenever it is saved."""

from __future__ import annotations

from typing import Protocol

from dashboard.live.controls import Settings


class WatchedFile(Protocol):
    def edition(self) -> object:
        """A value that changes when the file is saved. It is quick, and reads nothing."""

    def refresh(self) -> object:
        """Put the file's models on the pages, if it has changed. It returns the edition that was read."""

    def check(self, view: str, settings: Settings) -> None:
        """Raise a ValueError if this view shows a model of the file, and the file now has a mistake."""

    def blame(self, error: Exception) -> str:
        """A message with the file's line, if the error arose there. Otherwise it is empty."""


file: WatchedFile | None = None
