"""The methods that Explore offers, the controls of each, and the method that their values describe."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import engine
from dashboard.live.controls import Buttons, Control, Menu, Settings, Slider, Switch
from engine.toolkit.solving import core_of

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
USUAL_SPLINE = 6  # knots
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
        yield Slider("knots", "knots along each state", usual, 4, most, log=True, whole=True)
        help = "Leap over many iterations at once. Without it, each goes back one period, as in a textbook."
        yield Switch("accelerate", "Accelerate", True, help=help)
    else:
        usual, least, most = (4, 1, 12) if name == "Projection" else (7, 3, 31)
        label = "polynomial degree" if name == "Projection" else "splines a state, less one"
        yield Slider(NAMES[name]["degree"], label, usual, least, most, whole=True)
    if name not in ("Automatic", "Perturbation") and model.system.normal_shocks:
        help = "Of tomorrow's shock. A kink inside an expectation needs many."
        yield Slider(
            "nodes",
            "quadrature nodes",
            _usual_nodes(model, settings),
            2,
            405,
            log=True,
            whole=True,
            place="more",
            help=help,
        )


def form_controls(settings: Settings) -> Iterator[Control]:
    """The form of PEA's ψ, and its size."""
    help = "A polynomial suits a smooth model. A spline or a neural network can follow a constraint's kink."
    yield Menu("psi_form", "Form of ψ", FORMS, resets=("iteration", "spline"), help=help)
    if settings["psi_form"] == "network":
        help = "Each is one smooth step, whose place, direction and steepness are learnt."
        yield Slider("hidden_units", "hidden units", 8, 1, 24, whole=True, help=help)
        return
    spline = settings["psi_form"] == "spline"
    place, help = "more" if spline else "side", "Of the beliefs ψ, in the states."
    degree = Slider("degree", "polynomial degree", 2, 1, 5, whole=True, place=place, help=help)
    yield replace(degree, default=3, format_2_default=2) if settings["model"] == "irreversible" else degree
    if spline:
        help = "Each knot adds a kink to the polynomial along each state."
        yield Slider("spline", "knots in ψ", USUAL_SPLINE, 1, 12, whole=True, help=help)


def pea_controls(model: engine.Model, settings: Settings) -> Iterator[Control]:
    help = "The share of the step from beliefs to their refit that each iteration takes."
    yield Slider("damping", "damping", 1, 0.05, 5, symbol="λ", log=True, help=help)
    yield Buttons(
        "integration",
        "Expectations by",
        {"simulation": "Simulation", "quadrature": "Quadrature"},
        "quadrature",
        help="Regress on one simulated history, as Marcet did, or integrate over tomorrow's shock.",
    )
    beliefs = {"rule_of_thumb": "rule of thumb", "linear": "linear solution"}
    if type(model).rule_of_thumb is engine.Model.rule_of_thumb:
        del beliefs["rule_of_thumb"]
    yield Menu("beliefs", "First beliefs", beliefs, place="more")
    updates = {"damped": "damped", "anderson": "Anderson", "newton": "Newton"}
    yield Menu("update", "Update", updates, place="more")
    periods = 10_000 if settings["integration"] == "simulation" else 2500
    yield Slider(
        "periods", "sample length", periods, 500, 50_000, symbol="T", log=True, whole=True, place="more"
    )
    yield Slider("seed", "seed of the shocks", 0, 0, 99, whole=True, place="more")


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
    method: engine.Method = getattr(engine, name)(**values)
    return method


def rivals_of(model: engine.Model, method: engine.Method) -> dict[str, engine.Method]:
    """What to try where no slider cures a solve."""
    if isinstance(method, engine.Automatic):
        return {}
    rivals: dict[str, engine.Method] = {}
    if isinstance(method, engine.PEA) and model.system.kinked and not (method.knots or method.basis):
        rivals["psi_form=spline"] = replace(method, knots=USUAL_SPLINE)
    return {**rivals, "Automatic": engine.Automatic()}


def _usual_nodes(model: engine.Model, settings: Settings) -> int:
    """PEA's, which but for a network are every method's."""
    method = engine.PEA(basis="network") if settings.get("psi_form") == "network" else engine.PEA()
    return method.nodes_for(model)
