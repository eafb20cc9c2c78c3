"""What the methods that work on a grid over a box of states share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any

from engine.core.method import Iterative
from engine.core.model import Model
from engine.core.reporting import core_of
from engine.methods.search.box import Ends, has_free_states, read_ends
from engine.methods.search.nodes import finer_nodes

WIDEST = 7.0  # standard deviations, beyond which a finer solve does not widen its box


class GridMethod(Iterative):
    """Each subclass declares `box` and `nodes` among its settings, and a `width`."""

    box: Ends
    nodes: int | None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "box", read_ends(self.box))

    @property
    @abstractmethod
    def first_width(self) -> float:
        """The standard deviations each way with which a state that has no range starts."""

    @abstractmethod
    def finer_approximation(self, model: Model) -> Mapping[str, Any]:
        """The settings for more terms or knots; empty if there can be no more."""

    def finer_settings(self, model: Model) -> Mapping[str, Mapping[str, Any]]:
        model, wider = core_of(model), self.first_width + 1
        settings: dict[str, Mapping[str, Any]] = {**finer_nodes(model, self.nodes)}
        if has_free_states(model, self.box):
            settings["region"] = {"width": wider} if wider <= WIDEST else {}
        if continuous_states(model):
            settings["approximation"] = self.finer_approximation(model)
        return settings


def continuous_states(model: Model) -> list[str]:
    """The states that are not Markov chains."""
    return [name for name in model.states if name not in model.system.chains]
