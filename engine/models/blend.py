"""Any model, blended with a stable linear process (Marcet, 1991, equation 2.6)."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import sympy

from engine.core.model import Model
from engine.core.settings import parameter
from engine.equations.symbols import Equation, Expr, Parameter, Variable, steady

PERSISTENCE, IMPACT = 0.8, 0.1
RESPONSE = 0.5  # of the controls to the states: constant consumption cannot be afforded in a slump
WEIGHT = "blend weight"


@dataclass(frozen=True, kw_only=True)
class Blend(Model):
    """At weight 1 this is `model`. At weight 0 no belief can make the economy explode.

    At 0 each endogenous state follows a stable AR(1) and the controls follow the states, in logs
    where they are positive.
    The paper drives that process by extra shocks. Here the first exogenous variable drives it,
    so that all weights have the same states and one solution can start the next.
    """

    model: Model
    weight: float = parameter(1.0, "weight on the model's own equations", at_least=0, at_most=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.model, Model):
            raise ValueError(f"model must be a model such as engine.Growth(), but it is {self.model!r}.")

    @cached_property
    def numbers(self) -> dict[str, float]:
        return {**self.model.numbers, WEIGHT: self.weight}

    @property
    def structure(self) -> Hashable:
        return Blend, self.model.structure, self.model.positive.tobytes()

    @property
    def signed(self) -> tuple[str, ...]:
        return self.model.signed

    def steady_guess(self) -> Mapping[str, float]:
        return self.model.steady_state

    def trace(self) -> list[Equation]:
        system, weight = self.model.system, Parameter(WEIGHT)
        inherited = {system.states[i].label for i in system.moved}
        positive = {
            symbol.label for symbol, flag in zip(system.frame, self.model.positive, strict=True) if flag
        }

        def deviation(x: Variable) -> Expr:
            return sympy.log(x / steady(x.label)) if x.label in positive else x - steady(x.label)

        drive = sum(deviation(law.left) for law in system.laws[:1])
        wealth = sum(deviation(system.states[i]) for i in system.moved) / max(len(system.moved), 1)

        def blended(x: Variable, own: Expr) -> Expr:
            if x.label in inherited:
                move = PERSISTENCE * deviation(x.shifted(-1)) + IMPACT * drive
            elif x in system.controls:
                move = RESPONSE * (wealth + drive)
            else:
                return own
            rest = steady(x.label)
            return weight * own + (1 - weight) * (
                rest * sympy.exp(move) if x.label in positive else rest + move
            )

        return [replace(e, right=blended(e.left, e.right)) if e.assigned else e for e in self.model.trace()]
