"""The economy of Krusell and Smith (1998), as calibrated by den Haan, Judd and Juillard (2010)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import newton

from engine.arrays import Array, Flags
from engine.core.settings import choice, parameter
from engine.core.status import Advice, Failure, Status
from engine.core.without_equations import WithoutEquations
from engine.households.shocks import TIMES_MOVES

SPELLS = np.array([2.5, 1.5])  # mean quarters of unemployment, in bad and in good times
#: On a switch of the times (from row to column), the chance of staying unemployed is scaled by this.
ON_A_SWITCH = np.array([[1, 0.75], [1.25, 1]])
#: Under random patience a tenth of households is at each extreme, and stays there for 200 quarters.
PATIENCE_MOVES = np.array(
    [[199 / 200, 1 / 200, 0], [1 / 1600, 1598 / 1600, 1 / 1600], [0, 1 / 200, 199 / 200]]
)


@dataclass(frozen=True, kw_only=True)
class Fundamentals(WithoutEquations):
    """The parameters of `KrusellSmith`, its firms and government, and what befalls a household."""

    gamma: float = parameter(1.0, "risk aversion", at_least=0.1, at_most=10, slider=(0.5, 5))
    delta: float = parameter(0.99, "discount factor", at_least=0.5, at_most=0.999)
    benefit: float = parameter(0.15, "benefit, as a share of the wage", at_least=1e-6, slider=(0.05, 0.6))
    spells: float = parameter(
        1.0, "length of unemployment, against the benchmark", at_least=2 / 3, at_most=20, slider=(0.7, 4)
    )
    shock: float = parameter(0.01, "rise or fall of productivity", at_least=0, at_most=0.2, slider=(0, 0.05))
    #: With a spread, the discount factors are delta − spread, delta and delta + spread.
    spread: float = parameter(0.0, "spread of discount factors", at_least=0, at_most=0.1, slider=(0, 0.004))
    #: "random": 10%, 80% and 10% of households, who change places slowly. "permanent": thirds, for good.
    patience: str = choice("random", "permanent")
    #: In bad times and in good.
    unemployment: tuple[float, ...] = parameter((0.10, 0.04), "rate of unemployment", at_least=0, at_most=0.3)
    mu: float = parameter(0.975, "capital kept, 1 − depreciation", at_least=0, below=1)
    alpha: float = parameter(0.36, "capital's share of output", at_least=0.05, at_most=0.7)
    hours: float = parameter(
        1 / 0.9, "labour that an employed household supplies", at_least=0.01, at_most=100
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.unemployment) != 2 or self.unemployment[0] < self.unemployment[1]:
            raise ValueError(
                "unemployment must hold two rates, for bad times and then a rate no higher for good times, "
                f"but it is {self.unemployment!r}."
            )
        if self.delta + self.spread >= 1:
            raise ValueError(
                f"delta + spread must be below 1, but it is {self.delta + self.spread:g}. Lower either."
            )
        if self.benefit >= (most := self.hours * (1 - self.unemployment[0])):
            raise ValueError(
                f"benefit must be below {most:.4g}, where it equals the pay of the employed after tax, "
                f"but it is {self.benefit!r}."
            )

    # Firms and the government

    def labour(self, u: ArrayLike) -> Array:
        return np.asarray(self.hours * (1 - np.asarray(u)))

    def prices(self, K: ArrayLike, z: ArrayLike, u: ArrayLike) -> tuple[Array, Array]:
        """The gross return R on capital, and the wage w. A subclass may set other prices."""
        ratio = np.asarray(K) / self.labour(u)
        product = np.asarray(z) * ratio**self.alpha
        return self.mu + self.alpha * product / ratio, (1 - self.alpha) * product

    def demand(self, r: ArrayLike) -> Array:
        """The capital that firms want at the net interest rate r, with no aggregate shocks."""
        ratio = (self.alpha / (1 + np.asarray(r) - self.mu)) ** (1 / (1 - self.alpha))
        u, wanted = self.mean_unemployment, 1 + np.asarray(r)
        K = ratio * self.labour(u)

        def excess(log_K: Array) -> Array:
            return np.asarray(self.prices(np.exp(log_K), 1.0, u)[0] - wanted)

        if (np.abs(excess(np.log(K))) > 1e-13).any():  # a subclass has its own prices
            K = np.exp(newton(excess, np.log(K), tol=1e-12, disp=False))
            if not (np.abs(excess(np.log(K))) < 1e-10).all():
                raise Failure(Status.NO_STEADY_STATE, f"No stock of capital earns the interest rate {r!s}.")
        return np.asarray(K)

    def pay(self, u: float) -> Array:
        """Income in each of a household's states, in wages. A tax on the employed pays for the benefit."""
        tax = self.benefit * u / self.labour(u)
        return np.tile([self.benefit, (1 - tax) * self.hours], len(self.discount_factors))

    @property
    def productivity(self) -> Array:
        """In bad times and in good."""
        return np.array([1 - self.shock, 1 + self.shock])

    @property
    def mean_unemployment(self) -> float:
        return sum(self.unemployment) / 2

    @cached_property
    def insured_capital(self) -> float:
        """The steady state of one fully insured household, whose discount factor is `delta`."""
        return float(self.demand(1 / self.delta - 1))

    # What befalls a household

    @property
    def discount_factors(self) -> Array:
        return self.delta + self.spread * np.array([-1.0, 0.0, 1.0] if self.spread else [0.0])

    @property
    def patience_shares(self) -> Array:
        """The share of households with each discount factor."""
        if not self.spread:
            return np.ones(1)
        return np.array([0.1, 0.8, 0.1]) if self.patience == "random" else np.full(3, 1 / 3)

    @property
    def patience_moves(self) -> Array:
        """The chance of going from one discount factor (row) to another (column)."""
        return (
            PATIENCE_MOVES
            if self.spread and self.patience == "random"
            else np.eye(len(self.discount_factors))
        )

    @cached_property
    def moves(self) -> Array:
        """`moves[z, s, z', s']`: a household's chance of going from s to s' as the times go from z to z'."""
        stay, u = (1 - 1 / (self.spells * SPELLS)) * ON_A_SWITCH, self.unemployment
        blocks = [[self._moves(stay[z, z1], u[z], u[z1]) for z1 in (0, 1)] for z in (0, 1)]
        return np.ascontiguousarray(np.transpose(blocks, (0, 2, 1, 3)))

    @cached_property
    def chances(self) -> Array:
        """`chances[z, s, z', s']`: the joint chance of the times z' and the household's state s'."""
        return np.asarray(self.moves * TIMES_MOVES[:, None, :, None])

    @cached_property
    def stationary_moves(self) -> Array:
        """A household's chance of going from s to s' with no aggregate shocks."""
        u = self.mean_unemployment
        return self._moves(1 - 1 / (self.spells * SPELLS.mean()), u, u)

    def _moves(self, stay: float, u: float, u_next: float) -> Array:
        """Just enough jobs are lost to take unemployment from u to u_next."""
        stay = min(stay, 1.0, u_next / u) if u else 0.0
        loss = max(u_next - u * stay, 0.0) / (1 - u)
        return np.kron(self.patience_moves, [[stay, 1 - stay], [loss, 1 - loss]])

    # What `solve`, sweeps, commands and the verdict ask of any economy

    @property
    def states(self) -> tuple[str, ...]:
        return ("K_lag", "z" if self.shock else "u")

    @property
    def variables(self) -> tuple[str, ...]:
        """Next quarter's capital, output, consumption, the net interest rate and the wage."""
        return ("K", "Y", "C", "r", "w")

    @property
    def time_values(self) -> Array:
        """The value of the second state in bad times and in good."""
        return self.productivity if self.shock else np.array(self.unemployment)

    @property
    def steady_frame(self) -> Array:
        return np.array([self.insured_capital, self.time_values.mean()])

    @property
    def logs(self) -> Flags:
        return np.array([True, False])

    @property
    def usual_method(self) -> str:
        return "LawOfMotion"

    def _refusal(self) -> Failure:
        return Failure(
            Status.UNSUPPORTED,
            f"The state of {self.title} is a whole distribution, so it has no short list of equations.",
            Advice(
                "Solve it with LawOfMotion, and analyse it with capital_paths, law_accuracy, "
                "wealth_distribution and recession.",
                {"method": "LawOfMotion"},
            ),
        )
