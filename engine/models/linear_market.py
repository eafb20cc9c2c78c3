"""The smallest model with an expectation in it."""

from dataclasses import dataclass
from typing import Any, ClassVar

from engine.arrays import Array
from engine.core.model import ByName, Model
from engine.core.settings import parameter
from engine.core.status import Failure, Status
from engine.equations.notation import E, Variables


@dataclass(frozen=True, kw_only=True)
class LinearMarket(Model):
    """Today's price p is a + b times the price expected for tomorrow, plus a demand shift z.

    With beliefs that are linear in z, the map S has the eigenvalues b and b * rho.
    """

    a: float = parameter(1.0, "intercept", slider=(0, 2))
    b: float = parameter(0.5, "slope on the expected price", slider=(-3, 2))
    rho: float = parameter(0.5, "persistence of demand", above=-1, below=1, slider=(0, 0.99))
    sigma: float = parameter(0.1, "size of shocks", at_least=0, slider=(0.001, 0.5))

    labels: ClassVar = {"p": "the price", "z": "demand"}

    def equations(p: Any, v: Variables) -> None:
        v.z = p.rho * v.z(-1) + p.sigma * v.shock("eps")
        v.p = p.a + p.b * E(v.p(+1), positive=False) + v.z

    @property
    def signed(self) -> tuple[str, ...]:
        return ("z", "p")

    def steady_guess(self) -> dict[str, float]:
        if self.b == 1:
            raise Failure(
                Status.NO_STEADY_STATE,
                "At b = 1 the steady price a / (1 − b) is undefined. Take b a little above or below 1.",
            )
        return {"z": 0, "p": self.a / (1 - self.b)}

    def rule_of_thumb(self, state: ByName) -> list[Array]:
        """Ignore demand, and expect a price one unit too high."""
        return [self.steady_psi[0] + 1 + 0 * state["z"]]

    def closed_form(self, state: ByName) -> ByName:
        if self.b * self.rho == 1:
            raise self.lacks("closed_form", "At b * rho = 1 no price that is linear in z clears the market.")
        return {"p": self.steady_guess()["p"] + state["z"] / (1 - self.b * self.rho)}
