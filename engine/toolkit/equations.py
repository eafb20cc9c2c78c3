"""The symbols in the equations that `Model.trace` returns."""

from engine.equations.symbols import Expect, Maximum, Minimum, Parameter, Shock, Variable

__all__ = ["Expect", "Maximum", "Minimum", "Parameter", "Shock", "Variable"]
