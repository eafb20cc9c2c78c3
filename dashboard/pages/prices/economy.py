"""What the views share: Explore's sliders, opening on Marcet's quarterly economy, and its solution."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import engine
from dashboard.live.controls import Control, Presets, Settings, Slider
from dashboard.live.page import Picture, Progress
from dashboard.live.solves import solving
from dashboard.live.verdicts import converged, why_failed
from dashboard.pages import economies
from dashboard.pages.economies import ANNUAL, BROCK_MIRMAN, PER_YEAR, QUARTERLY, model_of
from dashboard.pages.explore.methods import DEGREE, method_of, pea_controls
from dashboard.pages.scripts import solve_script
from dashboard.plots.cards import Card, Note
from engine.toolkit.prices import EquityPremium, LongRun

MODELS = ("growth", "irreversible")
PRESETS = {
    "Quarterly (Marcet)": {"model": "growth", **QUARTERLY},
    "Annual": {"model": "growth", **ANNUAL, "wage_share": 0.2},
    "Brock–Mirman (annual)": {"model": "growth", **BROCK_MIRMAN, "wage_share": 0.1},
    # With larger shocks the constraint binds so often that no polynomial is accurate.
    "Irreversible (annual)": {
        "model": "irreversible",
        **ANNUAL,
        "mu": 0.97,
        "rho": 0.8,
        "sigma": 0.05,
        "wage_share": 0.5,
        "degree": 5,
    },
}
#: Only the fixed point matters here, so the quickest way to it is the default.
DEFAULTS = {**QUARTERLY, "degree": 3, "update": "newton", "beliefs": "linear"}
WAGE = Slider(
    "wage_share",
    "fixed wage, share of c",
    0.8,
    0,
    1,
    help="The wage bill of the “fixed wage” stock, as a share of steady-state consumption.",
)
DIVIDENDS = ("consumption", "capital", "fixed_wage")


def controls(settings: Settings) -> Iterator[Control | Presets]:
    yield Presets(PRESETS)
    yield replace(economies.model_menu(MODELS, resets=()), place="more")
    model = economies.menu_model(settings)
    sliders = economies.parameter_sliders(model)
    for control in chain(sliders, [DEGREE], pea_controls(model, settings), [economies.PERIOD]):
        place = "more" if control.name == "damping" else control.place
        usual: Any = DEFAULTS.get(control.name, control.default)
        yield replace(control, default=usual, place=place)


def solved(settings: Settings) -> Generator[Progress, None, engine.Solution]:
    return converged((yield from solving(model := model_of(settings), method_of(model, settings))))


def per_year(settings: Settings) -> int:
    return PER_YEAR[settings["period"]]


def wage(model: engine.Model, settings: Settings) -> float:
    return float(f"{settings['wage_share'] * model.steady_state['c']:.6g}")


class Missing(NamedTuple):
    """Why a stock has no premium to show. Reasons of one `kind` differ only in their figures."""

    kind: str
    reason: str


def premium_of(run: LongRun, dividend: str, wage: float) -> EquityPremium | Missing:
    """It is kept with the solution, so that the verdict does not price the stock again."""
    solution, wage = run.solution, wage * (dividend == "fixed_wage")

    def price() -> EquityPremium | Missing:
        if doubts := solution.model.doubts():
            return Missing("doubted", doubts[0].reason)
        if not solution.converged:
            return Missing(solution.status.value, why_failed(solution))
        try:
            return run.premium(dividend, wage)
        except ValueError as error:
            return Missing(str(error), str(error))  # each refusal is a kind of its own

    return solution.remember(("premium", dividend, wage), price)


def premia(wage: float, solution: engine.Solution, dividends: Sequence[str] = DIVIDENDS) -> dict[str, float]:
    """The premium of each of these stocks that has one, for the verdict."""
    run = LongRun(solution)
    found = {name: premium_of(run, name, wage) for name in dividends}
    return {
        f"the premium on the “{name.replace('_', ' ')}” stock": each.premium
        for name, each in found.items()
        if isinstance(each, EquityPremium)
    }


def picture(
    solution: engine.Solution,
    headline: str,
    cards: Sequence[Card],
    code: Sequence[str],
    warning: str = "",
    **options: Any,
) -> Picture:
    """`code` goes on from the solve, for "Copy as Python". The `options` are those of `Picture`."""
    return Picture(
        f"{headline} {warning}".strip(),
        cards,
        tone="warning" if warning or any(isinstance(card, Note) for card in cards) else "good",
        script=solve_script(solution, *code),
        model=solution.model,
        solution=solution,
        **options,
    )
