"""McCall's (1970) search for a job, with jobs that end."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.core.settings import parameter, whole
from engine.equations.notation import E
from engine.models.utility import crra
from engine.programs.cross_section import CrossSection
from engine.programs.notation import power_utility
from engine.programs.program import Program


@dataclass(frozen=True, kw_only=True)
class McCall(Program):
    """A worker with the offer w takes it, or draws the benefit and a fresh offer. Log offers are normal.

    Whoever loses a job starts the next period with a fresh offer.

    >>> import engine
    >>> round(float(engine.solve(engine.McCall()).statistics["reservation_wage"]), 4)
    1.1118
    """

    benefit: float = parameter(0.6, "unemployment benefit", above=0, slider=(0.1, 1.5))
    sd: float = parameter(0.3, "spread of log offers", above=0, at_most=3, slider=(0.05, 0.6))
    separation: float = parameter(0.05, "chance of losing a job", at_least=0, at_most=1, slider=(0.01, 0.3))
    gamma: float = parameter(2.0, "risk aversion", at_least=0, at_most=20, slider=(0, 5))
    delta: float = parameter(0.98, "discount factor", above=0, below=1, slider=(0.8, 0.995))
    tauchen_width: float = parameter(3.0, "reach of the offers, in standard deviations", above=0)
    points: int = whole(60, 2, 4001)

    def equations(p: Any, v: Any) -> None:
        v.w = v.process(0, p.sd, p.points, width=p.tauchen_width)
        later = p.separation * v.V(+1) + (1 - p.separation) * v.V(+1, w=v.w)
        v.V = v.best(
            work=power_utility(v.w, p.gamma) + p.delta * E(later),
            refuse=power_utility(p.benefit, p.gamma) + p.delta * E(v.V(+1)),
        )

    def statistics(self, people: CrossSection) -> dict[str, float]:
        # The gain from working has a kink at the reservation wage, so that comes from its own equation.
        refusing, kept = people["value_refuse"][0], self.delta * (1 - self.separation)
        benefit = crra(np.array(self.benefit), self.gamma)
        utility = benefit + kept * (people.at_entry("V") - refusing)
        power = 1 - self.gamma
        return {
            "reservation_wage": np.exp(utility) if abs(power) < 1e-7 else (power * utility) ** (1 / power),
            "lowest_accepted_wage": people["w"][people["chose_work"] > 0].min(initial=np.inf),
            "acceptance": people.at_entry("chose_work"),
            "unemployment": people.share("refuse"),
            "value_refusing": refusing,
            "mean_wage": people.mean("w", among="work"),
        }
