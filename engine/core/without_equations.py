"""An economy that is no list of equations, and says so to a method or an analysis that needs one."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING

from engine.core.economy import Economy
from engine.core.model import Model
from engine.core.status import Failure


@dataclass(frozen=True, kw_only=True)
class WithoutEquations(Economy):
    """Asking it for a member that only a `Model` has raises its `_refusal`."""

    @abstractmethod
    def _refusal(self) -> Failure:
        """Why it has no equations, and which method and analyses to use."""

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> None:
            if name.startswith("_") or not hasattr(Model, name) or hasattr(type(self), name):
                return object.__getattribute__(self, name)
            raise self._refusal()
