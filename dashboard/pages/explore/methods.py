"""The methods that Explore offers, the controls of each, and the method that their values describe."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import engine
from dashboard.live.controls import Control, Menu, Settings, Slider
from dashboard.pages.common_controls import (
    ACCELERATE,
    DAMPING,
    HIDDEN_UNITS,
    INTEGRATION,
    SAMPLE_LENGTH,
    SEED,
    SPLINE_KNOTS,
    UPDATES,
    degree_slider,
    first_beliefs,
    grid_slider,
)
from engine.toolkit.solving import core_of, method_named

LABELS = {
    "PEA": "PEA",
    "Automatic": "Automatic",
    "TimeIteration": "Time iteration",
    "Projection": "Projection",
    "ValueIteration": "Value iteration",
    "Perturbation": "Perturbation",
}
GOALS = {"1e-3": "0.1%", "1e-4": "0.01%", "1e-5": "0.001%", "1e-6": "0.0001%"}
FORMS = {"polynomial": "Polynomial", "spline": "Spline", "network": "Network"}
DEGREE = degree_slider(2, help="Of the beliefs ψ, in the states.")
SETTINGS = {
    "PEA": (
        *("degree", "knots", "units"),
        *("damping", "integration", "update", "beliefs", "periods", "seed", "nodes"),
    ),
    "TimeIteration": ("knots", "accelerate", "nodes"),
    "Projection": ("degree", "nodes"),
    "ValueIteration": ("degree", "nodes"),
    "Perturbation": ("order",),
}
#: For each method, the settings whose controls have another name, so that each keeps its own value.
NAMES = {
    "PEA": {"knots": "spline", "units": "hidden_units"},
    "Projection": {"degree": "projection_degree"},
    "ValueIteration": {"degree": "value_degree"},
}
LARGEST_GRID = 10  # times the points of the default, for time iteration


def method_menu(model: engine.Model) -> Menu:
    """Without the methods that cannot take this kind of model."""
    unfit = {"Perturbation", "ValueIteration"} if model.chains else set()
    if type(model).utility is engine.Model.utility or not model.system.moved:
        unfit.add("ValueIteration")
    options = {name: label for name, label in LABELS.items() if name not in unfit}
    help = "Automatic chooses a method, and refines it until the error in the answer meets a goal."
    return Menu("method", "Solve by", options, resets=("show", "iteration"), help=help)


def method_controls(name: str, model: engine.Model, settings: Settings) -> Iterator[Control]:
    if name == "PEA":
        yield from form_controls(settings)
        yield from pea_controls(model, settings)
    elif name == "Automatic":
        yield Menu("goal", "Error to reach", GOALS, "1e-4", help="The mean error of the worst variable.")
    elif name == "Perturbation":
        yield Slider("order", "order of the expansion", 1, 1, 3, whole=True)
    elif name == "TimeIteration":
        usual = engine.TimeIteration().knots_for(core_of(model))
        most = round(usual * LARGEST_GRID ** (1 / max(len(core_of(model).states) - len(model.chains), 1)))
        yield grid_slider(usual, most)
        yield ACCELERATE
    elif name == "Projection":
        yield degree_slider(4, 12, "projection_degree")
    else:
        yield Slider("value_degree", "splines a state, less one", 7, 3, 31, whole=True)
    if name not in ("Automatic", "Perturbation") and model.system.normal_shocks:
        usual, help = (
            _usual_nodes(model, settings),
            "Of tomorrow's shock. A kink inside an expectation needs many.",
        )
        yield Slider(
            "nodes", "quadrature nodes", usual, 2, 405, log=True, whole=True, place="more", help=help
        )


def form_controls(settings: Settings) -> Iterator[Control]:
    """The form of PEA's ψ, and its size."""
    help = "A polynomial suits a smooth model. A spline or a neural network can follow a constraint's kink."
    yield Menu("psi_form", "Form of ψ", FORMS, resets=("iteration", "spline"), help=help)
    if settings["psi_form"] == "network":
        yield HIDDEN_UNITS
        return
    spline = settings["psi_form"] == "spline"
    degree = replace(DEGREE, place="more") if spline else DEGREE
    yield replace(degree, default=3, format_2_default=2) if settings["model"] == "irreversible" else degree
    if spline:
        yield SPLINE_KNOTS


def pea_controls(model: engine.Model, settings: Settings) -> Iterator[Slider | Menu]:
    yield DAMPING
    yield replace(INTEGRATION, default="quadrature")
    yield Menu("beliefs", "First beliefs", first_beliefs(model), place="more")
    yield Menu("update", "Update", UPDATES, place="more")
    periods = 10_000 if settings["integration"] == "simulation" else 2500
    yield replace(SAMPLE_LENGTH, default=periods, high=50_000, place="more")
    yield SEED


def method_of(model: engine.Model, settings: Settings) -> engine.Method:
    """PEA, unless the settings name another."""
    name = settings.get("method", "PEA")
    if name == "Automatic":
        return engine.Automatic(error=float(settings["goal"]))
    values = {
        x: settings[control] for x in SETTINGS[name] if (control := NAMES.get(name, {}).get(x, x)) in settings
    }
    if values.get("nodes") == _usual_nodes(model, settings):
        del values["nodes"]
    if settings.get("psi_form") == "network":
        values["basis"] = "network"
    return method_named(name, **values)


def rivals_of(model: engine.Model, method: engine.Method) -> dict[str, engine.Method]:
    """What to try where no slider cures a solve."""
    if isinstance(method, engine.Automatic):
        return {}
    rivals: dict[str, engine.Method] = {}
    if isinstance(method, engine.PEA) and model.system.kinked and not (method.knots or method.basis):
        rivals["psi_form=spline"] = replace(method, knots=int(SPLINE_KNOTS.default))
    return {**rivals, "Automatic": engine.Automatic()}


def _usual_nodes(model: engine.Model, settings: Settings) -> int:
    """PEA's, which but for a network are every method's."""
    method = engine.PEA(basis="network") if settings.get("psi_form") == "network" else engine.PEA()
    return method.nodes_for(model)
