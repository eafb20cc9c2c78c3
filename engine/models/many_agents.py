"""The growth economy with agents who differ in risk aversion and wealth (Judd, 1998, chapter 17)."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

from engine.arrays import Array
from engine.core.model import ByName, Model
from engine.core.settings import parameter
from engine.equations.notation import E, Variables, exp, log
from engine.models.growth import Growth

MOST_AGENTS = 5


@dataclass(frozen=True, kw_only=True)
class ManyAgents(Model):
    """Equally many people of each type earn the same wage, and can save only in capital.

    Type j consumes cj and owns kj; `c`, `k` and `y` are per head. `delta` is the discount factor
    and `mu` is one minus depreciation. Without shocks, any division of the steady-state capital
    would last for ever: `steady_state` is the equal one.

    >>> ManyAgents(gammas=[1.1, 2, 3]).states
    ('k1_lag', 'k2_lag', 'k3_lag', 'theta')
    """

    gammas: tuple[float, ...] = parameter((1.1, 2.0), "risk aversion", above=0, at_most=100, slider=(0.5, 8))
    delta: float = parameter(0.95, "discount factor", above=0, below=1, slider=(0.9, 0.99))
    mu: float = parameter(1.0, "capital kept, 1 − depreciation", at_least=0, at_most=1, slider=(0.9, 1))
    rho: float = parameter(0.8, "persistence of shocks", above=-1, below=1, slider=(0, 0.9))
    sigma: float = parameter(0.01, "size of shocks", at_least=0, at_most=1, slider=(0.001, 0.03))
    alpha: float = parameter(1 / 3, "capital's share of output", above=0, below=1, slider=(0.2, 0.5))

    labels: ClassVar = {"theta": "productivity", "y": "output", "c": "consumption", "k": "capital"}

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 1 <= len(self.gammas) <= MOST_AGENTS:
            raise ValueError(
                f"gammas must hold 1 to {MOST_AGENTS} numbers, one for each type of agent, "
                f"but it holds {len(self.gammas)}."
            )

    def equations(p: Any, v: Variables) -> None:
        types = range(1, len(p.gammas) + 1)
        capital = sum(v[f"k{j}"](-1) for j in types) / len(types)
        v.theta = exp(p.rho * log(v.theta(-1)) + p.sigma * v.shock("eps"))
        v.y = v.theta * capital**p.alpha
        v.gross_return = p.alpha * v.y / capital + p.mu
        v.wage = (1 - p.alpha) * v.y
        for j, gamma in zip(types, p.gammas, strict=True):
            c, k = v[f"c{j}"], v[f"k{j}"]
            v[f"c{j}"] = (p.delta * E(c(+1) ** -gamma * v.gross_return(+1))) ** (-1 / gamma)
            v[f"k{j}"] = v.gross_return * k(-1) + v.wage - c
        v.c = sum(v[f"c{j}"] for j in types) / len(types)
        v.k = sum(v[f"k{j}"] for j in types) / len(types)

    @property
    def types(self) -> range:
        return range(1, len(self.gammas) + 1)

    @property
    def representative(self) -> Growth:
        """One agent whose tolerance of risk, 1 / gamma, is the mean of the types'."""
        gamma = len(self.gammas) / sum(1 / gamma for gamma in self.gammas)
        return Growth(
            gamma=min(gamma, max(self.gammas)),
            delta=self.delta,
            mu=self.mu,
            rho=self.rho,
            sigma=self.sigma,
            alpha=self.alpha,
        )

    def steady_guess(self) -> dict[str, float]:
        one = self.representative.steady_guess()
        each = {f"{name}{j}": one[name] for name in "ck" for j in ("", *self.types)}
        return {**each, "y": one["y"], "gross_return": 1 / self.delta, "wage": (1 - self.alpha) * one["y"]}

    @property
    def signed(self) -> tuple[str, ...]:
        """Holdings may be negative, since there is no limit on borrowing."""
        return tuple(f"k{j}" for j in self.types)

    @property
    def unit_root(self) -> str:
        return "the distribution of wealth" if len(self.gammas) > 1 else ""

    def box(self) -> dict[str, tuple[float, float]]:
        """Half to one and a half times the steady-state capital, and four standard deviations of theta."""
        k = self.steady_guess()["k"]
        reach = min(4 * max(self.sigma, 0.01) / math.sqrt(1 - self.rho**2), 3)
        wealth = {f"k{j}_lag": (0.5 * k, 1.5 * k) for j in self.types}
        return {**wealth, "theta": (math.exp(-reach), math.exp(reach))}

    def _incomes(self, state: ByName) -> tuple[list[Array], Array, Array, Array]:
        """Each type's capital, their mean, output and the gross return."""
        owned = [state[f"k{j}_lag"] for j in self.types]
        capital = sum(owned[1:], owned[0]) / len(owned)
        y = state["theta"] * capital**self.alpha
        return owned, capital, y, self.alpha * y / capital + self.mu

    def rule_of_thumb(self, state: ByName) -> list[Array]:
        """Consume all net income, and a part of any capital that the economy has in excess."""
        owned, capital, y, gross_return = self._incomes(state)
        excess = (1 - self.mu * self.delta) * (capital - self.steady_guess()["k"])
        spending = [(gross_return - 1) * k + (1 - self.alpha) * y + excess for k in owned]
        return [c**-gamma / self.delta for c, gamma in zip(spending, self.gammas, strict=True)]

    def closed_form(self, state: ByName) -> ByName:
        """With log utility and full depreciation, each type spends 1 - delta of its extra wealth."""
        if set(self.gammas) != {1} or self.mu != 0:
            raise self.lacks("closed_form", "It needs every gamma = 1 and mu = 0.")
        owned, capital, y, gross_return = self._incomes(state)
        wage, saving = (1 - self.alpha) * y, self.alpha * self.delta * y
        frame = {"y": y, "gross_return": gross_return, "wage": wage, "c": y - saving, "k": saving}
        for j, k in zip(self.types, owned, strict=True):
            frame[f"c{j}"] = y - saving + (1 - self.delta) * gross_return * (k - capital)
            frame[f"k{j}"] = gross_return * k + wage - frame[f"c{j}"]
        return frame
