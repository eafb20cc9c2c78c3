"""For each method, an economy where it wins or is exact, and one where it loses."""

from __future__ import annotations

from dataclasses import dataclass

from dashboard.live.controls import Settings
from dashboard.pages.race.models import setting

#: Each contender's switch.
SWITCHES = {
    "PEA": "pea",
    "PEA by simulation": "simulated_pea",
    "Projection": "projection",
    "Value iteration": "value_iteration",
    "Time iteration": "time_iteration",
    "Perturbation": "perturbation",
    "Extended path": "extended_path",
    "Stochastic extended path": "stochastic_path",
    "Monte Carlo": "monte_carlo",
    "Tauchen": "tauchen",
}
#: The contenders that race only when they are switched on.
SLOW = ("Stochastic extended path", "Monte Carlo")


@dataclass(frozen=True)
class Preset:
    contender: str
    #: "wins", "is exact" or "loses".
    fate: str
    economy: Settings
    why: str

    @property
    def name(self) -> str:
        return f"{self.contender.replace('Stochastic extended', 'Stochastic')} {self.fate}"

    @property
    def values(self) -> Settings:
        return {**self.economy, SWITCHES[self.contender]: True}


PRESETS = [
    Preset(
        "PEA",
        "wins",
        setting("growth", rho=0.99),
        "The visited states form a long, thin cigar: PEA fits only there, and a box is mostly waste.",
    ),
    Preset(
        "PEA",
        "loses",
        setting("irreversible"),
        "One polynomial cannot follow the kink; splines and grids can.",
    ),
    Preset(
        "PEA by simulation",
        "is exact",
        setting("growth", mu=0, rho=0.8),
        "In Brock–Mirman what agents forecast is known today, so the regression has no noise.",
    ),
    Preset(
        "PEA by simulation",
        "loses",
        setting("growth"),
        "Sampling noise holds back PEA by simulation: a digit costs a hundred times the periods.",
    ),
    Preset(
        "Projection",
        "wins",
        setting("growth", gamma=4),
        "The rule is smooth and the economy roams widely, which suits Chebyshev nodes on a box.",
    ),
    Preset(
        "Projection",
        "loses",
        setting("growth", gamma=0.25, rho=0.99),
        "Projection spreads its nodes over a vast box, and the economy still strays beyond its ends.",
    ),
    Preset(
        "Value iteration",
        "wins",
        setting("irreversible", gamma=2),
        "Where the policy has a kink the value function is still smooth, and so easier to fit.",
    ),
    Preset(
        "Value iteration",
        "loses",
        setting("growth", gamma=8),
        "Utility is so curved that the value function is much harder to fit than the policy.",
    ),
    Preset(
        "Time iteration",
        "wins",
        setting("saver"),
        "The borrowing limit puts a kink in the rule: a fine grid follows it more closely than a few knots.",
    ),
    Preset(
        "Time iteration",
        "loses",
        setting("growth", gamma=2),
        "Where the rule is smooth, a polynomial gains more from a degree than a grid does from its knots.",
    ),
    Preset(
        "Perturbation",
        "is exact",
        setting("growth", mu=0),
        "Brock–Mirman is linear in logs, so a first-order expansion is the whole truth.",
    ),
    Preset(
        "Perturbation",
        "loses",
        setting("irreversible", gamma=0.5),
        "Perturbation cannot see a constraint that is slack at the steady state.",
    ),
    Preset(
        "Extended path",
        "is exact",
        setting("market"),
        "In a linear model risk changes no decision, so ignoring future shocks costs nothing.",
    ),
    Preset(
        "Extended path",
        "loses",
        setting("lucas", gamma=10, rho=0.5, sigma=0.1),
        "Risk matters greatly here, and the extended path assumes it away at any horizon.",
    ),
    Preset(
        "Stochastic extended path",
        "is exact",
        setting("lucas", gamma=1),
        "With log utility every future is worth the same, so the draws add no noise.",
    ),
    Preset(
        "Stochastic extended path",
        "loses",
        setting("lucas"),
        "With little risk, the noise of the draws is far larger than the error of quadrature.",
    ),
    Preset(
        "Monte Carlo",
        "is exact",
        setting("lucas", gamma=1, sigma=0.1),
        "With log utility a dividend times its marginal utility is 1, whatever is drawn.",
    ),
    Preset(
        "Monte Carlo",
        "loses",
        setting("habit"),
        "A habit makes marginal utility swing widely, and each simulated price with it.",
    ),
    Preset(
        "Tauchen",
        "wins",
        setting("levels", rho=0.5),
        "One mildly persistent state is ideal for a grid: the price solves one small linear system.",
    ),
    Preset(
        "Tauchen",
        "loses",
        setting("lucas", rho=0.99),
        "Tauchen's grid spans a few shocks, but so persistent a dividend wanders much further.",
    ),
]


def matching(settings: Settings) -> Preset | None:
    """The preset whose sentence holds here. It speaks of the usual field, so none of that may be missing."""
    if not all(settings.get(switch, True) for name, switch in SWITCHES.items() if name not in SLOW):
        return None
    return next((p for p in PRESETS if all(settings.get(key) == x for key, x in p.values.items())), None)
