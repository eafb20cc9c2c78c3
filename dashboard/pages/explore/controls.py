"""Explore's controls, and the model that they describe."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import engine
from dashboard.live.controls import Buttons, Control, Menu, Player, Presets, Settings, Switch
from dashboard.pages import economies
from dashboard.pages.common_controls import (
    RESPONSE,
)
from dashboard.pages.economies import ANNUAL, BROCK_MIRMAN, QUARTERLY
from dashboard.pages.explore.methods import method_controls, method_menu
from dashboard.plots.words import meaning, symbol, variable

GROWTH = {"model": "growth"}
PRESETS = {
    "Annual": {**GROWTH, **ANNUAL},
    "Quarterly": {**GROWTH, **QUARTERLY},
    "Brock–Mirman (annual)": {**GROWTH, **BROCK_MIRMAN, "degree": 1, "damping": 0.5},
    "Overshooting (annual)": {
        **GROWTH,
        **ANNUAL,
        "mu": 0.1,
        "damping": 1,
        "show": "coefficients",
        "method": "PEA",
    },
}
FIRST_PLOT = {"distance": "Distance", "coefficients": "Coefficients", "policy": "Policy"}
DRAW = "draw."  # before a variable's name, in the name of its switch


def controls(settings: Settings) -> Iterator[Control | Presets]:
    yield economies.model_menu()
    model = economies.menu_model(settings)
    if settings["model"] == "growth":
        yield Presets(PRESETS)
    yield from economies.parameter_sliders(model)
    yield method_menu(model)
    yield from method_controls(settings["method"], model, settings)
    yield Switch("linear", "Overlay the log-linear solution", place="hidden" if model.chains else "side")
    yield economies.period_menu(model)
    usual = economies.usual_variables(model)
    for name in model.variables:
        yield Switch(DRAW + name, f"Draw {variable(name, model.labels)}", name in usual, place="more")
    if len(shocks := [str(shock) for shock in model.system.shocks]) > 1:
        yield Menu("impulse", "Shock", {name: f"shock {shock_name(model, name)}" for name in shocks}, place=1)
    first = {"tried": "Tried", **FIRST_PLOT} if settings["method"] == "Automatic" else FIRST_PLOT
    iterative = settings["method"] != "Perturbation"
    yield Buttons("show", "First plot", first, place=0 if iterative else "hidden")
    playable = iterative and settings.get("show") != "tried"
    yield Player("iteration", "iteration", place=0 if playable else "hidden")
    yield replace(RESPONSE, place=1)


def shock_name(model: engine.Model, shock: str) -> str:
    return meaning(shock, model.labels) or symbol(shock)
