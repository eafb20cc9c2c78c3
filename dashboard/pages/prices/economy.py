"""What the views share: Explore's sliders, opening on Marcet's quarterly economy, and its solution."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace

import engine
from dashboard.live.controls import Control, Menu, Presets, Settings, Slider
from dashboard.live.page import Picture, Progress
from dashboard.live.solves import solving
from dashboard.live.verdicts import Derived, Unsolved, why_failed
from dashboard.pages import economies
from dashboard.pages.economies import ANNUAL, BROCK_MIRMAN, PER_YEAR, QUARTERLY, source
from dashboard.pages.explore.controls import controls as explore_controls
from dashboard.pages.explore.controls import model_of
from dashboard.pages.explore.methods import method_of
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
FIXED = {"method": "PEA", "psi_form": "polynomial"}
LEFT_OUT = ("model", "nodes", *FIXED)  # of Explore's controls
DIVIDENDS = ("consumption", "capital", "fixed_wage")


def controls(settings: Settings) -> Iterator[Control | Presets]:
    yield Presets(PRESETS)
    yield replace(economies.model_menu(MODELS, resets=()), place="more")
    for control in explore_controls(ChainMap(FIXED, settings)):  # type: ignore[arg-type]
        if (
            isinstance(control, Slider | Menu)
            and control.name not in LEFT_OUT
            and isinstance(control.place, str)
        ):
            place = "more" if control.name == "damping" else control.place
            default = DEFAULTS.get(control.name, control.default)
            yield replace(control, default=default, format_2_default=None, place=place)  # type: ignore[arg-type]


def solved(settings: Settings) -> Generator[Progress, None, engine.Solution]:
    solution = yield from solving(model := model_of(settings), method_of(model, settings))
    if not solution.converged:
        raise Unsolved(solution)
    return solution


def per_year(settings: Settings) -> int:
    return PER_YEAR[settings["period"]]


def wage(model: engine.Model, settings: Settings) -> float:
    return float(f"{settings['wage_share'] * model.steady_state['c']:.6g}")


def premium_of(run: LongRun, dividend: str, wage: float) -> EquityPremium | str:
    """The figures, or the reason why there are none."""
    solution = run.solution

    def price() -> EquityPremium | str:
        if doubts := solution.model.doubts():
            return doubts[0].reason
        if not solution.converged:
            return why_failed(solution)
        try:
            return run.premium(dividend, wage)
        except ValueError as error:
            return str(error)

    return solution.remember(("premium", dividend, wage), price)


def premia(wage: float, solution: engine.Solution, dividends: Sequence[str] = DIVIDENDS) -> dict[str, float]:
    """The premium of each of these stocks that has one, for the verdict."""
    run = LongRun(solution)
    found = {name: premium_of(run, name, wage * (name == "fixed_wage")) for name in dividends}
    return {
        f"the premium on the “{name.replace('_', ' ')}” stock": each.premium
        for name, each in found.items()
        if not isinstance(each, str)
    }


def picture(
    solution: engine.Solution,
    headline: str,
    cards: Sequence[Card],
    code: Sequence[str],
    derived: Derived,
    warning: str = "",
) -> Picture:
    """`code` goes on from the solve, for "Copy as Python"."""
    solve = f"solution = engine.solve({source(solution.model)}, {source(solution.method)})"
    return Picture(
        f"{headline} {warning}".strip(),
        cards,
        tone="warning" if warning or any(isinstance(card, Note) for card in cards) else "good",
        script="\n".join(["import engine", "", solve, *code, ""]),
        model=solution.model,
        solution=solution,
        derived=derived,
    )


def keywords(state: Settings) -> str:
    """A state, to end a call with."""
    return "".join(f", {name}={value!r}" for name, value in state.items())
