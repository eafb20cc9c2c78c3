"""Rotemberg's (1982) sticky prices, with a recurring crisis after Eggertsson and Woodford (2003)."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from engine.arrays import Array
from engine.core.model import ByName, Model
from engine.core.settings import parameter
from engine.equations.notation import E, Variables, maximum


@dataclass(frozen=True, kw_only=True)
class NewKeynesian(Model):
    """In a `crisis` households want to save more, and the gross interest rate R cannot fall below 1.

    `pi` is gross inflation, `n` hours, `g` public spending and `y` output net of the cost of changing
    prices. Utility is log c - n²/2. Periods are quarters.

    >>> round(NewKeynesian().steady_state["R"], 5)
    1.01005
    """

    shock: float = parameter(0.02, "rise of patience in a crisis", at_least=0, at_most=0.2, slider=(0, 0.025))
    stay: float = parameter(
        0.75, "probability that a crisis goes on", at_least=0, below=1, slider=(0.5, 0.76)
    )
    enter: float = parameter(
        0.01, "probability that a crisis begins", at_least=0, below=1, slider=(0.002, 0.012)
    )
    stimulus: float = parameter(
        0.0, "extra spending in a crisis, as a share of output", above=-0.2, at_most=0.2, slider=(0, 0.02)
    )
    phi: float = parameter(200.0, "cost of changing prices", above=0, slider=(180, 400))
    phi_pi: float = parameter(
        1.5, "response of the rate to inflation", above=1, at_most=20, slider=(1.5, 2.5)
    )
    delta: float = parameter(0.995, "discount factor", above=0, below=1)
    epsilon: float = parameter(6.0, "elasticity between goods", above=1)
    target: float = parameter(1.005, "target for gross inflation", at_least=1, at_most=1.1)
    share: float = parameter(0.2, "public spending, as a share of output", at_least=0, below=1)

    periods_per_year = 4
    labels: ClassVar = {
        "g": "public spending",
        "y": "output",
        "n": "labour",
        "R": "the interest rate",
        "c": "consumption",
        "pi": "inflation",
    }

    @property
    def normal_output(self) -> Any:
        """Output where no crisis is ever expected."""
        return ((self.epsilon - 1) / (self.epsilon * (1 - self.share))) ** 0.5

    def equations(p: Any, v: Variables) -> None:
        v.crisis = v.chain([0, 1], [[1 - p.enter, p.enter], [1 - p.stay, p.stay]])
        beta = p.delta * (1 + p.shock * v.crisis)
        x, x_next = v.pi / p.target, v.pi(+1) / p.target
        v.g = p.normal_output * (p.share + p.stimulus * v.crisis)
        v.y = v.c + v.g
        v.n = v.y / (1 - p.phi * (x - 1) ** 2 / 2)
        v.R = maximum(1, p.target * x**p.phi_pi / p.delta)
        v.c = 1 / (beta * v.R * E(1 / (v.c(+1) * v.pi(+1))))
        pressure = E((x_next - 1) * x_next * v.n(+1) / v.c(+1), positive=False)
        v.equation(
            p.phi * (x - 1) * x, 1 - p.epsilon + p.epsilon * v.n * v.c + beta * p.phi * v.c / v.n * pressure
        )

    @property
    def signed(self) -> tuple[str, ...]:
        return ("g",)

    def steady_guess(self) -> dict[str, float]:
        y = self.normal_output
        g = self.share * y
        return {"g": g, "y": y, "n": y, "R": self.target / self.delta, "c": y - g, "pi": self.target}

    def first_guess(self, state: ByName) -> ByName:
        """Start from the target. A second equilibrium is at the bound in normal times too."""
        return {"pi": np.full_like(state["crisis"], self.target)}

    def discount_factor(self, today: ByName, tomorrow: ByName) -> Array:
        return self.delta * (1 + self.shock * today["crisis"]) * today["c"] / tomorrow["c"]
