"""Any model, blended with a stable linear process (Marcet, 1991, equation 2.6)."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from engine.core.model import Model
from engine.core.settings import parameter
from engine.equations.symbols import Equation, Parameter, steady

PERSISTENCE = 0.8
WEIGHT = "blend weight"


@dataclass(frozen=True, kw_only=True)
class Blend(Model):
    """At weight 1 this is `model`. At weight 0 no belief can make the economy explode.

    There the controls stay at the steady state, and each endogenous state follows a stable AR(1).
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
        return Blend, self.model.structure

    @property
    def signed(self) -> tuple[str, ...]:
        return self.model.signed

    def steady_guess(self) -> Mapping[str, float]:
        return self.model.steady_state

    def trace(self) -> list[Equation]:
        system, weight = self.model.system, Parameter(WEIGHT)
        inherited = {system.states[i].label for i in system.moved}
        drive = sum(law.left - steady(law.left.label) for law in system.laws[:1])
        equations = []
        for equation in self.model.trace():
            x = equation.left
            if equation.assigned and (x in system.controls or x.label in inherited):
                linear = rest = steady(x.label)
                if x.label in inherited:
                    linear += PERSISTENCE * (x.shifted(-1) - rest) + 0.1 * rest * drive
                equation = replace(equation, right=weight * equation.right + (1 - weight) * linear)
            equations.append(equation)
        return equations
