"""A study of one model says so if it is given another."""

from typing import TypeVar

from engine.core.model import Model

M = TypeVar("M", bound=Model)


def require_model(given: object, kind: type[M], needed_by: str) -> M:
    if not isinstance(given, kind):
        raise ValueError(f"{needed_by} is for the model {kind.__name__}, but it was given {given!r}.")
    return given
