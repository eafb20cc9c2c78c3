"""Data: a built-in model's moments beside those of the data, and its fit. Your model has the same view."""

from __future__ import annotations

from collections.abc import Iterator

import engine
from dashboard.live.controls import Control, Menu, Settings
from dashboard.live.page import Page, Picture, Progress, View
from dashboard.live.solves import solving
from dashboard.live.verdicts import converged
from dashboard.pages import economies
from dashboard.pages.data import choices
from dashboard.pages.data.picture import Subject, pictures
from dashboard.pages.scripts import script
from dashboard.plots.words import symbol, variable
from engine.toolkit.solving import method_named

#: These have a calibration for quarters too.
QUARTERLY = ("growth", "irreversible")
NO_DATA = ("market",)  # its variables stand for no series
#: The names of this page's own controls, which a user's parameter may have too.
TAKEN = ("data", "data_filter", "data_units", "first_year", "last_year", "fit", "free", "moments", "weights")


def _calibrated(settings: Settings) -> engine.Model:
    model = economies.menu_model(settings)
    if settings["model"] in QUARTERLY and settings["period"] == "quarter":
        return model.with_values({x: value for x, value in economies.QUARTERLY.items() if x in model.numbers})
    return model


def controls(settings: Settings) -> Iterator[Control]:
    names = [name for name in economies.MODELS if name not in NO_DATA]
    parameters = tuple({x: None for name in names for x in economies.MODELS[name][1].numbers})
    yield economies.model_menu(names, resets=(*parameters, economies.PREFIX, *choices.OF_THE_MODEL))
    yield choices.upload()
    model = economies.menu_model(settings)
    usual = "quarter" if settings["model"] in QUARTERLY else "year"
    yield choices.period_menu(model, settings, usual, resets=parameters)
    model = _calibrated(settings)
    sliders = list(economies.parameter_sliders(model, TAKEN))
    free = [economies.parameter_of(slider) for slider in sliders if slider.place != "hidden"]
    offered = {name: symbol(name) for name in free}
    yield from choices.pairs(model, settings, {x: variable(x, model.labels) for x in model.variables})
    yield from choices.fitting(offered, [x for x in ("gamma", "sigma") if x in offered] or [*offered][:1])
    yield from choices.in_view(sliders, settings)
    yield from choices.measuring(model, settings)
    degrees = {str(degree): f"PEA of degree {degree}" for degree in range(1, 6)}
    yield Menu("degree", "Method", degrees, "3", place="more" if model.usual_method == "PEA" else "hidden")


def compute(settings: Settings) -> Iterator[Picture | Progress]:
    calibrated = _calibrated(settings)
    model = economies.with_settings(calibrated, settings)
    usual = model.usual_method
    method = engine.PEA(degree=int(settings["degree"])) if usual == "PEA" else method_named(usual)
    solution = converged((yield from solving(model, method)))
    sliders = {economies.parameter_of(x): x for x in economies.parameter_sliders(calibrated, TAKEN)}
    yield from pictures(
        Subject(solution, sliders, symbol, script(f"model = {economies.source(model)}")), settings
    )


PAGE = Page(
    "data",
    "Data",
    [View("fit", "Against the data", controls, compute)],
    order=5,
    lessons=["19_what_do_the_data_say"],
)
